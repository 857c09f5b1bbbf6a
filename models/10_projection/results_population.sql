{{ config(materialized='plain_view') }}

-- The cohorts at a step's start are that year's age groups. The last year has no step of its own,
-- so it comes from the cohorts' ends, of which the two oldest make up the open age group.
select
    scenario,
    year,
    country,
    region,
    sex,
    age_reached - {{ setting('step') }} as age,
    start as population
from {{ ref('results_cohort_accounts') }}
where age_reached > 0
union all
select
    scenario,
    {{ setting('final_year') }} as year,
    country,
    region,
    sex,
    least(age_reached, {{ setting('open_age') }}) as age,
    sum("end") as population
from {{ ref('results_cohort_accounts') }} as accounts
where accounts.year = {{ setting('final_year') }} - {{ setting('step') }}
group by all
