{{ config(materialized='plain_view') }}

select * from {{ all_groups('int_exposures') }}
where {{ is_projected() }}
