from . import design  # noqa: F401 (it teaches design_curve about posteriors)
from .density import log_posterior
from .posterior import Posterior, sample
from .prior import Prior

__all__ = ["Posterior", "Prior", "log_posterior", "sample"]
