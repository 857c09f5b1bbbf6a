{#
    dbt's own `table` and `view` build under another name, rename, and look up every column again,
    which takes longer than most of these models do. DuckDB replaces a relation in one transaction.
#}
{% materialization plain_table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set table = this.incorporate(type='table') %}
    {% set start = replacing(table) %}
    {% call statement('main', language=model['language']) -%}
        {{ python_writer(start, compiled_code) if model['language'] == 'python' else start ~ '\n' ~ compiled_code }}
    {%- endcall %}
    {{ return(commented(table)) }}
{% endmaterialization %}

{% materialization plain_view, adapter='duckdb' %}
    {% set view = this.incorporate(type='view') %}
    {% set start = replacing(view) %}
    {% call statement('main') %}{{ start }} {{ compiled_code }}{% endcall %}
    {{ return(commented(view)) }}
{% endmaterialization %}

{#
    A table with rows for the whole population, and for each population group. The model is written
    for one population and runs for each in turn, while `ref` gives it that population's rows.
    A Python model must itself return the rows of all, with `population_group`.
#}
{% materialization by_group, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set table = this.incorporate(type='table') %}
    {% set start = replacing(table) %}
    {% if model['language'] == 'python' %}
        {% call statement('main', language='python') %}{{ python_writer(start, compiled_code) }}{% endcall %}
    {% else %}
        {% set count = env_var('REGIOPOP_GROUPS', '') or run_query('select len(population_groups) from raw.settings')[0][0] %}
        {% call statement('main') %}
            {% for number in range(count | int + 1) %}
                {# By variable, so that a group's name is never part of the SQL. #}
                {% if number %}set variable regiopop_group = (select population_groups[{{ number }}] from raw.settings);{% endif %}
                {{ 'insert into ' ~ table if number else start }}
                select *, cast({{ this_group() }} as varchar) as population_group from ({{ compiled_code }});
                {% if number %}reset variable regiopop_group;{% endif %}
            {% endfor %}
        {% endcall %}
    {% endif %}
    {{ return(commented(table)) }}
{% endmaterialization %}

{# A query with parameters, which users call as a table function. #}
{% materialization table_macro, adapter='duckdb' %}
    {% call statement('main') %}
        create or replace macro {{ this }}({{ model.config.meta.parameters }}) as table {{ compiled_code }};
        comment on macro table {{ this }} is {{ duckdb_escape_comment(model.description) }}
    {% endcall %}
    {% do adapter.commit() %}
    {{ return({'relations': []}) }}
{% endmaterialization %}

{# A table cannot replace a view, nor the reverse. `regiopop build` has dropped any such already. #}
{% macro replacing(relation) %}
    {% set existing = not env_var('REGIOPOP_ON_COPY', '') and load_cached_relation(relation) %}
    {% if existing and existing.type != relation.type %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {{ return('create or replace ' ~ relation.type ~ ' ' ~ relation ~ ' as') }}
{% endmacro %}

{# dbt asks this for every Python model, and its own answer first lists the whole schema. #}
{% macro is_incremental() %}
    {{ return(model.config.materialized == 'incremental' and dbt.is_incremental()) }}
{% endmacro %}

{% macro python_writer(start, code) -%}
{{ code }}

def materialize(rows, connection):
    import polars as pl

    # DuckDB reads Polars' own strings, which would otherwise all be copied first.
    if isinstance(rows, pl.DataFrame):
        rows = rows.to_arrow(compat_level=pl.CompatLevel.newest())
    connection.register("new_rows", rows)
    connection.execute({{ (start ~ ' from new_rows') | tojson }})
    connection.unregister("new_rows")
{%- endmacro %}

{# Stores a new public table's descriptions in the file, where any client can read them, and commits. #}
{% macro commented(relation, is_new=true) %}
    {% if is_new and relation.schema in public_schemas() %}
        {% call statement('comments') %}
            {{ alter_relation_comment(relation, model.description) }}
            {% for name, column in model.columns.items() %}
                comment on column {{ relation }}.{{ adapter.quote(name) }}
                is {{ duckdb_escape_comment(column.description) }};
            {% endfor %}
        {% endcall %}
    {% endif %}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}

{#
    A table that keeps the rows of the scenarios in meta.fingerprints, and adds the others'.
    SQL runs for one scenario at a time, so that memory does not grow with their number. A small new
    table is made at once, since planning its query takes longer than running it.
    A Python model must itself return only the scenarios that are not kept.
    If a model listed in `observed_from` has rows, the rows of the scenario `observed` are added too.
#}
{% materialization by_scenario, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set table = this.incorporate(type='table') %}
    {% set kept = "select name from meta.fingerprints where kind = 'scenario'" %}
    {% set scenarios = ref('scenario_scenarios') %}
    {% set wanted = 'select scenario from ' ~ scenarios ~ ' where scenario not in (' ~ kept ~ ') order by scenario' %}
    {% set sizes %}
        select
            (select count(*) from ({{ kept }})) as kept,
            count(*) as wanted,
            count(*) * (select count(distinct region) from raw.area_hierarchy)
            * (select open_age * (final_year - base_year) // step // step from raw.settings) as cohorts
        from ({{ wanted }})
    {% endset %}
    {% set counts = run_query(sizes)[0] %}
    {% set keeps = counts['kept'] > 0 %}
    {% set count = counts['wanted'] | int if keeps or counts['cohorts'] > 50000 else 0 %}
    {% set past = model.config.meta.observed_from %}
    {% set some %}{% for name in past or [] %}(select 1 from {{ ref(name) }} limit 1) {{ 'union all' if not loop.last }} {% endfor %}{% endset %}
    {% set has_past = past and (keeps or count) and run_query(some).rows | length > 0 %}
    {% set start = 'insert into ' ~ table if keeps else 'create or replace table ' ~ table ~ ' as' %}

    {% if keeps %}
        {% do run_query('delete from ' ~ table ~ ' where scenario not in (' ~ kept ~ ')') %}
    {% endif %}

    {% if model['language'] == 'python' %}
        {% call statement('main', language='python') %}{{ python_writer(start, compiled_code) }}{% endcall %}
    {% else %}
        {% call statement('main') %}
            {% for number in range(count) %}
                {# By variable, so that a scenario's name is never part of the SQL. #}
                set variable scenario = ({{ wanted }} offset {{ number }} limit 1);
                {{ start if loop.first else 'insert into ' ~ table }}
                from ({{ compiled_code }}) where scenario = getvariable('scenario');
            {% else %}
                {{ 'select 1' if keeps else start ~ ' from (' ~ compiled_code ~ ')' }}
            {% endfor %};
            {% if has_past %}
                insert into {{ table }} from ({{ compiled_code }})
                where scenario = 'observed' and scenario not in (select scenario from {{ scenarios }})
            {% endif %}
        {% endcall %}
    {% endif %}

    {{ return(commented(table, is_new=not keeps)) }}
{% endmaterialization %}
