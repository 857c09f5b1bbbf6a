-- A country that counts no moves uses its latest census up to the base year, or else the next.
with transitions as (
    select
        transitions.*,
        regions.country,
        transitions.year + transitions.interval as census_year
    from {{ ref('int_census_transitions') }} as transitions
    inner join {{ ref('harmonised_regions') }} as regions
        on coalesce(transitions.origin, transitions.destination) = regions.region
)

select * from transitions
where
    country not in (
        select pooled.country from {{ ref('int_pooled_schedules') }} as pooled
        where pooled.component = 'internal_migration' and pooled.scenario is null
    )
qualify rank() over (
    partition by country
    order by
        census_year > {{ setting('base_year') }},
        abs(census_year - {{ setting('base_year') }}),
        method,
        interval
) = 1
