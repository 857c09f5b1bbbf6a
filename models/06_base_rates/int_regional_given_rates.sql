with areas as (
    select * from {{ ref('int_rate_source_areas') }}
),

-- Eurostat's yearly rates are observations. They are averaged, and not read as a future path.
observed as (
    select * from {{ ref('int_given_rates') }}
    where published
    qualify rank() over (
        partition by component, area, sex order by {{ years_from_reference('year_from') }}
    ) = 1
),

given as (
    select * from {{ ref('int_given_rates') }}
    where not published
    union all by name
    select
        * exclude (year_from, year_to, value, lower_value),
        {{ setting('base_year') }} as year_from,
        {{ setting('base_year') }} as year_to,
        avg(value) as value,
        avg(lower_value) as lower_value
    from observed
    group by all
),

-- The ratio of a region's pooled rate to its standard's in the same years. The standard's future
-- rates are multiplied by it.
levels as (
    select
        {{ rate_of('standard.component') }} as component,
        standard.region,
        standard.sex,
        standard.age,
        {{ per('any_value(base_rates.rate)', 'avg(standard.value)') }} as factor
    from {{ ref('int_standard_schedules') }} as standard
    inner join {{ ref('int_pooled_years') }} using (component, region, year)
    inner join {{ ref('int_base_rates') }} as base_rates using (component, region, sex, age)
    group by all
)

select
    areas.region,
    given.* exclude (area, published, value, lower_value, method),
    given.value * coalesce(levels.factor, 1) as value,
    given.lower_value * coalesce(levels.factor, 1) as lower_value,
    case
        when levels.region is not null then 'standardised'
        when given.area != areas.region and given.method not in ('modelled', 'cohort_given')
            then 'borrowed'
        else given.method
    end as method
from areas
inner join given
    on
        areas.component = given.component
        and areas.scenario is not distinct from given.scenario
        and areas.area = given.area
        and areas.published = given.published
        and areas.sex = given.sex
        and (areas.component != 'prevalence' or areas.measure = given.destination)
left join levels
    on
        areas.is_standard
        and areas.component = levels.component
        and areas.region = levels.region
        and areas.sex = levels.sex
        and given.age = levels.age
where not (areas.is_standard and areas.published)
