{{ config(materialized='ephemeral') }}

{% set broad_groups = {'15_24': '15-24', '25_39': '25-39', '40_64': '40-64', '65_plus': '65+'} %}
{% set working, old = setting('working_age'), setting('old_age') %}
{% set very_old = setting('very_old_age') %}

-- A project that projects nothing has the indicators of its observed stocks.
with stocks as (
    select * exclude (country) from {{ ref('results_population') }}
    union all by name
    select * exclude (country) from {{ ref('results_population_by_group') }}
    union all by name
    select
        'observed' as scenario,
        * exclude (method)
    from {{ all_groups('int_stocks') }}
    where {{ setting('final_year') }} = {{ setting('base_year') }}
),

by_age as (
    select
        people.scenario,
        people.year,
        people.population_group,
        members.area_id,
        people.age,
        sum(people.population) as population,
        sum(people.population) filter (where people.sex = 'male') as men
    from stocks as people
    inner join {{ ref('int_memberships') }} as members on people.region = members.region
    group by people.scenario, people.year, people.population_group, members.area_id, people.age
    having count(*) = 2 * max(members.regions)
),

totals as (
    select
        scenario,
        year,
        population_group,
        area_id,
        sum(population) as population,
        sum(men) as men,
        sum(population) filter (where age < {{ working }}) as young,
        sum(population) filter (where age >= {{ working }}) as adult,
        sum(population) filter (where age >= {{ old }}) as old,
        sum(population) filter (where age >= {{ very_old }}) as very_old,
        list(population order by age) as age_groups
    from by_age
    group by scenario, year, population_group, area_id
),

-- Median age: subtract age groups from half the population until it runs out, and interpolate in
-- that group. The result is stored negated, to mark it as found.
people as (
    select
        *,
        list_reduce( -- noqa: PRS
            age_groups,
            lambda rest, size, place: case
                when rest <= 0 then rest
                when size < rest then rest - size
                else 1 - place - rest / size
            end,
            population / 2
        ) as halved,
        -{{ setting('step') }} * nullif(halved, 0) as median_age
    from totals
),

projected_workers as materialized (
    select
        scenario,
        year,
        population_group,
        region,
        sum(labour_force) as labour_force,
        sum(labour_force) filter (where age >= {{ working }}) as active,
        sum(labour_force) filter (where age >= {{ old }}) as active_old,
        {% for name, label in broad_groups.items() %}
            sum(labour_force) filter (where {{ broad_age_group('age') }} = '{{ label }}')
                as labour_force_{{ name }},
        {% endfor %}
        1 + cast(min(sex) != max(sex) as integer) as sexes
    from {{ ref('int_labour_force') }}
    group by scenario, year, population_group, region
),

regional_workers as (
    select * from projected_workers
    union all by name
    select
        scenario,
        year,
        region,
        sum(columns('^(?:labour_force|active).*')), -- noqa: AL03
        max(sexes) as sexes
    from projected_workers
    where population_group is not null
    group by scenario, year, region
),

-- An area has a labour force only if all of its regions do.
workers as (
    select
        regional_workers.scenario,
        regional_workers.year,
        regional_workers.population_group,
        {% for name in ['labour_force', 'active', 'active_old'] %}
            coalesce(sum(regional_workers.{{ name }}), 0) as {{ name }},
        {% endfor %}
        {% for name in broad_groups %}
            coalesce(sum(regional_workers.labour_force_{{ name }}), 0) as labour_force_{{ name }},
        {% endfor %}
        members.area_id
    from regional_workers
    inner join {{ ref('int_memberships') }} as members on regional_workers.region = members.region
    group by all
    having sum(regional_workers.sexes) = 2 * max(members.regions)
),

-- Each column here becomes an indicator. Intervals and replacement migration take theirs from the
-- engine's `demography/indicators.py`, and a test holds the two equal.
wide as (
    select
        people.scenario,
        people.year,
        people.population_group,
        people.area_id,
        people.population,
        people.young as population_young,
        people.adult - people.old as population_working_age,
        people.old as population_old,
        people.median_age,
        {{ per('people.men', 'people.population - people.men') }} as sex_ratio,
        {{ per('people.old', 'people.population') }} as old_share,
        {{ per('people.young', 'people.adult - people.old') }} as ydr,
        {{ per('people.old', 'people.adult - people.old') }} as odr,
        {{ per('people.old - workers.active_old', 'workers.active') }} as eodr,
        {{ per('people.adult - workers.active', 'workers.active') }} as lmdr,
        {{ per('people.very_old', 'workers.active') }} as vodr,
        workers.* exclude (scenario, year, population_group, area_id, active, active_old)
    from people
    left join workers
        on
            people.scenario = workers.scenario and people.year = workers.year
            and people.area_id = workers.area_id and {{ same_group('people', 'workers') }}
)

select *
from wide
unpivot (value for indicator in (columns(* exclude (scenario, year, population_group, area_id))))
