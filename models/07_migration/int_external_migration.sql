with balance as (
    select * from {{ ref('int_system_balance') }}
),

base_rates as (
    select
        base_rates.*,
        regions.country
    from {{ ref('int_base_rates') }} as base_rates
    inner join {{ ref('harmonised_regions') }} as regions on base_rates.region = regions.region
),

-- Net numbers stand in for the two gross flows unless both of those are known.
net_countries as (
    select country from base_rates
    where component = 'net_migration'
    except
    select country from balance
    where has_emigration and (from_world or immigrants is not null)
),

emigration as (
    select
        regional.region,
        regional.sex,
        regional.age,
        case
            when balance.emigrants > 0 then regional.rate / balance.emigrants
            else coalesce({{ per(1, 'balance.population') }}, 0)
        end * balance.more_emigrants as added,
        regional.rate + added as value,
        regional.lower_rate + added / 2 as lower_value,
        case when added > 0 then 'raised' else coalesce(regional.method, 'observed') end as method
    from {{ ref('int_base_emigration_rates') }} as regional
    inner join balance using (country, sex, age)
    where not regional.is_given
    qualify regional.is_known or sum(balance.more_emigrants) over (partition by balance.country) > 0
),

given_arrivals as (
    select *
    from {{ ref('int_given_shares') }}
    where component = 'system_arrivals' and scenario is null and total > 0
    qualify {{ is_nearest_period('area, sex') }}
),

arrival_shares as (
    select
        people.region,
        people.sex,
        case
            when count(given_arrivals.value) over (partition by people.country, people.sex) > 0
                then coalesce(given_arrivals.value, 0)
            else {{ per(
                'sum(people.population) over (partition by people.region)',
                'sum(people.population) over (partition by people.country)'
            ) }}
        end as share
    from (
        select
            country,
            region,
            sex,
            sum(population) as population
        from {{ ref('int_base_population') }}
        group by country, region, sex
    ) as people
    left join given_arrivals
        on people.region = given_arrivals.destination and people.sex = given_arrivals.sex
),

-- Counted immigrants include those from the modelled countries, who are projected as flows and so
-- are taken out here.
less_system as (
    select
        base_rates.*,
        base_rates.annual
        + (balance.more_immigrants - balance.system_in) * coalesce(arrival_shares.share, 0)
            as remainder
    from base_rates
    inner join balance using (country, sex, age)
    inner join arrival_shares using (region, sex)
    where base_rates.component = 'immigration' and not balance.from_world
),

-- A negative remainder becomes zero, and the other cells are scaled down to the country's total.
from_world as (
    select
        *,
        case
            when min(remainder) over whole >= 0 then remainder
            else coalesce(
                greatest(remainder, 0) * greatest(sum(remainder) over whole, 0)
                / nullif(sum(greatest(remainder, 0)) over whole, 0),
                0
            )
        end as value
    from less_system
    window whole as (partition by country)
),

numbers as (
    select
        'immigration' as component,
        * exclude (component, remainder)
    from from_world
    union all by name
    select
        * replace (replace(component, 'world_', '') as component),
        annual as value
    from base_rates
    where component in ('world_immigration', 'net_migration')
)

select
    component,
    region,
    sex,
    age,
    value,
    value * coalesce({{ per('lower_annual', 'annual') }}, 0.5) as lower_value,
    case when value = annual then annual_method else 'residual' end as method
from numbers
where (component = 'net_migration') = (country in (select net.country from net_countries as net))
union all by name
select
    'emigration' as component,
    * exclude (added)
from emigration
