{{ config(materialized='plain_view') }}

{% set observed %}
    select 'observed' as scenario, * exclude (method) from {{ ref('harmonised_stocks') }}
    where 'observed' not in (select scenario from {{ ref('scenario_scenarios') }})
{% endset %}

{{ with_household_share(observed, 'people.year') }}
union all by name
{{ with_household_share(
    'select * exclude (country) from ' ~ ref('results_population'), setting('base_year')
) }}
