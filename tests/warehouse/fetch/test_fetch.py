"""Against a server of the tests' own, on loopback."""

import gzip
import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from projects import read, run, write
from regiopop.fetch import transfer

TABLE = gzip.compress(b"freq,unit,geo\\TIME_PERIOD\t2020 \nA,NR,BE\t1 \n")
QUEUED = b"<env:Body><queued><id>abc-1</id><status>SUBMITTED</status></queued></env:Body>"
CUT = object()


def status(word):
    return (
        200,
        f"<ns0:asyncResponse><ns1:status><ns1:status>{word}</ns1:status></ns1:status>".encode(),
    )


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Gives `server.replies` in turn, and notes the paths asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            code, body = self.server.replies.pop(0)
            self.send_response(code)
            self.send_header("Content-Length", str(999 if body is CUT else len(body)))
            self.end_headers()
            self.wfile.write(TABLE[:10] if body is CUT else body)

        def log_message(self, *_):
            pass

    monkeypatch.setattr(transfer, "PAUSES", (0.01, 0.01))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        write(tmp_path, {"eurostat_url": f"{server.url}/api", "gisco_url": f"{server.url}/maps"})
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def fetch(folder, *arguments):
    return run("fetch", "eurostat", "demo_r_births", "-p", folder, *arguments)


def test_a_download_is_recorded(server, tmp_path):
    server.replies = [(200, TABLE)]
    assert fetch(tmp_path, "--since", 2014, "--until", 2020, "--key", "A.NR.BE+FR").exit_code == 0
    asked = "/api/sdmx/2.1/data/demo_r_births/A.NR.BE+FR?format=TSV&compressed=true&startPeriod=2014&endPeriod=2020"
    assert server.asked == [asked]
    assert (tmp_path / "data/estat_demo_r_births.tsv.gz").read_bytes() == TABLE
    record = json.loads((tmp_path / "data/downloads.json").read_text())[
        "estat_demo_r_births.tsv.gz"
    ]
    assert (record["url"], record["sha256"]) == (
        server.url + asked,
        hashlib.sha256(TABLE).hexdigest(),
    )


def test_a_queued_request_is_polled_through_passing_faults(server, tmp_path):
    server.replies = [
        (503, b""),
        (200, QUEUED),
        status("PROCESSING"),
        status("AVAILABLE"),
        (200, CUT),
        (200, TABLE),
    ]
    assert fetch(tmp_path, "--base-url", f"{server.url}/other").exit_code == 0
    assert (
        server.asked[2:]
        == ["/other/1.0/async/status/abc-1"] * 2 + ["/other/1.0/async/data/abc-1"] * 2
    )


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        (
            [(413, b"<S:Fault><faultstring>EXTRACTION_TOO_BIG</faultstring></S:Fault>")],
            "TOO_BIG. Ask for less",
        ),
        ([(404, b'{"error": [{"id": 100,"label": "ERR_NOT_FOUND_4"}]}')], "ERR_NOT_FOUND_4. Check"),
        ([(500, b"")] * 3, "HTTP status 500"),
        ([(200, CUT)] * 3, "3 attempts"),
        ([(200, TABLE[:-9])], "cannot be unpacked"),
        ([(200, b"<html>Maintenance</html>")], "not a table"),
        ([(200, QUEUED), status("EXPIRED")], "EXPIRED"),
        ([(200, QUEUED), status("PROCESSING")], "still queued"),
    ],
)
def test_a_failure_leaves_the_earlier_file_and_nothing_else(server, tmp_path, replies, message):
    server.replies = list(replies)
    (earlier := tmp_path / "data/estat_demo_r_births.tsv.gz").write_bytes(b"earlier")
    outcome = fetch(tmp_path, "--wait", 0)
    assert outcome.exit_code == 1 and message in outcome.stderr
    assert not server.replies
    assert list(earlier.parent.iterdir()) == [earlier] and earlier.read_bytes() == b"earlier"


def test_nuts(server, tmp_path):
    server.replies = [(200, b'{"features": [{"properties": {"NUTS_ID": "BE"}}]}')]
    assert run("fetch", "nuts", 2016, "-p", tmp_path).exit_code == 0
    assert server.asked == ["/maps/nuts/geojson/NUTS_RG_60M_2016_4326.geojson"]
    assert (tmp_path / "data/NUTS_RG_60M_2016_4326.geojson").exists()


def test_a_second_key_adds_to_the_first_and_the_same_key_replaces_it(server, tmp_path):
    def table(sex, count):
        rows = "".join(f"A,NR,{sex},{age},BE\t{count} \n" for age in ("Y_LT5", "Y_GE5"))
        return 200, gzip.compress(f"freq,unit,sex,age,geo\\TIME_PERIOD\t2020 \n{rows}".encode())

    server.replies = [table("F", 1), table("M", 2), table("M", 30)]
    for sex in "FMM":
        run("fetch", "eurostat", "demo_pjan", "-p", tmp_path, "--key", f"A.NR.{sex}..BE")
    assert len(list(tmp_path.glob("data/*.gz"))) == 2
    assert [read(tmp_path).total(sex=sex) for sex in ("female", "male")] == [2, 60]


def test_flows_are_asked_for_only_between_countries_that_can_be_projected(server, tmp_path):
    server.replies = [(200, TABLE)]
    assert run("fetch", "eurostat", "migr_imm5prv", "-p", tmp_path).exit_code == 0
    partners = server.asked[0].split("migr_imm5prv/")[1].split(".")[1].split("+")
    assert len(partners) == 32 and {"DE", "CH", "UK"} <= set(partners)
