"""The fatigue-limit models straight from their definitions, sharing nothing with the core."""

import mpmath as mp
import numpy as np
from scipy import optimize, special

# log φ and log(1 - Φ).
STANDARD = {
    "lognormal": (lambda z: -z * z / 2 - np.log(2 * np.pi) / 2, lambda z: special.log_ndtr(-z)),
    "weibull": (lambda z: z - np.exp(z), lambda z: -np.exp(z)),
    "loglogistic": (lambda z: z - 2 * np.logaddexp(0, z), lambda z: -np.logaddexp(0, z)),
    "frechet": (lambda z: -z - np.exp(-z), lambda z: np.log(-np.expm1(-np.exp(-z)))),
}


# Each relationship gives z and ∂z/∂log N.
def fatigue_limit(stress, y, beta0, beta1, gamma, sigma_beta0, sigma_beta1):
    sigma = np.exp(sigma_beta0 + sigma_beta1 * np.log(stress))
    z = (y - beta0 - beta1 * np.log(stress - gamma)) / sigma
    return np.where(stress > gamma, z, -np.inf), 1 / sigma


def stromeyer(stress, y, beta0, beta1, gamma, sigma):
    return fatigue_limit(stress, y, beta0, beta1, gamma, np.log(sigma), 0)


def bastenaire(stress, y, b, c, d, e, sigma):
    z = (y - np.log(b) + np.log(stress - e) + ((stress - e) / c) ** d) / sigma
    return np.where(stress > e, z, -np.inf), 1 / sigma


def box_cox_strength(stress, y, beta0, beta1, lam, sigma):
    power = 1 + lam * (y - beta0) / beta1
    z = (np.log(stress) - np.log(power) / lam) / sigma
    return np.where(power > 0, z, lam * np.inf), -1 / (beta1 * power * sigma)


def loglik(data, relationship, distribution, parameters):
    log_density, log_survival = STANDARD[distribution]
    y = np.log(data.cycles)
    with np.errstate(all="ignore"):
        z, slope = globals()[relationship](data.stress, y, *parameters)
        terms = np.where(data.failed, log_density(z) + np.log(slope) - y, log_survival(z))
        total = terms @ data.weight
    return total if np.isfinite(total) else -1e10


def _searches(data, relationship):
    """Boxes to search in, each with its map to the parameters, for stresses divided by the largest.

    The last item lists the coordinates that may end on a bound, which is then a limiting case.
    """
    low, y = data.stress[data.failed].min(), np.log(data.cycles[data.failed])
    short, long, x = y.min(), y.max(), np.log(low)
    life, log_sigma, limit = (short - 9, long + 9), (-6, 2), (0, 12)

    def excess(k):
        gamma = -low * np.expm1(-k)
        return gamma, np.log(low - gamma), np.log(1 - gamma)

    def line(top, slope, k):
        gamma, _, high = excess(k)
        return top - slope * high, slope, gamma

    def constant(top, slope, k, log_scatter):
        return *line(top, slope, k), np.exp(log_scatter)

    def tapered(top, slope, k, log_scatter, taper):
        return *line(top, slope, k), log_scatter, taper / x

    def sigmoid(top, log_power, k, log_d, log_scatter):
        gamma, _, high = excess(k)
        b, d = np.exp(top + high + np.exp(log_power)), np.exp(log_d)
        return b, np.exp(high - log_power / d), d, gamma, np.exp(log_scatter)

    def bent(log_low, log_rise, bend, log_scatter):
        lam = bend / np.exp(log_rise)
        beta1 = -(long - short) * lam / (np.exp(lam * log_low) * np.expm1(bend))
        return long - beta1 * np.expm1(lam * log_low) / lam, beta1, lam, np.exp(log_scatter)

    return {
        "stromeyer": [("stromeyer", constant, [life, (-40, -0.01), limit, log_sigma], [2])],
        "fatigue_limit": [
            ("fatigue_limit", tapered, [life, (-40, -0.01), limit, log_sigma, (-6, 6)], [2])
        ],
        "bastenaire": [
            ("bastenaire", sigmoid, [life, (-6, 5), limit, (-3, 2.5), log_sigma], [2]),
            ("stromeyer", constant, [life, (-40, -1), limit, log_sigma], [1, 2]),
        ],
        "box_cox_strength": [
            ("box_cox_strength", bent, [(x - 1, 0.5), (-3, 2), (-15, 15), log_sigma], [])
        ],
    }[relationship]


