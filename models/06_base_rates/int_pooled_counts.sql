-- Each count is summed over its pooled years. If the smoothed rates are to give back the latest
-- year's births and deaths, that year is summed once more on its own, marked as `latest`.
with years as (
    select
        *,
        false as latest
    from {{ ref('int_pooled_years') }}
    union all
    select
        *,
        true as latest
    from {{ ref('int_pooled_years') }}
    where component in ('births', 'deaths') and {{ setting('smoothing_level') }} = 'latest_year'
    qualify year = max(year) over (partition by component, region)
),

born as (
    select
        region,
        year,
        sum(events) as births
    from {{ ref('harmonised_events') }}
    where component = 'births'
    group by region, year
),

-- Rates by cohort need the stocks at both ends of a year, and exist only by single ages.
stocks as (
    select * from {{ ref('int_ordinary_stocks') }}
    where
        {{ setting('step') }} = 1 and year in (select unnest([y.year, y.year + 1]) from years as y)
),

-- Where most of a year's counts are by age reached or Lexis triangle, each cohort's are known.
triangle_years as (
    select
        component,
        area as region,
        year
    from {{ ref('int_counts') }}
    where {{ setting('step') }} = 1 and component != 'population' and role = 'part'
    group by component, area, year
    having 2 * count(lower_value) > count(*)
)

select
    events.component,
    years.latest,
    events.region,
    events.sex,
    events.age,
    sum(events.events) as events,
    sum(events.lower_events) as lower_events,
    sum(exposures.exposure) as exposure,
    count(*) as years,
    -- The most estimated year gives its method to the sum.
    case
        when bool_or(events.method = 'modelled') then 'modelled'
        when bool_or(events.method = 'borrowed') then 'borrowed'
        else coalesce(max(nullif(events.method, 'observed')), 'observed')
    end as method,
    sum(coalesce(earlier.population, exposures.exposure)) as start,
    sum(coalesce(later.population, exposures.exposure)) as "end",
    case
        when count(born.births) = count(*) then sum(born.births)
        else 0
    end as births,
    count(triangle_years.year) > 0 as triangles
from {{ ref('harmonised_events') }} as events
inner join years using (component, region, year)
inner join {{ ref('harmonised_exposures') }} as exposures using (region, sex, age, year)
left join triangle_years using (component, region, year)
left join stocks as earlier using (region, sex, age, year)
left join stocks as later
    on
        events.region = later.region
        and events.sex = later.sex
        and events.age = later.age
        and events.year + 1 = later.year
left join born on events.region = born.region and events.year = born.year
group by events.component, years.latest, events.region, events.sex, events.age
