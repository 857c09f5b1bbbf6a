{{ config(materialized='view') }}

with nearest as (
    select
        given.component,
        given.scenario,
        lineage.region,
        given.sex,
        arg_max(given.area, lineage.depth) as area
    from {{ ref('int_given_rates') }} as given
    inner join {{ ref('raw_lineage') }} as lineage on given.area = lineage.area
    group by given.component, given.scenario, lineage.region, given.sex
)

select
    nearest.region,
    given.* exclude (area, method),
    case
        when given.area != nearest.region and given.method = 'given' then 'borrowed'
        else given.method
    end as method
from nearest
inner join {{ ref('int_given_rates') }} as given
    on
        nearest.component = given.component
        and nearest.scenario is not distinct from given.scenario
        and nearest.area = given.area
        and nearest.sex = given.sex
