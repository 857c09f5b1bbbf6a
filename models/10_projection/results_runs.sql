{{ config(materialized='by_scenario') }}
-- depends_on: {{ ref('results_cohort_accounts') }}
select
    scenarios.scenario,
    scenarios.method,
    settings.base_year,
    settings.final_year,
    settings.step,
    settings.open_age,
    settings.version,
    make_timestamp(epoch_us(now())) as built_at,
    (
        select map(list(files.file order by files.file), list(files.sha256 order by files.file))
        from {{ ref('raw_files') }} as files
    ) as checksums
from {{ ref('scenario_scenarios') }} as scenarios
cross join {{ ref('raw_settings') }} as settings
