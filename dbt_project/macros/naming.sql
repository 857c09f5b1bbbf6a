{# A layer's folder is its schema, with no prefix of the target's. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{# The model results_population is the table results.population. #}
{% macro generate_alias_name(custom_alias_name, node) -%}
    {%- set ours = node.package_name == 'regiopop' and node.config.schema -%}
    {{ custom_alias_name or node.name.removeprefix(node.config.schema ~ '_' if ours else '') }}
{%- endmacro %}

{# A view that named its database would break when the file is renamed or attached. #}
{% macro ref() %}
    {{ return(builtins.ref(*varargs, **kwargs).include(database=false)) }}
{% endmacro %}
