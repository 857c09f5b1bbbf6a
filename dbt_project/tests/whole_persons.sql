select *
from {{ tested(ref('results_cohort_accounts')) }}
where
    scenario in (
        select scenarios.scenario from {{ tested(ref('scenario_scenarios')) }} as scenarios
        where scenarios.whole_persons
    )
    and (
        {% for name in [
            'start', 'births', 'deaths', 'internal_in', 'internal_out', 'system_in', 'system_out',
            'external_in', 'external_out', 'end'
        ] %}
            "{{ name }}" != trunc("{{ name }}") {{ 'or' if not loop.last }}
        {% endfor %}
    )
