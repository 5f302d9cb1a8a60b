"""What holds for every model, on generated test programmes."""

import numpy as np
import pytest
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import runout
from programmes import changed, rows
from runout import _core
from runout._fitting.fit import estimate_of
from runout._inference.models import RELATIONSHIPS

LIMITS = {
    name: [limit.name for limit in _core.limiting_cases(each)]
    for name, each in RELATIONSHIPS.items()
}

# A small programme may well look as if it had been entered wrongly, or have a curve that turns.
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")

# A random limit costs an integral for each specimen, so it gets fewer programmes.
GROUPS = {
    "residual": ([name for name in RELATIONSHIPS if name != "random_fatigue_limit"], 30),
    "random_limit": (["random_fatigue_limit", *LIMITS["random_fatigue_limit"]], 3),
}
SHARES = np.array([[0.01], [0.5], [0.9]])
# Log life above that at the highest stress, for stresses from 200 to 500.
SHAPES = {
    "straight": lambda stress: -5 * np.log(stress / 500),
    "bent": lambda stress: -2 * np.log((stress - 170) / 330),
    "kneed": lambda stress: -4 * np.log(stress / 500) + 3 * (200 / stress) ** 20,
    "concave": lambda stress: (500 - stress) / 70,
}


@st.composite
def programmes(draw):
    size = draw(st.integers(8, 30))
    stress = np.resize(np.geomspace(200, 500, draw(st.sampled_from([5, 3, 4, 8, size]))), size)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    scatter = draw(st.sampled_from([0.3, 0.1, 0.8])) * random.standard_normal(size)
    cycles = 2e4 * np.exp(SHAPES[draw(st.sampled_from(list(SHAPES)))](stress) + scatter)
    stop = np.quantile(cycles, draw(st.sampled_from([0.85, 1, 0.6])))
    return runout.Data(stress, np.minimum(cycles, stop), failed=cycles <= stop)


def for_every_model(cases):
    """A test that calls `cases(data, relationships, draw)` on the same programmes in each run.

    `cases` passes over fits that have no estimate, and so yields once for each case that it checks.
    """

    @pytest.mark.parametrize("group", GROUPS)
    def test(group):
        relationships, examples = GROUPS[group]
        checked = []

        def check(*arguments):
            checked.extend(cases(*arguments))

        # Shrinking a seed makes no programme simpler, and takes minutes.
        @settings(max_examples=examples, derandomize=True, deadline=None, phases=[Phase.generate])
        @given(programmes(), st.data())
        def run(data, more):
            note(f"runout.Data(**{data.to_dict()})")
            check(data, relationships, more.draw)

        run()
        assert len(checked) >= examples * len(relationships)

    return test


def fits_of(data, relationships):
    ranking = runout.compare(data, relationships=relationships, threads=1)
    return {(fit.relationship, fit.distribution): fit for fit in ranking}


def stresses_with_failures(data):
    """Points among them. The ends are left out, where a fatigue limit may sit."""
    stress = data.stress[data.failed]
    return np.geomspace(stress.min(), stress.max(), 6)[1:-1]


def same_fits(found, expected, stress_unit=1.0, cycles_unit=1.0):
    for model, fit in expected.items():
        other = found[model]
        assert other.status == fit.status, model
        if fit.has_estimate:
            assert other.loglik_scaled == pytest.approx(fit.loglik_scaled, abs=1e-6), model
            stress = stresses_with_failures(fit.data)
            lives = other.life(stress * stress_unit, SHARES) / cycles_unit
            assert_allclose(lives, fit.life(stress, SHARES), rtol=1e-6, err_msg=str(model))
            yield model


@for_every_model
def test_units_change_nothing(data, relationships, draw):
    stress_unit, cycles_unit = (10 ** draw(st.floats(-9, 9)) for _ in range(2))
    other = changed(data, stress=data.stress * stress_unit, cycles=data.cycles * cycles_unit)
    yield from same_fits(
        fits_of(other, relationships), fits_of(data, relationships), stress_unit, cycles_unit
    )


@for_every_model
def test_the_order_of_rows_changes_nothing(data, relationships, draw):
    found = fits_of(rows(data, draw(st.permutations(range(len(data))))), relationships)
    expected = fits_of(data, relationships)
    yield from same_fits(found, expected)
    assert list(found) == list(expected)


