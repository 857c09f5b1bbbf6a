{{ config(materialized='plain_view') }}

{#
    Each step below is read once, and the arrivals are written out twice. DuckDB works out a step that
    is read twice for every scenario and year, before it applies a query's filters.
#}
{% set top_down %}
    (select methods.scenario from {{ ref('scenario_scenarios') }} as methods where methods.method = 'top_down')
{% endset %}

{% set arrivals %}
    select
        scenario,
        year,
        region,
        population_group,
        sex,
        age_reached,
        sum(people) * {{ setting('step') }} as people
    from (
        select
            *,
            unnest([age, age + {{ setting('step') }}]) as age_reached,
            unnest([lower_value, value - lower_value]) as people
        from {{ ref('int_rates_without_immigration') }}
        where component = 'from_rest_of_country'
    ) as by_triangle
    where scenario not in {{ top_down }}
    group by all
{% endset %}

{% set totals = of_projected(ref('results_accounts'), ref('results_accounts_by_group')) %}

with arrivals as ({{ arrivals }}),

rates as (
    select * from ({{ migration_rates(pools=false) }})
    where not pooled and destination != 'world'
    union all by name
    select
        * exclude (region, destination),
        region as origin,
        'rest_of_country' as destination
    from {{ ref('int_rates_without_immigration') }}
    where component = 'to_rest_of_country'
),

-- The newborn and the open cohort spend the whole of their exposure in one triangle.
triangles as (
    select
        rates.* exclude (value, lower_value),
        rates.age + triangle.is_upper * {{ setting('step') }} as age_reached,
        case
            when triangle.is_upper = 0 then rates.lower_value else rates.value - rates.lower_value
        end
        * case when rates.age = triangle.is_upper * {{ setting('open_age') }} then 2 else 1 end
            as rate
    from rates
    cross join (values (0), (1)) as triangle (is_upper)
),

-- The people that migration rates apply to. In the movement model that is the mean population. In
-- the transition model it is the survivors, who emigrate first and then move within the country.
exposures as (
    select
        accounts.*,
        scenarios.method = 'transition' as surviving,
        accounts.system_out + accounts.external_out as abroad,
        (accounts.start + accounts."end") / 2 as living,
        (accounts.start + accounts.births - accounts.deaths) / case
            when accounts.age_reached = 0 then 2
            else 1
        end
        + (accounts.external_in - abroad) / 2 as emigrating,
        emigrating + coalesce(arrivals.people, 0) / 2
        - (accounts.internal_out + sign(accounts.age_reached) * abroad) / 2 as moving
    from {{ ref('int_ordinary_accounts') }} as accounts
    left join arrivals
        on
            accounts.scenario = arrivals.scenario
            and accounts.year = arrivals.year
            and accounts.region = arrivals.region
            and accounts.sex = arrivals.sex
            and accounts.age_reached = arrivals.age_reached
            and {{ same_group('accounts', 'arrivals') }}
    inner join {{ ref('scenario_scenarios') }} as scenarios
        on accounts.scenario = scenarios.scenario
    where scenarios.method != 'top_down'
),

between_places as (
    select
        accounts.scenario,
        accounts.year,
        case
            when triangles.component = 'emigration' then 'international' else 'internal'
        end as level,
        case
            when triangles.component = 'emigration' then accounts.country else accounts.region
        end as origin,
        triangles.destination,
        accounts.population_group,
        accounts.sex,
        sum(accounts.exit_scale * triangles.rate * case
            when not accounts.surviving then accounts.living
            when triangles.component = 'emigration' then accounts.emigrating
            else greatest(accounts.moving, 0)
        end) * {{ setting('step') }} as migrants
    from exposures as accounts
    inner join triangles
        on
            accounts.scenario = triangles.scenario
            and accounts.year = triangles.year
            and accounts.region = triangles.origin
            and accounts.sex = triangles.sex
            and accounts.age_reached = triangles.age_reached
            and {{ same_group('accounts', 'triangles') }}
    group by all
    union all
    select
        scenario,
        year,
        'internal' as level,
        'rest_of_country' as origin,
        region as destination,
        population_group,
        sex,
        sum(people) as migrants
    from ({{ arrivals }})
    group by all
),

-- The accounts' internal moves include those to and from the rest of the country, which pass
-- through no pool. So each is counted once as itself, and once taken off the pool's moves.
less_from_pools as (
    select
        flows.scenario,
        flows.year,
        flows.level,
        case when counted.sign = 1 or flows.origin != 'rest_of_country' then flows.origin end
            as origin,
        case when counted.sign = 1 or flows.origin = 'rest_of_country' then flows.destination end
            as destination,
        flows.sex,
        counted.sign * flows.migrants as migrants
    from between_places as flows
    left join {{ ref('harmonised_regions') }} as regions
        on regions.region = coalesce(nullif(flows.origin, 'rest_of_country'), flows.destination)
    cross join (values (1), (-1)) as counted (sign)
    where
        counted.sign = 1 or (
            'rest_of_country' in (flows.origin, flows.destination)
            and {{ is_pool('regions.country', 'flows.population_group') }}
        )
),

-- The accounts themselves give the moves to and from the world, and those through a pool.
from_accounts as (
    select
        scenario,
        year,
        case when component like 'internal%' then 'internal' else 'international' end as level,
        case
            when component = 'internal_out' then region
            when component in ('system_out', 'external_out') then country
            when component = 'external_in' then 'world'
        end as origin,
        case
            when component = 'internal_in' then region
            when component in ('system_in', 'external_in') then country
            when component = 'external_out' then 'world'
        end as destination,
        sex,
        value as migrants
    from ({{ totals }}) as totals
    where
        component in (
            'internal_in', 'internal_out', 'system_in', 'system_out', 'external_in', 'external_out'
        )
        and (
            component like 'external%'
            or scenario in {{ top_down }}
            or (component like 'internal%' and {{ is_pool('country', 'totals.population_group') }})
        )
),

together as (
    select * from less_from_pools
    union all
    select * from from_accounts
)

select
    * exclude (migrants),
    sum(migrants) as migrants
from together
group by all
