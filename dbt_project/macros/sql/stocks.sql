{#
    The stocks by single age of the given areas and years, which are each a query. A year counts
    for an area only if all of its regions have it. DuckDB would sum all areas before it applied
    a filter from outside, which is slow.
#}
{% macro area_stocks(areas, years) -%}
    select members.area, stocks.sex, stocks.age, stocks.year, sum(stocks.population) as population
    from {{ ref('int_single_age_stocks') }} as stocks
    inner join (
        select region, area, count(*) over (partition by area) as regions
        from {{ ref('raw_area_hierarchy') }}
        where area in ({{ areas }})
    ) as members on stocks.region = members.region
    where stocks.year in ({{ years }})
    group by members.area, members.regions, stocks.sex, stocks.age, stocks.year
    having count(*) = members.regions
{%- endmacro %}
