import json
import resource
import signal
import time
from pathlib import Path

import duckdb
import pytest

from projects import build, refusal, run
from small import change, client, small, start_build

pytestmark = pytest.mark.builds

MINE = "create table mine as select 42 as answer"
DIE_AT_THE_RENAME = """
import os, pathlib
def replace(self, target):
    {}
    os.kill(os.getpid(), 9)
pathlib.Path.replace = replace
"""


def one_scenario(warehouse):
    change(warehouse.folder, scenarios={"status_quo": {}})


def contents(warehouse):
    return (warehouse.folder / "warehouse.duckdb").read_bytes()


def leftovers(warehouse):
    return [*warehouse.folder.glob(".regiopop/warehouse*"), *warehouse.folder.glob("*.wal")]


def until(process, happened):
    while not happened():
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


def reaching(warehouse, model):
    log = warehouse.folder / ".regiopop" / "logs" / "dbt.log"
    log.write_text("")
    return lambda: f" model {model} " in log.read_text()


def crash_after(warehouse, sql):
    with client(warehouse.folder, sql) as writer:
        writer.kill()
    assert (warehouse.folder / "warehouse.duckdb.wal").stat().st_size


def test_a_build_stopped_at_any_stage_leaves_the_warehouse_whole(built):
    before = contents(built)
    small(built.folder, deaths=40)
    for stage, sent in [
        (None, signal.SIGKILL),
        ("intermediate.int_pooled_counts", signal.SIGKILL),
        ("raw.observations", signal.SIGINT),
        ("raw.observations", signal.SIGTERM),
        ("results.cohort_accounts", signal.SIGKILL),
    ]:
        happened = reaching(built, stage) if stage else lambda: leftovers(built)
        process = start_build(built.folder)
        until(process, happened)
        process.send_signal(sent)
        _, errors = process.communicate()
        assert contents(built) == before
        if sent == signal.SIGKILL:
            assert leftovers(built)
        else:
            assert process.returncode == 1 and "was stopped" in errors and not leftovers(built)
    build(built.folder)
    assert round(built.select("sum(events)", "harmonised.events", component="deaths")) == 120
    assert not leftovers(built)


@pytest.mark.parametrize("first", ["pass", "os.replace(self, target)"])
def test_a_kill_around_the_rename_loses_no_unflushed_write(built, first):
    crash_after(built, MINE)
    one_scenario(built)
    process = start_build(built.folder, prelude=DIE_AT_THE_RENAME.format(first))
    process.communicate()
    assert process.returncode == -9
    assert built.one("select count(*) from results.runs") == (2 if first == "pass" else 1)
    build(built.folder)
    assert built.one("from mine") == 42 and not leftovers(built)


def test_a_reader_neither_blocks_a_build_nor_is_disturbed(built):
    crash_after(built, MINE)
    one_scenario(built)
    with client(built.folder, read_only=True) as reader:
        build(built.folder, "--wait", 0)
        assert reader.communicate("\n")[0] == "2\n"
    assert built.one("select count(*) from results.runs") == 1
    assert built.one("from mine") == 42 and not leftovers(built)


def test_a_writer_is_waited_for_and_named(built):
    one_scenario(built)
    with client(built.folder, MINE) as writer:
        change(built.folder, limits={"wait": 0.2})
        assert f"PID {writer.pid}" in refusal(built.folder)
        assert "is open for writing" in run("query", "select 1", "-p", built.folder).stderr
        process = start_build(built.folder, "--wait", "120")
        assert f"PID {writer.pid}" in process.stderr.readline()
        writer.communicate("\n")
    process.communicate()
    assert process.returncode == 0
    assert built.one("from mine") == 42 and built.one("select count(*) from results.runs") == 1


def test_two_builds_take_turns_and_no_writer_gets_in(built):
    one_scenario(built)
    happened = reaching(built, "raw.files")
    first = start_build(built.folder, "--json")
    until(first, happened)
    second = start_build(built.folder, "--json")
    assert f"PID {first.pid}" in run("build", "-p", built.folder, "--wait", 0).stderr
    with pytest.raises(duckdb.IOException, match="lock"):
        duckdb.connect(built.folder / "warehouse.duckdb")
    statuses = [json.loads(each.communicate()[0])["status"] for each in (first, second)]
    assert statuses == ["built", "unchanged"]


def test_a_full_disk_publishes_nothing(built):
    before = contents(built)
    one_scenario(built)
    size = len(before) // 2
    process = start_build(
        built.folder,
        "--json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    output, errors = process.communicate()
    assert process.returncode == 1 and "Traceback" not in errors
    assert "File too large" in json.loads(output)["errors"][0]
    assert contents(built) == before and not leftovers(built)


def test_a_build_is_finished_when_nobody_reads_its_progress(built):
    one_scenario(built)
    process = start_build(built.folder)
    process.stderr.close()
    process.wait(timeout=300)
    assert built.rows("select scenario from results.runs") == [("status_quo",)]


def test_a_failed_data_test_publishes_nothing(built):
    before = contents(built)
    models = built.folder / "models"
    models.mkdir()
    (models / "twice.sql").write_text("select region from {{ ref('results_population') }}")
    (models / "tests.yml").write_text(
        "models: [{name: twice, columns: [{name: region, data_tests: [unique]}]}]"
    )
    assert "unique_twice_region failed on 3 rows" in refusal(built.folder)
    assert contents(built) == before


def test_where_an_open_file_cannot_be_replaced_the_build_is_kept(built, monkeypatch):
    def as_on_windows(self, target):
        raise PermissionError(13, "Access is denied")

    crash_after(built, MINE)
    one_scenario(built)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "warehouse.new.duckdb" in refusal(built.folder)
    assert built.one("from mine") == 42 and built.one("select count(*) from results.runs") == 2
    with duckdb.connect(built.folder / "warehouse.new.duckdb", read_only=True) as kept:
        assert kept.sql("select count(*) from results.runs").fetchall() == [(1,)]


def test_a_link_and_the_permissions_stay(built, tmp_path):
    link, file = built.folder / "warehouse.duckdb", tmp_path / "shared.duckdb"
    link.rename(file)
    link.symlink_to(file)
    file.chmod(0o640)
    one_scenario(built)
    build(built.folder)
    assert link.is_symlink() and file.stat().st_mode & 0o777 == 0o640
    assert built.one("select count(*) from results.runs") == 1


def test_too_many_rows_are_refused_with_the_estimate(built):
    change(built.folder, limits={"result_rows": 500})
    assert "504 rows (2 scenarios × 3 steps × 3 regions" in refusal(built.folder)
    assert built.one("select count(*) from results.cohort_accounts") == 504
