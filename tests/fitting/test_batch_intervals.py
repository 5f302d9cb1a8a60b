"""The bounds of many sets are those of their single fits, however the work is shared out."""

import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import runout
from runout._fitting import many_bounds

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
DATA = runout.datasets.superalloy()
LINE = runout.fit(DATA)
NOTHING = runout.Data([100, 120, 140], [1e6] * 3, failed=False)
METHODS = ("calibrated", "likelihood", "wald", "bootstrap")
NUMBERS = ("estimate", "lower", "upper", "lower_error", "upper_error")
FIELDS = (*NUMBERS, "lower_flag", "upper_flag", "extrapolated")


def assert_as_single(fits, name, *at, **options):
    """Gives the statuses of the fits that it compared."""
    many, compared = getattr(fits, name)(*at, **options), []
    for i, fit in enumerate(fits):
        if fit.has_estimate:
            one = getattr(fit, name)(*at, **options)
            for field in FIELDS:
                np.testing.assert_array_equal(getattr(many, field)[i], getattr(one, field))
            compared.append(fit.status)
        else:
            assert np.all(many.lower_flag[i] == "no_estimate")
    return compared


def assert_same(first, second):
    np.testing.assert_equal(first.to_dict(), second.to_dict())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("relationship", "distribution", "statuses"),
    [
        ("basquin", "weibull", {"converged"}),
        ("rectangular_hyperbola", "lognormal", {"converged", "limit"}),
        ("coffin_manson", "weibull", {"converged", "limit"}),
        ("fatigue_limit", "lognormal", {"converged"}),
    ],
)
def test_rows_equal_the_single_fits(relationship, distribution, statuses, method):
    sets = [DATA, NOTHING, *LINE.simulate(3, seed=2)]
    fits = runout.fit_many(sets, relationship, distribution)
    options = {"method": method, "replicates": 39, "seed": 5, "threads": 2}
    compared = assert_as_single(fits, "strength_interval", [5e4, 1e6], 0.1, side="lower", **options)
    assert len(compared) >= 3
    assert statuses <= set(compared)
    assert assert_as_single(fits, "life_interval", 100, confidence=0.9, runout_at=2e5, **options)


def test_a_pair_of_distributions_is_kept():
    fits = runout.fit_many([DATA], "random_fatigue_limit", ("lognormal", "weibull"))
    assert assert_as_single(fits, "life_interval", 100, method="wald")


@pytest.mark.parametrize(
    "make",
    [
        lambda: runout.fit_many(LINE.simulate(7, seed=1)),
        lambda: runout.fit(DATA, fixed={"beta1": -5}).bootstrap(7, seed=1),
        lambda: LINE.bootstrap(7, kind="weights", seed=1),
        lambda: LINE.influence().fits,
    ],
    ids=["batch", "fixed", "weights", "influence"],
)
def test_every_source_of_fits_has_bounds_in_pieces_too(make, monkeypatch):
    monkeypatch.setattr(many_bounds, "SPECIMENS_AT_ONCE", 80)
    assert len(assert_as_single(make(), "life_interval", 100, method="likelihood")) >= 7


def test_threads_and_executors_change_nothing():
    given = runout.fit_many({"a": DATA, ("b", 1): NOTHING, "c": DATA.censor_at(1e5)})
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(1, get_context("spawn")) as others:
        for fits in (given, LINE.bootstrap(5, seed=1), runout.fit_many(LINE.simulate(5, seed=1))):
            alone = fits.strength_interval([1e5, 2e5], replicates=99, threads=1)
            for how in ({"threads": 8}, {"executor": threads}, {"executor": others}):
                assert_same(fits.strength_interval([1e5, 2e5], replicates=99, **how), alone)


@pytest.mark.parametrize("sets", [[NOTHING], [NOTHING, DATA]])
def test_a_set_without_an_estimate_has_a_flag_and_no_number(sets):
    bounds = runout.fit_many(sets).life_interval([90, 100], side="lower", replicates=99)
    assert np.isnan([getattr(bounds, name)[0] for name in NUMBERS]).all()
    assert {*bounds.lower_flag[0], *bounds.upper_flag[0]} == {"no_estimate"}
    assert "No estimate: " in str(bounds)


@pytest.mark.parametrize("shape", [(), (0,), (2,), (2, 3)])
def test_the_first_axis_is_for_the_sets(shape):
    bounds = runout.fit_many([DATA, NOTHING]).life_interval(np.full(shape, 100), method="wald")
    assert {getattr(bounds, name).shape for name in FIELDS} == {(2, *shape)}


