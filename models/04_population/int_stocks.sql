with grouped as (
    select
        region,
        sex,
        {{ age_group('singles.age') }} as age,
        year,
        method,
        sum(population) as population
    from {{ ref('int_single_age_stocks') }} as singles
    group by all
)

select
    region,
    sex,
    age,
    year,
    -- Summing single ages again leaves a floating-point error. A published count must come back
    -- exactly, so a sum that close to a whole number is rounded to it.
    case
        when abs(population - round(population)) < 1e-13 * population then round(population)
        else population
    end as population,
    method
from grouped
