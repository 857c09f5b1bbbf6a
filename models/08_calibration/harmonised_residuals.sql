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
inner join {{ ref('int_calibrated_countries') }} as countries
    on residuals.country = countries.country
where residuals.method is not null
