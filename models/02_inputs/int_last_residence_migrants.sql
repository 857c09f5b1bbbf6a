-- Those who came in the last five years, as a census would count them had it asked where they
-- lived then (United Nations 1992, II.B).
with given as (
    select
        given.* exclude (region),
        regions.country
    from {{ ref('raw_observations') }} as given
    inner join {{ ref('harmonised_regions') }} as regions
        on coalesce(given.destination, given.origin) = regions.region
    where given.input_table = 'last_residence' and given.role = 'part' and given.value is not null
),

-- People of unstated duration, stored as negative, are prorated over the stated durations.
stated as (
    select
        *,
        value * (1 + coalesce(
            {{ per(
                'sum(value) filter (where duration < 0) over cell',
                'sum(value) filter (where duration >= 0) over cell'
            ) }},
            0
        )) as people
    from given
    window cell as (partition by origin, destination, year, sex, age_from, age_until)
    qualify duration >= 0
),

by_duration as (
    select
        country,
        year,
        duration,
        sum(people) as people,
        lead(duration) over (partition by country, year order by duration) = duration + 1
            as is_single
    from stated
    group by country, year, duration
),

-- The first year's movers are often missed: the next five years' trend says by how much.
first_years as (
    select
        country,
        year,
        case {{ setting('short_durations') }}
            when 'linear' then regr_intercept(people, duration) filter (where fitted)
            when 'exponential'
                then exp(regr_intercept(ln(greatest(people, 1e-9)), duration) filter (where fitted))
        end / nullif(sum(people) filter (where duration = 0 and is_single), 0) as factor
    from (
        select
            *,
            duration between 1 and 5 and is_single as fitted
        from by_duration
    ) as durations
    group by country, year
),

-- If birthplaces were counted twice in a year, the later count is used.
born as (
    select * from {{ ref('raw_observations') }}
    where input_table = 'population_by_birthplace' and role = 'part' and citizenship is null
    qualify elapsed is not distinct from max(elapsed) over (partition by region, year)
),

-- The share of return migrants. If more people came from other regions than were born in other
-- regions, the rest must be natives who have come back.
natives as (
    select
        arrived.destination,
        arrived.year,
        greatest(1 - {{ per('sum(born.value)', 'arrived.people') }}, 0) as share
    from (
        select
            country,
            destination,
            year,
            coalesce(sum(people) filter (where origin is not null), sum(people)) as people
        from stated
        group by country, destination, year
        having max(duration) >= 5
    ) as arrived
    inner join born
        on arrived.destination = born.region and arrived.year = born.year
    inner join {{ ref('harmonised_regions') }} as birthplaces
        on born.birthplace = birthplaces.region and arrived.country = birthplaces.country
    where born.birthplace != born.region
    group by arrived.destination, arrived.year, arrived.people
),

return_shares as (
    select * from {{ ref('raw_observations') }}
    where input_table = 'return_shares'
),

corrected as (
    select
        stated.* exclude (value, people),
        stated.people
        * case when stated.duration = 0 then greatest(first_years.factor, 1) else 1 end
        -- Half of those who came home are taken to have left within the five years too.
        * (1 - coalesce(of_flow.value, of_destination.value, natives.share, 0) / 2) as value,
        first_years.factor is not null as regressed
    from stated
    inner join
        first_years
        on stated.country = first_years.country and stated.year = first_years.year
    left join natives on stated.destination = natives.destination and stated.year = natives.year
    left join return_shares as of_flow
        on
            stated.origin is not distinct from of_flow.origin
            and stated.destination is not distinct from of_flow.destination
    left join return_shares as of_destination
        on of_destination.origin is null and stated.destination = of_destination.destination
    where stated.duration < 5
)

select
    origin,
    destination,
    sex,
    age_from,
    age_until,
    year - 5 as year,
    5 as interval,
    sum(value) as value,
    bool_and(regressed) as regressed
from corrected
group by origin, destination, sex, age_from, age_until, year
