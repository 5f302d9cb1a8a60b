"""A pytest plugin that skips each test that fails for want of the bayes extra.

It lists them in the file that DEFERRED names, for .ci/lowest to run where that extra is installed.
"""

import os
import re

import pytest

_MISSING = re.compile(r"No module named '(arviz|arviz_stats|walnutpie)'|error: .*\[bayes\]")


def _deferred(report):
    if report.failed and _MISSING.search(report.longreprtext + report.capstderr):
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
