import signal
import subprocess

import duckdb
import pytest

from projects import run, table, write
from small import REGIONS, change, start_build


@pytest.mark.builds
def test_a_watch_follows_each_kind_of_change_and_outlives_bad_input(built, tmp_path):
    def next_turn():
        lines = []
        while not (line := process.stdout.readline()).startswith("Watching"):
            assert line, "".join(lines)
            lines.append(line)
        return "".join(lines)

    outside = write(tmp_path, {}, immigration=table(5, region=REGIONS, year=2019))
    file, report = outside / "data" / "immigration.csv", built.folder / "report.html"
    process = start_build(built.folder, "--watch", "--report", stderr=subprocess.STDOUT)
    try:
        assert "up to date" in next_turn() and report.exists()

        change(built.folder, sources=[{"file": str(file), "table": "immigration"}])
        next_turn()
        good, page = (built.folder / "warehouse.duckdb").read_bytes(), report.read_bytes()

        file.write_text("region,year,value\nA1,2019,-1\n")
        assert "negative" in next_turn()
        assert (built.folder / "warehouse.duckdb").read_bytes() == good

        write(outside, {}, immigration=table(7, region=REGIONS, year=2019))
        next_turn()
        immigrants = built.select("sum(events)", "harmonised.events", component="immigration")
        assert immigrants == pytest.approx(21) and report.read_bytes() != page

        # An idle watch holds neither the warehouse nor the lock of builds.
        with duckdb.connect(built.folder / "warehouse.duckdb") as writer:
            writer.execute("create table mine as select 2 as factor")
        assert run("build", "-p", built.folder, "--wait", 0).exit_code == 0

        (built.folder / "models").mkdir()
        (built.folder / "models" / "twice.sql").write_text("select 21 * factor from mine")
        next_turn()
        assert built.one("from twice") == 42

        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    finally:
        process.kill()
        process.communicate()


def test_a_watch_of_a_folder_without_a_project_ends_at_once(tmp_path):
    outcome = run("build", "-p", tmp_path, "--watch")
    assert outcome.exit_code == 1 and "regiopop.yml" in outcome.stderr
