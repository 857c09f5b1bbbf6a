{{ config(materialized='plain_view') }}

select
    replace(replace(input_table, 'transition_rates', 'transitions'), '_rates', '') as component,
    coalesce(region, origin) as area,
    coalesce(
        destination, destination_group, category, if(input_table = 'headship_rates', 'all', null)
    ) as destination,
    scenario,
    coalesce(year, {{ setting('base_year') }}) as year_from,
    coalesce(year_to, {{ setting('base_year') }}) as year_to,
    published,
    sex,
    age_from,
    age_until,
    reached,
    value,
    case
        when {{ setting('step') }} = 1 and input_table like '%migration_rates' then lower_value
    end as lower_value,
    -- A year's death probabilities give a cohort's deaths only in a step of one year.
    case
        when of_cohort and ({{ setting('step') }} = 1 or input_table != 'mortality_rates')
            then 'cohort_given'
        else 'given'
    end as method
from {{ ref('raw_observations') }}
where input_table like '%_rates' and role != 'total'
-- Eurostat's series of rates go back decades. Only the years from the reference years on are kept.
qualify
    not published
    or year_from >= least(
        {{ setting('first_reference_year') }},
        max(year_from) filter (where year_from <= {{ setting('last_reference_year') }})
            over (partition by component, area)
    )
