with theirs as (
    select
        given.name,
        given.year,
        given.region,
        given.sex,
        given.age_from,
        given.value,
        row_number() over (order by given.name, given.year, given.region, given.sex, given.age_from)
            as cell,
        given.age_from = 0 and given.age_until > settings.open_age as all_ages,
        range(given.age_from, least(given.age_until, settings.open_age + 1), settings.step) as ages
    from {{ ref('raw_other_projections') }} as given
    cross join {{ ref('raw_settings') }} as settings
),

-- The project's own cells that make up each of theirs.
parts as (
    select
        theirs.cell,
        theirs.year,
        members.region,
        sexes.sex,
        unnest(theirs.ages) as age
    from theirs
    inner join {{ ref('raw_area_hierarchy') }} as members on theirs.region = members.area
    inner join (values ('female'), ('male')) as sexes (sex)
        on coalesce(theirs.sex, sexes.sex) = sexes.sex
),

projected as (
    select
        parts.cell,
        people.scenario,
        sum(people.population) as population
    from parts
    inner join {{ ref('results_population') }} as people using (year, region, sex, age)
    group by all
),

-- Nobody counted an interpolated stock, and a sum that lacks a region is not the area's.
counted as (
    select
        parts.cell,
        sum(stocks.population) as population
    from parts
    left join {{ ref('harmonised_stocks') }} as stocks using (year, region, sex, age)
    group by all
    having bool_and(coalesce(stocks.method != 'interpolated', false))
)

select
    theirs.name,
    scenarios.scenario,
    theirs.year,
    theirs.region,
    theirs.sex,
    case when not theirs.all_ages then theirs.age_from end as age,
    theirs.value as theirs,
    projected.population as ours,
    counted.population as observed
from theirs
-- A project that projects nothing can still set theirs beside what happened.
left join {{ ref('scenario_scenarios') }} as scenarios on true
left join projected on theirs.cell = projected.cell and scenarios.scenario = projected.scenario
left join counted on theirs.cell = counted.cell
order by all
