"""Each relationship written out, so that a report's parameters can be used without runout."""

from .._fit import Fit

_STRENGTH = "log strength = log S(N) + sigma ε, where "
_SCATTER = "log σ = sigma_beta0 + sigma_beta1 log S"
FORMULAS = {
    "basquin": "log N = beta0 + beta1 log S + sigma ε",
    "box_cox": f"log N = beta0 + beta1 (S^lam − 1) / lam + σ ε, where {_SCATTER}",
    "coffin_manson": _STRENGTH + "S(N) = A_el (2N)^b + A_pl (2N)^c",
    "coffin_manson_zero_slope": _STRENGTH + "S(N) = A_el + A_pl (2N)^c",
    "nishijima": _STRENGTH + "(log S(N) − E) (log S(N) + A log N − B) = C",
    "rectangular_hyperbola": _STRENGTH + "(log S(N) − E) (log N − B) = C",
    "piecewise_linear": _STRENGTH + "log S(N) = max(B − A log N, E)",
}
_VARIATES = {
    "lognormal": "normal",
    "weibull": "smallest extreme value",
    "loglogistic": "logistic",
    "frechet": "largest extreme value",
}


def formula(fit: Fit) -> list[str]:
    """The model as an equation, and the meaning of its symbols."""
    return [
        FORMULAS[fit.relationship],
        f"S is stress and N is cycles, in the units of the data. Logarithms are natural, and ε has "
        f"the standard {_VARIATES[fit.distribution]} distribution.",
    ]