def best_maximum(data, relationship, distribution, starts):
    """The highest of the stationary points and limits that many searches find."""
    rng, best = np.random.default_rng(0), -np.inf
    scaled = type(data)(data.stress / data.stress.max(), data.cycles, failed=data.failed)
    for name, parameters, box, may_touch in _searches(scaled, relationship):
        lower, upper = np.transpose(box)

        def cost(point, name=name, parameters=parameters):
            with np.errstate(all="ignore"):
                return (
                    np.arcsinh(-loglik(scaled, name, distribution, parameters(*point)) / 1e3) * 1e3
                )

        for _ in range(starts):
            point = min(rng.uniform(lower, upper, (40, len(box))), key=cost)
            found = optimize.minimize(cost, point, method="SLSQP", bounds=box, tol=1e-10)
            inside = np.minimum(found.x - lower, upper - found.x) > 0.05
            inside[may_touch] |= found.x[may_touch] < 11
            if inside.all() and found.success:
                best = max(best, -np.sinh(found.fun / 1e3) * 1e3)
    return best


def _log_term(distribution, kind, z):
    if distribution == "lognormal":
        if kind == "density":
            return -z * z / 2 - mp.log(2 * mp.pi) / 2
        return mp.log(mp.ncdf(z if kind == "cdf" else -z))
    e = mp.exp(min(z, 600))
    return mp.log(-mp.expm1(-e)) if kind == "cdf" else (z if kind == "density" else 0) - e


def random_limit(kind, pair, stress, cycles, beta0, beta1, sigma, mu_gamma, sigma_gamma):
    """The log of the "density" of cycles, of their "cdf" or of their "survival", by mpmath.

    The integral is over t = logit(γ / S). Break points follow both standard variables through
    their whole range, and those between which the integrand is negligible are dropped.
    """
    life, limit = pair
    with mp.workdps(25):
        x, y = mp.log(stress), mp.log(cycles)

        def log_integrand(t):
            log_excess = -mp.log1p(mp.exp(t))
            eta = (x + t + log_excess - mu_gamma) / sigma_gamma
            z = (y - beta0 - beta1 * (x + log_excess)) / sigma
            return _log_term(limit, "density", eta) + _log_term(life, kind, z) + log_excess

        steps = np.r_[-90:-9:3, -9:0:1, 0:4:0.25, 4:8:1, 8:60:2]
        points = [mp.mpf(t) for t in range(-60, 61, 2)]
        for step in steps.tolist():
            for sign, log_share in (
                (1, mu_gamma + mp.mpf(sigma_gamma) * step - x),
                (-1, (y - beta0 - mp.mpf(sigma) * step) / beta1 - x),
            ):
                if log_share < 0:
                    points.append(sign * (log_share - mp.log(-mp.expm1(log_share))))
        points.sort()
        heights = [log_integrand(t) for t in points]
        top = max(heights)
        total = (
            sum(
                mp.quad(
                    lambda t: mp.exp(log_integrand(t) - top),
                    ends,
                    method="gauss-legendre",
                    maxdegree=2,
                )
                for *ends, a, b in zip(points, points[1:], heights, heights[1:], strict=False)
                if max(a, b) > top - 45
            )
            * mp.exp(top)
            / sigma_gamma
        )
        if kind == "survival":
            total += mp.exp(_log_term(limit, kind, (x - mu_gamma) / sigma_gamma))
        return float(mp.log(total / (sigma * cycles) if kind == "density" else total))
