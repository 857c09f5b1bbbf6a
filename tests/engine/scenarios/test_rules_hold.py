"""Each rule meets its own quantity, leaves the rest alone, and does not depend on the end year.

Every rule runs under each method and with each kind of migration data. A seeded draw gives the step.
"""

from functools import cache
from itertools import product

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from ruled import INTERNAL, A, B, project, rule

METHODS = ("movement", "transition", "top_down")
DATA = (("pool", "gross"), ("shares", "net"), ("matrix", "gross"))
CITY, OTHERS = A[:1], A[1:]
# A rule changes who is at risk during the step, and so moves other flows by up to this share.
NEARLY = 0.02


def line(run, start, end, year=2030):
    years = np.arange(2020, 2020 + run.step * len(run.rates))
    return np.interp(years, [2019, year], [start, end]).reshape(-1, run.step).mean(axis=1)


def met(measure, target, rtol=3e-4):
    def check(run, _):
        wanted = line(run, *target) if isinstance(target, tuple) else target
        assert_allclose(measure(run), wanted, rtol)

    return check


def count(name, regions=A):
    return lambda run: run.yearly(name, regions)


def times(name, regions, factor):
    """In the first step, the migrants are this multiple of those without the rule."""

    def check(run, plain):
        ours, theirs = (each.yearly(name, regions)[0] for each in (run, plain))
        assert ours / theirs == pytest.approx(factor, rel=NEARLY, abs=1e-9), (name, regions)

    return check


def more(measure, added):
    def check(run, plain):
        assert measure(run)[0] - measure(plain)[0] == pytest.approx(added, rel=NEARLY)

    return check


def share(name, regions):
    return lambda run: run.yearly(name, regions) / run.yearly(name)


def tfr(run):
    women = (run.of("start") + run.of("end"))[:, 0, 1:] / 2
    rates = np.array([each.fertility[1:, : len(A)] for each in run.outcomes])
    return ((rates * women).sum(axis=2) / women.sum(axis=2)).sum(axis=1)


def life_expectancy(run):
    """Of the city's women, from the shares of each cohort that survive."""
    rates = np.array([each.death[0, :, 0] for each in run.rates])
    surviving = (2 - rates) / (2 + rates)
    surviving[:, 0] = 2 / (2 + rates[:, 0])
    alive = np.cumprod(surviving[:, :-1], axis=1)
    last = surviving[:, -1]
    return run.step * (alive.sum(axis=1) + alive[:, -1] * last / (1 - last))


def rates_times(name, factor):
    def check(run, plain):
        ours, theirs = (
            np.array([getattr(r, name)[..., :4] for r in e.rates]) for e in (run, plain)
        )
        assert_allclose(ours, theirs * np.reshape(factor, (-1, *[1] * (ours.ndim - 1))), 1e-9)

    return check


def differences_stay(run, plain):
    """Every region's net migration per person moves by the same amount."""
    shifts = [(run.net([r])[0] - plain.net([r])[0]) / plain.people([r])[0] for r in A]
    assert_allclose(shifts, np.mean(shifts), atol=3e-5)


def only_at_ages(name, low, until):
    def check(run, _):
        reached = np.flatnonzero(run.of(name).sum(axis=(0, 1, 3)) > 1e-9) * run.step
        assert (reached.min(), reached.max()) == (low, until)

    return check


def activity_chained(run, _):
    factors = run.resolved.filter(kind="factor", component="activity", sex="male").sort("year")
    assert_allclose(factors["factor"], 1.1 ** np.arange(1, len(run.rates) + 2))


def young(step):
    return [[float(20 <= age < 40) for age in range(0, 81, step)]] * 2


