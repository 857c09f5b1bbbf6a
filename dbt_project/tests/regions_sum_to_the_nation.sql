{% set summed = [
    'start', 'births', 'deaths', 'system_in', 'system_out', 'external_in', 'external_out', 'end'
] %}

with top_down as (
    select * from {{ tested(ref('scenario_scenarios')) }}
    where method = 'top_down'
),

regions as (
    select
        {% for name in summed %}
            sum("{{ name }}") as "{{ name }}",
        {% endfor %}
        scenario,
        year,
        country,
        sex,
        age_reached
    from {{ tested(ref('results_cohort_accounts')) }}
    where scenario in (select top_down.scenario from top_down)
    group by scenario, year, country, sex, age_reached
)

select regions.*
from regions
full join {{ ref('scenario_national_accounts') }} as nations
    using (scenario, year, country, sex, age_reached)
inner join top_down using (scenario)
where
{% for name in summed %}
        if(
            top_down.whole_persons,
            regions."{{ name }}" is distinct from nations."{{ name }}",
            {{ differs('regions."' ~ name ~ '" + 1', 'nations."' ~ name ~ '" + 1') }}
        ) {{ 'or' if not loop.last }}
{% endfor %}
