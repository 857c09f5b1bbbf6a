{{ config(materialized='plain_view') }}

with wordings (indicator, component, what, digits) as (
    values
    ('tfr', 'fertility', 'The TFR', 2),
    ('life_expectancy_female', 'mortality', 'Women''s life expectancy', 1),
    ('life_expectancy_male', 'mortality', 'Men''s life expectancy', 1),
    ('growth', 'population', 'The yearly growth, in per cent,', 1),
    ('population', 'population', 'The population', 0),
    ('sex_ratio', 'population', 'The number of males to 100 females', 0),
    ('births', 'fertility', 'The yearly number of births', 0),
    ('deaths', 'mortality', 'The yearly number of deaths', 0)
),

found as (
    select
        *,
        '{:,.' || digits || 'f}' as figure,
        abs(value - (low + high) / 2) / greatest(high - low, 1e-9) as excess
    from {{ ref('int_implausible_results') }}
    inner join wordings using (indicator)
)

select
    'warning' as severity,
    'implausible' as kind,
    component,
    what || ' of ' || {{ listing('region') }} || ' is implausible in ' || {{ listing('scenario') }}
    || '. ' || arg_max(
        format(
            '{} has ' || figure || ' in {}, but '
            || if(
                indicator in ('births', 'deaths'),
                'that is a jump from the last counted year, which suggests ',
                'its own past suggests '
            ) || figure || ' to ' || figure || '.',
            region, value, year, least(low, high), greatest(low, high)
        ),
        (excess, region, scenario, year)
    ) || ' Check the rules, and the units and coverage of the inputs.' as message
from found
group by indicator, component, what
