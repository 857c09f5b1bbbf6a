{{ config(materialized='plain_view') }}

with regions as (
    select
        *,
        count(*) over (partition by country) > 1 as has_neighbours
    from {{ ref('harmonised_regions') }}
),

scheduled as (
    select distinct
        scenario,
        population_group,
        component,
        area as region
    from {{ ref('int_chosen_periods') }}
),

populations as (
    select distinct population_group from {{ ref('scenario_populations') }}
),

covered as (
    select * from scheduled
    union distinct
    select
        rules.scenario,
        populations.population_group,
        rules.component,
        unnest(rules.regions) as region
    from {{ ref('raw_rules') }} as rules
    inner join populations
        on coalesce(rules.population_group = populations.population_group, true)
    where
        rules.setting in ('migrants', 'rate', 'mean', 'trend', 'assumed')
        or (rules.setting, rules.component)
        in (('schedule', 'activity'), ('offset', 'net_migration'))
),

uncovered as (
    select
        scenarios.scenario,
        populations.population_group,
        components.component,
        regions.region
    from {{ ref('raw_scenarios') }} as scenarios
    cross join populations
    cross join regions
    cross join
        unnest([
            'mortality', 'fertility', 'internal_migration', 'emigration', 'immigration', 'activity'
        ]) as components (component)
    where components.component != 'internal_migration' or regions.has_neighbours
    except
    select
        covered.scenario,
        covered.population_group,
        unnest(case
            when covered.component = 'net_migration' then ['emigration', 'immigration']
            when covered.component = 'to_rest_of_country' then ['internal_migration']
            else [covered.component]
        end) as component,
        covered.region
    from covered
),

no_data as (
    select
        case when component = 'activity' then 'note' else 'warning' end as severity,
        'no_data' as kind,
        component,
        'No data on ' || component || case
            when count(distinct region) < (select count(*) from regions)
                then ' for ' || {{ listing('region') }}
            else ''
        end || case
            when
                count(distinct population_group) < (select count(population_group) from populations)
                then ' of ' || {{ listing('population_group') }}
            else ''
        end || case
            when count(distinct scenario) < (select count(*) from {{ ref('raw_scenarios') }})
                then ' in ' || {{ listing('scenario') }}
            else ''
        end || case
            when component = 'activity' then ': there is no labour force, nor its ratios.'
            when component in ('mortality', 'fertility')
                then ': it is taken to be zero. This is no forecast until you add counts or rates.'
            else ': it is taken to be zero.'
        end as message
    from uncovered
    group by component
),

pooled_anyway as (
    select distinct
        {{ rate_of('base_rates.component') }} as component,
        base_rates.region
    from {{ ref('int_base_rates') }} as base_rates
    where base_rates.counted
),

given_rates as (
    select
        'note' as severity,
        'events_unused' as kind,
        given.component,
        given.component || ' in ' || {{ listing('given.region') }}
        || ': the rates given are used, and not those of the events.' as message
    from {{ all_groups('int_regional_given_rates') }} as given
    inner join pooled_anyway using (component, region)
    where given.scenario is null and given.method != 'standardised'
    group by given.component
    union all
    select
        'warning' as severity,
        'modelled' as kind,
        component,
        component || ' in ' || {{ area_listing('area') }} || ': the rates have no ages, so they '
        || 'follow the model migration schedule.' as message
    from {{ all_groups('int_given_rates') }}
    where method = 'modelled'
    group by component
),

net_or_gross as (
    select
        'warning' as severity,
        'events_unused' as kind,
        component,
        component || ' in ' || {{ listing('region') }} || ' is not used: ' || case
            when component = 'net_migration' then 'both emigration and immigration are known.'
            else 'net_migration stands in for it, as the opposite flow is not known.'
        end as message
    from (
        select
            replace(component, 'world_', '') as component,
            region
        from pooled_anyway
        where pooled_anyway.component like '%immigration' or pooled_anyway.component like 'net%'
        except
        select
            component,
            region
        from scheduled
    ) as unused
    group by component
),

balances as (
    select
        country,
        sum(more_emigrants) filter (where has_emigration) as raised,
        bool_or(more_immigrants > 0) as net_kept,
        sum(system_out - emigrants - more_emigrants) > 1e-6
        or sum(system_in - immigrants - more_immigrants) > 1e-6 as exceeded
    from {{ ref('int_system_balance') }}
    group by country
),

