"""`results.compare` gives the numbers of the file that it is in, wherever that is attached."""

import shutil

import duckdb
import pytest

pytestmark = pytest.mark.builds
SUM = (
    "select sum(value_a) from {}results.compare('status_quo', 'status_quo'{}) "
    "where measure = 'population' and level = 'system'"
)
WAYS = {
    "execute": lambda client, sql: client.execute(sql).fetchall(),
    "parameters": lambda client, sql: client.execute(f"{sql} and year > ?", [0]).fetchall(),
    "relation": lambda client, sql: client.sql(sql).limit(1).fetchall(),
}


@pytest.fixture
def people(built):
    """The sum that the small project gives. A copy, `doubled.duckdb`, gives twice that."""
    copy = shutil.copy(built.folder / "warehouse.duckdb", built.folder / "doubled.duckdb")
    with duckdb.connect(copy) as connection:
        connection.execute("update results.indicators set value = 2 * value")
    return built.one("select sum(population) from results.population where scenario = 'status_quo'")


def attached(built, current, name):
    client = duckdb.connect(built.folder / current) if current else duckdb.connect()
    return client.execute(f"attach '{built.folder}/doubled.duckdb' as {name} (read_only)")


@pytest.mark.parametrize("current", ["", "mine.duckdb", "warehouse.duckdb"])
@pytest.mark.parametrize("name", ["plan", '"My ""plan"" 2"'])
def test_the_named_file_answers(built, people, current, name):
    with attached(built, current, name) as client:
        for way in WAYS.values():
            assert way(client, SUM.format(f"{name}.", "")) == [(pytest.approx(2 * people),)]


@pytest.mark.parametrize("current", ["warehouse.duckdb", "doubled.duckdb"])
def test_the_current_file_answers_under_any_name(built, people, current):
    with duckdb.connect(built.folder / current) as client:
        client.execute(f"create view mine as {SUM.format('', '')}")
        expected = [(pytest.approx(people * (1 + current.startswith("doubled"))),)]
        for way in WAYS.values():
            assert way(client, SUM.format("", "")) == expected
        assert client.sql("from mine").fetchall() == expected


def test_two_files_in_one_query_must_each_be_named(built, people):
    with attached(built, "warehouse.duckdb", "plan") as client:
        with pytest.raises(duckdb.Error, match="attached_as"):
            client.execute(f"select ({SUM.format('', '')}), ({SUM.format('plan.', '')})")
        one, other = (SUM.format(f"{n}.", f", attached_as := '{n}'") for n in ("warehouse", "plan"))
        found = client.execute(f"select ({one}), ({other})").fetchone()
    assert found == pytest.approx((people, 2 * people))


@pytest.mark.parametrize(
    ("made", "used"), [("view mine as", "mine"), ("macro mine() as table", "mine()")]
)
def test_a_view_or_macro_of_another_file_must_name_it(built, people, made, used):
    with attached(built, "warehouse.duckdb", "plan") as client:
        client.execute(f"create temp {made} {SUM.format('plan.', ', attached_as := $$plan$$')}")
        assert client.execute(f"from {used}").fetchone() == pytest.approx((2 * people,))
        client.execute(f"create or replace temp {made} {SUM.format('plan.', '')}")
        with pytest.raises(duckdb.Error, match=r"attached_as .* mine"):
            client.execute(f"from {used}").fetchall()
