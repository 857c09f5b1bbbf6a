{{ config(materialized='plain_view') }}

{% set reference_end = setting('last_reference_year') ~ ' + 1' %}

with regions as (
    select
        country,
        region,
        count(*) over (partition by country) as regions
    from {{ ref('harmonised_regions') }}
),

counted as (
    select
        area as region,
        year,
        max(age_from) as open_age
    from {{ ref('int_counts') }}
    where component = 'population' and value is not null
    group by area, year
),

complete_years as (
    select
        regions.country,
        counted.year,
        -- One region with coarse ages hardly blurs the nation's.
        quantile_disc(counted.open_age, 0.25) as open_age
    from counted
    inner join regions on counted.region = regions.region
    where
        (counted.region, counted.year) in (
            select (stocks.region, stocks.year) from {{ ref('harmonised_stocks') }} as stocks
        )
    group by regions.country, regions.regions, counted.year
    having count(*) = regions.regions
),

pairs as (
    select
        earlier.country,
        earlier.year as first_year,
        later.year as last_year,
        earlier.open_age as first_open_age,
        later.open_age as last_open_age,
        count(avoided.year) as excluded_years
    from complete_years as earlier
    inner join complete_years as later
        on earlier.country = later.country and earlier.year < later.year
    left join {{ ref('int_avoided_years') }} as avoided
        on
            earlier.country = avoided.country
            and earlier.year <= avoided.year and later.year > avoided.year
    group by all
)

select * exclude (excluded_years)
from pairs
qualify row_number() over (
    partition by country
    order by
        last_year > greatest({{ reference_end }}, {{ setting('base_year') }}),
        excluded_years,
        -- In a year or two, the errors of the counts outweigh the deaths.
        last_year - first_year < 4,
        abs(last_year - ({{ reference_end }})),
        abs(first_year - least({{ setting('first_reference_year') }}, {{ reference_end }} - 5)),
        last_year, first_year
) = 1
