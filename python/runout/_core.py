"""The compiled core, in the fastest build that this processor can run.

`RUNOUT_ISA=baseline` forces the build that runs everywhere. The types are in `_core.pyi`.
"""

import os
from importlib import import_module


def _instruction_set() -> str:
    wanted = os.environ.get("RUNOUT_ISA", "")
    if wanted not in ("", "baseline", "avx2"):
        raise ImportError(f"RUNOUT_ISA is {wanted!r}: unset it, or give baseline or avx2.")
    try:
        available = import_module("runout._cpu").has_avx2
    except ModuleNotFoundError:  # Only x86-64 has a second build.
        available = False
    if wanted == "avx2" and not available:
        raise ImportError("RUNOUT_ISA is 'avx2', which this machine cannot run: unset it.")
    return wanted or ("avx2" if available else "baseline")


ISA = _instruction_set()
_module = import_module(f"runout._core_{ISA}")
globals().update({name: item for name, item in vars(_module).items() if name[0] != "_"})