def test_bad_options_are_refused_even_if_no_set_has_an_estimate():
    fits = runout.fit_many([NOTHING])
    with pytest.raises(ValueError, match="replicates cannot give"):
        fits.life_interval(100, replicates=5)
    with pytest.raises(TypeError, match="no option 'level'"):
        fits.life_interval(100, level=0.9)


def test_a_doubt_is_issued_once_and_names_its_sets():
    straight = next(f for f in LINE.simulate(20, seed=2) if runout.fit(f, "coffin_manson").limit)
    fits = runout.fit_many({"x": straight, "y": NOTHING, "z": straight}, "coffin_manson")
    with pytest.warns(runout.RunoutWarning, match=r"2 of 3 sets \(x, z\).*Wald") as caught:
        fits.life_interval(100, method="wald")
    assert len(caught) == 1
    rising = runout.Data([100, 100, 200, 200], [1e4, 2e4, 1e5, 3e5])
    with pytest.warns(runout.RunoutWarning) as caught:
        runout.fit_many([DATA, rising]).strength_interval(1e5, method="wald")
    assert "1 of 2 sets (1), the strength is not unique" in str(caught[0].message)


def test_the_keys_of_a_dict_are_the_labels():
    sets = {"ground": DATA, (0.1, "peened"): DATA.censor_at(1e5), -1: NOTHING}
    fits = pickle.loads(pickle.dumps(runout.fit_many(sets)))
    plain = runout.fit_many(sets.values())
    assert fits.labels == tuple(sets)
    assert list(plain.labels) == [0, 1, 2]
    np.testing.assert_array_equal(fits.loglik, plain.loglik)
    for table in (fits, fits.life_interval(100, method="wald")):
        assert list(table.to_pandas()["set"]) == list(sets)
        assert "ground" in str(table)
    with pytest.raises(TypeError, match=r"labels.index\('ground'\)"):
        fits["ground"]


TRUTH = runout.assume("basquin", "lognormal", {"beta0": 29, "beta1": -3, "sigma": 0.5})
TEST = {"stress": np.repeat([100, 200], 5), "runout_at": np.inf, "seed": 1}


def test_a_plan_shows_a_required_life_as_often_as_the_noncentral_t_says():
    """At the centre of a test without runouts, a Wald bound on the median is mean - z s / √n."""
    centre, n = np.sqrt(100 * 200), 10
    required = TRUTH.life(centre) * np.exp(-0.35)

    def bound(fits):
        return fits.life_interval(centre, side="lower", method="wald")

    study = runout.plan(TRUTH, target=lambda fits: bound(fits).lower >= required, **TEST)
    critical = stats.norm.ppf(0.95) * np.sqrt((n - 2) / n)
    chance = stats.nct.sf(critical, n - 2, 0.35 * np.sqrt(n) / 0.5)
    share = np.mean(study.values == 1)
    assert share == pytest.approx(chance, abs=3 * np.sqrt(0.25 / study.sets))
    assert f"{share:.1%}" in str(study)
    bounds = runout.plan(TRUTH, target=bound, **TEST)
    assert np.mean(bounds.values >= required) == share
    assert "met by" not in str(bounds)


@pytest.mark.parametrize("model", [None, ("stromeyer", "weibull")])
def test_the_truth_of_a_bound_is_the_true_value(model):
    def bound(fits):
        return fits.strength_interval([5e4, 1e5], 0.1, side="lower", replicates=19)

    study = runout.plan(
        LINE, stress=DATA.stress, runout_at=2e5, target=bound, model=model, sets=4, seed=1
    )
    assert study.truth == pytest.approx(LINE.strength([5e4, 1e5], 0.1))
    np.testing.assert_array_equal(study.values[3], bound(study.fits[3]).lower)


def test_a_test_without_an_estimate_shows_nothing():
    test = {**TEST, "runout_at": 2.5e6, "sets": 200}
    study = runout.plan(TRUTH, target=lambda fits: ~(fits.life(150) < 0), **test)
    share = study.fits.has_estimate.mean()
    assert 0 < share < 1
    assert f" {share:.1%} " in str(study).split("Runouts")[0]


def test_a_target_with_two_ends_is_refused():
    with pytest.raises(ValueError, match="two ends"):
        runout.plan(TRUTH, target=lambda fits: fits.life_interval(150), **TEST)
