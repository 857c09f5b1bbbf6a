-- Counts without groups are shared by exposure. In a cell without people they are shared as in
-- the region, or else the country. By birthplace, immigrants are not of the native group.
with people as (
    select
        people.*,
        people.reference_population as everyone,
        natives.region is null as may_arrive,
        people.reference_population * cast(may_arrive as integer) as foreigners
    from {{ ref('int_reference_populations') }} as people
    left join {{ ref('raw_natives') }} as natives
        on
            people.region = natives.region and people.population_group = natives.population_group
            and natives.group_abroad is not null
)

{% set shares %}
    {% for name, size, able in [
        ('share', 'everyone', 'true'), ('immigrant_share', 'foreigners', 'may_arrive')
    ] %}
        coalesce(
            {% for area in ['region, sex, age', 'region', 'country'] %}
                {{ per(
                    'sum(' ~ size ~ ') over (partition by population_group, ' ~ area ~ ')',
                    'sum(' ~ size ~ ') over (partition by ' ~ area ~ ')'
                ) }},
            {% endfor %}
            cast({{ able }} as integer) / count_if({{ able }}) over (partition by region, sex, age)
        ) as {{ name }}{{ ',' if loop.first }}
    {% endfor %}
{% endset %}

select
    region,
    sex,
    age,
    {{ shares }}
from people
qualify population_group = {{ this_group() }}
