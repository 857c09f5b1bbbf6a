{{ config(materialized='plain_table') }}

select
    people.sex,
    people.age as single_age,
    {{ age_group('people.age') }} as age,
    migration.value as migration_rate,
    -- The ages of a closed group weigh the same. Those of the open group follow a life table.
    case
        when people.age < {{ setting('open_age') }} then 1 / {{ setting('step') }}
        else people.value / sum(people.value) over (
            partition by people.sex, people.age < {{ setting('open_age') }}
        )
    end as share
from {{ ref('int_model_schedules') }} as people
inner join {{ ref('int_model_schedules') }} as migration
    on people.sex = migration.sex and people.age = migration.age
where people.schedule = 'population' and migration.schedule = 'migration'
