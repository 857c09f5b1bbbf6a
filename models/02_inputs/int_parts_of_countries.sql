{{ config(materialized='plain_table') }}

with regions as (
    select
        *,
        count(*) over (partition by country) as members,
        -- Among several countries, a region that bears its country's code is all of it.
        members = 1 and (region != country or count(*) over () = 1) as is_lone
    from {{ ref('harmonised_regions') }}
    -- A project may have a region of this name, which is then projected like any other.
    qualify not bool_or(region = 'rest_of_country') over ()
),

moves as (
    select
        origin,
        destination,
        year,
        sum(value) filter (where role = 'part') as people,
        count(value) = count(*) as is_complete,
        case
            when origin is null or destination is null then 'total'
            when 'rest_of_country' in (origin, destination) then 'rest'
            else 'flow'
        end as kind
    from {{ ref('stg_cells') }}
    where input_table = 'internal_migration'
    group by origin, destination, year
),

-- A row with one end empty cannot be a region's total if its flows alone are clearly more.
short_totals as (
    {% for end in ['origin', 'destination'] %}
        select {{ end }} as region
        from moves
        group by {{ end }}, year
        having
            sum(people) filter (where kind = 'total' and is_complete)
            < 0.9 * sum(people) filter (where kind = 'flow') - 10
        {{ 'union distinct' if not loop.last }}
    {% endfor %}
),

kinds as (
    select
        regions.country,
        max(regions.members) as members,
        bool_or(regions.is_lone) as is_lone,
        bool_or(moves.kind = 'total') as has_totals,
        bool_or(moves.kind = 'rest') as has_rest,
        bool_or(moves.kind = 'flow') as has_flows,
        bool_or(regions.region in (select short_totals.region from short_totals)) as fall_short
    from moves
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy
        on coalesce(nullif(moves.origin, 'rest_of_country'), moves.destination) = hierarchy.area
    inner join regions on hierarchy.region = regions.region
    group by regions.country
)

select
    country,
    -- Totals alone do not say who moved between the regions, so all count as moves with the rest.
    members = 1 or not (has_flows or has_rest) as all_outside,
    case
        when not (has_totals and has_flows) then null
        when fall_short and not has_rest then 'rest'
        else 'total'
    end as empty_end
from kinds
where is_lone or has_rest or ({{ setting('part_of_country') }} and has_totals)
