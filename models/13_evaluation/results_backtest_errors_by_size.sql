{{ config(materialized='plain_view') }}

{% set cells %}
    select backtests.*, sizes.size
    from {{ ref('results_backtests') }} as backtests
    inner join (
        select
            region,
            year as base_year,
            case
                when sum(population) < 1e4 then 0
                when sum(population) < 1e5 then 10000
                when sum(population) < 1e6 then 100000
                else 1000000
            end as size
        from {{ ref('harmonised_stocks') }}
        group by region, year
    ) as sizes using (region, base_year)
{% endset %}

{{ backtest_errors(cells, ['size']) }}
