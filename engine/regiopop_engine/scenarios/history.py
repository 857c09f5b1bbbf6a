"""Migration at the mean of a past period, or on its trend (United Nations 1992, IV.A).

A year's level is its migrants divided by those that the base rates would give in that year.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import EMIGRATION, FROM_REST, INTERNAL, TO_REST
from regiopop_engine.cohort_component.movement import Moves
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import Floats, Grid, positions, ratio
from regiopop_engine.scenarios import rest
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context, in_turn
from regiopop_engine.scenarios.net import add_net, in_place_of_world, regional_profiles
from regiopop_engine.scenarios.numbers import IMMIGRATION, NET, on_cells, refuse_beside_net
from regiopop_engine.scenarios.rules import Cells, Rule

_AS_IN_BASE_RATES = {
    **{name: name for name in (EMIGRATION, IMMIGRATION, TO_REST, FROM_REST)},
    "world_immigration": IMMIGRATION,
    "internal_out": INTERNAL,
}


def _weights(rule: Rule) -> dict[int, float]:
    if isinstance(rule.stated, dict):
        return {int(year): weight for year, weight in rule.stated.items()}
    return dict.fromkeys(range(rule.stated[0], rule.stated[1] + 1), 1.0)


def _by_year(rule: Rule, grid: Grid, rows: pl.DataFrame, value: str) -> Floats:
    """The values [year, sex, age, region] of the rule's years, NaN where a region has no rows."""
    years = [rows.filter(year=year) for year in _weights(rule)]
    arrays = np.array([grid.array(each, value, np.nan) for each in years])
    return np.where(np.isnan(arrays).all(axis=2, keepdims=True), np.nan, np.nan_to_num(arrays))


def _counted(rule: Rule, context: Context, component: str) -> Floats:
    """Counts without groups are shared among them as the base rates share those migrants."""
    grid, rows = context.grid, context.load("events").filter(component=component)
    counts = _by_year(rule, grid.without_groups, rows, "events")
    if not grid.groups:
        return counts
    if len(own := context.load("group_events").filter(component=component)):
        accepted = own.join(rows, on=["region", "year"], how="semi")
        return _by_year(rule, grid, accepted, "events")
    sizes, everyone = context.reference + 1e-30, Cells.everywhere(grid)
    if name := _AS_IN_BASE_RATES.get(component):
        flows = replace(rule, component=name, cells=everyone)
        sizes = np.abs(rest.migrants(flows, context, context.base_rates))[:, None] + 1e-9 * sizes
    shares = sizes / grid.for_groups(grid.by_sex(sizes))
    return np.asarray(grid.for_groups(counts.swapaxes(0, 1)).swapaxes(0, 1) * shares)


def _mean(rule: Rule, series: Floats) -> Floats:
    """The weighted mean over those of the rule's years that are known."""
    weights = np.array(list(_weights(rule).values())).reshape(-1, *[1] * (series.ndim - 1))
    return ratio(np.nansum(series * weights, 0), (~np.isnan(series) * weights).sum(0), np.nan)


def _line(rule: Rule, context: Context, series: Floats, year: int) -> Floats:
    """The least-squares line through each series, read at each year of the step."""
    shape = (-1, *[1] * (series.ndim - 1))
    years = np.array(list(_weights(rule))).reshape(shape) + 0 * series
    middle = _mean(rule, years)
    slope = ratio(_mean(rule, (years - middle) * series), _mean(rule, (years - middle) ** 2))
    ahead = np.minimum(np.arange(year, year + context.grid.step), rule.details.get("until", 9999))
    line: Floats = _mean(rule, series) + slope * (ahead.reshape(shape) - middle)
    return line


def _level(rule: Rule, context: Context, series: Floats, year: int) -> Floats:
    """The mean or trend as a multiple of the base rates. It is 1 where nothing is known."""
    if rule.setting == "mean":
        return np.nan_to_num(_mean(rule, series), nan=1.0)
    bounded = np.clip(_line(rule, context, series, year), *rule.details["bounds"])
    return np.asarray(np.nan_to_num(bounded.mean(axis=0), nan=1.0))


