with limited as (
    select
        scenario,
        region,
        sum((start + "end") / 2) filter (where exit_scale < 1) as exposed,
        sum(unmet_loss) as unmet_loss
    from {{ ref('results_cohort_accounts') }}
    where exit_scale < 1 or unmet_loss > 0
    group by scenario, region
),

exits_cut as (
    select
        case when max(exposed) >= 10 then 'warning' else 'note' end as severity,
        'exits_cut' as kind,
        scenario,
        scenario || ': in ' || {{ listing('region') }} || ', the rates of some cohorts would take '
        || 'more people than there are. They were cut in proportion.' as message
    from limited
    where exposed > 0
    group by scenario
),

losses_unmet as (
    select
        case when sum(unmet_loss) >= 1 then 'warning' else 'note' end as severity,
        'losses_cut' as kind,
        'net_migration' as component,
        scenario,
        scenario || ': in ' || {{ listing('region') }} || ', ' || format('{:,.1f}', sum(unmet_loss))
        || ' net emigrants were not there to leave.' as message
    from limited
    where unmet_loss > 0
    group by scenario
),

rounded as (
    select
        'note' as severity,
        'rounded' as kind,
        'population' as component,
        'The base population of ' || {{ listing('region') }} || ' is rounded to whole persons '
        || 'for top_down.' as message
    from {{ ref('scenario_base_population') }}
    where
        abs(population - round(population)) > 1e-6
        and (select bool_or(runs.whole_persons) from {{ ref('scenario_scenarios') }} as runs)
    having count(*) > 0
),

vital_totals as (
    select
        scenario,
        country,
        year,
        unnest(['births', 'deaths']) as component,
        unnest([sum(births), sum(deaths)]) as value
    from {{ ref('scenario_national_accounts') }}
    group by scenario, country, year
),

-- Where the controls end, the scenario's own rates take over, and they may be at another level.
seams as (
    select
        'warning' as severity,
        'controls_end' as kind,
        after_end.component,
        after_end.scenario,
        after_end.scenario || ': the ' || after_end.component || ' of '
        || {{ area_listing('after_end.country') }} || ' jump by up to '
        || format('{:.0f}%', 100 * max(abs(after_end.value / before_end.value - 1)))
        || ' where national_controls end. Give the scenario a path that goes on from them.'
            as message
    from (
        select
            scenario,
            country,
            component,
            max(year) - (max(year) - {{ setting('base_year') }}) % {{ setting('step') }} as year
        from {{ ref('scenario_national_controls') }}
        group by scenario, country, component
    ) as last_steps
    inner join vital_totals as before_end using (scenario, country, component, year)
    inner join vital_totals as after_end using (scenario, country, component)
    where
        after_end.year = before_end.year + {{ setting('step') }}
        and abs(after_end.value - before_end.value) > 0.1 * before_end.value
        and before_end.value > 0
    group by after_end.scenario, after_end.component
),

wide_intervals as (
    select
        'warning' as severity,
        'uncertainty' as kind,
        component,
        scenario,
        scenario || ': the regional stocks of ' || {{ area_listing('country') }}
        || ' have jumped from year to year, which widens the intervals. If that is a revision or '
        || 'an error, mend it or set `internal_migration.regional` under `uncertainty`.' as message
    from {{ ref('scenario_spreads') }}
    where component = 'internal_migration' and regional_method = 'estimated' and regional > 0.008
    group by scenario, component
),

of_rules as (
    select
        notes.scenario,
        notes.severity,
        notes.diagnostic as kind,
        rules.component,
        notes.scenario || ', ' || rules.stated_in || ': ' || notes.message as message
    from {{ ref('int_resolved_rules') }} as notes
    inner join {{ ref('raw_rules') }} as rules
        on notes.scenario = rules.scenario and notes.rule = rules.rule
    where notes.kind = 'note'
),

together as (
    select * from {{ ref('raw_notes') }}
    {% for part in [
        ref('int_count_diagnostics'), ref('int_assumption_diagnostics'),
        ref('int_migration_diagnostics'), ref('int_birthplace_diagnostics'),
        ref('int_group_diagnostics'), ref('int_plausibility_diagnostics'), 'exits_cut',
        'losses_unmet', 'rounded', 'seams', ref('int_planning_diagnostics'),
        'wide_intervals', 'of_rules'
    ] %}
        union all by name
        select * from {{ part }}
    {% endfor %}
)

select
    scenario,
    severity,
    kind,
    component,
    message
from together
order by severity desc, kind asc, component asc, message asc
