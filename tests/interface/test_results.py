"""What every result and every public module offers."""

import copy
import json
import pickle
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest

import runout
from interface.examples import MODULES, ROOT, parts, public, results
from runout._values.result import Result

DATA = runout.datasets.superalloy()
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def one_of_each():
    at_limit = runout.fit(DATA, "nishijima")
    without_estimate = runout.fit(runout.Data([1, 2], [2, 1]))
    extremes = [at_limit, at_limit.limit, without_estimate, runout.compare(DATA)]
    return [*(examples[0] for examples in results().values()), *extremes]


def test_results_print_tidily_and_become_plain_data():
    for result in one_of_each():
        assert max(map(len, repr(result).splitlines())) <= 80, result
        assert re.match("<div.*?>(<p>|<table>)", result._repr_html_()), result
        assert json.loads(json.dumps(result.to_dict())).keys() == result.to_dict().keys(), result


def test_a_notebook_shows_tables_in_which_text_stays_text():
    assert all("<tbody>" in x._repr_html_() for x in (DATA, runout.fit(DATA), runout.compare(DATA)))
    shown = runout.fit_many({"<b>$x$\x1b": DATA})._repr_html_()
    assert "&lt;b&gt;$x$\\x1b" in shown
    assert "<b>" not in shown


@pytest.mark.parametrize("duplicate", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_results_and_their_copies_are_equal_and_immutable(duplicate):
    for result in one_of_each():
        twin = duplicate(result)
        assert repr(twin) == repr(result)
        for each in (result, twin):
            for name in public(each):
                value = getattr(each, name)
                if callable(value) and not isinstance(value, Result):
                    continue
                with pytest.raises(AttributeError):
                    setattr(each, name, value)
                arrays = [part for part in parts(value) if isinstance(part, np.ndarray)]
                assert not any(x.flags.writeable for x in arrays), (type(each), name)


def test_values_by_name_are_read_only_and_serve_as_dicts():
    fits = runout.fit_many([DATA, DATA])
    assert pd.DataFrame(fits.parameters).shape == (2, 3)
    values = runout.fit(DATA, fixed={"beta1": -3}).fixed
    assert json.dumps(values) == '{"beta1": -3.0}'
    for change in (values.clear, values.popitem, lambda: values.update(sigma=1)):
        with pytest.raises(TypeError, match="cannot be changed"):
            change()
    with pytest.raises(TypeError, match="cannot be changed"):
        values["beta1"] = 0
    with pytest.raises(KeyError, match="one of: beta1"):
        values["slope"]


def test_a_spread_prints_its_doubts():
    ranking = runout.compare(DATA, relationships=["coffin_manson", "box_cox"])

    def printed(spread, at, **options):
        return " ".join(repr(spread(at, method="likelihood", **options)).split())

    assert "outside the tests" in printed(ranking.life_spread, 60)
    assert "No other model" in printed(ranking.life_spread, 100, within=0)
    assert "spread is unknown" in printed(ranking.strength_spread, 1e-5)
    assert "lower bound on life" in printed(ranking.life_spread, [])


def test_every_public_module_is_exported_and_nothing_else_shows():
    found = {each.name for each in pkgutil.iter_modules(runout.__path__) if each.name[0] != "_"}
    assert {f"runout.{name}" for name in found} == {module.__name__ for module in MODULES[1:]}
    assert public(runout) == sorted(runout.__all__)


def test_the_reference_has_every_public_module():
    pages = "".join(p.read_text(encoding="utf-8") for p in ROOT.glob("docs/reference/api/*.md"))
    listed = re.findall(r"^::: (.*)", pages, flags=re.MULTILINE)
    assert sorted(listed) == sorted(module.__name__ for module in MODULES)


def test_every_kind_of_result_can_be_imported():
    exported = {getattr(module, name) for module in MODULES for name in module.__all__}
    assert [kind for kind in results() if kind not in exported] == []
