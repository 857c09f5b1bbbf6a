select
    component,
    area,
    destination,
    sex,
    age,
    scenario,
    year_from,
    year_to,
    value,
    lower_value,
    method
from {{ ref('int_final_schedules') }}
where {{ is_share('component') }}
