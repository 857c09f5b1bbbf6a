with countries as (
    select
        scenario,
        year,
        country,
        sex,
        age_reached,
        sum(internal_in) as internal_in,
        sum(internal_out) as internal_out,
        sum(sum(system_in)) over cohort as system_in,
        sum(sum(system_out)) over cohort as system_out
    from {{ tested(ref('results_cohort_accounts')) }}
    group by scenario, year, country, sex, age_reached
    window cohort as (partition by scenario, year, sex, age_reached)
)

select *
from countries
where {{ differs('internal_in', 'internal_out') }} or {{ differs('system_in', 'system_out') }}
