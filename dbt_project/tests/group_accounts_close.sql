with cohorts as (
    select
        *,
        sum(group_in - group_out) over (partition by scenario, year, region, sex, age_reached)
            as gained
    from {{ tested(ref('results_cohort_accounts_by_group')) }}
)

select *
from cohorts
where
    abs(gained) > 1e-6 or {{ differs(
        'start + births + internal_in + system_in + external_in + group_in',
        '"end" + deaths + internal_out + system_out + external_out + group_out'
    ) }}
