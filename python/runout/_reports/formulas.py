"""Each relationship written out, so that a report's parameters can be used without runout."""

from .._fitting.fit import Fit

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
    "box_cox_strength": _STRENGTH + "log N = beta0 + beta1 (S(N)^lam − 1) / lam",
    "fatigue_limit": f"log N = beta0 + beta1 log(S − gamma) + σ ε, where {_SCATTER}",
    "stromeyer": "log N = beta0 + beta1 log(S − gamma) + sigma ε",
    "bastenaire": "log N = log B − log(S − E) − ((S − E) / C)^D + sigma ε",
    "random_fatigue_limit": "log N = beta0 + beta1 log(S − γ) + sigma ε, where "
    "log γ = mu_gamma + sigma_gamma η",
}
_VARIATES = {
    "lognormal": "normal",
    "weibull": "smallest extreme value",
    "loglogistic": "logistic",
    "frechet": "largest extreme value",
}


def formula(fit: Fit) -> list[str]:
    """The model as an equation, and the meaning of its symbols."""
    equation = FORMULAS[fit.relationship]
    names = [fit.distribution] * 2 if isinstance(fit.distribution, str) else fit.distribution
    variates = [
        f"{symbol} has the standard {_VARIATES[name]} distribution"
        for symbol, name in zip("εη", names, strict=True)
        if symbol in equation
    ]
    return [
        equation,
        "S is stress and N is cycles, in the units of the data. Logarithms are natural, and "
        f"{', and '.join(variates)}.",
    ]
