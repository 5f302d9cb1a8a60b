"""Statistics of fatigue tests: S-N curves and bounds from data with runouts."""

from typing import TYPE_CHECKING, Any

from . import datasets
from ._base.errors import DataError, FitError, RunoutWarning
from ._base.version import VERSION as _VERSION
from ._fitting.assumed import AssumedCurve, assume
from ._fitting.design import DesignCurve
from ._fitting.design_record import DesignModel
from ._fitting.designing import design_curve
from ._fitting.fit import Fit, Fits, fit
from ._fitting.influence import Influence
from ._fitting.likelihood_ratio import LikelihoodRatioTest, likelihood_ratio_test
from ._fitting.many import fit_many
from ._fitting.next_stress import next_stress
from ._fitting.plan import Study, plan
from ._fitting.ranking import Ranking, compare
from ._fitting.spread import Spread
from ._inference.curve import Curve
from ._inference.custom import CustomRelationship
from ._inference.damage import Damage
from ._inference.delta import Estimates
from ._inference.diagnostics import Diagnostics
from ._inference.profile import Profile
from ._inference.residuals import Residuals
from ._inference.survival import specimens_needed, survival_shown
from ._values.batch import Batch
from ._values.data import Data
from ._values.interval import Interval

if TYPE_CHECKING:
    from . import din50100, e739, exponential, iiw, plot, staircase, welds
    from ._bayes import LogPosterior, Posterior, Prior, Sensitivity, log_posterior, sample
    from ._loading import load
    from ._reading import read, read_groups
    from ._reports.report import report
    from ._standards.strain_life import StrainLife, strain_life


__version__ = _VERSION

__all__ = [
    "AssumedCurve",
    "Batch",
    "Curve",
    "CustomRelationship",
    "Damage",
    "Data",
    "DataError",
    "DesignCurve",
    "DesignModel",
    "Diagnostics",
    "Estimates",
    "Fit",
    "FitError",
    "Fits",
    "Influence",
    "Interval",
    "LikelihoodRatioTest",
    "LogPosterior",
    "Posterior",
    "Prior",
    "Profile",
    "Ranking",
    "Residuals",
    "RunoutWarning",
    "Sensitivity",
    "Spread",
    "StrainLife",
    "Study",
    "assume",
    "compare",
    "datasets",
    "design_curve",
    "din50100",
    "e739",
    "exponential",
    "fit",
    "fit_many",
    "iiw",
    "likelihood_ratio_test",
    "load",
    "log_posterior",
    "next_stress",
    "plan",
    "plot",
    "read",
    "read_groups",
    "report",
    "sample",
    "specimens_needed",
    "staircase",
    "strain_life",
    "survival_shown",
    "welds",
]

# Loaded on first use, to keep `import runout` quick: each name, and the module that has it.
_LAZY = {
    "din50100": ".din50100",
    "e739": ".e739",
    "exponential": ".exponential",
    "iiw": ".iiw",
    "plot": ".plot",
    "staircase": ".staircase",
    "welds": ".welds",
    "StrainLife": "._standards.strain_life",
    "strain_life": "._standards.strain_life",
    "LogPosterior": "._bayes",
    "Posterior": "._bayes",
    "Prior": "._bayes",
    "Sensitivity": "._bayes",
    "log_posterior": "._bayes",
    "sample": "._bayes",
    "load": "._loading",
    "read": "._reading",
    "read_groups": "._reading",
    "report": "._reports.report",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    from ._base.turns import at_settings

    with at_settings:
        module = import_module(_LAZY[name], __name__)
    return module if _LAZY[name] == f".{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
