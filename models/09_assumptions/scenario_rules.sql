select * exclude (areas, distance)
from {{ ref('raw_rules') }}
