from typing import Any

from regiopop.modelling.estimation import gravity_of, settings_of
from regiopop.modelling.graph import grid_of
from regiopop.modelling.populations import by_group
from regiopop_engine.estimation.migration.moves import Moves
from regiopop_engine.estimation.migration.transitions import census_estimates
from regiopop_engine.estimation.schedule_rows import together


@by_group
def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    base, base_rates = dbt.ref("int_base_population"), dbt.ref("int_base_rates")
    grid, settings = grid_of(dbt.ref("raw_settings"), base), settings_of(dbt.ref("raw_settings"))
    form = settings["internal_flows"]
    gravity = gravity_of(settings, dbt.ref("int_gravity_attributes"))
    at_risk = base_rates.filter("component = 'internal_out'").pl()
    moves = Moves(
        grid,
        dbt.ref("int_base_internal_migration").pl(),
        grid.array(at_risk, "population", absent=grid.array(base.pl(), "population")),
        grid.array(base_rates.filter("component = 'internal_in'").pl(), "annual"),
        form,
        gravity,
    )
    censuses = census_estimates(
        grid,
        dbt.ref("int_chosen_transitions").pl(),
        dbt.ref("int_census_stocks").pl(),
        dbt.ref("int_model_schedules").pl(),
        gravity,
        pooled=form == "pool",
    )
    counted = dbt.ref("int_internal_migration_coverage").pl()
    return together([*moves.estimates(counted), *censuses])
