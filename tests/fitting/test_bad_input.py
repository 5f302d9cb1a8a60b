import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import runout

DATA = runout.datasets.superalloy()
GOOD = {"stress": [1, 2, 3], "cycles": [30, 20, 10]}


@pytest.mark.parametrize("column", ["stress", "cycles", "weight"])
@pytest.mark.parametrize("value", [np.nan, 0, -5, np.inf, None, "many"])
def test_a_bad_value_names_its_row(column, value):
    with pytest.raises(runout.DataError, match=rf"{column} in row 2 \(index 1\) is .*: give"):
        runout.Data(**{**GOOD, column: [1, value, 3]})


@pytest.mark.parametrize("value", [2, -1, 0.5, np.nan, None, pd.NA, "False", "runout"])
def test_a_status_must_be_true_or_false(value):
    with pytest.raises(runout.DataError, match=r"failed in row 3 .*True"):
        runout.Data(**GOOD, failed=[True, False, value])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"cycles": [1, 2]}, "stress has 3, cycles has 2"),
        ({"failed": [True]}, "failed has 1"),
        ({"stress": [], "cycles": []}, "no specimens"),
        ({"stress": [[1, 2, 3]]}, "shape"),
        ({"stress": [[1, 2], [3]]}, "unequal length"),
        ({"cycles": [True, True, False]}, "real numbers"),
        ({"cycles": np.ma.masked_equal([1, 2, 3], 2)}, "masked"),
    ],
)
def test_bad_shapes(columns, message):
    with pytest.raises(runout.DataError, match=message):
        runout.Data(**{**GOOD, **columns})


def test_data_are_copied_from_any_array_like():
    stress = np.array([1.0, 2.0, 3.0])
    data = runout.Data(stress, pd.Series([30, 20, 10], index=[7, 8, 9]), failed=(1, 0, 1.0))
    stress[0] = 9
    assert data.to_dict()["stress"] == [1, 2, 3]
    assert data.failed.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: runout.fit(DATA, "basqin"), "basquin, box_cox"),
        (lambda: runout.fit(DATA, distribution="normal"), "lognormal, weibull"),
        (lambda: runout.fit(DATA, derivatives="auto"), "exact, finite"),
        (lambda: runout.fit(DATA, fixed={"slope": -3}), "beta0, beta1, sigma"),
        (lambda: runout.fit(DATA, fixed={"sigma": -1}), "above zero"),
        (lambda: runout.fit(DATA, fixed={"beta1": np.nan}), "finite"),
        (lambda: runout.fit(DATA, fixed=-3), "by name"),
        (lambda: runout.fit(DATA, fixed={"beta1": True}), "beta1.*real numbers"),
        (lambda: runout.fit(DATA, fixed={"beta1": 10**400}), "beta1.*give a number"),
        (lambda: runout.fit(DATA, fixed={"beta1": [-3, -4]}), "beta1.*one number"),
        (lambda: runout.fit(DATA).life_interval(100, runout_at=True), "runout_at.*real numbers"),
        (lambda: runout.fit(DATA).simulate(True), "whole number"),
        (lambda: runout.fit(DATA).bootstrap(kind="weights", runout_at=1e5), "leave out runout_at"),
        (lambda: runout.compare(DATA, relationships=5), "basquin, box_cox"),
        (lambda: runout.compare(DATA, distributions=[["lognormal"]]), "lognormal, weibull"),
        (lambda: runout.compare(DATA).life_spread(100, within=None), "within.*one number"),
        (lambda: runout.compare(DATA, criterion="r2"), "aic, bic"),
        (lambda: runout.compare(DATA, relationships=[]), "at least one"),
        (lambda: runout.compare(DATA, threads=0), "whole number"),
        (lambda: runout.Data(**GOOD, measure="mean"), "amplitude, range, maximum"),
        (lambda: runout.fit(DATA).life(100, 5), "0.05 for 5%"),
        (lambda: runout.fit(DATA).strength([1e5, -1]), "cycles in row 2"),
        (lambda: runout.fit(DATA).cdf([1, 2], [1, 2, 3]), "Unequal shapes"),
    ],
)
def test_bad_arguments_name_the_choices(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: runout.fit(DATA.to_pandas()), r"runout\.read"),
        (lambda: runout.Fit(DATA, "basquin"), r"runout\.fit, in lower case"),
        (lambda: runout.Data(**GOOD, notes=None), "notes is None"),
        (lambda: runout.fit(DATA).life_interval(100, conf=0.9), "'conf'.*confidence, side"),
        (lambda: runout.compare(DATA)["basquin"], "one fit at a time, by its position"),
    ],
)
def test_arguments_of_the_wrong_kind_name_the_remedy(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_series_in_different_orders_are_pointed_out():
    table = pd.DataFrame(GOOD)
    with pytest.warns(runout.RunoutWarning, match="stress and cycles .* paired by position"):
        runout.Data(table["stress"], table["cycles"].sort_values())
    table = table.sort_values("cycles")
    assert runout.Data(table["stress"], table["cycles"]).stress.tolist() == [3, 2, 1]


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env={**os.environ, **environment}, capture_output=True, text=True, check=False
    )


def test_import_loads_no_library_but_numpy():
    code = """
import sys, numpy
before = set(sys.modules)
import runout
print(*sorted({name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names))
"""
    assert set(python(code).stdout.split()) - {"numpy"} == {"runout"}
