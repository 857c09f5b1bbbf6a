-- By default, the migration that a country has no regional data on is calibrated to the residual.
-- So is counted migration where it includes the turnover of a special population.
-- Rates and destinations that the user gave are never changed.
with schedules as (
    select
        country,
        bool_or(component = 'internal_migration' or component like '%rest_of_country')
            as has_internal,
        bool_or(component in ('emigration', 'immigration', 'net_migration')) as has_international,
        bool_or(component = 'net_migration') as as_net,
        bool_or(component = 'internal_destinations' and area != country) as has_pairs,
        bool_or(component = 'internal_migration' and year_from is not null) as internal_given,
        bool_or(component like 'emigration%' and year_from is not null) as international_given
    from {{ ref('int_uncalibrated_schedules') }}
    where scenario is null
    group by country
),

regional_counts as (
    select
        hierarchy.country,
        bool_or(cells.input_table = 'net_migration') as has_net
    from {{ whole('stg_cells') }} as cells
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on cells.region = hierarchy.area
    where
        cells.input_table in ('emigration', 'immigration', 'net_migration')
        and (hierarchy.depth > 0 or hierarchy.area = hierarchy.region)
    group by hierarchy.country
),

countries as (
    select
        regions.country,
        count(distinct regions.region) > 1 as has_regions,
        2 * ({{ setting('open_age') }} / {{ setting('step') }} + 1)
        * count(distinct regions.region) ** 2 as flow_cells,
        bool_or(
            regions.region in (
                select special.region from {{ ref('int_special_stocks') }} as special
            )
        ) as has_special,
        bool_or(intervals.method like 'census%') as relative
    from {{ ref('harmonised_regions') }} as regions
    left join {{ ref('int_residual_intervals') }} as intervals on regions.region = intervals.region
    group by regions.country
    having count(intervals.region) > 0
)

select
    countries.country,
    schedules.as_net,
    countries.has_regions and not schedules.internal_given and case {{ setting('calibrate') }}
        when 'auto'
            then
                not (schedules.has_internal or coalesce(regional_counts.has_net, false))
                or (
                    countries.has_special
                    and not (schedules.has_pairs and countries.flow_cells > 2e6)
                )
        else {{ setting('calibrate') }} = 'always'
    end as internal,
    not (countries.relative or schedules.international_given) and case {{ setting('calibrate') }}
        when 'auto'
            then
                countries.has_special or (
                    regional_counts.country is null
                    and not (schedules.has_internal and schedules.has_international)
                )
        else {{ setting('calibrate') }} = 'always'
    end as international,
    -- A forecast from history changes counted flows too, unless they would make a huge matrix.
    not countries.relative and {{ setting('calibrate') }} != 'never' as by_history,
    countries.has_regions and schedules.has_internal and not schedules.internal_given
    and not (schedules.has_pairs and countries.flow_cells > 2e6) as counted_by_history,
    not schedules.international_given as international_by_history
from countries
inner join schedules on countries.country = schedules.country
left join regional_counts on countries.country = regional_counts.country
