"""The compiled core, in the fastest build that is installed and that this processor can run.

`RUNOUT_ISA=baseline` asks for the build that runs everywhere. The types are in `_core.pyi`.
"""

import os
import warnings
from importlib import import_module
from importlib.util import find_spec


def _remedy(isa: str) -> str:
    return (
        f"To build the {isa} core, install runout again with RUNOUT_ISA={isa} (or both) in the "
        "environment, and with pip's --force-reinstall --no-cache-dir."
    )


def _instruction_set() -> str:
    wanted = os.environ.get("RUNOUT_ISA", "")
    if wanted not in ("", "baseline", "avx2", "both"):
        raise ImportError(f"RUNOUT_ISA is {wanted!r}: unset it, or give baseline or avx2.")
    usable = [isa for isa in ("avx2", "baseline") if find_spec(f"runout._core_{isa}")]
    if "avx2" in usable and not import_module("runout._cpu").has_avx2:
        usable.remove("avx2")
        if not usable:
            raise ImportError(
                f"This runout was built for AVX2, which this processor lacks. {_remedy('baseline')}"
            )
        if wanted == "avx2":
            raise ImportError("RUNOUT_ISA is 'avx2', which this machine cannot run: unset it.")
    if not usable:
        raise ImportError("This copy of runout has no compiled core: install it with pip.")
    if wanted not in ("", "both", *usable):
        warnings.warn(
            f"RUNOUT_ISA is {wanted!r}, but only the {usable[0]} core is installed, so that is "
            f"used. {_remedy(wanted)}",
            RuntimeWarning,
            stacklevel=2,
        )
    return wanted if wanted in usable else usable[0]


ISA = _instruction_set()
_module = import_module(f"runout._core_{ISA}")
globals().update({name: item for name, item in vars(_module).items() if name[0] != "_"})
