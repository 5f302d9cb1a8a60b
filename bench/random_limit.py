"""The random fatigue limit on the laminate panel, beside SciPy, on one thread.

Run `python bench/random_limit.py`.
"""

import numpy as np
from scipy import integrate, optimize

import runout
from common import heading, real_data, row, same, seconds
from scipy_baseline import DISTRIBUTIONS

# Beyond these, a standard variable has less than 1e-10 of its mass.
REACH = {"lognormal": (-6.5, 6.5), "weibull": (-23.5, 3.2)}


def adaptive(f):
    """SciPy's vectorised rule, which refines itself as the parameters change, as runout's does."""
    return integrate.quad_vec(lambda x: f(np.array([x]))[:, 0], 0, 1, epsrel=1e-7, norm="max")[0]


def gauss_legendre(nodes):
    x, weights = np.polynomial.legendre.leggauss(nodes)
    x, weights = (x + 1) / 2, weights / 2
    return lambda f: f(x) @ weights


class Baseline:
    """One BFGS run on the published parameters. `rule` integrates all specimens from 0 to 1."""

    def __init__(self, data, distribution, rule):
        self.stress, self.y = data.stress[:, None], np.log(data.cycles)[:, None]
        self.failed, self.stopped = data.failed, ~data.failed
        self.log_density, self.log_survival, _ = DISTRIBUTIONS[distribution]
        self.low, self.high = REACH[distribution]
        self.rule = rule

    def terms(self, beta0, beta1, log_sigma, mu_gamma, log_sigma_gamma):
        """The log-likelihood of each specimen, for the density of log cycles."""
        sigma, sigma_gamma = np.exp(log_sigma), np.exp(log_sigma_gamma)
        top = np.clip((np.log(self.stress) - mu_gamma) / sigma_gamma, self.low, self.high)

        def integrand(x):
            eta = self.low + (top - self.low) * x
            z = (
                self.y - beta0 - beta1 * np.log(self.stress - np.exp(mu_gamma + sigma_gamma * eta))
            ) / sigma
            logs = self.log_density(eta)
            logs[self.failed] += self.log_density(z[self.failed]) - log_sigma
            logs[self.stopped] += self.log_survival(z[self.stopped])
            return np.exp(logs)

        immune = self.stopped * np.exp(self.log_survival(top[:, 0]))
        return np.log(self.rule(integrand) * (top[:, 0] - self.low) + immune)

    def cost(self, point):
        total = self.terms(*point).sum()
        return -total if np.isfinite(total) else 1e100

    def fit(self):
        """The log-likelihood, from least squares with the limit at 3/4 of the lowest stress."""
        gamma = 0.75 * self.stress.min()
        x, y = np.log(self.stress[self.failed, 0] - gamma), self.y[self.failed, 0]
        beta1, beta0 = np.polyfit(x, y, 1)
        start = [beta0, beta1, np.log((y - beta0 - beta1 * x).std()), np.log(gamma), np.log(0.03)]
        with np.errstate(all="ignore"):
            return -optimize.minimize(self.cost, start).fun - y.sum()


def error(baseline, fit):
    """The largest difference from runout in the log-likelihood of one specimen, at the estimate."""
    beta0, beta1, sigma, mu_gamma, sigma_gamma = fit.parameters.values()
    at = fit.data.stress, fit.data.cycles
    ours = np.log(np.where(fit.data.failed, fit.pdf(*at) * at[1], 1 - fit.cdf(*at)))
    return abs(
        baseline.terms(beta0, beta1, np.log(sigma), mu_gamma, np.log(sigma_gamma)) - ours
    ).max()


def compare(data, distribution):
    def ours():
        return runout.fit(data, "random_fatigue_limit", distribution)

    def with_nodes(nodes):
        return Baseline(data, distribution, gauss_legendre(nodes))

    fit = ours()
    # The fewest that serve at the estimate. Smaller scatters would need more, without a sign of it.
    nodes = next(n for n in range(8, 1000, 8) if error(with_nodes(n), fit) < 1e-7)
    for against, baseline in (
        ("SciPy BFGS with quad_vec", Baseline(data, distribution, adaptive)),
        (f"SciPy BFGS with {nodes} nodes, tuned to this estimate", with_nodes(nodes)),
    ):
        same("A specimen's log-likelihood", error(baseline, fit), 0, 1e-7)
        same("The log-likelihood", fit.loglik, baseline.fit(), 0.005)
        work = f"Random fatigue limit, {distribution}"
        row(work, seconds(ours), against, seconds(baseline.fit))


if __name__ == "__main__":
    heading()
    for each in REACH:
        compare(real_data("laminate_panel"), each)
