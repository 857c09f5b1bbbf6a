with errors as (
    select
        region,
        national,
        regional / median(regional) over (partition by country) as relative
    from {{ ref('int_history_errors') }}
)

select
    internal.scenario,
    regions.country,
    regions.region,
    case
        when immigration.national_method = 'stated' or immigration.national = 0 then 0
        else coalesce(errors.national, 0) * cast(scenarios.uncertainty ->> 'scale' as double)
    end as national,
    internal.regional * case
        when internal.regional_method = 'estimated' then errors.relative
        else 1
    end as regional
from {{ ref('harmonised_regions') }} as regions
inner join {{ ref('scenario_spreads') }} as internal
    on regions.country = internal.country and internal.component = 'internal_migration'
inner join {{ ref('scenario_spreads') }} as immigration
    on
        internal.scenario = immigration.scenario and internal.country = immigration.country
        and immigration.component = 'immigration'
inner join {{ ref('scenario_scenarios') }} as scenarios on internal.scenario = scenarios.scenario
left join errors on regions.region = errors.region
