select *
from {{ tested(ref('results_controls')) }}
where coalesce(abs(reached - target) > 1e-6 * greatest(target, 1), true)
