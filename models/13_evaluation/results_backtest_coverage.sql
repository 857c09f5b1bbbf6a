with bounds as (
    select
        model,
        base_year,
        year,
        region,
        min(projected) as low,
        max(projected) as high
    from {{ ref('int_backtest_projections') }}
    where quantile in (0.1, 0.9)
    group by model, base_year, year, region
    having count(*) = 2
),

totals as (
    select
        model,
        base_year,
        year,
        region,
        sum(observed) as observed
    from {{ ref('results_backtests') }}
    group by model, base_year, year, region
)

select
    model,
    base_year,
    year - base_year as horizon,
    count(*) as regions,
    100 * avg(cast(observed between low and high as integer)) as coverage,
    100 * median((high - low) / nullif(observed, 0)) as median_width
from bounds
inner join totals using (model, base_year, year, region)
group by model, base_year, year
order by all
