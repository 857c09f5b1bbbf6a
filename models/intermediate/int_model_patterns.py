from typing import Any

from regiopop_engine.model_ages import model_patterns


def model(dbt: Any, session: Any) -> Any:
    return model_patterns(dbt.ref("migration_models").filter("model = 'western_standard'").pl())
