{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    level,
    typology,
    area,
    indicator as measure,
    value
from {{ ref('results_indicators') }}
where scenario != 'observed'
union all
select
    accounts.scenario,
    accounts.year,
    members.level,
    members.typology,
    members.area,
    accounts.component as measure,
    sum(accounts.value) as value
from {{ ref('results_accounts') }} as accounts
inner join {{ ref('int_memberships') }} as members on accounts.region = members.region
where accounts.component not in ('start', 'end')
group by all
