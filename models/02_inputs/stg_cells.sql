with international_reports as (
    select
        *,
        sum(value) filter (where role = 'part')
            over (partition by origin, destination, year, reporter) as reported
    from {{ ref('raw_observations') }}
    where input_table = 'international_migration' and role != 'total'
),

-- Where both countries report a year's flow, one report is taken whole, so that its ages and
-- sexes stay consistent. The setting `reporter` says whose, and by default it is the larger.
chosen_reports as (
    select * exclude (reported)
    from international_reports
    qualify rank() over (
        partition by origin, destination, year
        order by
            reported is null asc,
            reporter is not distinct from {{ setting('reporter') }} desc,
            reported desc,
            reporter asc
    ) = 1
),

counts as (
    -- A change of group is an event of the group that is left, with a name for each group joined.
    select * replace (concat_ws(' to ', input_table, destination_group) as input_table)
    from {{ ref('raw_observations') }}
    where
        role != 'total' and interval is null and scenario is null and (
            input_table in ('population', 'births', 'deaths', 'group_transitions')
            or (input_table like '%migration' and input_table != 'international_migration')
        )
    union all
    select * from chosen_reports
),

-- Counts by age reached become counts by completed age. Of those who reach an age during a year,
-- half are still a year younger when the event happens, so that half moves to the age below.
by_age_reached as (
    select
        *,
        case when age_until = {{ no_limit() }} then 5 else age_until - age_from end as width,
        case when age_from > 0 then value / 2 / width else 0 end as younger,
        case
            when lag(age_until) over series = age_from then lag(age_from) over series
            -- Single ages may leave their zeros out, and the age below is still one year wide.
            when lag(age_until - age_from) over series = 1 then age_from - 1
            else greatest(age_from - width, 0)
        end as younger_from
    from counts
    where reached and role = 'part'
    window series as (
        partition by input_table, region, origin, destination, sex, year order by age_from
    )
),

pieces as (
    select
        * exclude (value),
        value - younger as value,
        value - younger as in_lower
    from by_age_reached
    union all by name
    select
        * exclude (value, age_from, age_until),
        younger_from as age_from,
        age_from as age_until,
        younger as value,
        0 as in_lower
    from by_age_reached
    where younger != 0
),

by_age_completed as (
    select
        input_table,
        region,
        origin,
        destination,
        sex,
        age_from,
        age_until,
        year,
        role,
        bool_or(prorated or age_from > 0 or age_until < {{ no_limit() }}) as prorated,
        case when count(value) = count(*) then sum(value) end as value,
        sum(in_lower) as lower_value
    from pieces
    group by input_table, region, origin, destination, sex, age_from, age_until, year, role
    union all by name
    select
        * exclude (
            citizenship, scenario, year_to, duration, reporter, destination_group, published,
            category, of_cohort, reached, flag, file, row
        )
    from counts
    where not (reached and role = 'part')
)

select * replace (case when age_until = age_from + 1 then lower_value end as lower_value)
from by_age_completed
