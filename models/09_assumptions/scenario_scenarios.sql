select
    scenario,
    extends,
    method,
    decompose,
    whole_persons,
    uncertainty,
    base_rates
from {{ ref('raw_scenarios') }}
