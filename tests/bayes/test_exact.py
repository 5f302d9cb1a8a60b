"""The draws, against closed forms and against integrals that use no code of runout's."""

import numpy as np
import pytest
from scipy import special, stats

import runout
from posteriors import SHARES, assert_matches, assert_share
from runout import Prior

FLAT = {name: Prior.flat() for name in ("log_t_low", "log_t_high", "log_sigma")}
DATA = runout.datasets.superalloy()
# The data as the USPs see them.
LOG_S = np.log(DATA.stress / DATA.stress.max())
LOG_N = np.log(DATA.cycles / DATA.cycles.max())


@pytest.fixture(scope="module")
def complete():
    """Twelve failures, their posterior under flat priors, and their least squares."""
    stress = np.repeat([200.0, 250, 320, 400], 3)
    log_life = 30 - 3.2 * np.log(stress) + np.random.default_rng(5).normal(0, 0.4, 12)
    fit = runout.fit(runout.Data(stress, np.exp(log_life)))
    design = np.c_[np.ones(12), np.log(stress)]
    beta, (squares,), *_ = np.linalg.lstsq(design, log_life, rcond=None)
    posterior = runout.sample(fit, priors=FLAT, draws=10_000, seed=1)
    return posterior, beta, np.sqrt(squares / 10), np.linalg.inv(design.T @ design)


@pytest.mark.parametrize("share", SHARES)
def test_flat_priors_give_t_and_inverse_chi_square(complete, share):
    posterior, beta, s, unscaled = complete
    for i in (0, 1):
        exact = stats.t.ppf(share, 10, beta[i], s * np.sqrt(unscaled[i, i]))
        assert_share(posterior.draws[f"beta{i}"] < exact, share)
    assert_share(posterior.draws["sigma"] < s * np.sqrt(10 / stats.chi2.isf(share, 10)), share)


def test_bounds_are_the_classical_tolerance_and_prediction_limits(complete):
    posterior, beta, s, unscaled = complete
    x = np.array([1, np.log(220)])
    leverage = x @ unscaled @ x
    factor = stats.nct.ppf(0.9, 10, stats.norm.ppf(0.95) / np.sqrt(leverage)) * np.sqrt(leverage)
    limit = np.exp(x @ beta - factor * s)
    bound = posterior.life_interval(220, 0.05, confidence=0.9, side="lower")
    assert 0 < bound.lower_error < 0.01 * limit
    assert bound.lower == pytest.approx(limit, abs=4 * bound.lower_error)
    assert (bound.upper, bound.upper_flag, bound.lower_flag) == (np.inf, "open", "found")

    new = np.exp(stats.t.ppf(0.05, 10, x @ beta, s * np.sqrt(1 + leverage)))
    assert posterior.predictive_life(220, 0.05) == pytest.approx(new, rel=0.01)
    assert posterior.predictive_strength(new, 0.05) == pytest.approx(220, rel=0.003)
    assert posterior.predictive_cdf(220, new) == pytest.approx(0.05, abs=0.002)


def test_a_very_narrow_prior_gives_the_t_of_a_known_slope(complete):
    fit = complete[0].fit
    priors = {**FLAT, "beta1": Prior.normal(low=-3 - 1e-6, high=-3 + 1e-6)}
    del priors["log_t_low"]
    posterior = runout.sample(fit, priors=priors, draws=4000, seed=1)
    each = np.log(fit.data.cycles * fit.data.stress**3)
    for share in SHARES:
        exact = stats.t.ppf(share, 11, each.mean(), stats.sem(each))
        assert_share(posterior.draws["beta0"] < exact, share)


def weibull_loglik(z, log_slope):
    return np.sum(np.where(DATA.failed, z + log_slope, 0) - np.exp(np.minimum(z, 700)), axis=-1)


def log_normal(x, prior):
    return -0.5 * ((2 * x - prior.low - prior.high) / (prior.high - prior.low) * 2.5758293) ** 2


def test_runouts_and_an_experts_slope_match_quadrature(line):
    priors = {**FLAT, "beta1": Prior.student_t(low=-7, high=-3, dof=5)}
    del priors["log_t_low"]
    posterior = runout.sample(line, priors=priors, draws=4000, seed=2)
    # Flat in the median at one stress is flat in the location at any other, given slope and σ.
    axes = np.linspace(-3.2, -0.6, 60), np.linspace(-8.5, -2.5, 60), np.linspace(-1.7, 0.4, 60)
    middle, slope, log_sigma = (each[..., None] for each in np.meshgrid(*axes, indexing="ij"))
    z = (LOG_N - middle - slope * (LOG_S - LOG_S.mean())) / np.exp(log_sigma)
    log_prior = stats.t.logpdf(slope[..., 0], 5, -5, 2 / stats.t.ppf(0.995, 5))
    mass = special.softmax(weibull_loglik(z, -log_sigma) + log_prior)
    assert mass[1:-1, 1:-1, 1:-1].sum() > 0.9999
    for name, axis, others in (("beta1", axes[1], (0, 2)), ("log_sigma", axes[2], (0, 1))):
        edges, total = axis + (axis[1] - axis[0]) / 2, np.cumsum(mass.sum(axis=others))
        for i in np.searchsorted(total, SHARES):
            assert_share(posterior.draws[name] < edges[i], total[i])


def coffin_manson(usp):
    """The log-likelihood and the slopes, by equations 6 to 12 of Liu and Meeker (2024)."""
    log_low, log_rise, qlogisp, log_delta, log_sigma = usp.T[..., None]
    shortest, longest = LOG_N[DATA.failed].min(), LOG_N[DATA.failed].max()
    width = longest - shortest
    kappa = -np.exp(log_rise) / width
    b, c = kappa * special.expit(qlogisp), kappa - np.exp(log_delta)
    low, high = np.exp(log_low), np.exp(log_low + np.exp(log_rise))
    plastic = (low - high * np.exp(b * width)) / (np.exp(c * width) - np.exp(b * width))
    terms = (
        (high - plastic) * np.exp(b * (LOG_N - shortest)),
        plastic * np.exp(c * (LOG_N - shortest)),
    )
    z = (LOG_S - np.log(sum(terms))) / np.exp(log_sigma)
    slope = -(b * terms[0] + c * terms[1]) / sum(terms)
    return weibull_loglik(z, np.log(slope) - log_sigma), b[:, 0], c[:, 0]


@pytest.mark.filterwarnings("ignore:.*near an edge")
def test_coffin_manson_near_its_spike_matches_importance_sampling():
    posterior = runout.sample(runout.fit(DATA, "coffin_manson", "weibull"), seed=3)
    names = list(posterior.fit.diagnostics.usp)
    draws = np.column_stack([posterior.draws[name].ravel() for name in names])
    # Any proposal with heavy tails gives the same answer, so it may take its shape from the draws.
    proposal = stats.multivariate_t(draws.mean(axis=0), np.cov(draws.T), df=4, seed=1)
    usp = proposal.rvs(150_000)
    usp = usp[(usp[:, 3] <= 3) & (np.abs(usp).max(axis=1) < 25) & (usp[:, 1] < 2)]
    loglik, b, c = coffin_manson(usp)
    log_weights = loglik - proposal.logpdf(usp)
    log_weights += sum(log_normal(usp[:, i], posterior.priors[n]) for i, n in enumerate(names))
    size = 1 / np.sum(special.softmax(log_weights) ** 2)
    assert size > 1000
    for name, points in {**dict(zip(names, usp.T, strict=True)), "b": b, "c": c}.items():
        assert_matches(posterior.draws[name], points, log_weights, size)
