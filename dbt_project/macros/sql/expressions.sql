{# A setting of the project file. It is read from a table, so users' text never passes through Jinja. #}
{% macro setting(name) -%}
    (select s.{{ name }} from {{ ref('raw_settings') }} as s)
{%- endmacro %}

{# The `age_until` of an open group. #}
{% macro no_limit() -%}
    999
{%- endmacro %}

{# The lower bound of the project's age group that holds a single age. #}
{% macro age_group(age) -%}
    cast(least({{ age }} // {{ setting('step') }} * {{ setting('step') }}, {{ setting('open_age') }}) as integer)
{%- endmacro %}

{# A ratio that is null where there is nothing to divide by. DuckDB would give infinity or NaN. #}
{% macro per(top, bottom) -%}
    (({{ top }}) / nullif({{ bottom }}, 0))
{%- endmacro %}

{#
    A period's weight in a year, by which rates are interpolated between periods. It is 1 in the
    period's own years and falls in a line to 0 at its neighbours. Those are `rises_from`, the
    last year of the period before, and `falls_to`, the first of the next. Without one, it stays 1.
#}
{% macro period_weight(year, rises_from, year_from, year_to, falls_to) -%}
    greatest(0, least(
        1,
        ({{ year }} - {{ rises_from }}) / ({{ year_from }} - {{ rises_from }}),
        ({{ falls_to }} - {{ year }}) / ({{ falls_to }} - {{ year_to }})
    ))
{%- endmacro %}

{#
    True for each series' rows of the given period that lies nearest to the year before the base
    year. Pooled rows have no period, and win only if nothing is given. For use in `qualify`.
#}
{% macro is_nearest_period(series) -%}
    rank() over (
        partition by {{ series }}
        order by
            year_from is null,
            greatest(0, year_from - {{ setting('base_year') }} + 1, {{ setting('base_year') }} - 1 - year_to),
            year_from
    ) = 1
{%- endmacro %}

{# Whether two sums of people differ by more than floating point explains. #}
{% macro differs(one, other) -%}
    coalesce(abs(({{ one }}) - ({{ other }})) > 1e-9 * greatest(1, abs({{ one }}), abs({{ other }})), true)
{%- endmacro %}

{# The four groups in which MULTIPOLES reports the labour force. The first takes any younger too. #}
{% macro broad_age_group(age) -%}
    case when {{ age }} < 25 then '15-24' when {{ age }} < 40 then '25-39' when {{ age }} < 65 then '40-64' else '65+' end
{%- endmacro %}

{#
    A sort key for choosing years. The reference years tie for first place. Then come the earlier
    years, from the latest back, and last the later ones.
#}
{% macro years_from_reference(year) -%}
    case
        when {{ year }} > {{ setting('last_reference_year') }} then {{ year }}
        else greatest(0, {{ setting('first_reference_year') }} - {{ year }})
    end
{%- endmacro %}

{# The name of the rates that a component's events give: births give fertility. #}
{% macro rate_of(component) -%}
    case {{ component }}
        when 'births' then 'fertility'
        when 'deaths' then 'mortality'
        when 'internal_out' then 'internal_migration'
        else {{ component }}
    end
{%- endmacro %}

{# The values of a setting that is a list, for use after `in`. #}
{% macro listed(name) -%}
    (select unnest(s.{{ name }}) from {{ ref('raw_settings') }} as s)
{%- endmacro %}

{# A query as a string, for the function `query`. #}
{% macro as_text(sql) %}'{{ sql | replace("'", "''") }}'{% endmacro %}
