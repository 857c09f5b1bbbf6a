import json
from typing import Any

import polars as pl

from regiopop_engine.demography.model_schedules import model_schedules


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings = dbt.ref("raw_settings").pl().row(0, named=True)
    chosen = dbt.ref("migration_models").pl().filter(model=settings["migration_model"])
    if own := json.loads(settings["migration_parameters"]):
        return model_schedules(chosen.select("sex", **{k: pl.lit(v) for k, v in own.items()}))
    return model_schedules(chosen.drop("model"))
