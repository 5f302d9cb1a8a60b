"""The fits of one set of data, with their design values and the doubts about those."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .._base.arrays import Floats
from .._base.errors import FitError
from .._bayes.posterior import Posterior
from .._fitting.design import DesignCurve
from .._fitting.design_table import DesignTable, lives_of, strengths_of, usual_cycles
from .._fitting.design_text import out_of_reach
from .._fitting.designing import Basis, curve_of, listed_points
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import Ranking
from .._inference.conditions import combined, why_not_combined
from .._inference.effects import Conditions, in_words
from .._inference.models import model_name
from .._standards.staircase import as_staircase
from .._values.data import counts_of
from .._values.display import Block, Caution, count
from .demonstration import Shown, shown_by
from .effects import Finding, findings_of
from .sets import once


class Request:
    """The design values to list: their basis, and the lives and stresses if any were given.

    Attributes:
        common: The lives at which several sets are compared, if none were given.
    """

    def __init__(
        self, basis: Basis, cycles: ArrayLike | None = None, stress: ArrayLike | None = None
    ) -> None:
        self.basis = basis
        self.cycles = listed_points("cycles", cycles)
        rising = listed_points("stress", stress)
        self.stress = None if rising is None else rising[::-1]
        self.common: Floats | None = None


@dataclass
class Analysis:
    """What a document says about one set of data. Each part is computed when it is first shown.

    Attributes:
        read: The account of what was read.
        group: The label of the set, if the document has several.
        posterior: That of one of the fits, if it was sampled.
        designs: Whether design values are wanted.
        given: A design curve that was made before. The ranking then holds only its fit.
        at: The values that were asked for some covariates, if the fits are in no one condition.
    """

    ranking: Ranking
    request: Request
    read: Sequence[Block | Caution]
    group: Any = None
    posterior: Posterior | None = None
    designs: bool = True
    given: DesignCurve | None = None
    at: Mapping[str, Sequence[Any]] | None = None

    @property
    def conditions(self) -> Conditions:
        """Those that its fits predict for."""
        return estimate_of(self.ranking[0]).conditions

    @cached_property
    def cases(self) -> list["Analysis"]:
        """One for each condition, if design values are wanted and the fits are in none."""
        best = self.ranking[0]
        names = estimate_of(best).lacking
        if not (names and self.designs and best.has_estimate):
            return []
        request = copy(self.request)
        if request.cycles is None and request.common is None:
            request.common = usual_cycles(best.data)
        return [
            replace(self, ranking=self.ranking.at(**each), request=request, posterior=None)
            for each in combined(best.data, names, self.at or {})
        ]

    @cached_property
    def findings(self) -> list[Finding]:
        """What the effects of the leader are."""
        return findings_of(self.leader, self.request.basis, quick=not self.designs)

    @cached_property
    def _outcome(self) -> DesignCurve | str:
        """The design curve, or why there is none."""
        best = self.ranking[0]
        if self.given is not None:
            return self.given
        if not best.data.failed.any():
            return (
                "There are no failures, so no curve can be fitted and there are no design values. "
                "If some specimens did fail, check the column of status."
            )
        if self.shown is not None:
            return (
                "One failure is too few for a design curve. The bounds given rest on the assumed "
                "slope and scatter, which these tests cannot check."
            )
        if not best.has_estimate:
            subject = "No model has an" if len(self.ranking) > 1 else f"{model_name(best)} has no"
            return f"{subject} estimate, so there are no design values. {best.message}"
        if (names := estimate_of(best).lacking) and self.designs:
            return "" if self.cases else why_not_combined(best.data, names, self.at or {})
        try:
            return curve_of(self.ranking, self.request.basis) if self.designs else ""
        except FitError as error:
            return str(error)

    @property
    def design(self) -> DesignCurve | None:
        return self._outcome if isinstance(self._outcome, DesignCurve) else None

    @property
    def leader(self) -> Fit:
        """The fit whose estimates stand beside the design curve, or else the best."""
        for case in self.cases:
            if case.design is not None:
                return self.ranking[case.ranking.index(case.leader)]
        return self.ranking[0] if self.design is None else self.design.fit

    @property
    def first_design(self) -> DesignCurve | None:
        """Its own, or else the first of its `cases`."""
        return next(filter(None, (each.design for each in (self, *self.cases))), None)

    @cached_property
    def tables(self) -> tuple[DesignTable, ...]:
        """Of strengths and of lives, if there is a design curve."""
        design, request = self.design, self.request
        if design is None:
            return ()
        return strengths_of(design, request.cycles), lives_of(design, request.stress)

    @cached_property
    def compared(self) -> tuple[DesignTable, ...]:
        """The `tables` for a row among those of other sets: at any common lives."""
        if self.design is None or self.request.common is None:
            return self.tables
        return strengths_of(self.design, self.request.common), self.tables[1]

    @cached_property
    def shown(self) -> Shown | None:
        """What the tests show if too few specimens failed for a design curve."""
        request = self.request
        return shown_by(self.ranking[0], request.basis, request.cycles, request.stress)

    @property
    def cautions(self) -> list[str]:
        """Why there are no design values, or the doubts about them; and those about the data."""
        if self.cases:
            labels = [in_words(case.conditions) for case in self.cases]
            return once(labels, (case.cautions for case in self.cases))
        best = self.ranking[0]
        cautions = as_staircase(best.data)
        if isinstance(outcome := self._outcome, str):
            return [*cautions, *([outcome] if outcome else _saturated(best)), *self.ranking.doubts]
        cautions += [*outcome.doubts, *out_of_reach(outcome, *(each.at for each in self.tables))]
        if estimate_of(outcome.fit).core.edge_is_higher():
            cautions.append(outcome.fit.message)
        return list(dict.fromkeys(cautions))


def _saturated(fit: Fit) -> list[str]:
    """A design curve sets such a model aside. Without one, its parameters are the answer."""
    failures, free = counts_of(fit.data)["failures"], estimate_of(fit).core.free_parameters()
    text = (
        f"{model_name(fit)} has {count(free, 'parameter')} for {count(failures, 'failure')}, so "
        "its scatter may be far too small. Test more specimens, or fit fewer parameters."
    )
    return [text] * (failures <= free)


def placed(ranking: Ranking, at: Mapping[str, Sequence[Any]]) -> Ranking:
    """In the one condition that `at` and the tests leave, if there is only one."""
    names = estimate_of(ranking[0]).lacking
    conditions = combined(ranking[0].data, names, at) if names or at else []
    # A value that the fits cannot take is refused, before any work on the others.
    each = [ranking.at(**one) for one in conditions]
    return each[0] if len(each) == 1 else ranking
