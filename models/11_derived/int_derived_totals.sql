select
    scenario,
    year,
    country,
    region,
    population_group,
    component,
    measure,
    sum(value) as value
from {{ ref('int_derived') }}
where component in ('headship', 'prevalence')
group by all
order by all
