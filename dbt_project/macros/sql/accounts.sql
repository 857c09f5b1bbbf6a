{# The columns of the cohort accounts that count people. #}
{% macro account_columns() -%}
    {{ return([
        'start', 'births', 'deaths', 'internal_in', 'internal_out', 'system_in', 'system_out',
        'external_in', 'external_out', 'end'
    ]) }}
{%- endmacro %}

{# Each step's components of change, from cohort accounts that may have more `keys` and `columns`. #}
{% macro components_of_change(accounts, keys=[], columns=[]) -%}
    {% set by = (['scenario', 'year', 'country', 'region'] + keys + ['sex']) | join(', ') %}
    with totals as (
        select
            {{ by }}
            {%- for name in account_columns() + columns %}, sum("{{ name }}") as "{{ name }}"{% endfor %}
        from {{ accounts }}
        group by {{ by }}
    ),

    balanced as (
        select
            *,
            births - deaths as natural_increase,
            internal_in - internal_out + system_in - system_out + external_in - external_out
                as net_migration,
            "end" - start as total_change
        from totals
    )

    select *
    from balanced
    unpivot (value for component in (columns(* exclude ({{ by }}))))
    order by {{ by }}
{%- endmacro %}

{#
    The cohorts at a step's start are that year's age groups. The last year has no step of its own,
    so it comes from the cohorts' ends, of which the two oldest make up the open age group.
#}
{% macro population_of(accounts, keys=[]) -%}
    {% set place = (['country', 'region'] + keys + ['sex']) | join(', ') %}
    select scenario, year, {{ place }}, age_reached - {{ setting('step') }} as age, start as population
    from {{ accounts }}
    where age_reached > 0
    union all
    select
        scenario,
        {{ setting('final_year') }} as year,
        {{ place }},
        least(age_reached, {{ setting('open_age') }}) as age,
        sum("end") as population
    from {{ accounts }} as accounts
    where accounts.year = {{ setting('final_year') }} - {{ setting('step') }}
    group by all
{%- endmacro %}

{# A result's rows by group, or in a project without groups those of the whole population. #}
{% macro of_projected(whole, by_group) -%}
    select *, cast(null as varchar) as population_group from {{ whole }}
    where len({{ setting('population_groups') }}) = 0
    union all by name
    select * from {{ by_group }}
{%- endmacro %}
