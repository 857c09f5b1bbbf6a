{#
    A table's rows for the data tests. `regiopop build` tested the scenarios that it keeps when it
    made them, so it leaves those out. Plain dbt tests all of them.
#}
{% macro tested(relation) -%}
    {% if env_var('REGIOPOP_ON_COPY', '') -%}
        (
            select * from {{ relation }}
            where scenario not in (select name from meta.fingerprints where kind = 'scenario')
        )
    {%- else -%}
        {{ relation }}
    {%- endif %}
{%- endmacro %}
