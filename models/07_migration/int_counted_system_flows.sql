with emigrants as (
    select
        country,
        sex,
        age,
        sum(rate * population) as emigrants,
        sum(population) as population
    from {{ ref('int_base_emigration_rates') }}
    group by country, sex, age
),

given_shares as (
    select *
    from {{ ref('int_given_shares') }}
    where component = 'emigration_destinations' and scenario is null
    qualify {{ is_nearest_period('area, sex') }}
),

-- Use each pair's reference years, or else its latest earlier year, or else its first later one.
chosen as (
    select *
    from {{ ref('stg_flows') }}
    where
        level = 'international' and origin not in (select given_shares.area from given_shares)
        and year not in (
            select excluded.year from {{ ref('int_excluded_years') }} as excluded
            where excluded.input_table = 'international_migration'
        )
    qualify
        rank() over (partition by origin, destination order by {{ years_from_reference('year') }})
        = 1
        -- Years after the reference years are used only if no flow at all is reported earlier.
        and (
            year <= {{ setting('last_reference_year') }}
            or min(year) over () > {{ setting('last_reference_year') }}
        )
),

annual as (
    select
        *,
        value / count(distinct year) over (partition by origin, destination) as migrants,
        min(year) over (partition by origin, destination) as first_year
    from chosen
),

-- A flow's sexes and ages follow its origin's emigrants, or else the model schedule.
age_distributions as (
    select
        ranges.origin,
        ranges.sex as given_sex,
        ranges.age_from,
        ranges.age_until,
        ages.sex,
        ages.age,
        sum(ages.share * emigrants.emigrants) as observed,
        sum(ages.share * ages.migration_rate * (emigrants.population + 1e-12)) as modelled
    from (
        select distinct
            origin,
            sex,
            age_from,
            age_until
        from annual
    ) as ranges
    inner join {{ ref('int_single_ages') }} as ages
        on
            ranges.age_from <= ages.single_age
            and ranges.age_until > ages.single_age
            and coalesce(ranges.sex, ages.sex) = ages.sex
    inner join emigrants
        on
            ranges.origin = emigrants.country
            and ages.sex = emigrants.sex
            and ages.age = emigrants.age
    group by all
),

shares as (
    select
        *,
        coalesce(
            {{ per('observed', 'sum(observed) over cell') }}, modelled / sum(modelled) over cell
        ) as share
    from age_distributions
    window cell as (partition by origin, given_sex, age_from, age_until)
)

select
    annual.origin,
    annual.destination,
    shares.sex,
    shares.age,
    sum(annual.migrants * shares.share) as migrants,
    min(annual.first_year) as first_year,
    false as is_given
from annual
inner join shares
    on
        annual.origin = shares.origin
        and annual.sex is not distinct from shares.given_sex
        and annual.age_from = shares.age_from
        and annual.age_until = shares.age_until
group by annual.origin, annual.destination, shares.sex, shares.age
union all
select
    given_shares.area as origin,
    given_shares.destination,
    emigrants.sex,
    emigrants.age,
    emigrants.emigrants * given_shares.value as migrants,
    null as first_year,
    true as is_given
from given_shares
inner join emigrants
    on
        given_shares.area = emigrants.country
        and given_shares.sex = emigrants.sex
        and coalesce(given_shares.age, emigrants.age) = emigrants.age
where given_shares.destination != 'world'
