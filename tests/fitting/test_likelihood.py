"""The likelihood and its derivatives against mpmath, far into the tails and the limits."""

import itertools

import mpmath
import numpy as np
import pytest

import runout
from programmes import changed, rows, with_runout
from runout import _core
from runout._inference import models
from textbook import DISTRIBUTIONS, RELATIONSHIPS, Textbook

SUPERALLOY = runout.datasets.superalloy()
# A few specimens with uneven weights, and runouts before, among and beyond the failures.
FEW = with_runout(with_runout(rows(SUPERALLOY, [0, 2, 4, 13, 17, 25]), 78, 9e5), 140, 2000)
WEIGHTED = changed(FEW, weight=[1, 2, 0.5, 1, 3, 1, 2, 1])

LINE = [-0.55, -0.6]
CORNERS = {
    "basquin": [[-3.5, -0.6, -0.4], [-3.5, -0.6, -4.0], [-3.5, -0.6, 8.0], [2.0, -9.0, 0.0]],
    "box_cox": [
        [low, high, lam, -3.5, -0.6]
        for low, high in [(-1.0, -0.2), (-3.0, 3.0), (2.0, -3.0)]
        for lam in (-25.0, -0.84, -1e-9, 1e-3, 25.0)
    ],
    "coffin_manson": [
        [*LINE, p, delta, -2.3] for p in (-40, -12, 0.5, 12, 40) for delta in (-40, -8, 0, 3)
    ],
    "coffin_manson_zero_slope": [[*LINE, delta, -2.3] for delta in (-40, -8, 0, 3)],
    "nishijima": [[*LINE, p, e, -2.3] for p in (-40, -12, 0.5, 12, 40) for e in (-12, -2, 3, 30)],
    "rectangular_hyperbola": [[*LINE, e, -2.3] for e in (-12, -2, 3, 30)],
    "piecewise_linear": [[*LINE, e, -2.3] for e in (-30, -2, 3, 30)],
}


def core_expansion(data, relationship, distribution, usp):
    model = models.core_relationship(relationship), models.core_distribution(distribution)
    return _core.loglik_at(models.core_data(data), *model, usp)


def exact_expansion(exact, usp):
    """By central differences with steps of 1e-25, at 150 digits."""
    size, step = len(usp), mpmath.mpf(10) ** -25

    def at(*moves):
        moved = [mpmath.mpf(each) for each in usp]
        for index, sign in moves:
            moved[index] += sign * step
        return exact.loglik(exact.parameters(moved))

    value = at()
    ahead, behind = ([at((i, sign)) for i in range(size)] for sign in (1, -1))
    second = [a + b - 2 * value for a, b in zip(ahead, behind, strict=True)]
    hessian = np.diag([float(each / step**2) for each in second])
    for i, j in itertools.combinations(range(size), 2):
        both = at((i, 1), (j, 1)) + at((i, -1), (j, -1)) - 2 * value
        hessian[i, j] = hessian[j, i] = (both - second[i] - second[j]) / (2 * step**2)
    gradient = [float((a - b) / (2 * step)) for a, b in zip(ahead, behind, strict=True)]
    return float(value), np.array(gradient), hessian


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_value_gradient_and_hessian_in_every_corner(relationship):
    # Each distribution meets a quarter of the corners, or all if there are few.
    corners = CORNERS[relationship]
    cases = (
        itertools.product(corners, DISTRIBUTIONS)
        if len(corners) < 5
        else zip(corners, itertools.cycle((*DISTRIBUTIONS, "lognormal", "loglogistic", "weibull")))
    )
    for number, (usp, distribution) in enumerate(cases):
        data = WEIGHTED if number % 3 == 0 else FEW
        with mpmath.workdps(150):
            expected = exact_expansion(Textbook(data, relationship, distribution), usp)
        found = core_expansion(data, relationship, distribution, usp)
        # There b / κ = 1 - 4e-18 rounds to 1, which drops a spike that only the early runout sees.
        rounds = relationship == "coffin_manson" and usp[2:4] == [40, 3]
        tolerances = (1e-10, 1e-7, 1e-6) if rounds else (1e-10, 1e-8, 1e-7)
        for ours, theirs, tolerance in zip(found, expected, tolerances, strict=True):
            scale = 1 + np.abs(theirs).max()
            assert np.abs(np.array(ours) - theirs).max() < tolerance * scale, (usp, distribution)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("z", [-600, -39, -8.5, -4.01, -3.99, -0.3, 1e-9, 0.7, 5, 37, 39, 600])
def test_a_runout_far_in_either_tail(distribution, z):
    # The failures weigh almost nothing, and the line puts the runout at the residual z.
    data = runout.Data(
        [100, 200, 150], [1e5, 1e4, 3e4], failed=[1, 1, 0], weight=[1e-300, 1e-300, 1]
    )
    sigma = 10.0
    with mpmath.workdps(150):
        exact = Textbook(data, "basquin", distribution)
        log_median = float(mpmath.log(0.3) - sigma * (z - exact.quantile(0.5)))
        usp = [log_median, log_median, np.log(sigma)]
        expected = exact_expansion(exact, usp)
    for ours, theirs in zip(
        core_expansion(data, "basquin", distribution, usp), expected, strict=True
    ):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_predictions_follow_the_printed_formulas(relationship, distribution):
    fit = runout.fit(with_runout(SUPERALLOY, 78, 9e5), relationship, distribution)
    simplest = fit.limit or fit
    with mpmath.workdps(60):
        exact = Textbook(fit.data, simplest.relationship, distribution)
        parameters = [mpmath.mpf(each) for each in simplest.parameters.values()]
        assert fit.loglik == pytest.approx(float(exact.loglik(parameters)), abs=1e-6)
        for stress, cycles in [(85, 1e5), (100, 9e3), (140, 1.2e4)]:
            z, slope = exact.residual(parameters, mpmath.log(stress), mpmath.log(cycles))
            assert fit.cdf(stress, cycles) == pytest.approx(
                float(-mpmath.expm1(exact.log_survival(z))), rel=1e-6
            )
            assert fit.pdf(stress, cycles) == pytest.approx(
                float(mpmath.exp(exact.log_density(z)) * slope / cycles), rel=1e-6
            )


@pytest.mark.parametrize("p", [1e-300, 1e-12, 0.01, 0.4999, 0.5, 0.9, 1 - 1e-12])
def test_normal_quantiles(p):
    fit = runout.fit(SUPERALLOY, fixed={"beta0": 0, "beta1": 0, "sigma": 1})
    with mpmath.workdps(400):
        z = mpmath.sqrt(2) * mpmath.erfinv(2 * mpmath.mpf(p) - 1)
    assert np.log(fit.life(1, p)) == pytest.approx(float(z), abs=1e-9)
