{{ config(materialized='plain_view') }}

with by_region as (
    select
        country,
        region,
        calibrated,
        method,
        sum(exposure) as people,
        people * sum(sum(residual)) over nation / nullif(sum(people) over nation, 0) as national,
        case calibrated
            when 'none' then sum(residual)
            when 'internal' then national
            when 'international' then sum(residual) - national
        end as gap
    from {{ ref('harmonised_residuals') }}
    group by country, region, calibrated, method
    window nation as (partition by country)
),

calibrated as (
    select
        'warning' as severity,
        'calibrated' as kind,
        case calibrated when 'both' then 'Internal and international' else 'The ' || calibrated end
        || ' migration of ' || {{ area_listing('country') }} || ' is calibrated to the observed '
        || 'change of each cohort (' || string_agg(distinct method, ', ' order by method)
        || '). Its net flows rest on the stocks, its gross flows partly on a model.' as message
    from by_region
    where calibrated != 'none'
    group by calibrated
),

-- A gap of 0.2% a year comes to 6% in a generation, which deserves a warning. A gap of under 20
-- people does not, since small places vary that much at random.
unexplained as (
    select
        case
            when bool_or(abs(gap) > greatest(0.002 * people, 20)) then 'warning' else 'note'
        end as severity,
        'residual' as kind,
        'The base rates do not give the observed change of ' || {{ listing('region') }}
        || '. Most is unexplained in ' || arg_max(
            format('{}: {:,.0f} people a year ({:.2f}%).', region, gap, 100 * gap / people),
            (abs(gap) / sqrt(people), region)
        ) || ' See harmonised.residuals, and `calibrate` under `estimation`.' as message
    from by_region
    where people > 0 and abs(gap) >= 0.5
    having count(*) > 0
),

censuses as (
    select
        'note' as severity,
        method as kind,
        'internal_migration in ' || {{ area_listing('country') }} || ' is estimated from '
        || case method when 'census' then 'changes of residence' else 'last residences' end
        || ' in the ' || interval || ' years to ' || census_year || '.' as message
    from {{ ref('int_chosen_transitions') }}
    group by method, interval, census_year
    union all
    select
        'note' as severity,
        'events_unused' as kind,
        'The census''s internal_migration in ' || {{ area_listing('regions.country') }}
        || ' is not used, as moves are counted.' as message
    from {{ ref('int_census_transitions') }} as transitions
    inner join {{ ref('harmonised_regions') }} as regions
        on coalesce(transitions.origin, transitions.destination) = regions.region
    where
        regions.country not in (
            select chosen.country from {{ ref('int_chosen_transitions') }} as chosen
        )
    having count(*) > 0
    union all
    select
        'warning' as severity,
        'last_residence' as kind,
        'short_durations changes nothing in ' || {{ listing('year + 5') }}
        || ': it needs last_residence by single years of duration, from 0 to at least 3.' as message
    from {{ ref('int_last_residence_migrants') }}
    where {{ setting('short_durations') }} in ('linear', 'exponential') and not regressed
    having count(*) > 0
),

estimated as (
    select
        'note' as severity,
        method as kind,
        'The ' || {{ component_name('component') }} || ' of ' || {{ area_listing('area') }}
        || case method
            when 'fitted' then ' are fitted to out-migrants and in-migrants.'
            when 'gravity' then ' follow a gravity model.'
            when 'pooled' then ' are pooled: where people go does not depend on their origin.'
        end as message
    from {{ ref('int_schedules') }}
    where method in ('fitted', 'gravity', 'pooled')
    group by component, method
)

{% for part in ['calibrated', 'unexplained', 'censuses', 'estimated'] %}
    select
        *,
        'migration' as component
    from {{ part }}
    {{ 'union all by name' if not loop.last }}
{% endfor %}
