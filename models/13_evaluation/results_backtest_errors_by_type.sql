{{ config(materialized='plain_view') }}

{% set cells %}
    select *
    from {{ ref('results_backtests') }}
    inner join {{ ref('harmonised_region_types') }} using (region)
{% endset %}

{{ backtest_errors(cells, ['typology', 'type']) }}
