with summed as (
    select
        region,
        sex,
        age,
        year,
        sum(population) as population,
        min(population) as least_population
    from {{ ref('harmonised_stocks_by_birthplace') }}
    group by region, sex, age, year
)

select summed.*
from summed
full join {{ ref('harmonised_stocks') }} as stocks using (region, sex, age, year)
where
    exists (select any_row.year from summed as any_row)
    and ({{ differs('summed.population', 'stocks.population') }} or summed.least_population < 0)