def _check_years(rule: Rule, context: Context, counts: Floats) -> None:
    """Refuse if `counts[year, sex, region]` has too few years, and warn if it lacks some."""
    known = (~np.isnan(counts))[np.array(list(_weights(rule).values())) > 0].sum(axis=0)
    reached, fewest = rule.cells.mask[:, 0], 1 if rule.setting == "mean" else 2
    rule.refuse(
        rule.total((reached & (known < fewest)).astype(float)) > 0,
        f"a {rule.setting} needs counts of {rule.component} in {fewest} or more of those years, "
        "which {} does not have.",
    )
    if (reached & (known < sum(weight > 0 for weight in _weights(rule).values()))).any():
        message = f"some years have no counts, so the {rule.setting} is of the others."
        context.note(rule, "warning", "other_years", message)


def _net(rule: Rule, context: Context) -> Action:
    counts = _counted(rule, context, NET)
    _check_years(rule, context, totals := counts.sum(axis=2))
    mean = ByAge.even(np.nan_to_num(_mean(rule, counts)) * rule.cells.mask)
    totals = np.where(rule.cells.mask[:, 0], totals, 0.0).sum(axis=1)
    # The trend adds to the mean or takes from it, with the ages of the region's own migrants.
    profiles = regional_profiles(rule, context)
    base_level = ((context.gains - context.losses) * rule.cells.mask).sum(axis=(0, 1))

    def apply(step: Step) -> None:
        step.adjusted(NET).remove(rule.cells)
        in_place_of_world(step, rule.cells)
        step.adjusted(NET).add(f"rule {rule.number}", mean, on_cells(rule.cells, 1.0))
        if rule.setting == "trend":
            bounds = np.sort(np.outer(rule.details["bounds"], base_level), axis=0)
            line = np.clip(_line(rule, context, totals, step.year), *bounds).mean(axis=0)
            add_net(rule, step, profiles, line - mean.value.sum(axis=(0, 1)))

    return apply


def _immigration(rule: Rule, context: Context) -> Action:
    base_rates = context.base_rates
    moves = Moves.at(context.grid, base_rates.annual_rates().rates())
    from_system = moves.in_migrants(base_rates.living)[1]
    from_all = _counted(rule, context, IMMIGRATION).sum(axis=2)
    counts = _counted(rule, context, "world_immigration").sum(axis=2)
    less_system = np.maximum(from_all - from_system.sum(axis=1) / context.grid.step, 0.0)
    counts = np.where(np.isnan(counts).all(axis=0), less_system, counts)
    _check_years(rule, context, counts)
    expected = base_rates.migrants(IMMIGRATION, rule.cells)
    _note_unscalable(rule, context, counts, expected)
    series = ratio(counts, expected, np.nan)

    def apply(step: Step) -> None:
        level = _level(rule, context, series, step.year)
        step.adjusted(IMMIGRATION).reset(rule.cells)
        step.adjusted(IMMIGRATION).scale(rule.cells, level[:, None])

    return apply


def _note_unscalable(rule: Rule, context: Context, counts: Floats, expected: Floats) -> None:
    if (lost := np.nansum(counts * (expected == 0) * rule.cells.mask[:, 0])) > 0:
        message = (
            f"{lost:,.0f} migrants of those years are left out, as their regions have none in the "
            "reference years to scale. Widen reference_years."
        )
        context.note(rule, "warning", "events_unused", message)


