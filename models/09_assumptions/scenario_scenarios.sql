select
    scenario,
    extends,
    method,
    decompose,
    whole_persons,
    uncertainty
from {{ ref('raw_scenarios') }}