IN, OUT = "internal_in", "internal_out"
PULL = times(OUT, CITY, 1), times(IN, OTHERS, 1)
PUSH = times(IN, CITY, 1), times(OUT, OTHERS, 1)
PATH = {"migrants": {2030: 900}, "start": 500}
# Each case has the rules, as the arguments of `rule`, and what must hold under them.
CASES = {
    "tfr": ([("fertility", {"tfr": {2030: 2}, "start": 1.2})], met(tfr, (1.2, 2), 2e-3)),
    "tfr offset": ([("fertility", {"offset": 0.3})], more(tfr, 0.3)),
    "mean age": (
        [("fertility", {"mean_age": 33})],
        lambda run, plain: assert_allclose(tfr(run)[0], tfr(plain)[0], 1e-3),
    ),
    "chained": ([("fertility", {"chained": 0.9})], rates_times("fertility", [0.9, 0.81, 0.729])),
    "life expectancy": (
        [("mortality", {"life_expectancy": 84, "regions": CITY, "each": True})],
        met(life_expectancy, 84, 1e-3),
    ),
    "activity": ([("activity", {"chained": 1.1})], activity_chained),
    "moves": ([(INTERNAL, {"multiplier": 2})], times(OUT, CITY, 2), times(IN, CITY, 2)),
    "movers": ([(INTERNAL, PATH)], met(count(OUT), (500, 900))),
    "rate": ([(INTERNAL, {"rate": 0.004})], met(lambda r: r.yearly(OUT) / r.people(), 0.004, 5e-3)),
    "to a city": ([(INTERNAL, {"multiplier": 2, "to": CITY})], times(IN, CITY, 2), *PULL),
    "none to a city": ([(INTERNAL, {"multiplier": 0, "to": CITY})], met(count(IN, CITY), 0), *PULL),
    "number to a city": (
        [(INTERNAL, PATH | {"to": CITY})],
        met(count(IN, CITY), (500, 900)),
        *PULL,
    ),
    "more to a city": ([(INTERNAL, {"offset": 99, "to": CITY})], more(count(IN, CITY), 99), *PULL),
    "from a city": ([(INTERNAL, {"multiplier": 2, "regions": CITY})], times(OUT, CITY, 2), *PUSH),
    "number from a city": (
        [(INTERNAL, PATH | {"regions": CITY, "each": True})],
        met(count(OUT, CITY), (500, 900)),
        *PUSH,
    ),
    "both ways": (
        [(INTERNAL, {"multiplier": 2, "to": CITY}), (INTERNAL, {"multiplier": 3, "regions": CITY})],
        times(IN, CITY, 2),
        times(OUT, CITY, 3),
    ),
    "a target replaces": (
        [(INTERNAL, {"multiplier": 3, "to": CITY}), (INTERNAL, {"migrants": 500})],
        met(count(OUT), 500),
        lambda run, plain: assert_allclose(share(IN, CITY)(run), share(IN, CITY)(plain), NEARLY),
    ),
    "share of a city": (
        [(INTERNAL, {"share": 0.6, "to": CITY})],
        met(share(IN, CITY), 0.6),
        times(OUT, A, 1),
    ),
    "converging, to a city": (
        [(INTERNAL, {"converge_by": 2040}), (INTERNAL, {"migrants": 400, "to": CITY})],
        met(count(IN, CITY), 400),
    ),
    "ages of movers": (
        [(INTERNAL, {"schedule": young})],
        only_at_ages(OUT, 20, 40),
        times(IN, CITY, 1),
        times(OUT, CITY, 1),
    ),
    "ages of movers to a city": (
        [(INTERNAL, {"schedule": young, "to": CITY})],
        times(IN, CITY, 1),
        *PULL,
    ),
    "scaled arrivals": ([(INTERNAL, {"arrivals": "scaled"})], times(OUT, CITY, 1)),
    "damped ages": ([(INTERNAL, {"age_damping": 0.3})], times(OUT, CITY, 1)),
    "constant movers": (
        [(INTERNAL, {"migrants": "constant", "regions": CITY, "each": True})],
        lambda run, _: assert_allclose(run.yearly(OUT, CITY), run.yearly(OUT, CITY)[0], 3e-4),
        *PUSH,
    ),
    "net": ([("net_migration", PATH)], met(lambda run: run.net(), (500, 900)), differences_stay),
    "net loss": (
        [("net_migration", {"migrants": -300})],
        met(lambda run: run.net(), -300),
        differences_stay,
    ),
    "net offset": ([("net_migration", {"offset": 200})], more(lambda run: run.net(), 200)),
}
# These need the gross flows with the world.
GROSS = {
    "immigrants": (
        [("immigration", PATH)],
        met(count("external_in"), (500, 900)),
        times("external_out", A, 1),
    ),
    "ages of immigrants": (
        [("immigration", {"schedule": young})],
        only_at_ages("external_in", 20, 40),
        times("external_in", A, 1),
    ),
    "share of immigrants": (
        [("immigration", {"share": 0.7, "regions": CITY})],
        met(share("external_in", CITY), 0.7),
        times("external_in", A, 1),
    ),
    "emigrants": (
        [("emigration", PATH | {"to": ["world"]})],
        met(count("external_out"), (500, 900)),
        times("system_out", A, 1),
    ),
    "emigrants to a country": (
        [("emigration", {"migrants": 200, "to": ["B"]})],
        met(count("system_in", B), 200),
        times("external_out", A, 1),
    ),
    "fading": ([("emigration", {"zero_by": 2021})], met(count("external_out"), 0)),
}
FIELDS = {
    "fertility": ["fertility"],
    "mortality": ["death"],
    "emigration": ["external_out"],
    "immigration": ["immigrants"],
    "net_migration": ["net_migrants", "immigrants", "external_out"],
}
TRIED = [
    (name, method, *data)
    for name, method, data in product(CASES | GROSS, METHODS, DATA)
    if name in CASES or data == DATA[0]
]
STEPS = np.random.default_rng(17).choice([1, 5], len(TRIED)).tolist()


