{% set step = setting('step') %}

with rates as (
    select
        *,
        {{ step }} * (sum(value) over by_age - value) as hazard
    from {{ all_groups('harmonised_rates') }}
    where scenario is null and component in ('fertility', 'mortality')
    window by_age as (partition by component, region, population_group, sex, year_from order by age)
),

-- The base rates' TFR, and their life expectancy with a constant hazard in each age group.
base_levels as (
    select
        region,
        if(component = 'fertility', 'tfr', 'life_expectancy_' || sex) as indicator,
        sum(case
            when component = 'fertility' then {{ step }} * value
            when age = {{ setting('open_age') }} then exp(-hazard) / greatest(value, 0.05)
            else {{ step }} * exp(-hazard - {{ step }} * value / 2)
        end) as level
    from rates
    group by region, population_group, component, sex, year_from
)

select
    region,
    indicator,
    min(level) as lowest,
    max(level) as highest
from base_levels
where level > 0
group by region, indicator