def _stream_levels(rule: Rule, context: Context, past: list[Step], country: int) -> Floats:
    """Each stream's level in each past year, as [year, origin or 1, destination]."""
    grid, everyone = context.grid, Cells.everywhere(context.grid)
    expected = np.array([each.streams(INTERNAL, everyone, country).sum(axis=0) for each in past])
    block = grid.blocks[country]
    if context.schedules.is_pool(country):
        counts = _counted(rule, context, "internal_in")[..., block].sum(axis=(1, 2))
        return ratio(counts, expected.sum(axis=1), np.nan)[:, None]
    regions, years = grid.regions[block], [str(year) for year in _weights(rule)]
    rows = context.load("flows").filter(
        pl.col("origin").is_in(regions),
        pl.col("destination").is_in(regions),
        pl.col("year").is_in(list(_weights(rule))),
    )
    counts = np.zeros_like(expected)
    ends = (positions(rows[end], regions) for end in ("origin", "destination"))
    np.add.at(counts, (positions(rows["year"], years), *ends), rows["value"].to_numpy())
    return np.where(counts.any(axis=(1, 2), keepdims=True), ratio(counts, expected, np.nan), np.nan)


def _rates(rule: Rule, context: Context) -> Action:
    grid, component, cells = context.grid, rule.component, rule.cells
    counts = _counted(rule, context, "internal_out" if component == INTERNAL else component).sum(2)
    exposures = _by_year(rule, grid, context.load("exposures"), "exposure")
    counts = counts + 0 * exposures.sum(axis=2)
    if component == INTERNAL:
        # Nobody can move within a country of one region.
        alone = (np.bincount(grid.country_of) == 1)[grid.country_of]
        counts = np.where(alone, 0.0, counts)
    _check_years(rule, context, counts)
    past = [context.base_rates_on(np.nan_to_num(each)) for each in exposures]
    expected = np.array([each.migrants(component, cells) for each in past])
    _note_unscalable(rule, context, counts, expected)
    series = ratio(counts, expected, np.nan)
    streams = {
        country: (
            _stream_levels(rule, context, past, country),
            context.base_rates.streams(INTERNAL, cells, country),
        )
        for country in (cells.countries if component == INTERNAL else ())
    }

    def apply(step: Step) -> None:
        refuse_beside_net(rule, step, cells.regions.astype(float))
        level, towards = _level(rule, context, series, step.year), {}
        for country, (levels, movers) in streams.items():
            block, factor = grid.blocks[country], _level(rule, context, levels, step.year)
            # The streams share out an origin's migrants, and leave their number as it is.
            level[:, block] *= ratio(movers.sum(axis=2), (movers * factor).sum(axis=2), 1.0)
            towards[country] = np.where(cells.mask[..., block, None], factor, 1.0)
        level = np.where(cells.mask, level[:, None], 1.0)
        step.adjusted(component).reset(cells)
        step.adjusted(component).multiply(Factor(level, towards))

    return apply


def _with_the_rest(rule: Rule, context: Context) -> Action:
    """Where a part has only totals, all of its internal migrants count as moves with the rest."""
    grid, total = context.grid, "internal_out" if rule.component == TO_REST else "internal_in"
    counts, totals = (_counted(rule, context, name).sum(axis=2) for name in (rule.component, total))
    known = grid.by_country((~np.isnan(counts)).sum(axis=(0, 1)) * 1.0)[grid.country_of] > 0
    exposures = _by_year(rule, grid, context.load("exposures"), "exposure")
    counts = np.where(known, counts, totals) + 0 * exposures.sum(axis=2)
    _check_years(rule, context, counts)
    past = [context.base_rates_on(np.nan_to_num(each)) for each in exposures]
    expected = np.array([rest.migrants(rule, context, each) for each in past])
    _note_unscalable(rule, context, counts, expected)
    series = ratio(counts, expected, np.nan)

    def apply(step: Step) -> None:
        level = _level(rule, context, series, step.year)
        step.adjusted(rule.component).reset(rule.cells)
        step.adjusted(rule.component).scale(rule.cells, level[:, None])

    return apply


def from_history(rule: Rule, context: Context) -> Action:
    kinds = {
        NET: _net,
        IMMIGRATION: _immigration,
        TO_REST: _with_the_rest,
        FROM_REST: _with_the_rest,
    }
    flows = rest.reached(rule, context)
    return in_turn([kinds.get(each.component, _rates)(each, context) for each in flows])
