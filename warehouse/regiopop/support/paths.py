"""Where things are: in the installed package, and in a user's project."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the dbt folders inside the package; a checkout has them at its root.
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
DBT_PROJECT = BUNDLE / "dbt_project"
REFERENCE = BUNDLE / "seeds" / "reference"
EXAMPLES = BUNDLE / "seeds" / "examples"

PROJECT_FILE = "regiopop.yml"
DATA = "data"
MODELS = "models"
DOWNLOADS = "downloads.json"
WAREHOUSE = "warehouse.duckdb"
REPORT = "report.html"
WORK = ".regiopop"


def project_of_dbt() -> Path:
    """The project that the running dbt command builds."""
    return Path(os.environ["REGIOPOP_PROJECT"]).resolve()
