select * exclude (years, multipliers)
from {{ ref('raw_rules') }}
