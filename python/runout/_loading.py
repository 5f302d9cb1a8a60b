"""Opening a saved result, of any kind."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._base.errors import DataError
from ._bayes.posterior import Posterior
from ._bayes.saving import POSTERIOR_FORMAT, restore_draws
from ._fitting.design import DESIGN_FORMAT, DesignCurve, restore_design
from ._fitting.fit import Fit
from ._fitting.saving import FIT_FORMAT, read_saved, restore_estimate

# Each format, and what makes its result from the restored fit and the content of the file.
_KINDS: dict[str, Callable[[Fit, dict[str, Any]], Fit | Posterior | DesignCurve]] = {
    FIT_FORMAT: lambda fit, _: fit,
    POSTERIOR_FORMAT: lambda fit, document: Posterior(restore_draws(fit, document)),
    DESIGN_FORMAT: restore_design,
}


def load(path: str | os.PathLike[str]) -> Fit | Posterior | DesignCurve:
    """The `Fit`, `Posterior` or `DesignCurve` that was saved in `path`.

    Its data are fitted again, with a warning if this version finds another maximum. A damaged or
    newer file raises `DataError`.
    """
    file = Path(path).expanduser()
    document = read_saved(file, list(_KINDS))
    try:
        return _KINDS[document["format"]](Fit(restore_estimate(document, file.name)), document)
    except (KeyError, TypeError, ValueError) as error:
        # The file is as it was written, so its writer knew something that this version does not.
        raise DataError(
            f"{file.name} was saved by runout {document.get('runout_version')}, and holds what "
            f"this version cannot use ({error}). Upgrade runout, or fit the data again."
        ) from error
