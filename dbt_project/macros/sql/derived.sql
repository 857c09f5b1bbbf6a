{# The rates that apply to the population at a date, and not to the events of a step. #}
{% macro is_by_date(component) -%}
    {{ component }} in ('activity', 'headship', 'prevalence')
{%- endmacro %}

{#
    Adds to the cells of a whole population the share `in_households`. The institutional population
    is that of the last count up to the year `counted_by`, or else that of the first.
#}
{% macro with_household_share(people, counted_by) -%}
    select
        people.*,
        1 - least(1, coalesce(
            counts.people / nullif(
                case
                    when people.age >= {{ setting('institutional_share_from') }} then counts.population
                    else people.population
                end,
                0
            ),
            0
        )) as in_households
    from ({{ people }}) as people
    inner join (
        select
            *,
            case when year = min(year) over cell then 0 else year end as holds_from,
            coalesce(lead(year) over (cell order by year), 9999) as holds_until
        from {{ ref('int_institutional_counts') }}
        window cell as (partition by region, sex, age)
    ) as counts
        on
            people.region = counts.region and people.sex = counts.sex and people.age = counts.age
            and {{ counted_by }} >= counts.holds_from and {{ counted_by }} < counts.holds_until
{%- endmacro %}
