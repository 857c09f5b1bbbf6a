{{ config(materialized='by_scenario') }}
-- depends_on: {{ ref('scenario_scenarios') }}

{% set summed = [
    'start', 'births', 'deaths', 'internal_in', 'internal_out', 'system_in', 'system_out',
    'external_in', 'external_out', 'end'
] %}

with totals as (
    select
        scenario,
        year,
        country,
        region,
        {% for component in summed %}
            sum("{{ component }}") as "{{ component }}",
        {% endfor %}
        sex
    from {{ ref('results_cohort_accounts') }}
    group by scenario, year, country, region, sex
),

balanced as (
    select
        *,
        births - deaths as natural_increase,
        internal_in - internal_out + system_in - system_out + external_in - external_out
            as net_migration,
        "end" - start as total_change
    from totals
)

select *
from balanced
unpivot (value for component in (columns(* exclude (scenario, year, country, region, sex))))
order by scenario, year, country, region, sex
