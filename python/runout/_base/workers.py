"""Running many fits: on threads or on an executor, with a progress bar on a terminal."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol

import numpy as np

from .. import _core
from .arguments import whole_number
from .arrays import Floats
from .optional import how_to_install

_SECONDS_BEFORE_BAR = 1.0
_LARGEST_TASK = 5000
_MOST_TASKS_AT_ONCE = 256


class Executor(Protocol):
    """A `concurrent.futures.Executor`, or a Dask `Client`."""

    def submit(self, function: Any, /, *arguments: Any) -> Any: ...


class Job(Protocol):
    """Sets to fit. It is pickled to reach other workers."""

    def __len__(self) -> int: ...
    def part(self, first: int, end: int) -> "Job": ...
    def run(self, workers: _core.Workers) -> Floats: ...


def thread_count(threads: int | None) -> int:
    """`threads`, or by default as many as this process may run at once."""
    if threads is not None:
        return whole_number("threads", threads, 1, 1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function to report to. A bar appears once a run on a terminal has proved long."""
    began = time.monotonic()
    bars: list[Any] = []

    def report(done: int, total: int) -> None:
        if not bars:
            if time.monotonic() - began < _SECONDS_BEFORE_BAR or not (
                sys.stderr and sys.stderr.isatty()
            ):
                return
            from rich.console import Console
            from rich.progress import Progress

            bars.append(stack.enter_context(Progress(console=Console(stderr=True), transient=True)))
            bars[0].add_task(label)
        bars[0].update(bars[0].task_ids[0], completed=done, total=total)

    with ExitStack() as stack:
        yield report


@contextmanager
def workers(label: str, threads: int | None) -> Iterator[_core.Workers]:
    with progress(label) as report:
        yield _core.Workers(thread_count(threads), report)


def _run_quietly(job: Job, threads: int) -> Floats:
    return job.run(_core.Workers(threads, lambda done, total: None))


def run(job: Job, threads: int | None, executor: Executor | None) -> Floats:
    """The summaries of the job's fits. On an executor, each task has one thread by default."""
    if executor is None:
        with workers("Fitting", threads) as local:
            return job.run(local)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise TypeError(
            f"executor is {executor!r}: give a running concurrent.futures executor, such as "
            "ProcessPoolExecutor(), or Dask's distributed.Client(). For Dask, "
            f"{how_to_install('dask')}."
        )

    total, each = len(job), thread_count(1 if threads is None else threads)
    size = min(max(total // 64, 50), _LARGEST_TASK)
    rows = np.empty((total, _core.SUMMARY_WIDTH))
    waiting = deque(range(0, total, size))
    running: deque[tuple[int, Any]] = deque()
    try:
        with progress("Fitting") as report:
            while waiting or running:
                while waiting and len(running) < _MOST_TASKS_AT_ONCE:
                    first = waiting.popleft()
                    part = job.part(first, min(first + size, total))
                    running.append((first, executor.submit(_run_quietly, part, each)))
                first, future = running[0]
                rows[first : first + size] = future.result()
                running.popleft()
                report(min(first + size, total), total)
    finally:
        for _, future in running:
            future.cancel()
    return rows
