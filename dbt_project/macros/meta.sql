{#
    Refuses a file of a later format, and records this one's. Plain dbt changes tables without
    recording what they were built from, so it empties meta.fingerprints and the next build starts anew.
#}
{% macro open_warehouse() %}
    {% if execute and flags.WHICH in ('build', 'run', 'seed', 'snapshot', 'retry', 'clone') %}
        {% if env_var('REGIOPOP_THREADS', '') %}
            set global threads = {{ env_var('REGIOPOP_THREADS') | int }};
        {% endif %}
        create schema if not exists meta;
        create table if not exists meta.format (format_version integer);
        select error(
            'This warehouse is of format ' || format_version || ', later than this regiopop''s. Upgrade regiopop.'
        )
        from meta.format where format_version > {{ var('format_version') }};
        create or replace table meta.format as select {{ var('format_version') }} as format_version;
        {% if not env_var('REGIOPOP_ON_COPY', '') %}
            create or replace table meta.fingerprints (kind varchar, name varchar, fingerprint varchar);
        {% endif %}
    {% endif %}
{% endmacro %}

{# dbt passes the database's name in quotes, so its adapter finds no schema and makes each again. #}
{% macro duckdb__list_schemas(database) %}
    {% set name = (database or target.database) | trim('"') | lower | replace("'", "''") %}
    {{ return(run_query("select schema_name from duckdb_schemas() where lower(database_name) = '" ~ name ~ "'")) }}
{% endmacro %}
