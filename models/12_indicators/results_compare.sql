{{ config(
    materialized='table_macro', meta={'parameters': 'a, b, level := null, attached_as := null'}
) }}

{#
    DuckDB looks a macro's tables up in the caller's database, and cannot tell a macro which file it
    is in. So the caller names it.
#}
{% set database = "coalesce('\"' || replace(attached_as, '\"', '\"\"') || '\".', '')" %}
{% set tables = {} %}
{% for name, relation in {
    'indicators': ref('results_indicators'), 'accounts': ref('results_accounts'),
    'members': ref('int_memberships'), 'runs': ref('results_runs')
}.items() %}
    {% do tables.update({name: 'query_table(' ~ database ~ " || '" ~ relation ~ "')"}) %}
{% endfor %}

with measures as (
    select
        indicators.scenario,
        indicators.year,
        indicators.level as area_level,
        indicators.typology,
        indicators.area,
        indicators.indicator as measure,
        indicators.value
    from {{ tables.indicators }} as indicators
    where indicators.scenario in (a, b)
    union all
    select
        accounts.scenario,
        accounts.year,
        members.level as area_level,
        members.typology,
        members.area,
        accounts.component as measure,
        sum(accounts.value) as value
    from {{ tables.accounts }} as accounts
    inner join {{ tables.members }} as members on accounts.region = members.region
    where accounts.scenario in (a, b) and accounts.component not in ('start', 'end')
    group by all
),

-- A misspelt name would otherwise give nulls, or no rows, without a word.
checked as (
    select
        case
            when not list_contains(list(runs.scenario), a) then error('There is no scenario ' || a)
            when not list_contains(list(runs.scenario), b) then error('There is no scenario ' || b)
            when level not in ('region', 'country', 'type', 'system')
                then error('level must be region, country, type or system')
            else true
        end as known
    from {{ tables.runs }} as runs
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
