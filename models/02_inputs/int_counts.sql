with given as (
    select
        * exclude (input_table, region, origin, destination),
        case
            when input_table = 'immigration' and origin = 'world' then 'world_immigration'
            when input_table != 'internal_migration' then input_table
            when origin is null then 'internal_in'
            else 'internal_out'
        end as component,
        coalesce(region, origin, destination) as area,
        false as from_flows
    from {{ ref('stg_cells') }}
    where origin is null or destination is null
),

flows as (
    select * from {{ ref('stg_flows') }}
    where level = 'internal'
),

regions as (
    select * from {{ ref('harmonised_regions') }}
),

flow_years as (
    select distinct
        regions.country,
        flows.year
    from flows
    inner join regions on flows.origin = regions.region
),

-- A region that is only a destination in a year, or that no flow ever names, had no out-migrants.
-- It gets a count of zero, or else it would be taken to lack data and would borrow a rate.
nobody_left as (
    select
        destination as area,
        year
    from flows
    union distinct
    select
        unnamed.region as area,
        flow_years.year
    from flow_years
    inner join regions as unnamed on flow_years.country = unnamed.country
    where
        unnamed.region not in (select flows.origin from flows)
        and unnamed.region not in (select flows.destination from flows)
    except
    select
        origin as area,
        year
    from flows
),

flow_totals as (
    select
        origin as area,
        sex,
        age_from,
        age_until,
        year,
        sum(value) as value,
        sum(lower_value) as lower_value,
        bool_or(prorated) as prorated
    from flows
    group by origin, sex, age_from, age_until, year
    union all by name
    select
        *,
        0 as age_from,
        {{ no_limit() }} as age_until,
        0 as value,
        false as prorated
    from nobody_left
),

departure_shares as (
    select
        shares.region,
        regions.country,
        shares.sex,
        shares.value / sum(shares.value) over (partition by regions.country, shares.sex)
            as share
    from {{ ref('raw_observations') }} as shares
    inner join regions on shares.region = regions.region
    where shares.input_table = 'departure_shares' and shares.role != 'total'
),

departure_sexes as (
    select distinct
        country,
        sex
    from departure_shares
),

-- `departure_shares` gives each region a share of its country's emigrants. That is a total without
-- ages, which later takes the age distribution of the country's count.
regional_emigrants as (
    select
        national.component,
        regions.region as area,
        sexes.sex,
        national.year,
        sum(
            national.value
            * case when national.sex is null and sexes.sex is not null then 0.5 else 1 end
        )
        * coalesce(any_value(departure_shares.share), 0) as value
    from given as national
    inner join regions on national.area = regions.country and regions.region != regions.country
    inner join departure_sexes as sexes
        on
            regions.country = sexes.country
            and coalesce(national.sex = sexes.sex, true)
    left join departure_shares
        on
            regions.region = departure_shares.region
            and sexes.sex is not distinct from departure_shares.sex
    where
        national.component = 'emigration' and national.role = 'part'
        and (regions.region, national.year) not in (
            select (own.area, own.year) from given as own
            where own.component = 'emigration'
        )
    group by national.component, regions.region, sexes.sex, national.year
),

counts as (
    select * from given
    where
        component not like 'internal%' or area not in (
            select regions.region
            from regions
            inner join {{ ref('int_parts_of_countries') }} using (country)
        )
    union all by name
    select
        *,
        false as from_flows
    from {{ ref('int_counts_of_parts') }}
    union all by name
    select
        *,
        'internal_out' as component,
        'part' as role,
        true as from_flows
    from flow_totals
    union all by name
    select
        *,
        0 as age_from,
        {{ no_limit() }} as age_until,
        'part' as role,
        true as prorated,
        false as from_flows
    from regional_emigrants
),

stock_years as (
    select
        least(min(year) - 1, {{ setting('first_reference_year') }}) as first_year,
        greatest(max(year), {{ setting('last_reference_year') }}) as last_year
    from given
    where component = 'population' and area in (select regions.region from regions)
),

series as (
    select
        component,
        area,
        year,
        from_flows,
        count(*) as detail
    from counts
    group by component, area, year, from_flows
),

-- An origin may have both flows by destination and a count of all its out-migrants. The one with
-- more rows has the finer ages, and is kept.
chosen as (
    select series.*
    from series
    cross join stock_years
    window all_years as (partition by series.component, series.area)
    qualify
        rank() over (
            partition by series.component, series.area, series.year
            order by series.detail desc, series.from_flows asc
        ) = 1
        -- Events far from any region's stock give no rate, unless they are all that an area has.
        and series.year between
        least(stock_years.first_year, max(series.year) over all_years)
        and greatest(stock_years.last_year, min(series.year) over all_years)
)

select counts.* exclude (from_flows)
from counts
semi join chosen using (component, area, year, from_flows)
