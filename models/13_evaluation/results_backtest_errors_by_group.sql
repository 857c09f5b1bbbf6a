{{ config(materialized='plain_view') }}

{{ backtest_errors('select * from ' ~ ref('results_backtests_by_group'), ['population_group']) }}
