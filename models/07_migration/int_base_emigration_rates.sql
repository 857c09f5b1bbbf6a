with given as (
    select *
    from {{ ref('int_regional_given_rates') }}
    where component = 'emigration' and scenario is null
    qualify {{ is_nearest_period('region, sex') }}
),

given_series as (
    select distinct
        region,
        sex
    from given
)

select
    base.country,
    base.region,
    base.sex,
    base.age,
    given_series.region is not null as is_given,
    given_series.region is not null or pooled.region is not null as is_known,
    case
        when is_given then base.population else coalesce(pooled.population, base.population)
    end as population,
    coalesce(case when is_given then given.value else pooled.rate end, 0) as rate,
    coalesce(pooled.lower_rate, 0) as lower_rate,
    pooled.rate_method as method
from {{ ref('int_base_population') }} as base
left join given_series on base.region = given_series.region and base.sex = given_series.sex
left join given on base.region = given.region and base.sex = given.sex and base.age = given.age
left join {{ ref('int_base_rates') }} as pooled
    on
        pooled.component = 'emigration'
        and base.region = pooled.region
        and base.sex = pooled.sex
        and base.age = pooled.age
