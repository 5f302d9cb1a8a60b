"""Running many fits: on threads or on an executor, with a progress bar on a terminal."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .arguments import whole_number
from .optional import how_to_install

_SECONDS_BEFORE_BAR = 1.0
_LARGEST_TASK = 5000
_MOST_TASKS_AT_ONCE = 256
# A terminal has room for one bar.
_BAR = threading.Lock()
_THREADS: ContextVar[int | None] = ContextVar("threads", default=None)


class Executor(Protocol):
    """A `concurrent.futures.Executor`, or a Dask `Client`."""

    def submit(self, function: Any, /, *arguments: Any) -> Any: ...


class Job(Protocol):
    """Sets to work on, for a row each. It is pickled to reach other workers."""

    def __len__(self) -> int: ...
    def part(self, first: int, end: int) -> "Job": ...
    def run(self, workers: _core.Workers) -> NDArray[Any]: ...


def processors() -> int:
    """How many threads this process may run at once."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    """`threads`, or else those of `default_threads`, or else one for each processor."""
    threads = _THREADS.get() if threads is None else threads
    return processors() if threads is None else whole_number("threads", threads, 1, 1024)


@contextmanager
def default_threads(threads: int | None) -> Iterator[None]:
    """The threads of every call within that is given none."""
    token = _THREADS.set(thread_count(threads))
    try:
        yield
    finally:
        _THREADS.reset(token)


def _start_bar(stack: ExitStack, label: str, *, catch_stderr: bool = False) -> Any:
    """A bar that lasts as long as `stack`; or None, if there is no free terminal."""
    if not (sys.stderr and sys.stderr.isatty() and _BAR.acquire(blocking=False)):
        return None
    stack.callback(_BAR.release)
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=sys.stderr)
    bar = Progress(
        console=console, transient=True, redirect_stdout=False, redirect_stderr=catch_stderr
    )
    stack.enter_context(bar)
    return partial(bar.update, bar.add_task(label))


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function to report to. A bar appears once a run on a terminal has proved long."""
    began, update = time.monotonic(), None

    def report(done: int, total: int) -> None:
        nonlocal update
        if update is None and time.monotonic() - began >= _SECONDS_BEFORE_BAR:
            update = _start_bar(stack, label)
        if update is not None:
            update(completed=done, total=total)

    with ExitStack() as stack:
        yield report


@contextmanager
def counting(label: str, done: int, total: int) -> Iterator[None]:
    """A bar on a terminal during one step of a command. Its warnings are printed above the bar."""
    with ExitStack() as stack:
        if update := _start_bar(stack, label, catch_stderr=True):
            update(completed=done, total=total, refresh=True)
        yield


@contextmanager
def workers(label: str, threads: int | None) -> Iterator[_core.Workers]:
    with progress(label) as report:
        yield _core.Workers(thread_count(threads), report)


def _run_quietly(job: Job, threads: int) -> NDArray[Any]:
    return job.run(_core.Workers(threads, lambda done, total: None))


def _run_here(job: Job, threads: int | None, label: str, size: int) -> NDArray[Any]:
    total, first, parts = len(job), 0, []
    with progress(label) as report:
        local = _core.Workers(thread_count(threads), lambda done, _: report(first + done, total))
        if total <= size:
            return job.run(local)
        for first in range(0, total, size):
            report(first, total)
            parts.append(job.part(first, min(first + size, total)).run(local))
    return np.concatenate(parts)


def run(
    job: Job,
    threads: int | None,
    executor: Executor | None,
    *,
    label: str = "Fitting",
    least: int = 50,
    most: int = sys.maxsize,
) -> NDArray[Any]:
    """The job's rows, `most` sets at a time.

    On an executor, a task is worth sending for `least` sets, and has one thread by default.
    """
    if executor is None:
        return _run_here(job, threads, label, most)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise TypeError(
            f"executor is {executor!r}: give a running concurrent.futures executor, such as "
            "ProcessPoolExecutor(), or Dask's distributed.Client(). For Dask, "
            f"{how_to_install('dask')}."
        )

    total, each = len(job), thread_count(1 if threads is None else threads)
    size = min(max(total // 64, least), _LARGEST_TASK, most)
    rows = np.empty(0)
    waiting = deque(range(0, total, size))
    running: deque[tuple[int, Any]] = deque()
    try:
        with progress(label) as report:
            while waiting or running:
                while waiting and len(running) < _MOST_TASKS_AT_ONCE:
                    first = waiting.popleft()
                    part = job.part(first, min(first + size, total))
                    running.append((first, executor.submit(_run_quietly, part, each)))
                first, future = running[0]
                result = future.result()
                if first == 0:
                    rows = np.empty_like(result, shape=(total, *result.shape[1:]))
                rows[first : first + size] = result
                running.popleft()
                report(min(first + size, total), total)
    finally:
        for _, future in running:
            future.cancel()
    return rows
