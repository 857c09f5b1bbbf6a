with given as (
    select * from {{ ref('int_input_rates') }}
    union all by name
    select
        *,
        false as reached
    from {{ ref('int_graduated_rates') }}
),

-- Given rates are expanded to single ages and then averaged into the project's groups. The single
-- ages go up to the highest bound of any group, and the last of them stands for all above.
-- Each scenario has its own, so that its age groups cannot change another's rates.
oldest as (
    select
        scenario,
        greatest(
            {{ setting('open_age') }},
            max(age_from),
            max(age_until) filter (where age_until < {{ no_limit() }})
        ) as single_age
    from given
    group by scenario
),

ages as (
    select
        oldest.scenario,
        ages.sex,
        least(ages.single_age, oldest.single_age) as single_age,
        ages.single_age >= oldest.single_age as is_last,
        ages.age,
        sum(ages.share) as share,
        sum(ages.share * ages.migration_rate) as migration_rate
    from {{ ref('int_single_ages') }} as ages
    cross join oldest
    group by all
),

singles as (
    select
        given.* exclude (sex, age_from, age_until),
        ages.sex,
        ages.single_age,
        ages.is_last,
        given.age_until - given.age_from = {{ no_limit() }} as ageless
    from given
    inner join ages
        on
            given.scenario is not distinct from ages.scenario
            and given.age_from <= ages.single_age
            and given.age_until > ages.single_age
            and coalesce(given.sex, ages.sex) = ages.sex
    where given.component != 'fertility' or ages.sex = 'female'
    qualify row_number() over (
        partition by
            given.component, given.area, given.destination, given.scenario, given.published,
            given.year_from, given.year_to, ages.sex, ages.single_age
        order by given.sex is null, given.age_until - given.age_from, given.method like '%given'
    ) = 1
),

-- A rate by age reached holds in that age's lower triangle and the upper one of the age before.
pieces as (
    select
        * replace (
            case when reached and not is_last then value / 2 else value end as value,
            coalesce(lower_value, value / 2) as lower_value
        )
    from singles
    union all
    select * replace (single_age - 1 as single_age, value / 2 as value, 0 as lower_value)
    from singles
    where reached and single_age > 0
),

completed as (
    select
        pieces.* exclude (reached, is_last, value, lower_value, method),
        ages.* exclude (scenario, sex, single_age),
        max(pieces.method) as method,
        sum(pieces.value) as value,
        sum(pieces.lower_value) as lower_value
    from pieces
    inner join ages
        on
            pieces.scenario is not distinct from ages.scenario
            and pieces.sex = ages.sex and pieces.single_age = ages.single_age
    group by all
),

-- Death rates rise steeply with age, so their mean is weighted by the life table's years lived.
weighted as (
    select
        *,
        exp(value - sum(value) over grouped)
        * case when is_last then 1 / greatest(value, 1e-9) else exp(-least(value, 50) / 2) end
            as years_lived
    from completed
    window grouped as (
        partition by component, area, destination, scenario, published, year_from, year_to, sex, age
        order by single_age
    )
),

grouped as (
    select
        component,
        area,
        destination,
        scenario,
        published,
        year_from,
        year_to,
        sex,
        age,
        bool_and(ageless) and component like '%migration' as modelled,
        coalesce(max(nullif(method, 'given')), 'given') as method,
        sum(migration_rate) as migration_rate,
        case
            when component = 'mortality' then sum(value * years_lived) / sum(years_lived)
            else sum(value * share)
        end as value,
        sum(lower_value * share) as lower_value
    from weighted
    group by component, area, destination, scenario, published, year_from, year_to, sex, age
),

model_ages as (
    select
        sex,
        age,
        sum(share) as share,
        sum(share * migration_rate) as migration_rate
    from {{ ref('int_single_ages') }}
    group by sex, age
),

-- A migration rate without ages takes the model schedule, scaled to keep the number of movers.
model_means as (
    select
        hierarchy.area,
        base.sex,
        {{ per('sum(base.population * ages.migration_rate)', 'sum(base.population * ages.share)') }}
            as migration_rate
    from {{ ref('int_base_population') }} as base
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on base.region = hierarchy.region
    inner join model_ages as ages on base.sex = ages.sex and base.age = ages.age
    group by hierarchy.area, base.sex
),

scaled as (
    select
        grouped.* exclude (value, modelled, migration_rate, method),
        grouped.value * case
            when grouped.modelled
                then coalesce(grouped.migration_rate / model_means.migration_rate, 1)
            else 1
        end as value,
        case when grouped.modelled then 'modelled' else grouped.method end as method
    from grouped
    inner join model_means on grouped.area = model_means.area and grouped.sex = model_means.sex
)

select
    * replace (
        case
            when
                {{ setting('step') }} = 1 and age < {{ setting('open_age') }}
                and (method = 'cohort_given' or (method = 'given' and component not in (
                    'mortality', 'fertility', 'activity'
                )))
                then lower_value
            else value / 2
        end as lower_value
    )
from scaled
union all by name
select * from {{ ref('int_given_cohort_rates') }}
