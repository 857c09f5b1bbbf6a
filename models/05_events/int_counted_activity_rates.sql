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
    -- The reference years; without any, the latest earlier year, else the first later one.
    qualify
        rank() over (partition by measure, area order by {{ years_from_reference('year') }}) = 1
        and (sex is not null or count(sex) over (partition by measure, area, year) = 0)
),

stocks as (
    select * from {{ ref('int_area_stocks') }}
    where
        area in (select counts.area from counts)
        and year in (
            select unnest([counts.year, counts.year + 1, {{ setting('base_year') }}]) from counts
        )
),

counted_years as (
    select distinct
        area,
        year
    from stocks
),

-- A year's two stocks, or else the nearest.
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
        -- A group that a year lacks may overlap that year's broader ones.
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

-- Small areas' unemployed are often suppressed: they take the nearest rates that cover most ages.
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
