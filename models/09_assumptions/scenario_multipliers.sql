select
    paths.scenario,
    paths.rule,
    years.year,
    avg(paths.value) as multiplier
from {{ ref('scenario_paths') }} as paths
inner join {{ ref('scenario_years') }} as years
    on paths.year >= years.year and paths.year < years.year + years.step
where
    paths.setting in ('multiplier', 'chained', 'zero_by')
    -- Rates that apply to a stock are read at its date. Other multipliers are the step's mean.
    and case
        when {{ is_by_date('paths.component') }} then paths.year = years.year
        else years.starts_step
    end
group by paths.scenario, paths.rule, years.year
