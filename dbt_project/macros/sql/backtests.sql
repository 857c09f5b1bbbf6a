{# The errors of `cells`, rows of results.backtests, by model, base year, horizon and further `keys`. #}
{% macro backtest_errors(cells, keys=[]) -%}
    {% set by = (['model', 'base_year', 'horizon'] + keys) | join(', ') %}
    select
        {{ by }},
        count(*) as regions,
        100 * median(abs(projected - observed) / nullif(observed, 0)) as median_ape,
        100 * avg(abs(projected - observed) / nullif(observed, 0)) as mean_ape,
        100 * {{ per('sum(misplaced)', 'sum(observed)') }} as weighted_error,
        100 * {{ per('sum(projected - observed)', 'sum(observed)') }} as bias
    from (
        select
            {{ by }},
            sum(abs(projected - observed)) as misplaced,
            sum(projected) as projected,
            sum(observed) as observed
        from (
            select
                *,
                year - base_year as horizon
            from ({{ cells }})
        )
        group by {{ by }}, region
    )
    group by {{ by }}
{%- endmacro %}
