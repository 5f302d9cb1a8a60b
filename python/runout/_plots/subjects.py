"""What an S-N diagram shows: its data and fits, each with a name."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._base.errors import DataError
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import Ranking, close_fits
from .._inference.effects import in_words
from .._inference.models import model_name
from .._values.data import Data
from .axes import literal, stress_label
from .conditions import conditions_of, in_each_condition, name_of

MOST_MODELS = 5

Subject = Data | Fit
Subjects = Subject | Sequence[Subject] | Mapping[Any, Subject]


def named_subjects(what: Subjects) -> list[tuple[str | None, Subject]]:
    named: list[tuple[str | None, Any]]
    if isinstance(what, Ranking):
        most = 1 if estimate_of(what.best).lacking else MOST_MODELS
        named = [(None, fit) for fit in close_fits(what)[:most]]
    elif isinstance(what, Mapping):
        named = [(str(name), subject) for name, subject in what.items()]
    else:
        named = [(None, each) for each in (what if isinstance(what, list | tuple) else [what])]
    if not named:
        raise DataError("There is nothing to plot: give at least one Data or Fit.")
    for _, subject in named:
        if isinstance(subject, Fit):
            estimate_of(subject).found()
        elif not isinstance(subject, Data):
            raise TypeError(
                "Expected a runout.Data, Fit, Ranking, DesignCurve or Posterior, or a list or dict "
                f"of the first two, not {type(subject).__name__}. For an exponential model, use "
                "plot.field."
            )
    return _by_condition(named)


def _by_condition(named: list[tuple[str | None, Subject]]) -> list[tuple[str | None, Subject]]:
    """With a fit for each condition. Where conditions differ, they are part of the names."""
    each = [
        (name, one, one is not subject)
        for name, subject in named
        for one in (in_each_condition(subject) if isinstance(subject, Fit) else [subject])
    ]
    fits = [subject for _, subject, _ in each if isinstance(subject, Fit)]
    result: list[tuple[str | None, Subject]] = []
    for name, subject, is_new in each:
        if (condition := name_of(subject, fits)) and (name is None or is_new):
            if name is None and isinstance(subject, Fit) and len(set(map(model_name, fits))) > 1:
                condition = f"{model_name(subject)}, {condition}"
            result.append((condition if name is None else f"{name}, {condition}", subject))
        else:
            result.append((name, subject))
    return result


def data_of(subject: Subject) -> Data:
    """With effects, as they would have been in its condition."""
    return subject if isinstance(subject, Data) else estimate_of(subject).specimens


def titled(title: str, fits: Sequence[Fit]) -> str:
    """With a second line for what the conditions of all the `fits` share."""
    first = estimate_of(fits[0])
    shared = {
        name: value
        for name, value in first.conditions.items()
        if all(conditions_of(fit).get(name) == value for fit in fits)
    }
    below = first.subject if shared == dict(first.conditions) else in_words(shared)
    return f"{title}\nfor {literal(below)}" if below else title


def shared_label(sets: Sequence[Data]) -> str:
    for name in ("measure", "stress_unit"):
        stated = sorted({getattr(data, name) for data in sets} - {None})
        if len(stated) > 1:
            raise DataError(
                f"These sets cannot share an axis: their {name} is {' and '.join(stated)}. "
                "Convert them to one, or plot them apart."
            )
    return max(map(stress_label, sets), key=len)
