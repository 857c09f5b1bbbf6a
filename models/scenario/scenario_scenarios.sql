select
    scenario,
    extends,
    method,
    decompose,
    whole_persons
from {{ ref('raw_scenarios') }}