system_flows as (
    select
        'warning' as severity,
        'totals_raised' as kind,
        'emigration' as component,
        'Flows between modelled countries exceed the totals of ' || {{ area_listing('country') }}
        || ', whose emigration '
        || case when net_kept then 'and immigration were both' else 'was' end
        || ' raised to cover them, by ' || format('{:,.0f}', sum(raised)) || ' a year.' as message
    from balances
    where raised > 1e-6
    group by net_kept
    union all
    select
        'warning' as severity,
        'totals_exceeded' as kind,
        'immigration' as component,
        'Flows between modelled countries exceed the totals of ' || {{ area_listing('country') }}
        || ', which cannot be raised: nothing is left for the rest of the world.' as message
    from balances
    where exceeded
    having count(*) > 0
    union all
    select
        'warning' as severity,
        'other_years' as kind,
        'international_migration' as component,
        'international_migration from ' || {{ listing('origin') }} || ': some flows have no '
        || 'reference year. Used ' || {{ listing('first_year') }} || '.' as message
    from {{ ref('int_system_flows') }}
    where
        first_year < {{ setting('first_reference_year') }}
        or first_year > {{ setting('last_reference_year') }}
    having count(*) > 0
),

shares as (
    select
        case when component = 'internal_destinations' then 'warning' else 'note' end as severity,
        'shares_assumed' as kind,
        component,
        case component
            when 'internal_destinations' then 'No destinations are known for internal migrants of '
            else 'Immigrants are known only for the whole of '
        end || {{ area_listing('area') }} || ': they are shared by population.' as message
    from {{ all_groups('harmonised_shares') }}
    where
        method = 'population'
        and area in (
            select unnest([regions.country, regions.region]) from regions
            where regions.has_neighbours
        )
        and (component, area) not in (
            select (given.component, given.area) from {{ all_groups('int_given_shares') }} as given
        )
    group by component
    union all
    select
        'note' as severity,
        'shares_assumed' as kind,
        component,
        'Births have no sex in ' || {{ area_listing('area') }} || ': a share of ' || max(value)
        || ' are boys (male_birth_share).' as message
    from {{ all_groups('harmonised_shares') }}
    where
        component = 'male_births' and method = 'assumed' and area in (
            select chosen.area from {{ ref('int_chosen_periods') }} as chosen
            where chosen.component = 'male_births' and chosen.year_from is null
        )
    group by component
    union all
    select
        'warning' as severity,
        'shares_rescaled' as kind,
        component,
        {{ component_name('component') }} || ' of ' || if(
            component = 'birth_groups',
            {{ listing('population_group') }}, {{ area_listing('area') }}
        ) || ' do not sum to 1 or 100: they were rescaled.' as message
    from {{ all_groups('int_given_shares') }}
    where abs(total - 1) > 0.02 and abs(total - 100) > 2
    group by component
),

smoothed as (
    select
        case
            when method like '%parent' then 'warning'
            else 'note'
        end as severity,
        case
            when method like '%parent' then 'fit_failed'
            else 'smoothed'
        end as kind,
        component,
        component || ' in ' || {{ area_listing('area') }} || case
            when
                kind = 'smoothed' and 'topals' = case component
                    when 'mortality' then {{ setting('mortality_smoothing') }}
                    when 'fertility' then {{ setting('fertility_smoothing') }}
                end
                then
                    ': the rates are smoothed along age, and a small region''s level is drawn to '
                    || 'its parent''s (`smoothing`).'
            when kind = 'smoothed' then ': the rates are smoothed along age (`smoothing`).'
            else
                ': too few events for a curve of their own, so rates have a larger area''s ages.'
        end as message
    from {{ ref('int_smoothed_rates') }}
    where method like '%smoothed' or method like '%parent'
    group by component, severity, kind
),

unnamed as (
    select
        'warning' as severity,
        'no_data' as kind,
        'internal_migration' as component,
        'No flow of internal_migration names ' || {{ listing('regions.region') }}
        || ': nobody moves in or out.' as message
    from regions
    where
        regions.region not in (
            select unnest([flows.origin, flows.destination]) from {{ ref('stg_flows') }} as flows
            where flows.level = 'internal'
        )
        and regions.region not in (
            select scheduled.region from scheduled
            where scheduled.component like '%rest_of_country'
        )
        and regions.country in (
            select origins.country
            from {{ ref('stg_flows') }} as flows
            inner join regions as origins on flows.origin = origins.region
            where flows.level = 'internal'
        )
    having count(*) > 0
)

{% for part in [
    'no_data', 'given_rates', 'net_or_gross', 'system_flows', 'shares', 'smoothed', 'unnamed'
] %}
    select * from {{ part }}
    {{ 'union all' if not loop.last }}
{% endfor %}
