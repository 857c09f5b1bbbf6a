select *
from {{ tested(ref('results_cohort_accounts')) }}
where {{ differs(
    'start + births + internal_in + system_in + external_in',
    '"end" + deaths + internal_out + system_out + external_out'
) }}
