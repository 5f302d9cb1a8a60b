"""The models exactly as Liu and Meeker (2024) print them, sharing nothing with the core.

`m` is `mpmath.mp`, at whatever precision the caller sets, or `mpmath.fp` for plain floats.
"""

import mpmath

PAPER = (
    "basquin",
    "box_cox",
    "coffin_manson",
    "coffin_manson_zero_slope",
    "nishijima",
    "rectangular_hyperbola",
)
RELATIONSHIPS = (*PAPER, "piecewise_linear")
DISTRIBUTIONS = ("lognormal", "weibull", "loglogistic", "frechet")


class Textbook:
    def __init__(self, data, relationship, distribution, m=mpmath.mp):
        self.m, self.relationship, self.distribution = m, relationship, distribution
        self.log_s_max, self.log_n_max = m.log(data.stress.max()), m.log(data.cycles.max())
        self.rows = [
            (m.log(s), m.log(n), failed, weight)
            for s, n, failed, weight in zip(*data.to_pandas().to_dict("list").values(), strict=True)
        ]
        failures = [row for row in self.rows if row[2]]
        self.x_low = min(row[0] for row in failures)
        self.y_low, self.y_high = min(row[1] for row in failures), max(row[1] for row in failures)

    def log_density(self, z):
        m = self.m
        if self.distribution == "lognormal":
            return -z * z / 2 - m.log(2 * m.pi) / 2
        if self.distribution == "loglogistic":
            return -abs(z) - 2 * m.log(1 + m.exp(-abs(z)))
        z = z if self.distribution == "weibull" else -z
        return z - m.exp(z)

    def log_survival(self, z):
        m = self.m
        if z < -1e4:
            return 0
        if self.distribution == "lognormal":
            tail = m.erfc(z / m.sqrt(2)) / 2
            return m.log(tail) if tail else -m.inf
        if self.distribution == "weibull":
            return -m.exp(z)
        if self.distribution == "loglogistic":
            return -m.log(1 + m.exp(z))
        return 0 if z < -6 else m.log(-m.expm1(-m.exp(-z)))

    def quantile(self, p):
        m = self.m
        return {
            "lognormal": m.sqrt(2) * mpmath.erfinv(2 * m.mpf(p) - 1),
            "weibull": m.log(-m.log(1 - m.mpf(p))),
            "loglogistic": m.log(p / (1 - m.mpf(p))),
            "frechet": -m.log(-m.log(p)),
        }[self.distribution]

    def log_strength(self, parameters, y):
        """log h and -d log h / d log N of a strength model, at log cycles y."""
        m, curve = self.m, parameters[:-1]
        if self.relationship.startswith("coffin_manson"):
            a_el, a_pl, b, c = curve if len(curve) == 4 else (*curve[:2], 0, curve[2])
            elastic, plastic = a_el * (2 * m.exp(y)) ** b, a_pl * (2 * m.exp(y)) ** c
            return m.log(elastic + plastic), -(b * elastic + c * plastic) / (elastic + plastic)
        if self.relationship == "rectangular_hyperbola":
            b, c, e = curve
            return (e + c / (y - b), c / (y - b) ** 2) if y > b else (m.inf, 0)
        if self.relationship == "piecewise_linear":
            a, b, e = curve
            return (b - a * y, a) if b - a * y > e - 1e-12 else (e, 0)
        a, b, c, e = curve
        root = m.sqrt((a * y - (b - e)) ** 2 + 4 * c)
        return (b + e - a * y + root) / 2, a * (1 - (a * y - (b - e)) / root) / 2

    def log_life(self, parameters, x):
        """The location and scale of log life of a life model, at log stress x."""
        m = self.m
        if self.relationship == "basquin":
            return parameters[0] + parameters[1] * x, parameters[2]
        beta0, beta1, lam, sigma_beta0, sigma_beta1 = parameters
        return beta0 + beta1 * m.expm1(lam * x) / lam, m.exp(sigma_beta0 + sigma_beta1 * x)

    def residual(self, parameters, x, y):
        """z and its derivative in log cycles."""
        if self.relationship in ("basquin", "box_cox"):
            location, sigma = self.log_life(parameters, x)
            return (y - location) / sigma, 1 / sigma
        log_h, slope = self.log_strength(parameters, y)
        return (x - log_h) / parameters[-1], slope / parameters[-1]

    def loglik(self, parameters):
        """From the traditional parameters, in the units of the data."""
        parameters, total = [self.m.mpf(each) for each in parameters], 0
        for x, y, failed, weight in self.rows:
            z, slope = self.residual(parameters, x, y)
            term = self.log_density(z) + self.m.log(slope) - y if failed else self.log_survival(z)
            total += weight * term
        return total

    def parameters(self, usp):
        """The traditional parameters, by the paper's sections 4.4, 5.4 and 6.4."""
        usp = [self.m.mpf(each) for each in usp]
        if self.relationship in ("basquin", "box_cox"):
            return self._life_parameters(usp)
        m = self.m
        low = usp[0] + self.log_s_max
        high, lives = low + m.exp(usp[1]), self.y_high - self.y_low
        if self.relationship.startswith("coffin_manson"):
            kappa = (low - high) / lives
            b, c = (kappa / (1 + m.exp(-usp[2])) if len(usp) == 5 else 0), kappa - m.exp(usp[-2])
            short, long = 2 * m.exp(self.y_low), 2 * m.exp(self.y_high)
            a_pl = (m.exp(low) / long**b - m.exp(high) / short**b) / (
                long ** (c - b) - short ** (c - b)
            )
            a_el = m.exp(high) / short**b - short ** (c - b) * a_pl
            return [a_el, a_pl, *([b] if len(usp) == 5 else []), c, m.exp(usp[-1])]
        e = low - m.exp(usp[-2])
        if self.relationship == "piecewise_linear":
            a = (high - low) / lives
            return [a, low + a * self.y_high, e, m.exp(usp[-1])]
        if self.relationship == "rectangular_hyperbola":
            b = (self.y_low * (high - e) - self.y_high * (low - e)) / (high - low)
            return [b, (high - e) * (self.y_low - b), e, m.exp(usp[-1])]
        upper, lower = (high + low) / 2, 2 * (low - e) * (high - e) / (low + high - 2 * e) + e
        middle = upper - (upper - lower) / (1 + m.exp(-usp[2]))
        c = (middle - upper) / (1 / (middle - e) - 1 / (lower - e))
        a = (high - low + c / (low - e) - c / (high - e)) / lives
        return [a, low + a * self.y_high - c / (low - e), c, e, m.exp(usp[-1])]

    def _life_parameters(self, usp):
        m, median = self.m, self.m.mpf(self.quantile(0.5))
        top, bottom = self.log_s_max, self.x_low
        if self.relationship == "basquin":
            beta1 = (usp[1] - usp[0]) / (bottom - top)
            sigma = m.exp(usp[2])
            return [usp[0] + self.log_n_max - beta1 * top - median * sigma, beta1, sigma]
        log_sigma_low, log_sigma_high, lam, log_t_low, log_t_high = usp
        nu_top, nu_bottom = m.expm1(lam * top) / lam, m.expm1(lam * bottom) / lam
        spread = m.exp(log_sigma_high) - m.exp(log_sigma_low)
        beta1 = (log_t_high - log_t_low - median * spread) / (nu_bottom - nu_top)
        beta0 = log_t_low + self.log_n_max - beta1 * nu_top - median * m.exp(log_sigma_low)
        sigma_beta1 = (log_sigma_high - log_sigma_low) / (bottom - top)
        return [beta0, beta1, lam, log_sigma_low - sigma_beta1 * top, sigma_beta1]
