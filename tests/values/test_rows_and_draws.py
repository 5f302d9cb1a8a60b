"""Taking and joining rows of `Data`, and the rule for a quantile of draws."""

import numpy as np
import pytest

import runout
from runout import _core
from runout._values.data import join, take
from runout._values.interval import quantiles

LABELS = {"measure": "range", "stress_unit": "MPa", "notes": ["Lot 7"]}
COLUMNS = {"stress": [3, 2, 1], "cycles": [10, 20, 30], "failed": [1, 1, 0], "weight": [1, 2, 3]}


def test_rows_keep_every_column_and_label():
    data = runout.Data(**COLUMNS, **LABELS)
    picked = {name: values[::-2] for name, values in COLUMNS.items()}
    assert take(data, [2, 0]).to_dict() == picked | LABELS
    assert take(data, cycles=[7, 8, 9]).to_dict() == COLUMNS | LABELS | {"cycles": [7, 8, 9]}
    assert join([take(data, [0]), take(data, [1, 2])]).to_dict() == COLUMNS | LABELS


@pytest.mark.parametrize(("size", "ranks"), [(399, [20, 200, 380]), (19, [1, 10, 19])])
def test_a_quantile_is_as_many_draws_from_either_end(size, ranks):
    draws = np.random.default_rng(0).permutation(np.r_[1 : size + 1, np.nan, np.nan])
    assert quantiles(draws, [0.05, 0.5, 0.95]).tolist() == ranks


@pytest.mark.parametrize("size", [399, 400, 2000])
def test_the_core_takes_the_same_quantile(size):
    draws, shares = np.random.default_rng(0).normal(size=size), [0.025, 0.05, 0.95, 0.975]
    assert quantiles(draws, shares).tolist() == [_core.order_statistic(draws, p)[0] for p in shares]
