{{ config(materialized='plain_view') }}

with net_countries as (
    select distinct regions.country
    from {{ ref('int_external_migration') }} as external_migration
    inner join {{ ref('harmonised_regions') }} as regions
        on external_migration.region = regions.region
    where external_migration.component = 'net_migration'
)

select
    chosen.scenario,
    schedules.component,
    schedules.area,
    schedules.destination,
    schedules.sex,
    schedules.age,
    chosen.period,
    schedules.value,
    schedules.lower_value,
    starts_with(schedules.method, 'cohort') as by_cohort,
    schedules.population_group
from {{ ref('int_chosen_periods') }} as chosen
inner join {{ ref('int_offered_schedules') }} as schedules
    on
        chosen.component = schedules.component
        and chosen.area = schedules.area
        and chosen.pair is not distinct from schedules.pair
        and chosen.sex = schedules.sex
        and {{ same_group('chosen', 'schedules') }}
        and chosen.given_for is not distinct from schedules.scenario
        and chosen.base_rates is not distinct from schedules.base_rates
        and chosen.year_from is not distinct from schedules.year_from
-- Net numbers stand in place of emigration to the rest of the world.
where
    not (
        schedules.destination is not distinct from 'world'
        and schedules.area in (select net_countries.country from net_countries)
    )
union all by name
select
    chosen.scenario,
    'net_loss_rates' as component,
    chosen.area,
    chosen.period,
    losses.* exclude (region),
    false as by_cohort
from {{ ref('int_chosen_periods') }} as chosen
inner join {{ all_groups('int_net_loss_rates') }} as losses
    on
        chosen.area = losses.region and chosen.sex = losses.sex
        and {{ same_group('chosen', 'losses') }}
where chosen.component = 'net_migration' and chosen.base_rates is distinct from 'history'
