{{ config(materialized='plain_view') }}

-- The groups' rates are weighted by their mean populations, and alike where there is nobody.
{% set people = '(groups.start + groups."end" + 1e-30)' %}

select
    scenario,
    year,
    country,
    region,
    sex,
    age_reached,
    {% for name in account_columns() %}
        sum(groups."{{ name }}") as "{{ name }}",
    {% endfor %}
    1 - weighted_avg(1 - exit_scale, {{ people }}) as exit_scale,
    sum(unmet_loss) as unmet_loss,
    weighted_avg(death_rate, {{ people }}) as death_rate,
    weighted_avg(fertility_rate, {{ people }}) as fertility_rate,
    weighted_avg(lower_death_rate, {{ people }}) as lower_death_rate
from {{ ref('results_cohort_accounts_by_group') }} as groups
group by scenario, year, country, region, sex, age_reached
