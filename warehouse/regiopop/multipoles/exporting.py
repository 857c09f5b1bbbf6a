"""`regiopop export multipoles`: results as the files of appendix B."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from regiopop.database.query import area_names, chosen_scenarios, reading
from regiopop.outputs.writing import replacing
from regiopop.support.errors import RegiopopError, listing

_FORMATS = {
    "tab": ("\t", "tsv"),
    "comma": (",", "csv"),
    "semicolon": (";", "csv"),
    "space": (" ", "txt"),
}
_KEYS = {"country": ["country"], "region": ["country", "region"], "type": ["typology", "type"]}
_RATIOS = ("odr", "eodr", "lmdr", "vodr")
_COMPONENTS = {
    "births": "births",
    "deaths": "deaths",
    "natural_increase": "natincr",
    "internal_in": "inmir",
    "internal_out": "outmir",
    "system_in": "inmis",
    "system_out": "outmis",
    "external_in": "extimm",
    "external_out": "extemi",
    "net_migration": "netmig",
    "total_change": "totincr",
}
_YY = (pl.col("year") % 100).cast(pl.String).str.zfill(2)
_SEX = pl.col("sex").str.head(1)


def _with_totals(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """Sum the rows by `keys` and sex, with both sexes first, then males, then females."""
    both = pl.concat([rows, rows.with_columns(sex=pl.lit("total"))])
    summed = both.group_by(*keys, "sex").agg(pl.sum("value"))
    return summed.sort(*keys, "sex", descending=[False] * len(keys) + [True])


def _wide(rows: pl.DataFrame, level: str, by: Sequence[str], variable: pl.Expr) -> pl.DataFrame:
    """Pivot to a row for each area, and a column for each value of `by` and each sex."""
    summed = _with_totals(rows, [*by, *_KEYS[level]]).with_columns(variable=variable)
    order = summed.unique([*by, "sex"]).sort(*by, "sex", descending=[False] * len(by) + [True])
    wide = summed.pivot("variable", index=_KEYS[level], values="value")
    return wide.select(*_KEYS[level], *order["variable"]).sort(_KEYS[level])


class _Scenario:
    """One scenario's results at every fifth year, in five-year age groups."""

    def __init__(self, warehouse: DuckDBPyConnection, scenario: str) -> None:
        self._warehouse, self._scenario = warehouse, scenario
        base, final = self._read("select base_year, final_year from results.runs").row(0)
        self._base, self._years = base, list(range(base, final + 1, 5))
        if len(self._years) not in range(2, 21):
            raise RegiopopError(
                "MULTIPOLES' files have five-year steps and two-digit years, so they need a "
                f"projection of 5 to 99 years. This one has {final - base}."
            )

    def _read(self, query: str, rest: str = "") -> pl.DataFrame:
        return pl.DataFrame(
            self._warehouse.sql(f"{query} where scenario = ? {rest}", params=[self._scenario])
        )

    def _stocks(self, table: str, keys: str, value: str) -> pl.DataFrame:
        return self._read(
            f"select year, {keys}, sex, age // 5 * 5 as age, sum({value}) as value "
            f"from results.{table}",
            f"and (year - {self._base}) % 5 = 0 group by all",
        )

    def _by_age(
        self, rows: pl.DataFrame, level: str, name: str, letter: str
    ) -> Iterator[tuple[str, pl.DataFrame]]:
        variable = pl.concat_str(pl.lit(letter), "age", _YY, _SEX)
        for place, first in enumerate(self._years[::2], 1):
            chosen = rows.filter(pl.col("year").is_between(first, first + 5))
            yield f"{name}{place}", _wide(chosen, level, ["year", "age"], variable)

    def _ratios(self, level: str) -> pl.DataFrame:
        rows = self._read(
            "select * exclude (scenario) from results.indicators",
            f"and (year - {self._base}) % 5 = 0 and indicator in {_RATIOS} and level = '{level}'",
        ).with_columns(variable=pl.col("indicator").str.to_uppercase() + _YY)
        wide = rows.pivot("variable", index=["typology", "area"], values="value")
        names = [f"{name.upper()}{year % 100:02}" for name in _RATIOS for year in self._years]
        wide = wide.rename({"area": level})
        if level == "region":
            wide = wide.join(self._warehouse.sql("from harmonised.regions").pl(), on="region")
        present = (pl.col(n) if n in wide else pl.lit(None, pl.Float64).alias(n) for n in names)
        return wide.select(*_KEYS[level], *present).sort(_KEYS[level])

    def _accounts(self, people: pl.DataFrame, level: str, stock: str) -> pl.DataFrame:
        flows = self._read(
            f"select year - (year - {self._base}) % 5 as year, country, region, sex, component, value "
            "from results.accounts",
            f"and year < {self._years[-1]}",
        ).filter(pl.col("component").is_in(list(_COMPONENTS)))
        parts = [
            flows.with_columns(pl.col("component").replace(_COMPONENTS)),
            people.with_columns(component=pl.lit(stock)),
            people.with_columns(pl.col("year") - 5, component=pl.lit(f"{stock}next")),
        ]
        rows = pl.concat(parts, how="diagonal_relaxed")
        keys = [*_KEYS[level], "year"]
        summed = _with_totals(
            rows.filter(pl.col("year").is_in(self._years[:-1])), [*keys, "component"]
        )
        wide = summed.pivot("component", index=[*keys, "sex"], values="value")
        order = pl.col("sex").replace_strict({"male": 0, "female": 1, "total": 2})
        return wide.sort(*keys, order).select(
            *_KEYS[level],
            pl.format("{}-{}", "year", pl.col("year") + 5).alias("period"),
            pl.col("sex").replace({"male": "males", "female": "females"}),
            stock,
            f"{stock}next",
            *_COMPONENTS.values(),
        )

    def files(self) -> Iterator[tuple[str, pl.DataFrame]]:
        people = self._stocks("population", "country, region", "population")
        workers = self._stocks("labour_force", "country, region", "labour_force")
        # A country's labour force is known only if that of each of its regions is.
        lacking = people.join(workers, on=["region", "sex"], how="anti")
        age = pl.col("age")
        broad = 1 + pl.sum_horizontal(age >= 25, age >= 40, age >= 65)
        workers = workers.with_columns(age.clip(15, 75), group=broad)
        totals = pl.concat_str(pl.lit("pt"), _YY, _SEX)
        for level, letter, initial in (("country", "s", "N"), ("region", "r", "R")):
            yield f"{letter}0", _wide(people, level, ["year"], totals)
            yield from self._by_age(people, level, letter, "p")
            if len(known := workers.join(lacking, on=level, how="anti")):
                whole = _wide(known, level, ["year"], pl.concat_str(pl.lit("lf"), _YY, _SEX))
                groups = pl.concat_str(pl.lit("lfb"), "group", _YY, _SEX)
                by_group = _wide(known, level, ["year", "group"], groups)
                yield f"lf{letter}0", whole.join(by_group, on=_KEYS[level], maintain_order="left")
                yield from self._by_age(known, level, f"lf{letter}", "l")
            yield f"IND{initial}", self._ratios(level)
            yield f"ACC{initial}", self._accounts(people, level, f"SP{initial}")
        if len(by_type := self._stocks("population_by_type", "typology, type", "population")):
            yield "t0", _wide(by_type, "type", ["year"], totals)
            yield "INDT", self._ratios("type")


