"""Test programmes for the standard analyses."""

import numpy as np

import runout

LOG_A, M, SIGMA = 12.6, 3.0, 0.2
LEVELS = (100.0, 140.0, 200.0, 280.0)


def mean_log_life(stress):
    return LOG_A - M * np.log10(stress)


def programme(rng, n=12, levels=LEVELS, *, shift=0.0, sigma=SIGMA, welds=1, stop=np.inf):
    """`n` specimens that take the levels in turn, each failing with the weakest of its welds."""
    stress = np.resize(np.asarray(levels, dtype=float), n)
    errors = np.random.default_rng(rng).standard_normal((n, welds)).min(axis=1)
    lives = 10 ** (mean_log_life(stress) + shift + sigma * errors)
    return runout.Data(stress, np.minimum(lives, stop), failed=lives < stop)


def on_line(x, intercept, slope, squares):
    """Data at log stresses `x` whose least-squares line and residual sum of squares are given."""
    noise = np.random.default_rng(0).standard_normal(len(x))
    noise -= np.polyval(np.polyfit(x, noise, 1), x)
    y = intercept + slope * x + noise * np.sqrt(squares / (noise @ noise))
    return runout.Data(10**x, 10**y)


def frame(*sets):
    """The logarithms of the sets in one DataFrame, for statsmodels."""
    import pandas

    return pandas.concat(
        [
            pandas.DataFrame({"x": np.log10(data.stress), "y": np.log10(data.cycles), "g": number})
            for number, data in enumerate(sets)
        ],
        ignore_index=True,
    )


def anova(table, smaller, larger):
    """F, its degrees of freedom and p for two nested models, by statsmodels."""
    from statsmodels.formula.api import ols

    small, large = ols(smaller, table).fit(), ols(larger, table).fit()
    f, p, dof = large.compare_f_test(small)
    return f, dof, large.df_resid, p


def numbers_of(test):
    """The same four numbers of one of our tests. A t is squared."""
    if test.symbol == "t":
        return test.statistic**2, 1, test.dof, test.p_value
    return test.statistic, *test.dof, test.p_value


def ends(limits):
    return limits.lower, limits.upper
