"""The comparison that .ci/cpp makes of the output of each release's programs."""

import pytest

from promises.examples import agree

THEN = "converged, life 366905\nlam  -2.982\n"


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("converged, life 3.66906e+05\nlam -2.983\n", True),
        ("converged, life 368000\nlam  -2.982\n", False),
        ("converged, life 366905\nlam   2.982\n", False),
        ("converged, life nan\nlam  -2.982\n", False),
        ("limit, life 366905\nlam  -2.982\n", False),
        ("converged, life 366905\n", False),
    ],
)
def test_only_the_last_digits_may_differ(now, expected):
    assert agree(THEN, now) == expected
