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

{# A view that named its database would break when the file is renamed or attached. #}
{% macro ref() %}
    {{ return(builtins.ref(*varargs, **kwargs).include(database=false)) }}
{% endmacro %}
