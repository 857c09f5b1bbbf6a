{#
    A table that keeps the rows of the scenarios in meta.fingerprints, and adds the others'.
    SQL runs for one scenario at a time, so that memory does not grow with their number.
    A Python model must itself return only the scenarios that are not kept.
#}
{% materialization by_scenario, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set table = this.incorporate(type='table') %}
    {% set kept = "select name from meta.fingerprints where kind = 'scenario'" %}
    {% set scenarios = ref('scenario_scenarios') %}
    {% set wanted = 'select scenario from ' ~ scenarios ~ ' where scenario not in (' ~ kept ~ ') order by scenario' %}
    {% set keeps = run_query(kept).rows | length > 0 %}
    {% set count = run_query(wanted).rows | length %}
    {% set start = 'insert into ' ~ table if keeps else 'create or replace table ' ~ table ~ ' as' %}

    {% if keeps %}
        {% do run_query('delete from ' ~ table ~ ' where scenario not in (' ~ kept ~ ')') %}
    {% endif %}

    {% if model['language'] == 'python' %}
        {% call statement('main', language='python') -%}
{{ compiled_code }}

def materialize(rows, connection):
    connection.register("new_rows", rows)
    connection.execute({{ (start ~ ' from new_rows') | tojson }})
    connection.unregister("new_rows")
        {%- endcall %}
    {% else %}
        {% call statement('main') %}
            {% for number in range(count) %}
                {# By variable, so that a scenario's name is never part of the SQL. #}
                set variable scenario = ({{ wanted }} offset {{ number }} limit 1);
                {{ start if loop.first else 'insert into ' ~ table }}
                from ({{ compiled_code }}) where scenario = getvariable('scenario');
            {% else %}
                {{ 'select 1' if keeps else start ~ ' from (' ~ compiled_code ~ ')' }}
            {% endfor %}
        {% endcall %}
    {% endif %}

    {% do persist_docs(table, model) %}
    {% do adapter.commit() %}
    {{ return({'relations': [table]}) }}
{% endmaterialization %}
