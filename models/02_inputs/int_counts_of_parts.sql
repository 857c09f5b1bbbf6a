with places as (
    select
        regions.region,
        parts.*
    from {{ ref('int_parts_of_countries') }} as parts
    inner join {{ ref('harmonised_regions') }} as regions on parts.country = regions.country
),

-- A flow between two regions is seen from both of its ends.
moves as (
    {% for end, other, component, outside in [
        ('origin', 'destination', 'internal_out', 'to_rest_of_country'),
        ('destination', 'origin', 'internal_in', 'from_rest_of_country')
    ] %}
        select
            cells.* exclude (input_table, region, origin, destination),
            places.* rename (region as area),
            '{{ component }}' as component,
            '{{ outside }}' as outside,
            case
                when cells.{{ other }} is null then coalesce(places.empty_end, 'total')
                when cells.{{ other }} = 'rest_of_country' then 'rest'
                else 'flow'
            end as kind
        from {{ ref('stg_cells') }} as cells
        inner join places on cells.{{ end }} = places.region
        where cells.input_table = 'internal_migration'
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

sums as (
    select
        component,
        outside,
        country,
        area,
        year,
        kind,
        coalesce(sum(value) filter (where role = 'part'), 0) as people
    from moves
    where not all_outside
    group by component, outside, country, area, year, kind
),

known_years as (
    select distinct
        component,
        country,
        year,
        kind
    from sums
    where kind != 'total'
),

-- A total is divided by the counted flows or moves with the rest of the country that are nearest
-- in time. Of the same year, flows come first if they leave more for the rest than was counted.
divided as (
    select
        totals.component,
        totals.area,
        totals.year,
        totals.people,
        known.kind as known_kind,
        known.year as known_year,
        greatest(totals.people - coalesce(own.people, 0), 0) as left_over
    from sums as totals
    inner join known_years as known
        on totals.component = known.component and totals.country = known.country
    left join sums as own
        on
            known.component = own.component and totals.area = own.area
            and known.year = own.year and known.kind = own.kind
    where totals.kind = 'total'
    qualify row_number() over (
        partition by totals.component, totals.area, totals.year
        order by
            abs(known.year - totals.year),
            known.year,
            case
                when known.kind = 'flow' then totals.people - coalesce(own.people, 0) - 0.5
                else coalesce(own.people, 0)
            end desc
    ) = 1
),

totals as (
    select
        moves.*,
        divided.* exclude (component, area, year),
        row_number() over () as cell
    from moves
    inner join divided using (component, area, year)
    where moves.kind = 'total'
),

known_cells as (
    select
        component,
        area,
        year,
        kind,
        sex,
        age_from,
        age_until,
        sum(value) as value,
        sum(lower_value) as lower_value
    from moves
    where kind != 'total' and role = 'part'
    group by component, area, year, kind, sex, age_from, age_until
),

-- Known moves are taken from the cells of the total that they overlap, in proportion to those.
overlapping as (
    select
        totals.cell,
        known.value,
        known.lower_value,
        totals.value
        * (least(totals.age_until, known.age_until) - greatest(totals.age_from, known.age_from))
        / (totals.age_until - totals.age_from) as weight,
        {{ per('weight', 'sum(weight) over known_cell') }} as share
    from totals
    inner join known_cells as known
        on
            totals.component = known.component and totals.area = known.area
            and totals.known_year = known.year and totals.known_kind = known.kind
            and coalesce(totals.sex = known.sex, true)
            and totals.age_from < known.age_until and totals.age_until > known.age_from
    where totals.role = 'part'
    window known_cell as (
        partition by
            totals.component, totals.area, totals.year, known.sex, known.age_from, known.age_until
    )
),

taken as (
    select
        cell,
        sum(value * share) as value,
        sum(lower_value * share) as lower_value
    from overlapping
    group by cell
),

-- No cell goes below zero, and the others are scaled so that the region's total is still met.
remainders as (
    select
        totals.*,
        greatest(totals.value - coalesce(taken.value, 0), 0) as excess,
        totals.value * coalesce(case
            when totals.role != 'part' then {{ per('totals.left_over', 'totals.people') }}
            else {{ per('excess', 'totals.value') }} * {{ per(
                'totals.left_over', "sum(excess) filter (where totals.role = 'part') over series"
            ) }}
        end, 0) as remainder,
        case
            when totals.lower_value is not null then least(remainder, greatest(0, coalesce(
                totals.lower_value - taken.lower_value,
                remainder * {{ per('totals.lower_value', 'totals.value') }},
                0
            )))
        end as lower_remainder
    from totals
    left join taken on totals.cell = taken.cell
    window series as (partition by totals.component, totals.area, totals.year)
),

counted_rest as (
    select * from moves
    where
        kind = 'rest' and (component, area, year) not in (
            select (divided.component, divided.area, divided.year) from divided
            where divided.known_kind = 'flow'
        )
),

together as (
    select
        * exclude (component, value, lower_value),
        if(known_kind = 'flow', outside, component) as component,
        remainder as value,
        lower_remainder as lower_value
    from remainders
    union all by name
    select
        * exclude (component, value, lower_value),
        if(known_kind = 'flow', component, outside) as component,
        value - remainder as value,
        lower_value - lower_remainder as lower_value
    from remainders
    where known_kind = 'flow' or known_year != year
    union all by name
    select * replace (if(all_outside, component, outside) as component)
    from counted_rest
    where
        not all_outside or (component, area, year) not in (
            select (moves.component, moves.area, moves.year) from moves
            where moves.kind = 'total'
        )
    union all by name
    select * from moves
    where
        kind = 'total' and (component, area, year) not in (
            select (divided.component, divided.area, divided.year) from divided
        )
),

-- A region that a year's rows do not name had no such moves, and must not borrow a rate.
nobody as (
    select
        sums.outside as component,
        places.region as area,
        sums.year
    from sums
    inner join places on sums.country = places.country
    where sums.kind = 'rest'
    except
    select
        component,
        area,
        year
    from together
)

select
    component,
    area,
    sex,
    age_from,
    age_until,
    year,
    role,
    prorated,
    value,
    lower_value
from together
union all by name
select
    *,
    0 as age_from,
    {{ no_limit() }} as age_until,
    'part' as role,
    false as prorated,
    0 as value
from nobody
