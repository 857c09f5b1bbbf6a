{# Where a country has estimates of a component, they replace its pooled rows. Given rows stay. #}
{% macro with_estimates(schedules, estimates) -%}
    select earlier.*
    from {{ schedules }} as earlier
    left join (select distinct component, country from {{ estimates }}) as replaced
        on earlier.component = replaced.component and earlier.country = replaced.country
    where replaced.country is null or earlier.year_from is not null
    union all by name
    select * from {{ estimates }}
{%- endmacro %}

{#
    The schedules that hold at the jump-off for all scenarios: the nearest given ones, or else the pooled.
    Rates by destination replace an origin's total rate, and net migration replaces moves to the world.
#}
{% macro base_schedules(schedules) -%}
    select * exclude (scenario, year_from, year_to, pair)
    from (
        select *, case when component in ('internal_migration', 'group_transitions') then destination end as pair
        from {{ schedules }}
        where scenario is null and component not in ('headship', 'prevalence')
    ) as offered
    qualify
        {{ is_nearest_period('component, area, pair, sex') }}
        and (pair is not null or count(pair) over (partition by component, area, sex) = 0)
        and not (
            destination is not distinct from 'world'
            and bool_or(component = 'net_migration') over (partition by country)
        )
{%- endmacro %}

{# The components that are shares, of destinations or of births, and not rates. #}
{% macro is_share(component) -%}
    ({{ component }} like '%destinations' or {{ component }} like '%arrivals' or {{ component }} in ('male_births', 'birth_groups', 'groups_abroad'))
{%- endmacro %}
