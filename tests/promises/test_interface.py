"""A program written against a release finds all that it used.

tests/interface/test_snapshot.py holds today's snapshot to the code.
"""

from pathlib import Path

import pytest

from promises.facts import breaks
from promises.releases import RELEASES

TODAY = Path(__file__).parents[1] / "interface/interface.txt"
FIRST = (RELEASES[0] / "interface.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_interface_of_a_release_is_part_of_todays(release):
    old, new = (path.read_text(encoding="utf-8") for path in (release / "interface.txt", TODAY))
    found = breaks(old, new)
    assert not found, "\n".join(found)


def after(old, new):
    assert old in FIRST
    return breaks(FIRST, FIRST.replace(old, new, 1))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("runout.load(path)\n", "", "runout.load can be called"),
        ("load(path)", "load(file)", "load takes path by name"),
        ("load(path)", "load(path, /)", "load takes path by name"),
        ("load(path)", "load(*, path)", "load takes path in place 1"),
        ("load(path)", "load(path, *, strict)", "load needs strict"),
        ("Data(stress, cycles,", "Data(cycles, stress,", "Data takes stress in place 1"),
        ("chains=4", "chains=2", "default chains=4"),
        ("chains=4", "chains", "sample needs chains"),
        ("pairs(posterior, *names,", "pairs(posterior, *,", "any number of arguments"),
        ("options: confidence side", "options: confidence", "sn takes side by name"),
        ("DataError, a ValueError", "DataError, a RuntimeError", "DataError, a ValueError"),
        ("basquin: beta0 beta1", "basquin: beta1 beta0", "basquin has the parameters"),
        ("loglogistic frechet", "loglogistic", "distributions has frechet"),
        ("\nFit.aic\n", "\nFit.aic()\n", "Fit.aic, an attribute"),
        ("Fit.to_dict(): aic bic", "Fit.to_dict(): bic", "Fit.to_dict() has aic"),
        ("parameter estimate standard_error", "parameter estimate", "has standard_error"),
        ("side=both method=calibrated", "side=both method=wald", "has method=calibrated"),
        ("runout fit --bayes values=0\n", "", "runout fit --bayes"),
        ("runout fit -h --help", "runout fit --help", "runout fit -h"),
        ("--bayes values=0", "--bayes values=1", "--bayes takes values: 0"),
        ("--by values=1 repeats=True", "--by values=1", "--by repeats"),
        ("--survival values=1 default=0.95", "--survival values=1 default=0.9", "default 0.95"),
        ("choices=aic,bic", "choices=aic", "--criterion takes bic"),
        ("--decimal values=1", "--decimal values=1 choices=.", "--decimal needs one of"),
        ("--save values=1", "--save values=1 required=True", "runout fit needs --save"),
        ("$.data: failures notes", "$.data: notes", "--json $.data has failures"),
        ("$.posterior.scaling: cycles", "$.posterior.scale: cycles", "scaling has cycles"),
        ("aic, bic\n", "aic, aicc, bic\n", "Criterion::bic is 1"),
        ("custom = -1,", "custom,", "Relationship::basquin is 0"),
        ("double aic() const;", "double aic();", "double aic() const"),
        ("double aic() const;", "float aic() const;", "double aic() const"),
        ("double aic() const;", "double aic(int) const;", "double aic() const"),
        ("double weight = 1.0)", "double weight)", "add(double, double, bool)"),
        ("double weight = 1.0)", "double weight = 2.0)", "double = 1.0"),
        ("double* gradient = nullptr", "float* gradient = nullptr", "operator()("),
        ("    void clear();", "    private:\n    void clear();", "void clear()"),
        ("int replicates = 2000;", "int replicates = 200;", "int replicates = 2000"),
        ("double estimate, lower, upper;", "double lower, estimate, upper;", "field 1 is"),
        ("    Side side", "    int more;\n    Side side", "field 2 is Side side"),
        ("std::size_t)> progress", "int)> progress", "Workers: field 2"),
        (": public std::runtime_error", ": public std::exception", "class FitError"),
        ('#include "runout/workspace.hpp"\n', "", "<runout/runout.hpp> ::runout: class Workspace"),
    ],
)
def test_a_break_is_found(old, new, expected):
    assert any(expected in each for each in after(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("runout.load(path)", "runout.load(path=None, strict=False)\nrunout.more(needed)"),
        ("chains=4, draws=1000", "draws=1000, thin=1, chains=4"),
        ("Fit.to_dict(): aic bic", "Fit.to_dict(): aic aicc bic"),
        ("choices=aic,bic", "choices=aic,aicc,bic"),
        ("runout --version", "runout more FILE values=1 required=True\nrunout --version"),
        ("aic, bic\n", "aic, bic, aicc\n"),
        ("double weight = 1.0)", "double count = 1.0, bool more = false)"),
        ("    int evaluations = 0;", "    int evaluations = 0;\n    int more = 0;"),
        ("std::unique_ptr<State> state_", "State* state_"),
        ("std::vector<bool> levels_off", "bool levels_off"),
    ],
)
def test_an_addition_or_a_private_change_is_no_break(old, new):
    assert after(old, new) == []
