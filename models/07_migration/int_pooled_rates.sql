{{ config(materialized='plain_view') }}

with pooled as (
    select
        {{ rate_of('component') }} as component,
        region,
        sex,
        age,
        rate as value,
        -- Births and deaths change so evenly with age that their rates need no triangles.
        case
            when base.component in ('internal_out', 'to_rest_of_country') then lower_rate
            else rate / 2
        end as lower_value,
        rate_method as method
    from {{ ref('int_base_rates') }} as base
    where base.component in ('births', 'deaths', 'internal_out', 'to_rest_of_country')
),

transitions as (
    select
        'group_transitions' as component,
        region,
        substr(base.component, length('group_transitions to ') + 1) as destination,
        sex,
        age,
        rate as value,
        lower_rate as lower_value,
        rate_method as method
    from {{ ref('int_base_rates') }} as base
    where base.component like 'group_transitions%'
),

estimated as (
    select
        component,
        region,
        sex,
        age,
        value,
        value / 2 as lower_value,
        method
    from {{ ref('int_estimated_vital_rates') }}
),

arrivals as (
    select
        'from_rest_of_country' as component,
        region,
        sex,
        age,
        annual as value,
        lower_annual as lower_value,
        annual_method as method
    from {{ ref('int_base_rates') }} as base
    where
        base.component = 'from_rest_of_country'
        or (base.component = 'internal_in' and region in (
            select regions.region
            from {{ ref('int_parts_of_countries') }} as parts
            inner join {{ ref('harmonised_regions') }} as regions on parts.country = regions.country
            where parts.all_outside
        ))
),

-- All who leave a lone region go to the rest of its country.
given as (
    select
        *,
        component = 'internal_migration' and coalesce(
            destination = 'rest_of_country' and destination not in (
                select regions.region from {{ ref('harmonised_regions') }} as regions
            ),
            (select count(*) = 1 from {{ ref('harmonised_regions') }})
        ) as to_rest
    from {{ ref('int_regional_given_rates') }}
),

-- Headship rates that were given are used in preference to those of counted households.
of_households as (
    select
        * exclude (year),
        'headship' as component,
        year as year_from,
        year as year_to,
        value / 2 as lower_value
    from {{ ref('int_counted_headship_rates') }}
    where
        {{ this_group() }} is null and region not in (
            select given.region from given
            where given.component = 'headship' and given.scenario is null
        )
),

together as (
    select pooled.* from pooled
    anti join estimated using (component, region)
    union all by name
    select * from estimated
    union all by name
    select * from {{ ref('int_external_migration') }}
    union all by name
    select * from arrivals
    union all by name
    select * from transitions
    union all by name
    select * from of_households
    union all by name
    select
        * replace (
            if(to_rest, 'to_rest_of_country', component) as component,
            if(to_rest, null, destination) as destination
        )
    from given
)

select
    component,
    region,
    destination,
    sex,
    age,
    scenario,
    year_from,
    year_to,
    value,
    lower_value,
    method
from together
