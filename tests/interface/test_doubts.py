"""A result keeps the doubts that its call issues as warnings."""

import pytest

import runout
from runout._base.errors import quietly

DATA = runout.datasets.superalloy()
FAILURES = runout.Data(DATA.stress[DATA.failed], DATA.cycles[DATA.failed])
SWAPPED = runout.Data(DATA.stress[::-1], DATA.cycles, failed=DATA.failed)
AT_A_LIMIT = runout.fit(DATA, "random_fatigue_limit", "weibull")


@pytest.mark.parametrize(
    ("call", "argument", "options"),
    [
        (runout.fit, DATA, {"fixed": {"beta1": 3}}),
        (runout.compare, SWAPPED, {"relationships": "basquin"}),
        (AT_A_LIMIT.life_interval, 100, {"method": "wald"}),
        (runout.e739.analyze, FAILURES, {"confidence": 0.99}),
        (runout.iiw.fit_line, DATA, {"method": "least_squares"}),
        (runout.iiw.validate_class, FAILURES, {"mean_A": 12, "sigma": 0.2}),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_warnings_are_the_doubts_of_the_result(call, argument, options):
    with pytest.warns(runout.RunoutWarning) as issued:
        result = call(argument, **options)
    assert tuple(str(each.message) for each in issued) == result.doubts
    assert {each.filename for each in issued} == {__file__}
    assert quietly(call)(argument, **options).doubts == result.doubts
