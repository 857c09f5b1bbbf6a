with stock_years as (
    select distinct
        regions.country,
        stocks.region,
        stocks.year
    from {{ ref('harmonised_stocks') }} as stocks
    inner join {{ ref('harmonised_regions') }} as regions on stocks.region = regions.region
    where
        stocks.year
        <= greatest({{ setting('last_reference_year') }} + 1, {{ setting('base_year') }})
        and stocks.method != 'interpolated'
),

vital as (
    select
        country,
        count(distinct area) filter (where component = 'mortality') as with_mortality,
        count(distinct area) filter (where component = 'fertility') as with_fertility,
        bool_or(method = 'estimated') as estimated
    from (
        select * from {{ ref('int_pooled_schedules') }}
        union all by name
        select * from {{ ref('int_group_schedules') }}
    ) as schedules
    where component in ('mortality', 'fertility') and scenario is null
    group by country
),

countries as (
    select
        regions.country,
        count(*) as regions,
        coalesce(any_value(vital.with_mortality), 0) = count(*) as has_mortality,
        has_mortality and coalesce(any_value(vital.with_fertility), 0) = count(*) as has_both,
        coalesce(any_value(vital.estimated), false) as estimated
    from {{ ref('harmonised_regions') }} as regions
    left join vital on regions.country = vital.country
    group by regions.country
),

-- The best case: stocks a year apart in the reference years, with births and deaths between them.
annual as (
    select
        earlier.country,
        earlier.region,
        earlier.year as first_year,
        later.year as last_year,
        'vital_statistics' as method
    from stock_years as earlier
    inner join
        stock_years as later
        on earlier.region = later.region and earlier.year + 1 = later.year
    inner join countries on earlier.country = countries.country
    anti join {{ ref('int_excluded_years') }} as excluded
        on
            excluded.input_table = 'population'
            and earlier.region = excluded.region and earlier.year = excluded.year
    where
        countries.has_both and {{ setting('residual') }} = 'auto'
        and earlier.year
        between {{ setting('first_reference_year') }} and {{ setting('last_reference_year') }}
    -- Estimated rates fit a span of years, which a year or two cannot stand for. Over a span,
    -- five-year cohorts also need no splitting.
    qualify not countries.estimated or (
        {{ setting('step') }} = 1
        and count(distinct earlier.year) over (partition by earlier.country) > 2
    )
),

complete_years as (
    select
        stock_years.country,
        stock_years.year
    from stock_years
    inner join countries on stock_years.country = countries.country
    where stock_years.country not in (select annual.country from annual)
    group by stock_years.country, stock_years.year, countries.regions
    having count(*) = countries.regions
),

-- Otherwise, the two stocks that best frame the reference years. They are at most 15 years apart,
-- since beyond that some mothers of the children would not be in the first stock.
spans as (
    select
        earlier.country,
        earlier.year as first_year,
        later.year as last_year
    from complete_years as earlier
    inner join complete_years as later
        on earlier.country = later.country and later.year - earlier.year between 1 and 15
    anti join {{ ref('int_avoided_years') }} as avoided
        on
            earlier.country = avoided.country
            and earlier.year <= avoided.year and later.year > avoided.year
    qualify row_number() over (
        partition by earlier.country
        order by
            abs(later.year - {{ setting('last_reference_year') }} - 1),
            abs(earlier.year - {{ setting('first_reference_year') }}),
            later.year, earlier.year
    ) = 1
)

select * from annual
union all by name
select
    spans.*,
    regions.region,
    case
        when
            {{ setting('residual') }} != 'auto'
            then 'census_survival_' || {{ setting('residual') }}
        when countries.has_both and spans.last_year - spans.first_year = {{ setting('step') }}
            then 'vital_statistics'
        when countries.has_mortality then 'life_table_averaged'
        else 'census_survival_averaged'
    end as method
from spans
inner join countries on spans.country = countries.country
inner join {{ ref('harmonised_regions') }} as regions on spans.country = regions.country
-- Census survival ratios are the country's own, so a country of one region would have no residual.
where countries.regions > 1 or method not like 'census%'
