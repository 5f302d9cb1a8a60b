"""The baseline for curved models: one SciPy BFGS run on a vectorised NumPy likelihood.

It follows Liu and Meeker (2024): their USPs, their formulas and their starting values.
"""

import numpy as np
from scipy import optimize, special

# log φ, log(1 - Φ) and the median of each standard distribution.
DISTRIBUTIONS = {
    "lognormal": (lambda z: -0.5 * z * z - 0.9189385332046727, lambda z: special.log_ndtr(-z), 0.0),
    "weibull": (lambda z: z - np.exp(z), lambda z: -np.exp(z), np.log(np.log(2))),
    "loglogistic": (lambda z: z - 2 * np.logaddexp(0, z), lambda z: -np.logaddexp(0, z), 0.0),
    "frechet": (
        lambda z: -z - np.exp(-z),
        lambda z: np.log(-np.expm1(-np.exp(-z))),
        -np.log(np.log(2)),
    ),
}


class Baseline:
    """Each relationship's method maps USPs to the residuals z and to log ∂z/∂log N."""

    def __init__(self, data, relationship, distribution):
        self.x = np.log(data.stress / data.stress.max())
        self.y = np.log(data.cycles / data.cycles.max())
        self.failed, self.stopped = data.failed, ~data.failed
        self.offset = np.log(data.cycles[self.failed]).sum()
        self.y_low, self.y_high = self.y[self.failed].min(), self.y[self.failed].max()
        self.x_low, self.range = self.x[self.failed].min(), self.y_high - self.y_low
        self.log_density, self.log_survival, self.median = DISTRIBUTIONS[distribution]
        self.relationship = relationship
        self.residuals = getattr(self, relationship)

    def cost(self, usp):
        z, log_slope = self.residuals(*usp)
        total = (self.log_density(z) + log_slope)[self.failed].sum()
        total += self.log_survival(z[self.stopped]).sum()
        return -total if np.isfinite(total) else 1e100

    def fit(self, start=None):
        """The log-likelihood that BFGS reaches."""
        with np.errstate(all="ignore"):
            result = optimize.minimize(self.cost, self.start() if start is None else start)
        return -result.fun - self.offset

    def start(self):
        x, y, rise = self.x, self.y, -self.x_low
        if self.relationship in ("basquin", "box_cox"):
            line = np.polyfit(x, y, 1)
            ends = np.polyval(line, [0, self.x_low])
            residuals, high = y - np.polyval(line, x), x > np.median(x)
            if self.relationship == "basquin":
                return [*ends, np.log(residuals.std())]
            return [np.log(residuals[high].std()), np.log(residuals[~high].std()), 0.01, *ends]
        short, kappa = y < np.median(y), -rise / self.range
        c, b = (np.polyfit(y[part], x[part], 1)[0] for part in (short, ~short))
        slopes = [special.logit(np.clip(b / kappa, 0.05, 0.95)), np.log(max(kappa - c, 0.01))]
        shapes = {
            "coffin_manson": slopes,
            "coffin_manson_zero_slope": slopes[1:],
            "nishijima": [0.0, np.log(0.1 * rise)],
            "rectangular_hyperbola": [np.log(0.1 * rise)],
        }[self.relationship]
        sigma = (x - np.polyval(np.polyfit(y, x, 1), y)).std()
        return [self.x_low, np.log(rise), *shapes, np.log(sigma)]

    def basquin(self, log_t_low, log_t_high, log_sigma):
        median = log_t_low + (log_t_high - log_t_low) * self.x / self.x_low
        return (self.y - median) / np.exp(log_sigma) + self.median, -log_sigma

    def box_cox(self, log_sigma_low, log_sigma_high, lam, log_t_low, log_t_high):
        log_sigma = log_sigma_low + (log_sigma_high - log_sigma_low) * self.x / self.x_low
        short = log_t_low - self.median * np.exp(log_sigma_low)
        long = log_t_high - self.median * np.exp(log_sigma_high)
        location = short + (long - short) * np.expm1(lam * self.x) / np.expm1(lam * self.x_low)
        return (self.y - location) * np.exp(-log_sigma), -log_sigma

    def strength(self, log_h, slope, log_sigma):
        return (self.x - log_h) / np.exp(log_sigma), np.log(slope) - log_sigma

    def coffin_manson(self, log_s_low, log_rise, qlogisp, log_delta, log_sigma):
        kappa = -np.exp(log_rise) / self.range
        b, c = kappa * special.expit(qlogisp), kappa - np.exp(log_delta)
        share = np.expm1((kappa - b) * self.range) / np.expm1((c - b) * self.range)
        t = self.y - self.y_low
        elastic, plastic = (1 - share) * np.exp(b * t), share * np.exp(c * t)
        h = elastic + plastic
        log_h = log_s_low + np.exp(log_rise) + np.log(h)
        return self.strength(log_h, -(b * elastic + c * plastic) / h, log_sigma)

    def coffin_manson_zero_slope(self, log_s_low, log_rise, log_delta, log_sigma):
        return self.coffin_manson(log_s_low, log_rise, -np.inf, log_delta, log_sigma)

    def nishijima(self, log_s_low, log_rise, qlogisp, log_clearance, log_sigma):
        low = np.exp(log_clearance)
        high = low + np.exp(log_rise)
        upper, lower = (low + high) / 2, 2 * low * high / (low + high)
        middle = upper - special.expit(qlogisp) * (upper - lower)
        c = (middle - upper) / (1 / middle - 1 / lower)
        a = (high - low + c / low - c / high) / self.range
        w = low - c / low - a * (self.y - self.y_high)
        root = np.sqrt(w * w + 4 * c)
        d = (w + root) / 2
        return self.strength(log_s_low - low + d, a * d / root, log_sigma)

    def rectangular_hyperbola(self, log_s_low, log_rise, log_clearance, log_sigma):
        low, rise = np.exp(log_clearance), np.exp(log_rise)
        distance = self.y - self.y_low + self.range * low / rise
        d = (low + rise) * self.range * low / rise / distance
        return self.strength(log_s_low - low + d, d / distance, log_sigma)
