{{ config(materialized='plain_table') }}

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

-- Only migration by age keeps a university town's peak where it is. Without that, students stay.
peaks as (
    select
        region,
        sum(population) filter (where age between 20 and 24) as peak,
        sum(population) filter (where age between 10 and 14 or age between 30 and 34) / 2 as around
    from {{ ref('int_base_population') }}
    where
        region not in (
            select fitted.region from by_region as fitted
            where fitted.calibrated != 'none'
        )
        and region in (
            select counts.region from {{ ref('int_base_rates') }} as counts
            where
                counts.annual_method = 'modelled' and counts.annual > 1
                and counts.component in ('internal_out', 'to_rest_of_country', 'net_migration')
        )
    group by region
    having peak > 1.5 * around and peak > 1000
),

unkept_peaks as (
    select
        'warning' as severity,
        'age_peak' as kind,
        {{ listing('region') }} || ': far more people are 20-24 than ten years younger or older, '
        || 'as in a university town, but the migrants have no ages. So that peak grows old in '
        || 'place. Give migration by age, or the students as special_population.' as message
    from peaks
    having count(*) > 0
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
),

moves as (
    select
        regions.country,
        sum(base.annual) filter (where base.component = 'internal_in') as arrivals,
        sum(base.annual) filter (where base.component = 'internal_out') as departures,
        sum(base.annual) filter (where base.component = 'from_rest_of_country') as from_rest,
        sum(base.annual) filter (where base.component = 'to_rest_of_country') as to_rest,
        any_value(parts.all_outside) as all_outside,
        any_value(parts.empty_end) as empty_end
    from {{ ref('int_base_rates') }} as base
    inner join {{ ref('harmonised_regions') }} as regions on base.region = regions.region
    left join {{ ref('int_parts_of_countries') }} as parts on regions.country = parts.country
    group by regions.country
),

scaled as (
    select
        'warning' as severity,
        'arrivals_scaled' as kind,
        'internal_migration in ' || {{ area_name('country') }}
        || format(' has {:,.0f} arrivals a year and {:,.0f} departures', arrivals, departures)
        || ', so the arrivals are scaled to the departures. If the regions are only some of the '
        || 'country''s, set `geography: {part_of_country: true}` to keep both.' as message
    from moves
    where all_outside is null and abs(arrivals - departures) > 0.005 * departures
),

directions as (
    select
        regions.country,
        bool_or(rates.component = 'from_rest_of_country') as arrive,
        bool_or(rates.component = 'to_rest_of_country') as depart,
        bool_or(rates.component = 'internal_migration' and rates.value > 0) as stay,
        count(distinct regions.region) as members
    from {{ all_groups('harmonised_rates') }} as rates
    inner join {{ ref('harmonised_regions') }} as regions on rates.region = regions.region
    where rates.scenario is null
    group by regions.country
),

parts as (
    select
        if(empty_end is null, 'note', 'warning') as severity,
        'rest_of_country' as kind,
        -- A lone region may bear its country's code.
        if(
            country in (select regions.region from {{ ref('harmonised_regions') }} as regions),
            country || ' is projected without the rest of its country. ',
            'Only a part of ' || {{ area_name('country') }} || ' is projected. '
        ) || format(
            'Each year {:,.0f} people came from the rest of it, and {:,.0f} left for it.',
            coalesce(if(all_outside, arrivals, from_rest), 0),
            coalesce(if(all_outside, departures, to_rest), 0)
        ) || case empty_end
            when 'total'
                then
                    ' Rows of internal_migration with one end empty are read as totals, which '
                    || 'include the flows between the regions. If they do not, write '
                    || 'rest_of_country at that end.'
            when 'rest'
                then
                    ' Rows of internal_migration with one end empty are too small to be totals, so '
                    || 'they are read as those moves. Write rest_of_country at that end to confirm.'
            else ''
        end as message
    from moves
    where all_outside is not null
    union all
    select
        'warning' as severity,
        'no_data' as kind,
        'No data on ' || if(arrive, 'departures to', 'arrivals from') || ' the rest of '
        || {{ area_name('country') }} || ': they are taken to be zero. Add them to '
        || 'internal_migration.' as message
    from directions
    where arrive != depart
    union all
    select
        'warning' as severity,
        'rest_of_country' as kind,
        'No moves with the rest of ' || {{ area_listing('country') }} || ' are counted, so '
        || 'internal migrants stay within the projected regions. To project a part of a country, '
        || 'give its yearly arrivals and departures in internal_migration.' as message
    from directions
    where not (arrive or depart) and ({{ setting('part_of_country') }} or (stay and members = 1))
    having count(*) > 0
)

{% for part in [
    'calibrated', 'unkept_peaks', 'unexplained', 'censuses', 'estimated', 'scaled', 'parts'
] %}
    select
        *,
        'migration' as component
    from {{ part }}
    {{ 'union all by name' if not loop.last }}
{% endfor %}
