{{ config(materialized='plain_table') }}

with years as (
    select
        region,
        year,
        sum(population) as population,
        sum(gap) as gap,
        max(wanted) as wanted,
        list(distinct method) as methods
    from {{ ref('int_birthplace_stocks') }}
    group by region, year
),

gaps as (
    select
        case when max(gap / greatest(population, 1)) > 0.01 then 'warning' else 'note' end
            as severity,
        'birthplace_gap' as kind,
        'The counts by birthplace of ' || {{ listing('region') }} || ' in ' || {{ listing('year') }}
        || ' disagree with the population, which stands. The widest gap: ' || arg_max(
            format('{} in {}, {:,.0f} people of {:,.0f}.', region, year, gap, population),
            (gap / greatest(population, 1), region, year)
        ) as message
    from years
    where gap > 0.5
    having count(*) > 0
),

estimated as (
    select
        case when method in ('borrowed', 'citizenship', 'extended') then 'warning' else 'note' end
            as severity,
        'birthplace_' || method as kind,
        'Birthplaces of ' || {{ listing('region') }} || ' in ' || {{ listing('year') }} || ': '
        || case method
            when 'borrowed' then 'the shares are those of a larger area, or of another.'
            when 'citizenship'
                then 'citizenship stands in, which takes all the naturalised for native-born.'
            when 'extended' then 'the oldest ages follow a fitted curve.'
            else 'method ' || method || '.'
        end as message
    from (
        select
            region,
            year,
            unnest(methods) as method
        from years
    ) as used
    where method != 'observed'
    group by method
),

not_applied as (
    select
        'warning' as severity,
        'birthplace_method' as kind,
        'The data do not allow ' || wanted || ' for ' || {{ listing('region') }} || ' in '
        || {{ listing('year') }} || ', so another method is used.' as message
    from years
    where
        wanted is not null
        and not list_has_any(methods, [
            wanted, replace(wanted, 'interpolation', 'extrapolation'),
            'observed', 'prorated', 'split', 'added', 'borrowed'
        ])
    group by wanted
)

{% for part in ['gaps', 'estimated', 'not_applied'] %}
    select
        *,
        'birthplace' as component
    from {{ part }}
    {{ 'union all' if not loop.last }}
{% endfor %}
