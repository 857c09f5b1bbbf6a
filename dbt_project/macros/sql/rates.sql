{#
    These macros apply the factors of rules to schedules. The engine's `AnnualRates` is the definition.
    They repeat it because the views that use them are too large to store, and a test holds both equal.
#}

{# The condition that joins a cell to the one factor, if any, for its age and that destination. #}
{% macro on_factor(cells, factors, destination='null') -%}
    {{ cells }}.scenario = {{ factors }}.scenario
    and {{ cells }}.year = {{ factors }}.year
    and {{ cells }}.component = {{ factors }}.component
    and {{ cells }}.region = {{ factors }}.region
    and {{ cells }}.sex = {{ factors }}.sex
    and {{ same_group(cells, factors) }}
    and {{ cells }}.age >= {{ factors }}.age_from
    and {{ cells }}.age < {{ factors }}.age_until
    and {{ factors }}.destination {{ 'is null' if destination == 'null' else '= ' ~ destination }}
{%- endmacro %}

{# The age profiles that rules add, times their factors, in each year. #}
{% macro added_rates() -%}
    select
        levelled.* exclude (pattern, factor, value, lower_value),
        towards.destination,
        levelled.value * levelled.factor * coalesce(towards.factor, 1) as value,
        levelled.lower_value * levelled.factor * coalesce(towards.factor, 1) as lower_value
    from (
        select patterns.*, levels.year, levels.factor
        from {{ ref('scenario_patterns') }} as patterns
        inner join {{ ref('int_regional_factors') }} as levels using (scenario, pattern, region, sex)
        where
            levels.destination is null and {{ same_group('patterns', 'levels') }}
            and patterns.age >= levels.age_from and patterns.age < levels.age_until
    ) as levelled
    left join {{ ref('int_regional_factors') }} as towards
        on
            levelled.pattern = towards.pattern
            and {{ on_factor('levelled', 'towards', 'towards.destination') }}
    where
        levelled.component != 'system_arrivals' and (
            towards.factor is not null
            or starts_with(levelled.pattern, 'convergence')
            or levelled.component not in ('internal_migration', 'emigration', 'group_transitions')
        )
{%- endmacro %}

{#
    Each year's rates under the rules. `weighted` has the schedules with their periods' weights, and
    `added` the rows of `added_rates`. Other columns pass through. They are passed as queries and
    not as CTEs, so that DuckDB reads only the years that each use needs.
#}
{% macro yearly_rates(weighted, added) -%}
    {# Without `coalesce`, DuckDB may turn this into a join that holds all of the rates in memory. #}
    {% set has_patterns %}
        coalesce(
            (scenario, component) in (select (p.scenario, p.component) from {{ ref('scenario_patterns') }} as p),
            false
        )
    {% endset %}
    {% set ruled %}
        select
            cells.* exclude (value, lower_value),
            cells.value * cells.weight * coalesce(levels.factor, 1) * coalesce(towards.factor, 1) as value,
            cells.lower_value * cells.weight * coalesce(levels.factor, 1) * coalesce(towards.factor, 1)
                as lower_value
        from ({{ weighted }}) as cells
        left join {{ ref('int_regional_factors') }} as levels
            on
                levels.pattern is null
                and {{ on_factor('cells', 'levels') }}
        left join {{ ref('int_regional_factors') }} as towards
            on towards.pattern is null and {{ on_factor('cells', 'towards', 'cells.destination') }}
    {% endset %}
    select * exclude (weight) from ({{ ruled }})
    where weight = 1 and not {{ has_patterns }}
    union all by name
    -- Only the years between two periods, and components with added profiles, need summing.
    select
        * exclude (value, lower_value),
        sum(value) as value,
        sum(lower_value) as lower_value
    from (
        select * exclude (weight) from ({{ ruled }})
        where weight > 0 and weight < 1
        union all by name
        select * exclude (weight) from ({{ ruled }})
        where weight = 1 and {{ has_patterns }}
        union all by name
        {{ added }}
    )
    group by all
{%- endmacro %}

{# The rates of each step. Immigration is most of the work of planning this query, so it can be left out. #}
{% macro rates_by_step(immigration) -%}
    {% set scheduled %}
        select
            schedules.scenario,
            weights.year,
            schedules.component,
            schedules.area as region,
            schedules.destination,
            schedules.sex,
            schedules.age,
            case
                when {{ is_by_date('schedules.component') }} then weights.date_weight
                else weights.step_weight
            end as weight,
            schedules.value,
            schedules.lower_value,
            schedules.population_group
        from {{ ref('scenario_schedules') }} as schedules
        inner join {{ ref('scenario_weights') }} as weights on schedules.period = weights.period
    {% endset %}

    {% set weighted %}
        select * from ({{ scheduled }})
        where component in (
            'mortality', 'fertility', 'internal_migration', 'emigration', 'net_migration', 'activity',
            'to_rest_of_country', 'from_rest_of_country', 'group_transitions', 'headship', 'prevalence'
        )
        {% if immigration %}
            union all by name
            select * from ({{ settled_immigrants(scheduled) }})
        {% endif %}
    {% endset %}

    select
        * exclude (population_group),
        population_group
    from ({{ yearly_rates(weighted, added_rates()) }})
    {% if not immigration %}where component != 'immigration'{% endif %}
{%- endmacro %}

{#
    Each step's immigrants before the rules. Where a country has arrival shares, its regions divide
    its immigrants by those, or by their population at the step's start if the shares are all 0.
    A group with `own_group_arrivals` settles by its own population, if the country has any of it.
    The national projection of `top_down` knows only the population of the reference years.
#}
{% macro settled_immigrants(scheduled) -%}
    {% set size = 'coalesce(people.population, reference.population, 0)' %}
    {# `using` cannot match two nulls, so the whole population has an empty name here. #}
    {% set named = "coalesce(population_group, '') as group_name" %}
    with given as (
        select scenario, year, region as country, destination as region, {{ named }}, sex, sum(weight * value) as share
        from ({{ scheduled }})
        where component = 'world_arrivals'
        group by all
    ),

    people as (
        select scenario, year, region, sum(population) as population
        from (from {{ ref('results_population') }} union all by name {{ less_special() }})
        semi join (select scenario from {{ ref('scenario_scenarios') }} where method != 'top_down') using (scenario)
        semi join given using (scenario, year, country)
        group by all
    ),

    own_people as (
        select scenario, year, region, population_group as group_name, sum(population) as population
        from (from {{ ref('results_population_by_group') }} union all by name {{ less_special() }})
        semi join given using (scenario, year, country)
        where exists (from {{ all_groups('harmonised_shares') }} where component = 'own_group_arrivals')
        group by all
    ),

    reference as (
        select region, sum(population) as population
        from {{ ref('scenario_reference_population') }}
        group by region
    ),

    counted as (
        select
            cells.* exclude (weight, value, lower_value),
            {{ named }},
            regions.country,
            sum(cells.weight * cells.value) as value,
            sum(cells.weight * cells.lower_value) as lower_value
        from ({{ scheduled }}) as cells
        inner join {{ ref('harmonised_regions') }} as regions using (region)
        where cells.component = 'immigration' and cells.weight > 0
        group by all
    ),

    shares as (
        select
            countries.*,
            regions.region,
            coalesce(
                {{ per('coalesce(given.share, 0)', 'sum(given.share) over nation') }},
                {{ per('own_people.population', 'sum(own_people.population) over nation') }},
                {{ per(size, 'sum(' ~ size ~ ') over nation') }},
                1 / count(*) over nation
            ) as share
        from (
            select distinct scenario, year, country, group_name, unnest(['female', 'male']) as sex from given
        ) as countries
        inner join {{ ref('harmonised_regions') }} as regions using (country)
        left join given using (scenario, year, country, region, group_name, sex)
        left join own_people using (scenario, year, region, group_name)
        left join people using (scenario, year, region)
        left join reference using (region)
        window nation as (
            partition by countries.scenario, countries.year, countries.country, countries.group_name, countries.sex
        )
    )

    select * exclude (country, group_name), 1 as weight
    from counted
    anti join shares using (scenario, year, country, group_name)
    union all by name
    select
        national.* exclude (country, group_name, value, lower_value),
        shares.region,
        1 as weight,
        national.value * shares.share as value,
        national.lower_value * shares.share as lower_value
    from (
        select * exclude (region, value, lower_value), sum(value) as value, sum(lower_value) as lower_value
        from counted
        group by all
    ) as national
    inner join shares using (scenario, year, country, group_name, sex)
{%- endmacro %}

{# Rows that take the special populations out of a sum of projected people. #}
{% macro less_special() -%}
    select special.* replace (-special.population as population), regions.country
    from {{ ref('scenario_special_population') }} as special
    inner join {{ ref('harmonised_regions') }} as regions using (region)
{%- endmacro %}
