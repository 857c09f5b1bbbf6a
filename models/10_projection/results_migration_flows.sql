{{ config(materialized='plain_view') }}

{#
    DuckDB 1.2 takes minutes to plan this unless the steps are materialized. It sees that only in SQL
    that it parses itself, so the view holds its query as text.
#}
{% set flows %}
with rates as materialized (
    select * from ({{ migration_rates(pools=false) }})
    where not pooled
    union all by name
    select
        * exclude (region, destination),
        region as origin,
        'rest_of_country' as destination
    from {{ ref('scenario_rates') }}
    where component = 'to_rest_of_country'
),

top_down as (
    select scenario from {{ ref('scenario_scenarios') }}
    where method = 'top_down'
),

arrivals as materialized (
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
        from {{ ref('scenario_rates') }}
        where component = 'from_rest_of_country'
    ) as by_triangle
    where scenario not in (select top_down.scenario from top_down)
    group by scenario, year, region, population_group, sex, age_reached
),

-- The newborn and the open cohort spend the whole of their exposure in one triangle.
triangles as materialized (
    select
        * exclude (value, lower_value),
        age as age_reached,
        lower_value * case when age = 0 then 2 else 1 end as rate
    from rates
    union all
    select
        * exclude (value, lower_value),
        age + {{ setting('step') }} as age_reached,
        (value - lower_value) * case when age = {{ setting('open_age') }} then 2 else 1 end as rate
    from rates
),

-- The people that migration rates apply to. In the movement model that is the mean population. In
-- the transition model it is the survivors, who emigrate first and then move within the country.
exposures as materialized (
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

between_places as materialized (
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
    where triangles.destination != 'world'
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
    from arrivals
    group by all
),

totals as (
    select
        *,
        coalesce(population_group, '') as group_name
    from ({{ of_projected(ref('results_accounts'), ref('results_accounts_by_group')) }})
),

-- The accounts' internal moves include these, which pass through no pool.
with_the_rest as (
    select
        scenario,
        year,
        case when origin = 'rest_of_country' then destination else origin end as region,
        coalesce(population_group, '') as group_name,
        sex,
        case
            when origin = 'rest_of_country' then 'internal_in' else 'internal_out'
        end as component,
        migrants
    from between_places
    where 'rest_of_country' in (origin, destination)
),

with_the_world as (
    select
        scenario,
        year,
        'international' as level,
        case when component = 'external_in' then 'world' else country end as origin,
        case when component = 'external_in' then country else 'world' end as destination,
        sex,
        sum(value) as migrants
    from totals
    where component in ('external_in', 'external_out')
    group by all
),

through_pools as (
    select
        scenario,
        year,
        case
            when component like 'internal%' then 'internal'
            else 'international'
        end as level,
        case component when 'internal_out' then region when 'system_out' then country end as origin,
        case component when 'internal_in' then region when 'system_in' then country end
            as destination,
        sex,
        sum(totals.value - coalesce(with_the_rest.migrants, 0)) as migrants
    from totals
    left join with_the_rest using (scenario, year, region, group_name, sex, component)
    where
        component in ('internal_in', 'internal_out', 'system_in', 'system_out')
        and (
            scenario in (select top_down.scenario from top_down)
            or (component like 'internal%' and {{ is_pool('country', 'group_name') }})
        )
    group by all
)

select
    * exclude (population_group, migrants),
    sum(migrants) as migrants
from between_places
group by all
union all
select * from with_the_world
union all
select * from through_pools
{% endset %}

select * from query({{ as_text(flows) }})
