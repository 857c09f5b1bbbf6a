{{ config(materialized='plain_view') }}

-- Rates apply only to those who are in no special population.
with special as (
    select
        * exclude (year, age, population),
        year,
        age + {{ setting('step') }} as age_reached,
        population as at_start,
        0 as at_end
    from {{ ref('scenario_special_population') }}
    union all by name
    select
        * exclude (year, age, population),
        year - {{ setting('step') }} as year,
        age as age_reached,
        0 as at_start,
        population as at_end
    from {{ ref('scenario_special_population') }}
),

cohorts as (
    select
        * exclude (at_start, at_end),
        sum(at_start) as at_start,
        sum(at_end) as at_end
    from special
    group by all
),

accounts as (
    {{ of_projected(ref('results_cohort_accounts'), ref('results_cohort_accounts_by_group')) }}
)

select
    accounts.* replace (
        greatest(accounts.start - coalesce(cohorts.at_start, 0), 0) as start,
        greatest(accounts."end" - coalesce(cohorts.at_end, 0), 0) as "end",
        accounts.external_in - greatest(cohorts.at_end - cohorts.at_start, 0) as external_in,
        accounts.external_out - greatest(cohorts.at_start - cohorts.at_end, 0) as external_out
    )
from accounts
left join cohorts
    on
        accounts.scenario = cohorts.scenario and accounts.year = cohorts.year
        and accounts.region = cohorts.region and accounts.sex = cohorts.sex
        and accounts.age_reached = cohorts.age_reached and {{ same_group('accounts', 'cohorts') }}
