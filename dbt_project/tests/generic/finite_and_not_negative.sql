{% test finite_and_not_negative(model, columns, unless='false') %}
select *
from {{ tested(model) if model.schema == 'results' else model }}
where not coalesce(
    {% for column in columns %}
    isfinite("{{ column }}") and ("{{ column }}" >= 0 or {{ unless }}){{ ' and' if not loop.last }}
    {% endfor %},
    false
)
{% endtest %}
