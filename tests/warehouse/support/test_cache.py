import os
import subprocess
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from projects import table, write
from regiopop.inputs import project_files
from regiopop.inputs.project import read_project
from regiopop.sources.reading import Reading
from regiopop.sources.tables import TABLES
from regiopop.support import cache, packing
from small import SETTINGS, small


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REGIOPOP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def kept(key, value, reads=True):
    with cache.in_use(reads):
        return cache.kept(lambda: key, lambda: value)


def test_a_result_is_kept_by_its_key_and_the_program(folder, monkeypatch):
    assert [kept("a", 1), kept("a", 2), kept("b", 3)] == [1, 1, 3]
    assert [kept("a", 4, reads=False), kept("a", 5)] == [4, 4]
    monkeypatch.setattr(cache, "program_digest", lambda: "another version")
    assert kept("a", 6) == 6


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-3], lambda b: b.replace(b"1234", b"1235")]
)
def test_a_damaged_entry_is_made_again(folder, damage):
    kept("a", "1234")
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [kept("a", "again"), kept("a", "not a third time")] == ["again", "again"]


def test_one_entry_cannot_pass_for_another(folder):
    kept("a", 1), kept("b", 2)
    one, other = folder.iterdir()
    contents = one.read_bytes(), other.read_bytes()
    other.write_bytes(contents[0]), one.write_bytes(contents[1])
    assert [kept("a", 3), kept("b", 4)] == [3, 4]


def test_what_changed_while_it_was_read_is_not_kept(folder):
    keys = iter(["before", "after"])
    with cache.in_use():
        cache.kept(lambda: next(keys), lambda: "half of each")
    assert not list(folder.iterdir())


def test_the_entries_used_longest_ago_go_first(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 2500)
    for key in "ab":
        kept(key, key * 1000)
    for age, entry in enumerate(folder.iterdir()):
        os.utime(entry, (age, age))
    kept("a", None), kept("c", "c" * 1000)
    assert len(list(folder.iterdir())) == 2
    assert kept("a", None) == "a" * 1000


def test_a_large_frame_comes_back_whole(folder):
    number = pl.int_range(30_000, eager=True)
    rows = pl.DataFrame({"label": (number % 7).cast(str).replace("3", None), "value": number / 3})
    rows = rows.with_columns(empty=pl.lit(None, pl.String), years=pl.lit(None, pl.Int32))
    kept("rows", Reading("file", TABLES["deaths"], rows))
    reading = kept("rows", None)
    assert "rows" not in vars(reading)
    assert_frame_equal(reading.rows, rows, check_exact=True)


@pytest.mark.skipif(sys.platform == "win32", reason="it sets a home folder as Unix does")
@pytest.mark.parametrize("home", ["absent", "a file"])
def test_without_a_home_folder_nothing_is_kept(tmp_path, monkeypatch, home):
    for name in ("REGIOPOP_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / home))
    (tmp_path / "a file").touch()
    assert [kept("a", 1), kept("a", 2)] == [1, 2]
    assert not (tmp_path / "absent").exists()


def test_a_folder_that_others_can_write_is_not_trusted(folder):
    kept("a", 1)
    folder.chmod(0o777)
    assert kept("a", 2) == 2


def test_two_processes_share_it(folder):
    code = """
from regiopop.support import cache
cache._MOST_ENTRIES = 2
for turn in range(150):
    with cache.in_use(reads=turn % 3 > 0):
        value = bytes([turn % 4]) * 200_000
        assert cache.kept(lambda: turn % 4, lambda: value) == value
"""
    processes = [subprocess.Popen([sys.executable, "-c", code]) for _ in range(2)]
    assert [each.wait() for each in processes] == [0, 0]


def test_only_a_changed_file_is_read_again(folder, tmp_path, monkeypatch):
    project, opened, read_source = small(tmp_path / "project"), [], project_files.read_source

    def noting(folder, source, *more):
        opened.append(source.file)
        return read_source(folder, source, *more)

    monkeypatch.setattr(project_files, "read_source", noting)
    with cache.in_use():
        read_project(project)
        opened.clear()
        write(project, SETTINGS, deaths=table(31, region=["A1", "A2", "B1"], year=2019))
        again = read_project(project)
    assert opened == ["data/deaths.csv"]
    fresh = read_project(project)
    assert_frame_equal(again.observations, fresh.observations, check_row_order=False)
    assert (again.contents, again.notes.rows()) == (fresh.contents, fresh.notes.rows())


def test_a_changed_scenario_leaves_the_events_packed(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_LARGE", 1)
    project = small(tmp_path / "project")
    with cache.in_use():
        read_project(project)
        write(project, SETTINGS | {"scenarios": {"low": {"fertility": {"tfr": {2030: 1.2}}}}})
        readings = []
        read_inputs = project_files.read_inputs

        def noting(*arguments):
            readings.extend((inputs := read_inputs(*arguments)).readings)
            return inputs

        monkeypatch.setattr("regiopop.inputs.project.read_inputs", noting)
        assert "low" in read_project(project).scenarios["scenario"]
    events = [each for each in readings if each.table.kind == "events"]
    assert events
    assert [each.file for each in events if "rows" in vars(each)] == []
