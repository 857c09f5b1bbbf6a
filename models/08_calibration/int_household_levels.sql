{{ config(materialized='plain_table') }}

-- Headship rates are scaled to the latest counted total of households, and the households of the
-- latest count of dwellings give the ratio between the two.
with shares as (
    {{ with_household_share('from ' ~ ref('harmonised_stocks'), 'people.year') }}
),

unscaled as (
    select
        rates.region,
        rates.year,
        sum(rates.value * rates.population * coalesce(shares.in_households, 1)) as households
    from {{ ref('int_observed_prevalence') }} as rates
    left join shares using (region, sex, age, year)
    where rates.component = 'headship'
    group by rates.region, rates.year
),

-- A count without types stands, if there is one, in place of the sum of the types.
counts as (
    select
        input_table,
        region as area,
        year,
        sum(value) as total
    from {{ ref('raw_observations') }}
    where input_table in ('households', 'dwellings') and role = 'part'
    group by input_table, region, year, category is null
    having count(value) = count(*)
    qualify row_number() over (
        partition by input_table, region, year order by category is null desc
    ) = 1
),

members as (
    select
        *,
        count(*) over (partition by area) as regions
    from {{ ref('raw_area_hierarchy') }}
),

by_area as (
    select
        members.area,
        unscaled.year
    from unscaled
    inner join members on unscaled.region = members.region
    group by members.area, members.regions, unscaled.year
    having count(*) = members.regions
),

-- Each area's latest count up to the base year, with the nearest year that has a population.
latest as (
    select
        counts.*,
        by_area.year as stock_year
    from counts
    inner join by_area on counts.area = by_area.area
    qualify row_number() over (
        partition by counts.input_table, counts.area
        order by
            counts.year > {{ setting('base_year') }},
            abs(counts.year - by_area.year),
            abs(counts.year - {{ setting('base_year') }}),
            by_area.year
    ) = 1
),

compared as (
    select
        latest.*,
        members.region,
        members.depth,
        unscaled.households
    from latest
    inner join members on latest.area = members.area
    inner join unscaled on members.region = unscaled.region and latest.stock_year = unscaled.year
),

-- Each region takes the figure of the smallest area that has a count.
scales as (
    select
        region,
        year as scaled_in,
        stock_year as scaled_with,
        {{ per('total', 'sum(households) over (partition by area)') }} as scale
    from compared
    where input_table = 'households'
    qualify depth = max(depth) over (partition by region)
),

ratios as (
    select
        compared.region,
        compared.year as dwellings_in,
        compared.stock_year as dwellings_with,
        {{ per(
            'sum(compared.households * coalesce(scales.scale, 1)) over (partition by compared.area)',
            'compared.total'
        ) }} as households_per_dwelling
    from compared
    left join scales on compared.region = scales.region
    where compared.input_table = 'dwellings'
    qualify compared.depth = max(compared.depth) over (partition by compared.region)
)

select
    regions.region,
    coalesce(scales.scale, 1) as scale,
    scales.* exclude (region, scale),
    ratios.* exclude (region)
from {{ ref('harmonised_regions') }} as regions
left join scales on regions.region = scales.region
left join ratios on regions.region = ratios.region
where exists (
    select 1 from {{ ref('raw_observations') }} as given
    where given.input_table in ('households', 'headship_rates')
)
