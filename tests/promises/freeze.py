"""Saves files of every kind with the installed runout, and what it computes from them.

    python tests/promises/freeze.py tests/promises/VERSION

results.json has the value of each expression, in which `x` is the result before it was saved.
"""

import json
import sys
import warnings
from itertools import cycle
from pathlib import Path

import numpy as np

import runout
from runout import Prior

RELATIONSHIPS = [
    "basquin",
    "box_cox",
    "coffin_manson",
    "coffin_manson_zero_slope",
    "nishijima",
    "rectangular_hyperbola",
    "piecewise_linear",
    "box_cox_strength",
    "fatigue_limit",
    "stromeyer",
    "bastenaire",
    "random_fatigue_limit",
]
DISTRIBUTIONS = ["weibull", "loglogistic", "frechet", "lognormal"]

SUPERALLOY = runout.datasets.superalloy()
# The others are made up.
STRESS = np.repeat([145.0, 120, 100, 90, 84, 80], 2)
KNEE = runout.Data(
    STRESS,
    [5200, 7400, 14e3, 11e3, 33e3, 52e3, 150e3, 91e3, 240e3, 410e3, 1e6, 1e6],
    failed=[True] * 10 + [False] * 2,
)
STRAIGHT = runout.Data(STRESS, 1e4 * (STRESS / 145) ** -5 * np.tile([0.7, 1.4], 6))
LABELLED = runout.Data(
    KNEE.stress,
    KNEE.cycles,
    failed=KNEE.failed,
    weight=np.resize([1, 2, 0.5], 12),
    measure="range",
    stress_unit="N/mm²",
    notes=['Prüfstand "B" <20 °C>', "A second\nline"],
)


def fits():
    for name, distribution in zip(RELATIONSHIPS, cycle(DISTRIBUTIONS)):
        yield name, runout.fit(SUPERALLOY, name, distribution)
    yield "two_distributions", runout.fit(KNEE, "random_fatigue_limit", ("lognormal", "weibull"))
    yield "labelled", runout.fit(LABELLED, "stromeyer", "weibull")
    yield "finite_derivatives", runout.fit(KNEE, "box_cox_strength", derivatives="finite")
    yield "fixed_slope", runout.fit(KNEE, fixed={"beta1": -6})
    yield "fixed_limit", runout.fit(KNEE, "fatigue_limit", fixed={"gamma": 70})
    yield "fixed_asymptote", runout.fit(KNEE, "nishijima", fixed={"E": 4.3})
    yield "all_fixed", runout.fit(KNEE, fixed={"beta0": 43, "beta1": -7, "sigma": 0.5})
    yield "at_a_limit", runout.fit(STRAIGHT, "coffin_manson")
    yield "limit_taken", runout.fit(SUPERALLOY, "nishijima", fixed={"sigma": 0.12}).limit
    yield "no_failure", runout.fit(runout.Data([100, 120], [1e6, 1e6], failed=[False, False]))
    stalled = runout.fit(KNEE, "nishijima", "frechet", fixed={"sigma": 1e-4}, derivatives="finite")
    yield "not_converged", stalled
    yield "best_of_a_ranking", runout.compare(KNEE).best
    yield "one_of_a_batch", runout.fit_many([KNEE, STRAIGHT], "stromeyer")[0]


def posteriors():
    few = {"chains": 2, "draws": 20}
    for name in RELATIONSHIPS:
        yield f"posterior_{name}", runout.sample(runout.fit(KNEE, name), seed=1, **few)
    priors = {
        "beta1": Prior.normal(low=-9, high=-3),
        "sigma": Prior.student_t(low=0.1, high=2, dof=5),
        "log_t_high": Prior.flat(),
    }
    line = runout.fit(LABELLED, "basquin", "weibull")
    yield "posterior_with_priors", runout.sample(line, priors=priors, seed=2**64 - 1, **few)


def ends(call):
    return f"[(i := x.{call}).estimate, i.lower, i.upper, i.lower_flag, i.upper_flag]"


def questions(result):
    if isinstance(result, runout.Posterior):
        return [
            "{name: [each[0, 0], each[-1, -1]] for name, each in x.draws.items()}",
            "{name: each.to_dict() for name, each in x.priors.items()}",
            "[str(x.seed), x.thinning, min(x.ess.values())]",
            "x.predictive_life(100, 0.1)",
            ends("life_interval(100, 0.1, confidence=0.95)"),
            ends("strength_interval(1e5, 0.1, confidence=0.95)"),
        ]
    if result.status not in ("converged", "limit"):
        return []
    return [
        "x.life([100, 140], 0.1)",
        "x.strength([1e4, 1e5], 0.1)",
        "x.cdf(100, 3e4)",
        ends("life_interval(100, 0.1, method='wald')"),
        ends("strength_interval(1e5, 0.1, method='likelihood', side='lower')"),
        *([ends("life_interval(100, 0.1)")] if result.relationship == "basquin" else []),
    ]


def plain(value):
    """As JSON holds it. An infinity or NaN is text."""
    if hasattr(value, "items"):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, float) and not np.isfinite(value) else value


def answer(question, result):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", runout.RunoutWarning)
        return plain(eval(question, {"x": result}))


def freeze(folder):
    (folder / "saved").mkdir(parents=True)
    lines = []
    for name, result in [*fits(), *posteriors()]:
        result.save(folder / f"saved/{name}.json")
        answers = (f'    "{q}": {json.dumps(answer(q, result))}' for q in questions(result))
        lines.append(f'  "{name}.json": {{\n' + ",\n".join(answers) + "\n  }")
    (folder / "results.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", runout.RunoutWarning)
    freeze(Path(sys.argv[1]))
