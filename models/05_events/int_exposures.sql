with stock_years as (
    select distinct
        region,
        year,
        method = 'interpolated' and {{ setting('between_censuses') }} != 'none' as intercensal
    from {{ ref('int_ordinary_stocks') }}
),

years as (
    select year from {{ all_groups('int_counts') }}
    where component != 'population'
    union distinct
    select year from stock_years
    where year + 1 in (select later.year from stock_years as later)
),

neighbours as (
    select
        stock_years.region,
        years.year,
        max(stock_years.year) filter (where stock_years.year <= years.year) as earlier,
        min(stock_years.year) filter (where stock_years.year > years.year) as later,
        bool_or(stock_years.intercensal and stock_years.year - years.year in (0, 1)) as intercensal
    from years
    cross join stock_years
    group by stock_years.region, years.year
),

-- Person-years lived are taken as the mid-year population, interpolated in a straight line
-- between the stocks before and after.
weights as (
    select
        region,
        year,
        coalesce(earlier, later) as first_year,
        coalesce(later, earlier) as second_year,
        coalesce((year + 0.5 - earlier) / (later - earlier), 0) as second_weight,
        case
            when later - earlier = 1 and not intercensal then 'observed'
            when later > earlier then 'interpolated'
            when earlier = year or later = year + 1 then 'one_end'
            else 'nearest'
        end as method
    from neighbours
)

select
    weights.region,
    earlier.sex,
    earlier.age,
    weights.year,
    earlier.population * (1 - weights.second_weight)
    + later.population * weights.second_weight as exposure,
    weights.method
from weights
inner join {{ ref('int_ordinary_stocks') }} as earlier
    on weights.region = earlier.region and weights.first_year = earlier.year
inner join {{ ref('int_ordinary_stocks') }} as later
    on
        weights.region = later.region
        and weights.second_year = later.year
        and earlier.sex = later.sex
        and earlier.age = later.age
