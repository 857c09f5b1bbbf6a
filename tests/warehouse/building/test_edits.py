"""After any sequence of edits, the warehouse is what a forced build of the same files gives."""

import random
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from graph import grain, stored_models
from projects import SEXES, build, table, write
from small import SETTINGS, small

pytestmark = pytest.mark.builds

KINDS = [
    {"fertility": {"tfr": {2030: 1.7}}},
    {"mortality": {"multiplier": 1.1}, "decompose": True},
    {"method": "top_down"},
    {"uncertainty": {"draws": 4}},
    {"extends": "status_quo", "method": "transition"},
    {"replacement": {"hold": "population"}},
    {"activity": {"multiplier": 1.5}},
]
# Each has finer ages, or moves of a kind, that the rows for all scenarios do not have.
OWN_ROWS = {
    "fertility_rates": table(0.09, region="A1", age="25-29", year=2025),
    "mortality_rates": table(0.02, region="B", age=["0-79", "80+"], year=2025),
    "activity_rates": table(0.5, region="A", age="15-74", year=2030),
    "internal_migration_rates": table(0.01, origin="A1", year=2025),
    "arrival_shares": table(1, region="A2", year=2025),
    "national_controls": table(900, country="A", component="births", year=2022),
}
MORE_DATA = {
    "immigration": table(12, region=["A", "B"], year=2019),
    "internal_migration": table(9, origin="A1", destination="A2", year=2019),
    "mortality_rates.all.csv": table(0.03, region="A", age=["0-64", "65+"]),
    "population_by_birthplace": table(99, birthplace="foreign", region="B1", sex=SEXES, year=2019),
}
MORE_SETTINGS = {"end_year": 2030, "smoothing": "none", "male_birth_share": 0.5}


class Editor:
    def __init__(self, folder, seed):
        self.folder, self.random, self.names = folder, random.Random(seed), iter("abcdefghij")
        self.settings, self.scenarios = {}, {"status_quo": {}, "first": KINDS[seed % len(KINDS)]}
        self.own_rows, self.data, self.deaths, self.multiplier = {}, {}, 30, None

    def save(self):
        shutil.rmtree(self.folder / "data", ignore_errors=True)
        small(self.folder, self.deaths)
        tables = self.data | {
            f"{name}.own.csv": [row | {"scenario": scenario} for row in OWN_ROWS[name]]
            for name, scenario in self.own_rows.items()
        }
        if self.multiplier:
            rule = {"scenario": "sheet", "component": "fertility", "setting": "multiplier"}
            tables["assumptions"] = table(self.multiplier, **rule)
        write(self.folder, SETTINGS | self.settings | {"scenarios": self.scenarios}, **tables)

    def _any_scenario(self):
        return self.random.choice([name for name in self.scenarios if name != "status_quo"])

    def add(self):
        self.scenarios[next(self.names)] = self.random.choice(KINDS)

    def change(self):
        self.scenarios[self._any_scenario()] = self.random.choice(KINDS)

    def rename(self):
        old, new = self._any_scenario(), next(self.names)
        self.scenarios[new] = self.scenarios.pop(old)
        self.own_rows = {name: new if of == old else of for name, of in self.own_rows.items()}

    def remove(self):
        del self.scenarios[gone := self._any_scenario()]
        self.own_rows = {name: of for name, of in self.own_rows.items() if of != gone}
        if len(self.scenarios) == 1:
            self.add()

    def give_rows(self):
        names = self.random.sample(sorted(OWN_ROWS), 3)
        self.own_rows = {name: self._any_scenario() for name in names}

    def edit_sheet(self):
        self.multiplier = None if self.multiplier else 0.9

    def edit_data(self):
        self.deaths += 1
        self.data = dict(self.random.sample(sorted(MORE_DATA.items()), 2))

    def edit_settings(self):
        self.settings = dict([self.random.choice(sorted(MORE_SETTINGS.items()))])


def tables(warehouse):
    """Every model's rows, the private ones too, since a stale one would show in a later build."""
    return {
        name: warehouse.frame(f"from {relation}").sort(grain(name) or pl.lit(0))
        for name, relation in stored_models(warehouse).items()
        if name != "results_runs"
    }


@pytest.mark.parametrize("seed", range(2))
def test_a_sequence_of_edits(tmp_path, seed):
    editor = Editor(tmp_path / "project", seed)
    editor.save()
    build(editor.folder)
    of_scenarios = ["add", "change", "rename", "remove", "give_rows", "edit_sheet"]
    editor.random.shuffle(of_scenarios)
    # An edit of the data or the settings rebuilds everything, and would hide an earlier fault.
    for edits in (["edit_data", *of_scenarios[:3]], ["edit_settings", *of_scenarios[3:]]):
        for edit in edits:
            getattr(editor, edit)()
            editor.save()
            edited = build(editor.folder)
        copy = shutil.copytree(editor.folder, tmp_path / edits[0])
        expected, found = tables(build(copy, "--force")), tables(edited)
        assert found.keys() == expected.keys()
        for name, rows in expected.items():
            try:
                assert_frame_equal(found[name], rows, rel_tol=1e-9, abs_tol=1e-9)
            except AssertionError as error:
                pytest.fail(f"{name} after {edits}: {error}")
