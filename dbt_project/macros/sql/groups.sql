{# The population group that is being built. It is null for the whole population, and in any query. #}
{% macro this_group() -%}
    getvariable('regiopop_group')
{%- endmacro %}

{# The whole population's rows of a table that is built `by_group`, whichever group is being built. #}
{% macro whole(name) -%}
    (select * exclude (population_group) from {{ all_groups(name) }} where population_group is null)
{%- endmacro %}

{# Whether a population is projected. The groups are, or else the whole. #}
{% macro is_projected(group='population_group') -%}
    ({{ group }} is not null or len({{ setting('population_groups') }}) = 0)
{%- endmacro %}

{# A join's condition that two rows are of one group, or both of the whole population. #}
{% macro same_group(one, other) -%}
    {{ one }}.population_group is not distinct from {{ other }}.population_group
{%- endmacro %}
