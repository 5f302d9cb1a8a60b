"""Typed formulas against their built-in twins, and against SciPy's BFGS on a NumPy likelihood."""

from functools import partial

import numpy as np

import runout
from common import heading, real_data, row, same, seconds
from runout import CustomRelationship
from scipy_baseline import Baseline

BUDGET = 0.2


class WithStromeyer(Baseline):
    """The limit is a share of the lowest stress with a failure, and starts at a half."""

    def start(self):
        if self.relationship != "stromeyer":
            return super().start()
        place = self.place(0.0)
        line = np.polyfit(place, self.y, 1)
        return [*np.polyval(line, [0, 1]), 0.0, np.log((self.y - np.polyval(line, place)).std())]

    def place(self, logit_limit):
        limit = np.exp(self.x_low) / (1 + np.exp(-logit_limit))
        excess = np.maximum(np.exp(self.x) - limit, 1e-300)
        return np.log(excess / (1 - limit)) / np.log((np.exp(self.x_low) - limit) / (1 - limit))

    def stromeyer(self, log_t_low, log_t_high, logit_limit, log_sigma):
        median = log_t_low + (log_t_high - log_t_low) * self.place(logit_limit)
        return (self.y - median) / np.exp(log_sigma) + self.median, -log_sigma


def twins(data):
    """Their starts are guesses, where SciPy's come from least squares."""
    low = data.stress[data.failed].min()
    life, strength = CustomRelationship.for_life, CustomRelationship.for_strength
    return {
        "basquin": life("typed", "A * S ** b", {"A": 1e13, "b": -3}),
        "stromeyer": life("typed", "A * (S - E) ** b", {"A": 1e9, "E": low / 2, "b": -2}, ["E"]),
        "coffin_manson_zero_slope": strength(
            "typed", "E + A * (2 * N) ** c", {"E": low / 2, "A": 10 * low, "c": -0.3}, ["E", "A"]
        ),
    }


def main():
    heading()
    for source in ("superalloy", "laminate_panel", "inconel718"):
        data = real_data(source)
        for name, curve in twins(data).items():
            for distribution in ("lognormal", "weibull"):
                typed, built_in = (
                    partial(runout.fit, data, x, distribution) for x in (curve, name)
                )
                bfgs = WithStromeyer(data, name, distribution).fit
                work = f"Typed {name} / {distribution}, {source}"
                same(work, typed().loglik, built_in().loglik, 0.002)
                same(work, typed().loglik, bfgs(), 0.01)
                ours = seconds(typed, BUDGET)
                row(work, ours, "Its built-in twin", seconds(built_in, BUDGET))
                row(work, ours, "SciPy's BFGS", seconds(bfgs, BUDGET))


if __name__ == "__main__":
    main()
