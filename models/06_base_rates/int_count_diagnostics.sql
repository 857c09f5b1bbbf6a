{{ config(materialized='plain_table') }}

with methods (method, meaning) as (
    values
    ('prorated', 'those of unknown age, sex or place are prorated'),
    ('split', 'groups are split on the ages of a larger area'),
    ('carried', 'groups are split on the ages of another year'),
    ('karup_king', 'groups are split by Karup and King''s formula'),
    ('sprague', 'groups are split by Sprague''s formula'),
    ('beers', 'groups are split by Beers''s formula'),
    ('graduated', 'groups are split on a model''s ages'),
    ('extended', 'the open age group is extended'),
    ('standardised', 'totals take their ages from the rates given'),
    ('shifted', 'moved from the day of the census to the start of its year'),
    ('interpolated', 'interpolated between the stocks before and after'),
    ('borrowed', 'shared out from the count of a larger area'),
    ('modelled', 'no ages are known, so they follow a model')
),

used as (
    select distinct
        base_rates.component,
        base_rates.region,
        base_rates.counted,
        base_rates.rate_method,
        base_rates.annual_method,
        -- Fitting leaves tiny modelled values where the source has nobody. Those need no note.
        base_rates.annual_method != 'modelled' or base_rates.annual > 1e-6 as matters
    from {{ ref('int_base_rates') }} as base_rates
    anti join {{ ref('int_estimated_vital_rates') }} as vital
        on
            {{ rate_of('base_rates.component') }} = vital.component
            and base_rates.region = vital.region
),

from_stocks as (
    select
        'warning' as severity,
        'estimated' as kind,
        component,
        component || ' in ' || {{ area_listing('country') }} || ' is an estimate from the '
        || 'populations of ' || first_year || ' and ' || last_year || case
            when component = 'fertility'
                then ': the children under 5 and the women give each region''s level. '
            else ': the survival of cohorts and a model life table give the same rates everywhere. '
        end || case
            when method = 'apportioned' then 'They are scaled to the counts of larger areas.'
            when component = 'fertility' then 'Add births or rates if you can.'
            else 'Add deaths or rates if you can.'
        end as message
    from {{ ref('int_estimated_vital_rates') }}
    group by component, method, first_year, last_year
    union all
    select
        'warning' as severity,
        'estimate_doubtful' as kind,
        component,
        'The estimate of ' || component || ' in ' || {{ area_listing('country') }} || case
            when component = 'fertility' then ' is unlike any country''s. Check the youngest ages.'
            else
                ' is weak: the cohorts do not shrink as is usual, or the open age is too low. '
                || 'Life expectancy may be off by several years. If you know it, state '
                || '`life_expectancy` in the scenarios.'
        end as message
    from {{ ref('int_estimated_vital_rates') }}
    where doubtful
    group by component
),

years as (
    select
        case when basis = 'partial_stocks' then 'note' else 'warning' end as severity,
        case when basis = 'partial_stocks' then 'exposure_estimated' else 'other_years' end as kind,
        component,
        {{ component_name('component') }} || case basis
            when 'partial_stocks' then ': no reference year has a stock at both ends'
            else
                ': no reference year (' || {{ setting('first_reference_year') }} || '-'
                || {{ setting('last_reference_year') }} || ') has both events and stocks'
        end || ' in ' || {{ listing('region') }} || '. Used ' || {{ listing('year') }}
        || ' with the nearest stocks.' as message
    from {{ ref('int_pooled_years') }}
    where basis != 'reference'
    group by component, basis
),

unsexed as (
    select component from {{ ref('int_counts') }}
    where component != 'births'
    group by component
    having count(sex) = 0
),

estimated as (
    select
        case when annual_method = 'modelled' then 'warning' else 'note' end as severity,
        annual_method as kind,
        component,
        {{ component_name('component') }} || ' in ' || {{ listing('region') }} || ': ' || case
            when annual_method = 'prorated'
                then methods.meaning || ', as are any counts by age reached'
            when annual_method != 'modelled' then methods.meaning
            else 'no ages are known, so they follow ' || case component
                when 'births' then 'a model schedule of fertility'
                when 'deaths' then 'a model life table'
                else 'the model migration schedule'
            end
        end || case
            when annual_method = 'modelled' and component in (select unsexed.component from unsexed)
                then '. So does their split by sex.'
            else '.'
        end as message
    from used
    inner join methods on used.annual_method = methods.method
    where counted and matters
    group by component, annual_method, methods.meaning
),

borrowing as (
    select
        component,
        region,
        bool_or(counted) as has_some
    from used
    group by component, region
    having bool_or(
        not counted
        or (
            rate_method != annual_method
            and component in ('births', 'deaths', 'emigration', 'internal_out')
        )
    )
),

borrowed as (
    select
        case when has_some then 'note' else 'warning' end as severity,
        'rate_borrowed' as kind,
        component,
        {{ component_name('component') }} || ' in ' || {{ listing('region') }} || case
            when has_some then ': cells that give no rate of their own take that of a larger area.'
            else ': no data, so the rates of a larger area are used.'
        end as message
    from borrowing
    group by component, has_some
),

stocks as (
    select
        case when method = 'prorated' then 'note' else 'warning' end as severity,
        method as kind,
        'population' as component,
        'The base population of ' || {{ listing('region') }} || ': ' || meaning || '.' as message
    from {{ ref('harmonised_stocks') }}
    inner join methods using (method)
    where year = {{ setting('base_year') }}
    group by method, meaning
),

harmonised_totals as (
    select
        component,
        region,
        year,
        sum(events) as total
    from {{ ref('harmonised_events') }}
    group by component, region, year
    union all
    select
        'population' as component,
        region,
        year,
        sum(population) as total
    from {{ ref('harmonised_stocks') }}
    group by region, year
),

given_totals as (
    select
        component,
        area,
        year,
        sum(value) as given
    from {{ ref('int_counts') }}
    group by component, area, year
    having bool_and(role = 'part' and value is not null and elapsed is null)
),

gaps as (
    select
        given_totals.*,
        sum(harmonised_totals.total) as summed,
        abs(summed - given_totals.given) / greatest(abs(given_totals.given), 1) as gap
    from given_totals
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on given_totals.area = hierarchy.area
    left join harmonised_totals
        on
            given_totals.component = harmonised_totals.component
            and hierarchy.region = harmonised_totals.region
            and given_totals.year = harmonised_totals.year
    group by given_totals.component, given_totals.area, given_totals.year, given_totals.given
    having count(harmonised_totals.total) = count(*)
),

margins as (
    select
        case when max(gap) > 0.02 then 'warning' else 'note' end as severity,
        'margin_differs' as kind,
        component,
        {{ component_name('component') }} || ' of ' || {{ area_listing('area') }}
        || ' is not the sum of its regions, whose own counts stand. The widest gap: ' || arg_max(
            {{ area_name('area') }}
            || format(' in {}, {:,.0f} against {:,.0f}.', year, given, summed),
            (gap, area)
        ) as message
    from gaps
    where gap > 1e-6
    group by component
)

{% for part in ['years', 'from_stocks', 'estimated', 'borrowed', 'stocks', 'margins'] %}
    select * from {{ part }}
    {{ 'union all' if not loop.last }}
{% endfor %}
