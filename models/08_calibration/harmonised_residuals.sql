{{ config(materialized='plain_table') }}

-- Where the groups have residuals of their own, it is they that are calibrated.
with countries as (
    select
        country,
        bool_or(internal) as internal,
        bool_or(international) as international
    from (
        select * from {{ all_groups('int_calibrated_countries') }}
        qualify
            population_group is not null or count(population_group) over (partition by country) = 0
    ) as estimated
    group by country
)

select
    residuals.country,
    residuals.region,
    residuals.sex,
    residuals.age_reached,
    residuals.exposure,
    residuals.net_migration / {{ setting('step') }} as net_migration,
    residuals.known_migration / {{ setting('step') }} as known_migration,
    (residuals.net_migration - residuals.known_migration) / {{ setting('step') }} as residual,
    case
        when countries.internal and countries.international then 'both'
        when countries.internal then 'internal'
        when countries.international then 'international'
        else 'none'
    end as calibrated,
    residuals.method
from {{ ref('int_residuals') }} as residuals
inner join countries on residuals.country = countries.country
where residuals.method is not null
