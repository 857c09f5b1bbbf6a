{#
    Rates by origin and destination: out-migration rates × destination shares, under the rules.
    A pool gives a row for every pair of its regions, and DuckDB would make them all before it
    applied a filter. So a caller that does not need them passes `pools=false`.
#}
{% macro migration_rates(pools) -%}
    with rates as (
        select
            rates.*,
            regions.country
        from {{ ref('int_rates_without_immigration') }} as rates
        inner join {{ ref('harmonised_regions') }} as regions on rates.region = regions.region
        where rates.component in ('internal_migration', 'emigration')
    ),

    -- A share without an age holds at all ages. Giving it the age -1 makes that a join on equality,
    -- through which DuckDB can pass a query's filters.
    ages as (
        select age, unnest([age, -1]) as given
        from (
            select cast(unnest(generate_series(0, open_age, step)) as integer) as age
            from {{ ref('raw_settings') }}
        )
    ),

    shares as (
        select
            schedules.scenario,
            weights.year,
            case
                when schedules.component = 'internal_destinations' then 'internal_migration'
                else 'emigration'
            end as component,
            hierarchy.region,
            schedules.destination,
            schedules.population_group,
            schedules.sex,
            ages.age,
            weights.step_weight * (schedules.value - schedules.lower_value) as upper_share,
            weights.step_weight * schedules.lower_value as lower_share
        from {{ ref('scenario_schedules') }} as schedules
        inner join {{ ref('scenario_weights') }} as weights on schedules.period = weights.period
        inner join {{ ref('raw_area_hierarchy') }} as hierarchy on schedules.area = hierarchy.area
        inner join ages on coalesce(schedules.age, -1) = ages.given
        where
            schedules.component in ('internal_destinations', 'emigration_destinations')
            {% if not pools %}
                and not (
                    schedules.component = 'internal_destinations' and schedules.area != schedules.destination
                    and schedules.area = hierarchy.country
                    and {{ is_pool('schedules.area', 'schedules.population_group') }}
                )
            {% endif %}
    ),

    -- Each Lexis triangle stores half of a rate and half of a share. Their product is doubled, so
    -- that it is again half of the rate to that destination.
    by_destination as (
        select
            rates.scenario,
            rates.year,
            rates.component,
            rates.country,
            rates.region,
            shares.destination,
            rates.population_group,
            rates.sex,
            rates.age,
            sum(2 * (rates.value - rates.lower_value) * shares.upper_share) as upper_value,
            sum(2 * rates.lower_value * shares.lower_share) as lower_value
        from rates
        inner join shares using (scenario, year, component, region, sex, age)
        where rates.destination is null and {{ same_group('rates', 'shares') }}
        group by all
    ),

    together as (
        select
            by_destination.* exclude (upper_value, lower_value),
            (by_destination.upper_value + by_destination.lower_value) * coalesce(towards.factor, 1) as value,
            by_destination.lower_value * coalesce(towards.factor, 1) as lower_value
        from by_destination
        left join {{ ref('int_regional_factors') }} as towards
            on towards.pattern is null and {{ on_factor('by_destination', 'towards', 'by_destination.destination') }}
        union all by name
        select * from rates
        where destination is not null
    )

    select
        scenario,
        year,
        component,
        region as origin,
        destination,
        component = 'internal_migration' and country != region
        and {{ is_pool('country', 'together.population_group') }} as pooled,
        sex,
        age,
        sum(value) as value,
        sum(lower_value) as lower_value,
        population_group
    from together
    group by all
{%- endmacro %}

{# Whether a group's internal migrants in a country pass through a pool. #}
{% macro is_pool(country, group) -%}
    ({{ country }}, coalesce({{ group }}, '')) in (
        select (pools.area, coalesce(pools.population_group, ''))
        from {{ all_groups('harmonised_shares') }} as pools
        where pools.component = 'internal_destinations'
    )
{%- endmacro %}
