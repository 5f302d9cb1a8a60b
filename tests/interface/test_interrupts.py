"""Ctrl-C stops every long call, and a shortage of threads stops none.

How soon a call stops is measured by bench/interrupts.py.
"""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import runout

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
SUPERALLOY = runout.datasets.superalloy()
LIMIT = "random_fatigue_limit"


def large(rows):
    rng = np.random.default_rng(0)
    stress = rng.uniform(220, 400, rows)
    excess = np.maximum(stress - rng.lognormal(5.3, 0.05, rows), 1e-3)
    cycles = 1e9 * excess**-2 * rng.lognormal(0, 0.3, rows)
    return runout.Data(stress, np.minimum(cycles, 2e6), failed=cycles < 2e6)


def ranking():
    return runout.compare(SUPERALLOY)


def limit():
    return runout.fit(large(60), LIMIT)


STRESS = np.linspace(230, 400, 2_000_000)
MANY = {"replicates": 5_000_000}
CALLS = {
    "compare": (lambda: large(300_000), lambda d: runout.compare(d, relationships="all")),
    "threads": (
        lambda: large(300_000),
        lambda d: runout.compare(d, relationships=LIMIT, threads=2),
    ),
    "fit": (lambda: large(300_000), lambda data: runout.fit(data, LIMIT)),
    "life": (limit, lambda fit: fit.life(STRESS)),
    "wald": (limit, lambda fit: fit.life_interval(STRESS[:500_000], method="wald")),
    "design_curve": (ranking, lambda models: runout.design_curve(models, **MANY)),
    "ranking": (ranking, lambda models: models.strength_interval(1e5, **MANY)),
    "batch": (
        lambda: runout.fit_many([SUPERALLOY] * 3),
        lambda fits: fits.strength_interval(1e5, threads=2, **MANY),
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_signals_are_handled_during_a_call_and_can_stop_it(name):
    """A call that is deaf until it ends runs the handler once, however many signals came."""
    prepare, call = CALLS[name]
    subject, lines = prepare(), []

    def handler(_, frame):
        lines.append((frame.f_code, frame.f_lineno))
        if lines.count(lines[-1]) == 4:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            call(subject)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def python(script):
    return subprocess.run(
        [sys.executable, "-W", "ignore", "-c", script],
        capture_output=True,
        text=True,
        timeout=120,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


OVERLAPPING = """
import signal, time, runout
from concurrent.futures import ThreadPoolExecutor
fit = runout.fit(runout.datasets.superalloy())
with ThreadPoolExecutor(2) as pool:
    list(pool.map(lambda draws: runout.sample(fit, draws=draws, seed=0), [1000, 3000] * 2))
for _ in range(3):
    try:
        signal.raise_signal(signal.SIGINT)
        time.sleep(1)
    except KeyboardInterrupt:
        print("stopped")
"""


def test_ctrl_c_works_after_overlapping_samples():
    result = python(OVERLAPPING)
    assert (result.returncode, result.stdout.split()) == (0, ["stopped"] * 3), result.stderr


def test_ctrl_c_that_the_sampler_takes_on_another_thread_reaches_the_main_one(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("walnutpie.walnuts_pyfunc", interrupted)
    heard = threading.Event()
    before = signal.signal(signal.SIGINT, lambda *_: heard.set())
    try:
        with ThreadPoolExecutor(1) as pool:
            error = pool.submit(runout.sample, runout.fit(SUPERALLOY)).exception()
        assert isinstance(error, KeyboardInterrupt)
        assert heard.wait(60)
    finally:
        signal.signal(signal.SIGINT, before)


# The memory that is left holds no thread's stack.
NO_ROOM = """
import resource, runout
fit = runout.fit(runout.datasets.superalloy())
alone = fit.life_interval(100, threads=1).lower
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 1_500_000, -1))
print(fit.life_interval(100, threads=1024).lower == alone)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")
def test_work_goes_on_when_the_system_refuses_threads():
    result = python(NO_ROOM)
    assert (result.stdout, result.stderr) == ("True\n", "")
