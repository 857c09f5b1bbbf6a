with whole as (
    select
        scenario,
        year,
        sum(population) as population
    from {{ tested(ref('results_population')) }}
    group by scenario, year
),

sums as (
    select
        scenario,
        year,
        level,
        typology,
        sum(value) as population
    from {{ tested(ref('results_indicators')) }}
    where indicator = 'population'
    group by scenario, year, level, typology
    union all
    select
        scenario,
        year,
        'population_by_type' as level,
        typology,
        sum(population) as population
    from {{ tested(ref('results_population_by_type')) }}
    group by scenario, year, typology
)

select sums.*
from whole
left join sums on whole.scenario = sums.scenario and whole.year = sums.year
where {{ differs('whole.population', 'sums.population') }}
