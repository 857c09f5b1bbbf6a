with defaults (component, national, regional, persistence) as (
    values
    ('fertility', 0.025, 0.015, 0.98),
    ('mortality', 0.025, 0.015, 0.95),
    ('internal_migration', 0.05, 0.003, 0.85),
    ('emigration', 0.12, 0.05, 0.8),
    ('immigration', 0.15, 0.05, 0.8)
),

countries as (
    select
        country,
        count(*) as regions
    from {{ ref('harmonised_regions') }}
    group by country
),

default_parts as (
    select * from defaults unpivot (usual for part in (national, regional))
),

history as (
    select * from {{ ref('int_yearly_variances') }}
    where changes >= 3
),

of_net_migration as (
    select
        country,
        'internal_migration' as component,
        'regional' as part,
        median(regional) as spread
    from {{ ref('int_history_errors') }}
    group by country
),

parts as (
    select
        scenarios.scenario,
        scenarios.uncertainty,
        countries.country,
        -- A region that is its whole country cannot differ from it, unless it is only a part.
        case
            when
                parts.component = 'internal_migration'
                and countries.country in (
                    select own.country from {{ ref('int_parts_of_countries') }} as own
                )
                then cast(scenarios.uncertainty ->> 'scale' as double)
            when parts.part = 'regional' and countries.regions = 1 then 0
            else cast(scenarios.uncertainty ->> 'scale' as double)
        end as scale,
        parts.*,
        history.changes,
        cast(
            scenarios.uncertainty ->> ('$.' || parts.component || '.' || parts.part) as double
        ) as stated,
        -- The default counts as much as ten years of history.
        coalesce(of_net_migration.spread, sqrt(
            (10 * parts.usual ** 2 + history.changes * history.variance) / (10 + history.changes)
        )) as estimated
    from {{ ref('scenario_scenarios') }} as scenarios
    cross join countries
    cross join default_parts as parts
    left join history using (component, country, part)
    left join of_net_migration using (component, country, part)
    where scenarios.uncertainty is not null
)

select
    scenario,
    country,
    component,
    {% for part in ['national', 'regional'] %}
        any_value(coalesce(stated, estimated, usual) * scale)
        filter (where part = '{{ part }}') as {{ part }},
        any_value(
            case
                when stated is not null then 'stated'
                when estimated is not null then 'estimated'
                else 'default'
            end
        ) filter (where part = '{{ part }}') as {{ part }}_method,
    {% endfor %}
    any_value(
        coalesce(cast(uncertainty ->> ('$.' || component || '.persistence') as double), persistence)
    ) as persistence
from parts
group by scenario, country, component
order by all