@cache
def without_rules(*how):
    return project([], *how)


@pytest.mark.parametrize(
    ("name", "method", "internal", "external", "step"),
    [(*tried, step) for tried, step in zip(TRIED, STEPS, strict=True)],
)
def test_a_rule_does_what_it_says(name, method, internal, external, step):
    stated, *checks = (CASES | GROSS)[name]
    rules = [
        rule(component, **{key: v(step) if callable(v) else v for key, v in details.items()})
        for component, details in stated
    ]
    how = method, step, internal, external
    run, plain, short = project(rules, *how), without_rules(*how), project(rules, *how, steps=1)

    if not run.said("target_drifts"):
        for check in checks:
            check(run, plain)
    else:
        assert (method, name) == ("top_down", "share of immigrants")

    named = FIELDS.get(stated[0][0], [])
    for field in {field for fields in FIELDS.values() for field in fields}:
        others = slice(len(A) if field in named else 0, None)
        for ours, theirs in zip(run.rates, plain.rates, strict=True):
            assert_allclose(*(getattr(e, field)[..., others] for e in (ours, theirs)), 1e-9, 1e-12)
    for flow in (IN, OUT):
        times(flow, B[:1], 1)(run, plain)

    assert_allclose(short.of("end"), run.of("end")[:1], 1e-12)
    last = pl.col("component") == "activity", pl.col("year") == 2020 + step
    assert short.resolved.filter(*last).equals(run.resolved.filter(*last))


@pytest.mark.parametrize("method", METHODS)
def test_in_a_pool_of_two_regions_the_arrivals_of_one_are_the_departures_of_the_other(method):
    run = project([rule(INTERNAL, B, to=["B1"], multiplier=2)], method)
    plain = without_rules(method, 5, "pool", "gross")
    for name, region, factor in ((IN, "B1", 2), (OUT, "B2", 2), (OUT, "B1", 1), (IN, "B2", 1)):
        times(name, [region], factor)(run, plain)


def test_a_rule_on_some_ages_of_a_pool_leaves_the_other_ages():
    run = project([rule(INTERNAL, to=CITY, ages=(20, 40), multiplier=2)])
    plain = without_rules("movement", 5, "pool", "gross")
    ours, theirs = (each.of(IN, CITY)[0, 0, :, 0] for each in (run, plain))
    assert_allclose((ours / theirs)[[2, 3, 5, 6, 7, 9, 12]], [1, 1, 2, 2, 2, 1, 1], NEARLY)
    times(OUT, CITY, 1)(run, plain)


@pytest.mark.parametrize("method", METHODS)
def test_a_region_keeps_its_net_loss_beside_the_gains_of_others(method):
    run = project([rule("net_migration", migrants=400 + 60 - 90 - 70)], method, external="net")
    assert run.net(["A3"])[0] == pytest.approx(-90, rel=0.05)


@pytest.mark.parametrize(
    ("component", "details", "warns"),
    [
        ("immigration", {"migrants": 1.25}, True),
        ("immigration", {"migrants": {2030: 1_250_000}}, True),
        ("immigration", {"offset": 1.25}, True),
        ("net_migration", {"migrants": -1.25}, True),
        ("fertility", {"tfr": 1700}, True),
        ("activity", {"multiplier": 110}, True),
        ("immigration", {"migrants": 0}, False),
        ("immigration", {"migrants": 5000}, False),
        ("immigration", {"offset": 5}, False),
        ("net_migration", {"migrants": 0}, False),
        ("fertility", {"offset": 0.01}, False),
    ],
)
def test_a_number_far_from_its_base_gets_a_warning(component, details, warns):
    """The country has about 1,200 immigrants a year."""
    assert bool(project([rule(component, **details)], steps=1).said("rule_far_off")) == warns
