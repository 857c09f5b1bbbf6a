{# Joins cells to the one row of int_regional_factors, if any, that reaches them at a destination or at none. #}
{% macro on_factor(cells, factors, destination='null') -%}
    {{ cells }}.scenario = {{ factors }}.scenario
    and {{ cells }}.year = {{ factors }}.year
    and {{ cells }}.component = {{ factors }}.component
    and {{ cells }}.region = {{ factors }}.region
    and {{ cells }}.sex = {{ factors }}.sex
    and {{ cells }}.age >= {{ factors }}.age_from
    and {{ cells }}.age < {{ factors }}.age_until
    and {{ factors }}.destination {{ 'is null' if destination == 'null' else '= ' ~ destination }}
{%- endmacro %}

{# The patterns of rules, times their factors, in each year. #}
{% macro patterned_rates() -%}
    select
        levelled.* exclude (pattern, factor, value, lower_value),
        towards.destination,
        levelled.value * levelled.factor * coalesce(towards.factor, 1) as value,
        levelled.lower_value * levelled.factor * coalesce(towards.factor, 1) as lower_value
    from (
        select patterns.*, levels.year, levels.factor
        from {{ ref('scenario_patterns') }} as patterns
        inner join {{ ref('int_regional_factors') }} as levels using (scenario, pattern, region, sex)
        where
            levels.destination is null
            and patterns.age >= levels.age_from and patterns.age < levels.age_until
    ) as levelled
    left join {{ ref('int_regional_factors') }} as towards
        on
            levelled.pattern = towards.pattern
            and {{ on_factor('levelled', 'towards', 'towards.destination') }}
    where
        levelled.component != 'system_arrivals' and (
            towards.factor is not null
            or starts_with(levelled.pattern, 'convergence')
            or levelled.component not in ('internal_migration', 'emigration')
        )
{%- endmacro %}

{# Each year's rates, from schedules with their periods' weights and from patterns, under the rules.
   Other columns pass through. `weighted` is a query, not a CTE, so that each use reads only its own years. #}
{% macro yearly_rates(weighted, patterned) -%}
    {% set has_patterns %}
        (scenario, component) in (select (p.scenario, p.component) from {{ ref('scenario_patterns') }} as p)
    {% endset %}
    {% set ruled %}
        select
            cells.* exclude (value, lower_value),
            cells.value * cells.weight * coalesce(levels.factor, 1) * coalesce(towards.factor, 1) as value,
            cells.lower_value * cells.weight * coalesce(levels.factor, 1) * coalesce(towards.factor, 1)
                as lower_value
        from ({{ weighted }}) as cells
        left join {{ ref('int_regional_factors') }} as levels
            on
                levels.pattern is null
                and {{ on_factor('cells', 'levels') }}
        left join {{ ref('int_regional_factors') }} as towards
            on towards.pattern is null and {{ on_factor('cells', 'towards', 'cells.destination') }}
    {% endset %}
    select * exclude (weight) from ({{ ruled }})
    where weight = 1 and not {{ has_patterns }}
    union all by name
    -- Only the years between two periods, and figures with patterns, need summing.
    select
        * exclude (value, lower_value),
        sum(value) as value,
        sum(lower_value) as lower_value
    from (
        select * exclude (weight) from ({{ ruled }})
        where weight > 0 and weight < 1
        union all by name
        select * exclude (weight) from ({{ ruled }})
        where weight = 1 and {{ has_patterns }}
        union all by name
        {{ patterned }}
    )
    group by all
{%- endmacro %}
