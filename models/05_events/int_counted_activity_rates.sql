with counts as (
    select
        input_table as measure,
        region as area,
        sex,
        age_from,
        age_until,
        year,
        value,
        role = 'part' as exact
    from {{ ref('raw_observations') }}
    where input_table in ('labour_force', 'employed', 'unemployed') and value is not null
    -- Use the reference years, or else the latest earlier year, or else the first later one.
    qualify
        rank() over (partition by measure, area order by {{ years_from_reference('year') }}) = 1
        and (sex is not null or count(sex) over (partition by measure, area, year) = 0)
),

stocks as (
    {{ area_stocks(
        'select area from counts',
        'select unnest([year, year + 1, ' ~ setting('base_year') ~ ']) from counts'
    ) }}
),

counted_years as (
    select distinct
        area,
        year
    from stocks
),

-- A year's count is divided by the mean of the stocks at its two ends, or by the nearest stock.
stock_years as (
    select
        wanted.area,
        wanted.year,
        known.year as stock_year
    from (
        select distinct
            area,
            year
        from counts
    ) as wanted
    inner join counted_years as known on wanted.area = known.area
    qualify rank() over (
        partition by wanted.area, wanted.year order by abs(known.year - wanted.year - 0.5)
    ) = 1
),

with_people as (
    select
        counts.*,
        sum(stocks.population) / count(distinct stocks.year) as population
    from counts
    inner join stock_years on counts.area = stock_years.area and counts.year = stock_years.year
    inner join stocks
        on
            counts.area = stocks.area
            and stock_years.stock_year = stocks.year
            and coalesce(counts.sex, stocks.sex) = stocks.sex
            -- A count without ages is of those old enough to work.
            and greatest(counts.age_from, 15) <= stocks.age
            and counts.age_until > stocks.age
    group by all
),

rates as (
    select
        measure,
        area,
        sex,
        greatest(age_from, 15) as age_from,
        age_until,
        {{ per('sum(value)', 'sum(population)') }} as value,
        -- A rate is met exactly only if every year has its age group. Otherwise it may overlap the
        -- broader groups of the other years.
        bool_and(exact) and count(*) = max(count(*)) over (partition by measure, area) as exact
    from with_people
    group by measure, area, sex, greatest(age_from, 15), age_until
    having sum(population) > 0
),

above as (
    select distinct
        own.area,
        others.area as ancestor,
        others.depth
    from {{ ref('raw_area_hierarchy') }} as own
    inner join {{ ref('raw_area_hierarchy') }} as others
        on own.region = others.region and own.depth >= others.depth
    where own.area in (select rates.area from rates)
),

-- The unemployed of small areas are often suppressed. Each area takes the rates that cover the most
-- ages, its own or those of an area above it.
unemployed as (
    select
        rates.* exclude (area),
        above.area
    from (
        select
            *,
            sum(least(age_until, 65) - age_from) filter (where exact and age_from < 65)
                over (partition by area) as covered
        from rates
        where measure = 'unemployed'
    ) as rates
    inner join above on rates.area = above.ancestor
    qualify rank() over (partition by above.area order by rates.covered desc, above.depth desc) = 1
),

from_parts as (
    select area from rates
    where measure = 'employed'
    intersect
    select area from unemployed
    except
    select area from rates
    where measure = 'labour_force'
)

select * from rates
where
    measure = 'labour_force'
    or (measure = 'employed' and area in (select from_parts.area from from_parts))
union all by name
select * exclude (covered) from unemployed
where area in (select from_parts.area from from_parts)
