"""With `add`, a new relationship is ranked, tested, bounded, saved and reported.

.ci/packages runs this in a copy that has it. Without runouts, each answer is that of least squares.
"""

import html
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

import runout

x = np.repeat([5.0, 5.25, 5.5, 5.75, 6.0], 4)
y = 11 - 4 * (x - 5.5) + 2 * (x - 5.5) ** 2 + np.tile([-0.3, -0.1, 0.1, 0.3], 5)
data = runout.Data(np.exp(x), np.exp(y))
coefficients, unscaled = np.polyfit(x, y, 2, cov="unscaled")
line, curve = (np.sum((y - np.polyval(np.polyfit(x, y, degree), x)) ** 2) for degree in (1, 2))

ranking = runout.compare(data, relationships=["basquin", "parabola"], distributions=["lognormal"])
fit = ranking.best
assert fit.relationship == "parabola"
assert "parabola" in str(ranking)
assert_allclose(list(fit.parameters.values()), [*coefficients[::-1], (curve / 20) ** 0.5], 1e-6)

# The line lies on a boundary, which halves the p-value.
test = runout.likelihood_ratio_test(runout.fit(data), fit)
assert_allclose(test.p_value, stats.chi2.sf(20 * np.log(line / curve), 1) / 2, 1e-6)

row = np.array([5.1**2, 5.1, 1])
margin = np.sqrt(row @ unscaled @ row * curve * np.expm1(stats.norm.ppf(0.95) ** 2 / 20))
bound = fit.life_interval(np.exp(5.1), 0.5, side="lower", method="likelihood").lower
assert_allclose(row @ coefficients - np.log(bound), margin, 1e-4)
assert 0 < fit.life_interval(np.exp(5.1), 0.5, side="lower", replicates=99).lower <= bound

fit.save("parabola.json")
assert runout.load("parabola.json").parameters == fit.parameters

np.savetxt("parabola.csv", np.exp([x, y]).T, delimiter=",", header="stress,cycles", comments="")
flags = "--relationship", "parabola", "--distribution", "lognormal", "--report", "parabola.html"
subprocess.check_output([sys.executable, "-m", "runout", "fit", "parabola.csv", *flags])
page = html.unescape(Path("parabola.html").read_text(encoding="utf-8"))
assert "log N = a + b log S + c (log S)² + sigma ε" in page
print("A new relationship needs nothing more.")
