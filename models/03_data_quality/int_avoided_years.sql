{{ config(materialized='plain_view') }}

-- A break is scaled out of the stocks, so only the years that the user excludes must be avoided.
select distinct
    regions.country,
    excluded.year
from {{ ref('int_excluded_years') }} as excluded
inner join {{ ref('harmonised_regions') }} as regions on excluded.region = regions.region
anti join {{ ref('harmonised_data_checks') }} as breaks
    on
        breaks.check_name = 'stock_break'
        and excluded.region = breaks.region and excluded.year + 1 = breaks.year
where excluded.input_table = 'population'
