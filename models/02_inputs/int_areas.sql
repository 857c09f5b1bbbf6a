{{ config(materialized='ephemeral') }}

select distinct
    area_id,
    level,
    typology,
    area
from {{ ref('int_memberships') }}
