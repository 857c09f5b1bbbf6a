{{ config(materialized='plain_view') }}

select
    quantiles.scenario,
    quantiles.year,
    areas.level,
    areas.typology,
    areas.area,
    quantiles.indicator,
    quantiles.quantile,
    quantiles.value
from {{ ref('int_quantiles') }} as quantiles
inner join {{ ref('int_areas') }} as areas on quantiles.area_id = areas.area_id
