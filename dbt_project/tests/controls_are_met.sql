with controls as (
    select
        * exclude (year, value),
        year - (year - {{ setting('base_year') }}) % {{ setting('step') }} as first_year,
        sum(value) as value
    from {{ tested(ref('scenario_national_controls')) }}
    group by all
    -- The model fills in a step's other years.
    having count(*) = {{ setting('step') }}
),

-- Births are controlled by the child's sex or the mother's age, which no one row has together.
compared as (
    select
        controls.*,
        sum(case controls.component
            when 'births' then if(controls.sex is null, nations.children, nations.births)
            when 'deaths' then nations.deaths
            when 'immigration' then nations.system_in + nations.external_in
            when 'emigration' then nations.system_out + nations.external_out
            else nations.system_in + nations.external_in - nations.system_out - nations.external_out
        end) as projected
    from controls
    left join {{ ref('scenario_national_accounts') }} as nations
        on
            controls.scenario = nations.scenario
            and controls.country = nations.country
            and controls.first_year = nations.year
            and coalesce(controls.sex, nations.sex) = nations.sex
            and controls.age_from <= nations.age_reached
            and controls.age_until > nations.age_reached
    where
        controls.component != 'births' or controls.sex is null
        or controls.age_until - controls.age_from = {{ no_limit() }}
    group by all
)

select *
from compared
where coalesce(abs(projected - value) > 0.500001, true)
