with ends as (
    select
        scenario,
        year + {{ setting('step') }} as year,
        region,
        sex,
        value,
        0 as rounding
    from {{ tested(ref('results_accounts')) }}
    where component = 'end'
    union all
    select
        scenarios.scenario,
        {{ setting('base_year') }} as year,
        stocks.region,
        stocks.sex,
        sum(stocks.population) as value,
        max(cast(scenarios.whole_persons as integer)) as rounding
    from {{ ref('harmonised_stocks') }} as stocks
    cross join {{ tested(ref('scenario_scenarios')) }} as scenarios
    where stocks.year = {{ setting('base_year') }}
    group by scenarios.scenario, stocks.region, stocks.sex
),

starts as (
    select * from {{ tested(ref('results_accounts')) }}
    where component = 'start'
)

select ends.*
from ends
left join starts using (scenario, year, region, sex)
where
    ends.year < {{ setting('final_year') }}
    and {{ differs('ends.value', 'starts.value') }}
    and coalesce(abs(ends.value - starts.value) >= ends.rounding, true)
