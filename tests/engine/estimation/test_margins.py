import numpy as np
import pytest

from regiopop_engine.estimation.harmonising.ipf import fit
from regiopop_engine.estimation.harmonising.margins import Margin


def margin(block, values, width=1):
    values, ones = np.array(values, dtype=float), np.ones(len(values), dtype=int)
    return Margin(np.array(block), values, values * np.nan, 0 * ones, width * ones, ones < 0)


@pytest.mark.parametrize("run", [1, 50])
def test_cells_are_summed_under_their_counts_in_short_runs_and_long(run):
    random = np.random.default_rng(1)
    block = random.integers(0, 4, (2, 6, 2)).repeat(run, axis=2)
    cells, counts = random.random(block.shape), margin(block, [10, 20, 30])
    assert counts.sums(cells) == pytest.approx([cells[block == each].sum() for each in range(4)])
    assert np.array_equal(counts.expand(counts.value, 40), 10 * (block + 1))


def test_a_total_that_its_parts_use_up_leaves_exactly_nobody():
    assert 0.8 - (0.1 + 0.7) > 0
    parts, total = margin([[[0], [1], [2]]], [0.1, 0.7]), margin([[[0], [0], [0]]], [0.8], 3)
    assert fit(np.ones((1, 3, 1)), [parts, total]).value.ravel().tolist() == [0.1, 0.7, 0]
