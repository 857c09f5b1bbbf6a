select
    scenario,
    extends,
    method,
    decompose
from {{ ref('raw_scenarios') }}
