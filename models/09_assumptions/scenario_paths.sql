{{ config(materialized='plain_view') }}

select
    resolved.scenario,
    resolved.rule,
    rules.component,
    rules.setting,
    resolved.area,
    resolved.sex,
    resolved.year,
    resolved.value,
    rules.population_group
from {{ ref('int_resolved_rules') }} as resolved
inner join {{ ref('raw_rules') }} as rules
    on resolved.scenario = rules.scenario and resolved.rule = rules.rule
where resolved.kind = 'path'
