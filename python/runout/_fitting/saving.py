"""Fits as versioned JSON files.

A file holds the data and the model. Loading fits them again, which is deterministic and quicker
than reading most files, so a loaded fit can do everything and no internal layout is ever frozen.
The saved results are there for other readers, and to check the new fit against.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.errors import DataError, warn
from .._base.files import write_text
from .._values.data import Data
from .._values.json import dumps
from .fit import Fit, fit_quietly

if TYPE_CHECKING:
    from .._bayes import Posterior

_FORMAT = "runout fit"
POSTERIOR_FORMAT = "runout posterior"
_FORMAT_VERSION = 1
_MOST_BYTES = 500_000_000


def _parse(text: str | bytes) -> Any:
    # All numbers are floats, so that a tool that rewrites 1.0 as 1 keeps the checksum valid.
    return json.loads(text, parse_int=float)


def _checksum(document: dict[str, Any]) -> str:
    content = {key: value for key, value in document.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def save(fit: Fit, path: str | os.PathLike[str]) -> None:
    write(path, _FORMAT, fit)


def write(path: str | os.PathLike[str], kind: str, fit: Fit, **more: Any) -> None:
    from .. import __version__

    fitted = fit._limit_of or fit
    document = {
        "format": kind,
        "format_version": _FORMAT_VERSION,
        "runout_version": __version__,
        "model": {
            "relationship": fitted.relationship,
            "distribution": fitted.distribution,
            "fixed": fitted.fixed,
            "derivatives": fitted._derivatives,
        },
        "take_limit": fitted is not fit,
        "results": fit,
        "data": fit.data,
        **more,
    }
    write_text(path, dumps({**document, "sha256": _checksum(_parse(dumps(document)))}) + "\n")


def _read(path: Path) -> dict[str, Any]:
    if path.stat().st_size > _MOST_BYTES:
        raise DataError(f"{path.name} is over {_MOST_BYTES // 10**6} MB, so it is no saved fit.")
    try:
        document = _parse(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{path.name} is damaged, or is no saved fit: it is not whole JSON. Restore it, or fit "
            "the data again. For a table of test results, use runout.read."
        ) from error
    if not isinstance(document, dict) or document.get("format") not in (_FORMAT, POSTERIOR_FORMAT):
        raise DataError(
            f"{path.name} is no saved fit. Give a file from fit.save or runout fit --save."
        )
    version = document.get("format_version")
    if isinstance(version, float) and version > _FORMAT_VERSION:
        raise DataError(
            f"{path.name} was saved by a newer runout, in format {version:g}, and this one reads "
            f"up to format {_FORMAT_VERSION}. Upgrade runout."
        )
    if document.get("sha256") != _checksum(document):
        raise DataError(
            f"{path.name} is damaged or was edited: its checksum does not match. Restore it, or "
            "fit the data again."
        )
    return document


def _restore(document: dict[str, Any], name: str) -> "Fit | Posterior":
    fit = fit_quietly(Data(**document["data"]), **document["model"])
    if document["take_limit"]:
        fit = fit.limit or fit
    saved = document["results"]
    if fit.status != saved["status"] or abs(fit.loglik - (saved["loglik"] or 0.0)) > 1e-4:
        warn(
            f"{name} holds a fit with status {saved['status']} and log-likelihood "
            f"{saved['loglik']}, from runout {document['runout_version']}. This version finds "
            f"{fit.status} and {fit.loglik} for the same data, and gives that fit."
        )
    if document["format"] == POSTERIOR_FORMAT:
        from .._bayes.saving import restore

        return restore(fit, document["posterior"])
    return fit


def load(path: str | os.PathLike[str]) -> "Fit | Posterior":
    """The fit or posterior saved in `path`. A damaged or newer file raises `DataError`."""
    file = Path(path).expanduser()
    document = _read(file)
    try:
        return _restore(document, file.name)
    except (KeyError, TypeError, ValueError) as error:
        # The file is as it was written, so its writer knew something that this version does not.
        raise DataError(
            f"{file.name} was saved by runout {document.get('runout_version')}, and holds what "
            f"this version cannot use ({error}). Upgrade runout, or fit the data again."
        ) from error
