{#
    A view of the file that holds the macro `results.<function>`. DuckDB looks a macro's tables up in the
    caller's database, which may be another warehouse, and cannot tell a macro which file it is in. So the
    file's name is `attached_as`, or else is read from the text of the query.

    That text is not there yet when a client first asks for the types of the `columns`, and to ask for it
    then would end the connection. `current_database` makes DuckDB bind the query again when it runs.
    DuckDB 1.2 cannot tell the two moments apart.
#}
{% macro in_own_file(view, function, columns) %}
    {% set remedy = "error('Name the file of each results." ~ function ~ " with attached_as')" %}
    {% set files %}
        list_distinct([
            lower(coalesce(nullif(trim(name, '"'), ''), current_database()))
            for name in regexp_extract_all(current_query(), '{{ call_of(function) }}', 1)
        ])
    {% endset %}
    {% set by_the_query %}
        from query(case
            when current_query_id() = 18446744073709551615 then case
                when current_database() = 'warehouse' then 'from {{ view }}'
                else {{ as_text('select ' ~ columns ~ ' where ' ~ remedy) }}
            end
            when len({{ files }}) > 1 then {{ remedy }}
            else 'from ' || coalesce('"' || {{ files }}[1] || '".', '') || '{{ view }}'
        end)
    {% endset %}
    query(case
        when attached_as is not null then 'from "' || replace(attached_as, '"', '""') || '".{{ view }}'
        when version() like 'v1.2.%' then 'from {{ view }}'
        else {{ as_text(by_the_query) }}
    end)
{% endmacro %}

{#
    The places where `in_own_file` would take the wrong file: a view or a macro of the user's that names
    another, and in DuckDB 1.2 the query itself. Each gives a message.
#}
{% macro calls_of_other_files(function) %}
    select 'Add attached_as to the call of results.{{ function }} in ' || place as message
    from (
        select 'the view ' || view_name as place, database_name, sql from duckdb_views()
        where not internal
        union all
        select 'the macro ' || function_name, database_name, macro_definition from duckdb_functions()
        where not internal and schema_name != 'results'
        union all
        select 'this query', current_database(), current_query() where version() like 'v1.2.%'
    )
    where attached_as is null and not contains(lower(sql), 'attached_as') and not list_has_all(
        ['', lower(database_name), lower(current_database())],
        [lower(trim(name, '"')) for name in regexp_extract_all(sql, '{{ call_of(function) }}', 1)]
    )
{% endmacro %}

{# A pattern for a call of the function, whose one group is the name of its file. #}
{% macro call_of(function) -%}
    {{ '(?i)(?:("(?:[^"]|"")+"|[\\pL\\pN_]+)\\s*\\.\\s*)?"?results"?\\s*\\.\\s*"?' ~ function ~ '"?\\s*\\(' }}
{%- endmacro %}
