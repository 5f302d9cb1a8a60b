"""A pytest plugin that skips each test that fails for want of the bayes extra.

It lists them in the file that DEFERRED names, for .ci/lowest to run where that extra is installed.
"""

import os
import re
import sys

import pytest

_EXTRA = "arviz", "arviz_stats", "walnutpie"
# As a child process says it.
_MISSING = re.compile(rf"No module named '({'|'.join(_EXTRA)})'|error: .*\[bayes\]")


class _LastFinder:
    """It is asked only for what is not installed, even if the test then catches the error."""

    was_asked = False

    @classmethod
    def find_spec(cls, name, *_):
        cls.was_asked |= name in _EXTRA


sys.meta_path.append(_LastFinder)


def _deferred(report):
    lacked, _LastFinder.was_asked = _LastFinder.was_asked, False
    if report.failed and (lacked or _MISSING.search(report.longreprtext + report.capstderr)):
        with open(os.environ["DEFERRED"], "a", encoding="utf-8") as file:
            print(report.nodeid, file=file)
        report.outcome, report.longrepr = "skipped", (__file__, 0, "needs the bayes extra")
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _deferred((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _deferred((yield))
