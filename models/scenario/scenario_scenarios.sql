select
    scenario,
    extends,
    method
from {{ ref('raw_scenarios') }}
