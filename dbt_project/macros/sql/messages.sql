{# The first few of a group's distinct values, as text. #}
{% macro listing(value) -%}
    (
        array_to_string(list_sort(list(distinct {{ value }}))[1:6], ', ')
        || case when count(distinct {{ value }}) > 6 then ' and ' || count(distinct {{ value }}) - 6 || ' more' else '' end
    )
{%- endmacro %}

{# An area as a message names it. `all` is the code of the country where the project names none. #}
{% macro area_name(area) -%}
    if({{ area }} = 'all', 'the country', {{ area }})
{%- endmacro %}

{% macro area_listing(area) -%}
    {{ listing(area_name(area)) }}
{%- endmacro %}

{# A component as a message names it. Those that are also the names of input tables stay. #}
{% macro component_name(component) -%}
    case {{ component }}
        when 'internal_out' then 'internal out-migration'
        when 'internal_in' then 'internal in-migration'
        when 'to_rest_of_country' then 'migration to the rest of the country'
        when 'from_rest_of_country' then 'migration from the rest of the country'
        when 'world_immigration' then 'immigration from the rest of the world'
        when 'internal_destinations' then 'destinations of internal migrants'
        when 'emigration_destinations' then 'destination_shares'
        when 'system_arrivals' then 'arrival_shares from the modelled countries'
        when 'world_arrivals' then 'arrival_shares from the rest of the world'
        else {{ component }}
    end
{%- endmacro %}