def _as_cells(rows: pl.DataFrame, names: dict[str, str]) -> pl.DataFrame:
    """Add the areas' names, and escape text that holds a separator or looks like a formula."""
    if key := next((key for key in ("region", "country") if key in rows), None):
        name = pl.col(key).replace(names).alias("name")
        rows = rows.insert_column(rows.get_column_index(key) + 1, name)
    texts = pl.col(pl.String).str.replace_all(r'[\s,;/"]', "_")
    return rows.with_columns(texts.str.replace(r"^([=+@-])", "_$1"))


def export_multipoles(
    project: Path, folder: Path, scenarios: Sequence[str], separator: str
) -> list[Path]:
    mark, extension = _FORMATS[separator]
    written = []
    with reading(project) as warehouse:
        if not chosen_scenarios(warehouse, []):
            raise RegiopopError(
                "Nothing was projected. Give the project an end_year, and build it."
            )
        chosen = chosen_scenarios(warehouse, scenarios, observed=False)
        prefixes = {name: re.sub(r"[^\w-]", "_", name) for name in chosen}
        if len({prefix.lower() for prefix in prefixes.values()}) < len(prefixes):
            raise RegiopopError(
                f"Some of {listing(prefixes)} would have files of the same name. Export them to "
                "different folders, with --scenario and --to."
            )
        names = area_names(warehouse)
        for name, prefix in prefixes.items():
            for suffix, rows in _Scenario(warehouse, name).files():
                written.append(folder / f"{prefix}_{suffix}.{extension}")
                with replacing(project, written[-1:]) as (partial,):
                    cells = _as_cells(rows, names)
                    cells.write_csv(partial, separator=mark, float_precision=6, null_value="NA")
    return written
