-- Internal moves need not balance in a part of a country.
with with_the_rest as (
    select
        scenario,
        area
    from {{ ref('int_chosen_periods') }}
    where component like '%rest_of_country'
    union distinct
    select
        scenario,
        region as area
    from {{ ref('scenario_patterns') }}
    where component like '%rest_of_country'
),

parts as (
    select
        with_the_rest.scenario,
        regions.country
    from with_the_rest
    inner join {{ ref('harmonised_regions') }} as regions on with_the_rest.area = regions.region
),

countries as (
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
where
    {{ differs('system_in', 'system_out') }} or (
        {{ differs('internal_in', 'internal_out') }}
        and (scenario, country) not in (select (parts.scenario, parts.country) from parts)
    )
