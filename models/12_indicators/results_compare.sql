{{ config(
    materialized='table_macro', meta={'parameters': 'a, b, level := null, attached_as := null'}
) }}

{% set columns %}
    '' as scenario, 0 as year, '' as level, '' as typology, '' as area, '' as measure, 0::double as value
{% endset %}

with measures as materialized (
    select * rename (level as area_level)
    from {{ in_own_file(ref('int_measures'), 'compare', columns) }}
    where scenario in (a, b)
),

misplaced as ({{ calls_of_other_files('compare') }}),

-- A misspelt name would otherwise give nulls, or no rows, without a word.
checked as (
    select
        case
            when exists (select 1 from misplaced)
                then error((select min(misplaced.message) from misplaced))
            when count(*) filter (where scenario = a) = 0 then error('There is no scenario ' || a)
            when count(*) filter (where scenario = b) = 0 then error('There is no scenario ' || b)
            when level not in ('region', 'country', 'type', 'system')
                then error('level must be region, country, type or system')
            else true
        end as known
    from measures
)

select
    measures.year,
    measures.area_level as level,
    measures.typology,
    measures.area,
    measures.measure,
    max(measures.value) filter (where measures.scenario = a) as value_a,
    max(measures.value) filter (where measures.scenario = b) as value_b,
    value_b - value_a as difference,
    {{ per('value_b', 'value_a') }} as ratio
from checked
left join measures on checked.known and measures.area_level = coalesce(level, measures.area_level)
where checked.known
group by measures.year, measures.area_level, measures.typology, measures.area, measures.measure
having count(measures.measure) > 0
order by measures.area_level, measures.typology, measures.area, measures.measure, measures.year
