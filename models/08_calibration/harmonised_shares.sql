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
from ({{ with_estimates(ref('int_uncalibrated_schedules'), ref('int_calibrated_schedules')) }})
where {{ is_share('component') }} and {{ is_projected(this_group()) }}
