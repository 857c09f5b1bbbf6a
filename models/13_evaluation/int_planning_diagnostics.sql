with levels as (
    select * from {{ ref('int_household_levels') }}
),

institutional as (
    select * from {{ ref('int_institutional_counts') }}
),

heading as (
    select distinct
        region,
        method
    from {{ all_groups('harmonised_rates') }}
    where component = 'headship'
),

modelled as (
    select
        'warning' as severity,
        'modelled' as kind,
        'headship' as component,
        'Households in ' || {{ listing('region') }} || ': no ages are known, so a model age '
        || 'pattern of headship is scaled to their number.' as message
    from heading
    where method = 'model_headship'
    having count(*) > 0
),

scaled as (
    select
        if(max(abs(scale - 1)) > 0.1, 'warning', 'note') as severity,
        'households_scaled' as kind,
        'headship' as component,
        'Headship rates in ' || {{ listing('region') }} || ' are scaled to the households '
        || 'counted in ' || {{ listing('scaled_in') }}
        || format(', by {:.3f} to {:.3f}.', min(scale), max(scale)) as message
    from levels
    where abs(scale - 1) > 1e-6
    having count(*) > 0
),

-- No country's households have fewer than one member, or more than about nine.
odd_sizes as (
    select
        'warning' as severity,
        'implausible' as kind,
        'headship' as component,
        'Households in ' || {{ listing('area') }} || format(
            ' have {:,.1f} to {:,.1f} people each. Check their unit, and that of their rates.',
            min(value), max(value)
        ) as message
    from {{ ref('results_indicators') }}
    where indicator = 'household_size' and level = 'region' and value not between 1 and 12
    having count(*) > 0
),

other_years as (
    select
        'warning' as severity,
        'other_years' as kind,
        'headship' as component,
        'The households or dwellings of ' || {{ listing('region') }} || ' were counted in a year '
        || 'without a population, so the nearest population stands in.' as message
    from levels
    where scaled_in != scaled_with or dwellings_in != dwellings_with
    having count(*) > 0
),

lacking as (
    select
        'warning' as severity,
        'no_data' as kind,
        what as component,
        'No data on ' || what || ' for ' || {{ listing('if(is_known, null, region)') }}
        || ': ' || outcome as message
    from (
        select
            region,
            unnest(['households', 'dwellings', 'institutional_population']) as what,
            unnest([
                'neither they nor the areas above them have households.',
                'neither they nor the areas above them have dwellings_needed.',
                'all of their people are taken to live in households.'
            ]) as outcome,
            unnest([
                region in (select heading.region from heading),
                households_per_dwelling is not null,
                region in (select institutional.region from institutional)
            ]) as is_known
        from levels
    ) as regions
    group by what, outcome
    having bool_or(is_known) and not bool_and(is_known)
),

cut_across as (
    select
        'warning' as severity,
        'ages_estimated' as kind,
        replace(input_table, '_rates', '') as component,
        if(input_table = 'headship_rates', 'Households', {{ listing('category') }})
        || ': some rates have ages that cut across the project''s age groups, so the results are '
        || 'estimates. The people of a group are taken to be spread evenly over its ages.'
            as message
    from {{ all_groups('raw_observations') }}
    where
        input_table in ('headship_rates', 'prevalence_rates')
        and role != 'total' and value > 0 and (
            age_from % {{ setting('step') }} > 0 or age_from > {{ setting('open_age') }}
            or (age_until < {{ no_limit() }} and age_until % {{ setting('step') }} > 0)
        )
    group by input_table
),

too_many as (
    select
        if(sum(people - population) > 0.02 * sum(people), 'warning', 'note') as severity,
        'more_than_everyone' as kind,
        component,
        component || ' in ' || {{ listing('region') }} || ' is larger than the population at some '
        || 'ages, by ' || format('{:,.0f}', max(people - population)) || ' at most. It is '
        || 'cut to that.' as message
    from (
        select
            'institutional_population' as component,
            *
        from institutional
        union all by name
        select
            'special_population' as component,
            *
        from {{ ref('int_special_stocks') }}
        inner join {{ ref('harmonised_stocks') }} using (region, sex, age, year)
    ) as counts
    where people > population + 0.5
    group by component
),

activity_cut as (
    select
        'warning' as severity,
        'activity_cut' as kind,
        component,
        scenario,
        scenario || ': activity rates above 1 in ' || {{ listing('region') }} || ' were cut to 1.'
            as message
    from {{ ref('int_rates_without_immigration') }}
    where
        component = 'activity' and value > 1 + 1e-12
        and scenario in (
            select rules.scenario from {{ ref('scenario_rules') }} as rules
            where rules.component = 'activity'
        )
    group by scenario, component
),

special as (
    select
        'note' as severity,
        'special_population' as kind,
        'special_population' as component,
        'The special population of ' || {{ listing('region') }} || ' does not age, and has neither '
        || 'births nor deaths. Its turnover is in external_in and external_out.' as message
    from {{ ref('int_special_paths') }}
    having count(*) > 0
)

{% set parts = [
    'modelled', 'scaled', 'odd_sizes', 'other_years', 'lacking', 'cut_across', 'too_many',
    'activity_cut', 'special'
] %}
{% for part in parts %}
    select * from {{ part }}
    {{ 'union all by name' if not loop.last }}
{% endfor %}
