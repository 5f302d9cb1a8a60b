"""The figures of Balakrishnan et al. (2008), and those recomputed from its Table 1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from runout import exponential
from stress_levels import HIGH, LOG_STOPS, LOW, TRUE, sample

EQUATION_23 = "independent_asymptotes"


def test_true_quartiles_of_table_3():
    printed = [
        [12.4342, 10.0150, 14.9139, 11.8862],
        [12.5431, 10.1169, 15.0433, 12.0059],
        [12.7292, 10.2911, 15.2645, 12.2104],
        LOG_STOPS,
    ]
    lives = TRUE.life(LOW, HIGH, [[0.25], [0.5], [0.75], [0.9]])
    assert_allclose(np.log(lives), printed, atol=0.001, rtol=0)


@pytest.mark.parametrize(
    ("size", "cut", "slopes"),
    [
        (7, False, [3.700, 4.234, 3.195, 3.261]),
        (20, False, [3.677, 3.873, 3.198, 3.370]),
        (7, True, [3.291, 4.076, 2.997, 3.180]),
    ],
)
def test_cell_estimates(size, cut, slopes):
    field = exponential.fit(**sample(size, cut=cut), method="cells")
    assert_allclose(field.cells.slope, slopes, atol=0.0005, rtol=0)


@pytest.mark.parametrize(
    ("size", "coefficients"),
    [
        (7, [-420.957, 0, -2.779, 56.300, -1.621, 1.988, 0, 0]),
        (20, [-410.070, 0, -0.305, 52.587, -1.812, 2.156, 0, 0]),
    ],
)
def test_constrained_coefficients(size, coefficients):
    field = exponential.fit(**sample(size), model=EQUATION_23)
    assert_allclose(field.coefficients, coefficients, atol=0.0005, rtol=0)


@pytest.mark.parametrize(
    ("size", "cut", "medians"),
    [
        (7, False, [12.6090, 10.1260, 15.0574, 12.0076]),
        (20, False, [12.5748, 10.1388, 15.0822, 12.0089]),
        (7, True, [12.6209, 10.1371, 15.0712, 12.0204]),
    ],
)
def test_constrained_medians(size, cut, medians):
    field = exponential.fit(**sample(size, cut=cut), model=EQUATION_23)
    assert_allclose(np.log(field.life(LOW, HIGH)), medians, atol=0.00005, rtol=0)


@pytest.mark.parametrize(
    ("size", "model", "method", "medians"),
    [
        (7, "general", "cells", [12.6420, 10.1427, 15.0932, 12.0536]),
        (20, "general", "cells", [12.6096, 10.1748, 15.1135, 12.0312]),
        (7, EQUATION_23, "constrained", [12.6399, 10.1550, 15.0935, 12.0412]),
        (20, EQUATION_23, "constrained", [12.6045, 10.1666, 15.1178, 12.0418]),
    ],
)
def test_table_3_with_runouts_kept_at_their_full_lives(size, model, method, medians):
    tests = sample(size) | {"failed": sample(size, cut=True)["failed"]}
    field = exponential.fit(**tests, model=model, method=method)
    assert_allclose(np.log(field.life(LOW, HIGH)), medians, atol=0.0003, rtol=0)


def test_least_squares_of_table_2():
    # Table 1 is rounded, which moves these ill-conditioned estimates in the third digit.
    small, large = (
        exponential.fit(**sample(n), model=EQUATION_23, method="cells") for n in (7, 20)
    )
    assert small.coefficients[2] == 0
    assert_allclose(small.coefficients[[0, 3]], [-412.7, 52.5], rtol=0.002)
    assert_allclose(large.coefficients[[2, 5]], [-4.673, 1.803], rtol=0.002)


def test_exact_solution_of_equations_29_to_36():
    field = exponential.fit(**sample(7), method="cells")
    (m1, m2), (M1, M2) = np.log([510, 714]), np.log([1054, 1190])

    def solved(c11, c12, c21, c22):
        both = (c11 - c12 - c21 + c22) / ((m1 - m2) * (M1 - M2))
        by_max, by_min = (c11 - c12) / (M1 - M2) - both * m1, (c11 - c21) / (m1 - m2) - both * M1
        return c11 - by_min * m1 - by_max * M1 - both * m1 * M1, by_min, by_max, both

    assert_allclose(field.coefficients[[0, 2, 3, 6]], solved(*field.cells.intercept), rtol=1e-7)
    assert_allclose(field.coefficients[[1, 4, 5, 7]], solved(*field.cells.slope), rtol=1e-7)
    assert_allclose(field.cells.intercept[0], -45.972, atol=0.002)
