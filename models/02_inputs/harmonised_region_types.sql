select
    typology,
    region,
    type
from {{ ref('raw_region_types') }}
