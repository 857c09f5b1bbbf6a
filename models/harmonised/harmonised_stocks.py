from typing import Any

from regiopop.graph import grid_of
from regiopop_engine.counts import Harmoniser


def model(dbt: Any, session: Any) -> Any:
    lineage = dbt.ref("raw_lineage")
    grid = grid_of(dbt.ref("raw_settings"), lineage)
    harmoniser = Harmoniser(grid, lineage.pl(), dbt.ref("int_model_patterns").pl())
    stocks = harmoniser.stocks(dbt.ref("int_counts").filter("component = 'population'").pl())
    return stocks.rename({"value": "population"}).drop("component", "lower_value")
