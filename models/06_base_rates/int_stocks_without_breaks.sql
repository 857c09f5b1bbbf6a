{{ config(materialized='plain_view') }}

-- Stocks before a break are scaled to the level after it, so that the step is not taken for
-- migration, and the migration that remains is that of the area as it is now.
with years as (
    select distinct year from {{ ref('harmonised_stocks') }}
),

factors as (
    select
        breaks.region,
        years.year,
        product(breaks.observed / breaks.expected) as factor
    from {{ ref('harmonised_data_checks') }} as breaks
    inner join years on breaks.year > years.year
    where breaks.check_name = 'stock_break' and breaks.action = 'left_out' and breaks.expected > 0
    group by breaks.region, years.year
)

-- Special populations do not age, so they are no part of any cohort's change.
select
    stocks.* replace (
        stocks.population * coalesce(factors.factor, 1) * (1 - coalesce(special.share, 0))
            as population
    )
from {{ ref('int_single_age_stocks') }} as stocks
left join factors on stocks.region = factors.region and stocks.year = factors.year
left join {{ ref('int_special_stocks') }} as special
    on
        stocks.region = special.region and stocks.sex = special.sex and stocks.year = special.year
        and {{ age_group('stocks.age') }} = special.age
