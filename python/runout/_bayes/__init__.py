"""Posteriors: priors, chains, their checks, and what the draws predict."""

from . import design  # noqa: F401 (it teaches design_curve about posteriors)
from .density import LogPosterior, log_posterior
from .posterior import Posterior, sample
from .prior import Prior
from .sensitivity import Sensitivity

__all__ = ["LogPosterior", "Posterior", "Prior", "Sensitivity", "log_posterior", "sample"]
