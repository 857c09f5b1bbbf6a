select
    cast(years.year as integer) as year,
    settings.step,
    settings.open_age,
    years.year < settings.final_year as starts_step
from {{ ref('raw_settings') }} as settings
cross join unnest(generate_series(settings.base_year, settings.final_year, settings.step))
    as years (year)