@for_every_model
def test_counts_equal_repeated_rows(data, relationships, draw):
    counts = np.resize(draw(st.permutations([1, 1, 2, 3])), len(data))
    found = fits_of(changed(data, weight=counts), relationships)
    expected = fits_of(rows(data, np.repeat(range(len(data)), counts)), relationships)
    yield from same_fits(found, expected)
    for model, fit in found.items():
        if fit.has_estimate:
            penalty = len(fit.parameters) * np.log(counts.sum())
            assert fit.bic == pytest.approx(penalty - 2 * fit.loglik), model
            errors = np.sqrt(np.diag(fit.covariance))
            ours, theirs = (x.covariance / np.outer(errors, errors) for x in (fit, expected[model]))
            assert_allclose(ours, theirs, atol=1e-5, err_msg=str(model))


@for_every_model
def test_no_model_is_below_a_limiting_case(data, relationships, draw):
    fits = fits_of(data, relationships)
    for (relationship, distribution), fit in fits.items():
        of_life = distribution if isinstance(distribution, str) else distribution[0]
        for name in LIMITS[relationship]:
            limit = fits[name, of_life]
            # Bastenaire's curve reaches only those of Stromeyer's that are this steep.
            reached = relationship != "bastenaire" or limit.parameters["beta1"] <= -1
            if reached and fit.has_estimate and limit.has_estimate:
                assert fit.loglik >= limit.loglik - 1e-6, (relationship, distribution, name)
                yield name


@for_every_model
def test_no_model_is_below_itself_with_a_parameter_fixed(data, relationships, draw):
    index, step = draw(st.integers(0, 59)), draw(st.sampled_from([0.5, -0.5, 0.1, -0.1]))
    for model, fit in fits_of(data, relationships).items():
        # The estimate is not the highest point where the likelihood rises to an edge of the domain.
        if not fit.has_estimate or estimate_of(fit).core.edge_is_higher():
            continue
        name = list(fit.parameters)[index % len(fit.parameters)]
        value = fit.parameters[name] * (1 + step)
        if np.isfinite(value) and value != 0:
            held = runout.fit(data, *model, fixed={name: value})
            if held.has_estimate:
                assert held.parameters[name] == pytest.approx(value), (model, name)
                assert fit.loglik >= held.loglik - 1e-6, (model, name, value)
                yield model


@for_every_model
def test_life_strength_cdf_and_pdf_agree(data, relationships, draw):
    p = draw(st.sampled_from([0.5, 1e-3, 0.05, 0.3, 0.9]))
    for model, fit in fits_of(data, relationships).items():
        if not fit.has_estimate:
            continue
        stress = stresses_with_failures(data)
        life = fit.life(stress, p)
        assert (life > 0).all(), model
        # A life is infinite only if that fraction never fails.
        assert (fit.cdf(stress[np.isinf(life)], 1e30) <= p).all(), model
        stress, life = stress[np.isfinite(life)], life[np.isfinite(life)]
        assert_allclose(fit.cdf(stress, life), p, rtol=1e-7, err_msg=str(model))
        slope = (fit.cdf(stress, life * 1.00001) - fit.cdf(stress, life / 1.00001)) / (2e-5 * life)
        assert_allclose(fit.pdf(stress, life), slope, rtol=1e-4, err_msg=str(model))
        # A curve that turns back has the same life at other stresses. A strength is then one of
        # those where life falls, and is reported as not unique.
        falls = fit.life(stress * 1.001, p) < life
        stress, life = stress[falls], life[falls]
        strength, unique = fit.strength(life, p), estimate_of(fit).core.strength_is_unique(life, p)
        assert np.isfinite(strength).all(), model
        assert_allclose(fit.cdf(strength, life), p, rtol=1e-7, err_msg=str(model))
        assert_allclose(strength[unique], stress[unique], rtol=1e-7, err_msg=str(model))
        if unique.any():
            yield model


def test_a_strength_is_found_just_before_a_quantile_curve_turns_back():
    # The 90% curve is shortest at a stress near 348.
    fixed = {"beta0": 262662564024.1654, "beta1": -1235766644462.204, "lam": -4.704768831857652}
    fixed |= {"sigma_beta0": -10.866995861968945, "sigma_beta1": 1.8321864205955625}
    data = runout.Data([200, 300, 400, 500], [6e6, 3e5, 8e4, 2e4])
    fit = runout.fit(data, "box_cox", "weibull", fixed=fixed)
    assert fit.life(347, 0.9) < fit.life(346.6, 0.9)
    assert fit.strength(fit.life(346.6, 0.9), 0.9) == pytest.approx(346.6)
