{# The schemas that users query, and so the only ones whose names and columns are promised. #}
{% macro public_schemas() %}{{ return(['harmonised', 'scenario', 'results']) }}{% endmacro %}

{# Our models get their schema from their name's prefix, so that a stage's folder can hold any. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {%- if node.package_name == 'regiopop' and node.resource_type == 'model' -%}
        {%- set prefix = node.name.split('_')[0] -%}
        {{ {'stg': 'staging', 'int': 'intermediate'}.get(prefix, prefix) }}
    {%- else -%}
        {{ custom_schema_name or target.schema }}
    {%- endif -%}
{%- endmacro %}

{# The model results_population is the table results.population. #}
{% macro generate_alias_name(custom_alias_name, node) -%}
    {%- set prefix, _, rest = node.name.partition('_') -%}
    {%- set ours = node.package_name == 'regiopop' and node.resource_type == 'model' -%}
    {{ custom_alias_name or (rest if ours and prefix in ['raw'] + public_schemas() else node.name) }}
{%- endmacro %}

{#
    A view that named its database would break when the file is renamed or attached.
    Of a table that is built `by_group`, our models get the rows of the population that is being built.
#}
{% macro ref() %}
    {% set relation = builtins.ref(*varargs, **kwargs).include(database=false) %}
    {% set ours = execute and model.package_name == 'regiopop' and model.resource_type == 'model' %}
    {% if ours and graph.nodes.get('model.regiopop.' ~ varargs[-1], {}).get('config', {}).get('materialized') == 'by_group' %}
        {{ return('(select * exclude (population_group) from ' ~ relation ~ ' where population_group is not distinct from ' ~ this_group() ~ ')') }}
    {% endif %}
    {{ return(relation) }}
{% endmacro %}

{# All rows of a table that is built `by_group`. Those of the whole population have no group. #}
{% macro all_groups(name) %}
    {{ return(builtins.ref(name).include(database=false)) }}
{% endmacro %}
