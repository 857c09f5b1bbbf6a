{{ config(materialized='plain_view') }}

{% set areas %}
    select area from {{ ref('int_counted_activity_rates') }}
    union
    select area from {{ ref('int_input_rates') }} where component = 'activity'
{% endset %}

{{ area_stocks(areas, setting('base_year')) }}
