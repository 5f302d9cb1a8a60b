"""Calls on several threads give the same results, and leave the process as they found it."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

import runout
from standards_data import programme

LINE = runout.fit(runout.datasets.superalloy())


def state():
    return dict(dict.items(mpl.rcParams)), list(warnings.filters), sys.stdout, sys.stderr


@pytest.fixture
def often_switching():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(before)


def stopped(data):
    end = float(sorted(data.cycles)[-3])
    return runout.Data(data.stress, data.cycles.clip(max=end), failed=data.cycles < end)


@pytest.mark.usefixtures("often_switching")
def test_reports_plots_and_comparisons_side_by_side(tmp_path):
    def report(name):
        runout.report(LINE, tmp_path / name)
        return (tmp_path / name).read_text(encoding="utf-8")

    def plot(_):
        ax = runout.plot.sn(LINE, band=False, ax=Figure().add_subplot())
        return len(ax.lines)

    def comparison(_):
        return runout.iiw.compare_sets([stopped(programme(n)) for n in (1, 2)]).mean.p_value

    with mpl.rc_context({"font.size": 17}):
        alone = {call: call("alone.html") for call in (report, plot, comparison)}
        before, calls = state(), [report, comparison, report, comparison, plot, comparison, report]
        with ThreadPoolExecutor(4) as pool:
            results = [pool.submit(call, f"{i}.html") for i, call in enumerate(calls)]
        assert [each.result() for each in results] == [alone[call] for call in calls]
        assert state() == before
