"""Threads take turns at the libraries that change a setting of the process and then put it back.

Two such calls that overlap put back each other's values, and so leave the setting changed.
"""

import os
import threading
from contextlib import ContextDecorator


class _Turns(ContextDecorator):
    """A lock, for `with` or as a decorator, which a forked process finds free."""

    def __init__(self) -> None:
        self._renew()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._renew)

    def _renew(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


# Matplotlib's settings, and the filters of warnings, which Matplotlib, SciPy and ArviZ change, as
# do many imports.
at_settings = _Turns()
# The handler of Ctrl-C, which walnutpie replaces while it runs. Its holder must not wait for the
# other lock.
at_signals = _Turns()
