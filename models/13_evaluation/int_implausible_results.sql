{{ config(materialized='plain_view') }}

{% set base_year, step = setting('base_year'), setting('step') %}

with projected as (
    select
        scenario,
        area as region,
        year,
        indicator,
        value
    from {{ ref('results_indicators') }}
    where
        level = 'region' and scenario != 'observed'
        and indicator in ('population', 'tfr', 'life_expectancy_female', 'life_expectancy_male')
),

-- No country's life expectancy has long risen by more than a third of a year each year.
vital as (
    select
        projected.*,
        case
            when projected.indicator = 'tfr' then greatest(0.5, 0.4 * base_ranges.lowest)
            else greatest(35, base_ranges.lowest - 6)
        end as low,
        case
            when projected.indicator = 'tfr' then least(9, 1.75 * base_ranges.highest)
            else least(100, base_ranges.highest + 6) + (projected.year - {{ base_year }}) / 3
        end as high
    from projected
    left join {{ ref('int_base_vital_ranges') }} as base_ranges using (region, indicator)
    where projected.indicator != 'population' and projected.value > 0
),

stocks as (
    select
        region,
        year,
        sum(population) as people,
        100 * {{ per(
            "sum(population) filter (where sex = 'male')",
            "sum(population) filter (where sex = 'female')"
        ) }} as sex_ratio
    from {{ ref('harmonised_stocks') }}
    where year <= {{ base_year }}
    group by region, year
),

past_growth as (
    select
        region,
        year,
        100 * ln(people / lag(people) over by_year) / (year - lag(year) over by_year) as growth
    from stocks
    where people > 0
    window by_year as (partition by region order by year)
),

growth_ranges as (
    select
        past_growth.region,
        least(min(past_growth.growth), 0) as lowest,
        greatest(max(past_growth.growth), 0) as highest
    from past_growth
    anti join {{ ref('int_excluded_years') }} as excluded
        on
            excluded.input_table = 'population'
            and past_growth.region = excluded.region and past_growth.year - 1 = excluded.year
    where past_growth.growth is not null
    group by past_growth.region
),

-- Growth may stray further from the past in a small region, and as the population ages.
steps as (
    select
        scenario,
        region,
        year,
        100 * ln(lead(value) over (partition by scenario, region order by year) / value)
        / {{ step }} as growth,
        1.5 + 0.04 * (year - {{ base_year }}) + 150 / sqrt(value) as margin
    from projected
    where indicator = 'population' and value >= 1
),

growth as (
    select
        steps.scenario,
        steps.region,
        steps.year,
        'growth' as indicator,
        steps.growth as value,
        coalesce(growth_ranges.lowest, -1.5) - steps.margin as low,
        coalesce(growth_ranges.highest, 2.5) + steps.margin as high
    from steps
    left join growth_ranges using (region)
),

ends as (
    select
        scenario,
        country,
        region,
        sum(value) filter (where sex = 'male') as males,
        sum(value) filter (where sex = 'female') as females
    from {{ ref('results_accounts') }}
    where component = 'end' and year = {{ setting('final_year') }} - {{ step }}
    group by scenario, country, region
),

-- A few years' boom that is carried on for decades stays within the range of past growth.
at_end as (
    select
        ends.*,
        stocks.people,
        stocks.sex_ratio,
        sum(ends.males + ends.females) over nation / sum(stocks.people) over nation as national
    from ends
    inner join stocks on ends.region = stocks.region and stocks.year = {{ base_year }}
    where stocks.people >= 1000
    window nation as (partition by ends.scenario, ends.country)
),

final_year as (
    select
        scenario,
        region,
        {{ setting('final_year') }} as year,
        unnest(['population', 'sex_ratio']) as indicator,
        unnest([males + females, if(sex_ratio > 0, 100 * {{ per('males', 'females') }}, null)])
            as value,
        unnest([people * national / 4, 0.75 * least(sex_ratio, 100)]) as low,
        unnest([people * national * 3, greatest(sex_ratio, 100) / 0.75]) as high
    from at_end
),

last_counts as (
    select
        region,
        component,
        sum(events) as events
    from {{ ref('int_accepted_events') }}
    where
        component in ('births', 'deaths')
        and year between {{ base_year }} - 2 and {{ base_year }} - 1
    group by region, component, year
    having bool_and(method != 'borrowed')
    qualify year = max(year) over (partition by region, component)
),

-- The first step may differ from the last counted year by a fifth, and by four Poisson errors.
first_step as (
    select
        accounts.scenario,
        accounts.region,
        accounts.year,
        accounts.component as indicator,
        sum(accounts.value) / {{ step }} as value,
        0.8 * last_counts.events - 4 * sqrt(last_counts.events + 1) as low,
        1.2 * last_counts.events + 4 * sqrt(last_counts.events + 1) as high
    from {{ ref('results_accounts') }} as accounts
    inner join last_counts using (region, component)
    where accounts.year = {{ base_year }}
    group by
        accounts.scenario, accounts.region, accounts.year, accounts.component, last_counts.events
)

{% for part in ['vital', 'growth', 'final_year', 'first_step'] %}
    select * from {{ part }}
    where value not between low and high
    {{ 'union all by name' if not loop.last }}
{% endfor %}
