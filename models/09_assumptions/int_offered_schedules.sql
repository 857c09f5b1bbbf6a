{{ config(materialized='plain_view') }}

-- Where there is a forecast from history, it stands beside the base rates that it would replace.
with history as (
    select distinct
        population_group,
        component,
        country
    from {{ ref('int_history_schedules') }}
),

replaced as (
    select distinct
        history.population_group,
        history.component,
        hierarchy.area
    from history
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on history.country = hierarchy.country
)

select
    schedules.*,
    case
        when replaced.area is not null and schedules.year_from is null then 'reference_years'
    end as base_rates
from {{ ref('int_schedules') }} as schedules
left join replaced
    on
        schedules.component = replaced.component and schedules.area = replaced.area
        and {{ same_group('schedules', 'replaced') }}
union all by name
select
    * exclude (country),
    'history' as base_rates
from {{ ref('int_history_schedules') }}
