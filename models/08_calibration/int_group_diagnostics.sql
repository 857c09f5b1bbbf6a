{{ config(materialized='plain_table') }}

with groups as (
    select unnest(population_groups) as population_group from {{ ref('raw_settings') }}
),

calibrated as (
    select
        'warning' as severity,
        'calibrated' as kind,
        'migration' as component,
        'The migration of ' || {{ listing('population_group') }} || ' in '
        || {{ area_listing('country') }} || ' is calibrated to the observed change of that '
        || 'group''s cohorts. Changes of group that no table gives are taken for migration.'
            as message
    from {{ all_groups('int_calibrated_schedules') }}
    where
        (population_group, country) in (
            select (own.population_group, own.country)
            from {{ all_groups('int_calibrated_countries') }} as own
            where own.population_group is not null
        )
    having count(*) > 0
),

-- Rates that the user gave without groups were meant for all of them, and need no note.
shared as (
    select distinct {{ rate_of('component') }} as component
    from {{ ref('int_counted_base_rates') }}
    where component in ('births', 'deaths', 'immigration', 'world_immigration', 'net_migration')
    union distinct
    select distinct component from {{ ref('int_estimated_vital_rates') }}
    except
    select {{ rate_of('component') }} as component
    from {{ all_groups('int_counted_base_rates') }}
    where population_group is not null
    except
    select component from {{ all_groups('int_estimated_vital_rates') }}
    where population_group is not null
    except
    select component from {{ all_groups('int_regional_given_rates') }}
    where population_group is not null and scenario is null
),

without_groups as (
    select
        'warning' as severity,
        'group_shared' as kind,
        component,
        {{ component_name('component') }} || ' is not known by population group, so ' || case
            when component in ('fertility', 'mortality') then 'all groups have the same rates.'
            when {{ setting('by_birthplace') }}
                then 'those who arrive are taken to be foreign-born.'
            else 'the groups share it by their size.'
        end as message
    from shared
    where exists (select groups.population_group from groups)
),

borrowed as (
    select
        'warning' as severity,
        'rate_borrowed' as kind,
        'group_transitions' as component,
        'group_transitions from ' || {{ listing('population_group') }} || ' in '
        || {{ listing('region') }} || ': no data, so the rates of a larger area are used.'
            as message
    from {{ all_groups('int_counted_base_rates') }}
    where component like 'group_transitions%' and not counted
    having count(*) > 0
)

{% for part in ['calibrated', 'without_groups', 'borrowed'] %}
    select * from {{ part }}
    {{ 'union all' if not loop.last }}
{% endfor %}
