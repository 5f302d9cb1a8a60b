"""The steps of `runout iiw`. A step that the data cannot support says why, and the rest go on."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from .. import iiw
from .._base.errors import DataError, FitError, doubts
from .._standards import results, specimens
from .._standards.design import MeanLine, lower_tail
from .._standards.line import METHODS, checked_slope, outside_transition
from .._standards.welds import order_statistics
from .._values.data import Data
from .._values.display import Table
from .source import Source
from .standards import Output, account_of

_Result = TypeVar("_Result")


def check_options(arguments: argparse.Namespace) -> None:
    """Refuse a bad flag at the start, so that no step takes it for a want of data."""
    checks: dict[Callable[[str, Any], object], tuple[str, ...]] = {
        checked_slope: ("slope", "class_m"),
        results.one_fraction: ("confidence",),
        results.one_positive: ("max_cycles", "min_stress", "knee_cycles", "class_A", "class_sigma"),
    }
    for check, names in checks.items():
        for name in names:
            if getattr(arguments, name) is not None:
                check(f"--{name.replace('_', '-')}", getattr(arguments, name))
    lower_tail(arguments.p)
    results.significance_level(arguments.significance)
    for welds in (arguments.welds, arguments.structure):
        if welds is not None:
            order_statistics(welds)
    if (arguments.class_A is None) != (arguments.class_sigma is None):
        raise ValueError("To validate a class, give both --class-A and --class-sigma.")
    if arguments.form == "joint" and arguments.structure is None:
        raise ValueError("--form joint needs --structure.")
    for flag, needed in (("validate_by", "class_A"), ("weld_method", "welds")):
        if getattr(arguments, flag) and getattr(arguments, needed) is None:
            raise ValueError(f"--{flag} needs --{needed}.".replace("_", "-"))


class Steps:
    """One run over its sets."""

    def __init__(
        self, arguments: argparse.Namespace, output: Output, sources: Sequence[Source]
    ) -> None:
        self._arguments, self._output = arguments, output
        titles = [source.title for source in sources]
        if len(set(titles)) < len(titles):
            titles = [f"{number}: {title}" for number, title in enumerate(titles, start=1)]
        self._sources = dict(zip(titles, sources, strict=True))
        self._transition = {"max_cycles": arguments.max_cycles, "min_stress": arguments.min_stress}
        self._errors: list[Exception] = []
        self._notes: list[str] = []

    def all(self) -> dict[str, Any]:
        """Every step, and the content for JSON. Raises the first error if nothing came of them."""
        sets = [self._one_set(title, source) for title, source in self._sources.items()]
        notes = self._notes = []
        comparison = self._comparison() if len(sets) > 1 else None
        if comparison is None and not any(each["line"] or each["validation"] for each in sets):
            raise self._errors[0]
        return {"sets": sets, "comparison": comparison, "notes": notes}

    def _attempt(self, what: str, step: Callable[[], _Result]) -> tuple[_Result | None, list[str]]:
        """The result of a step or None, and its warnings or the reason why there is none."""
        result, failure = None, []
        with doubts() as cautions:
            try:
                result = step()
            except (DataError, FitError) as error:
                self._errors.append(error)
                failure = [f"No {what}. {error}"]
        self._notes += [*cautions, *failure]
        return result, [*cautions, *failure]

    def _kept(self, data: Data) -> Data:
        return specimens.subset(data, outside_transition(data, **self._transition))

    def _one_set(self, title: str, source: Source) -> dict[str, Any]:
        arguments, data = self._arguments, source.data
        self._notes = []
        of = f" ({title})" if len(self._sources) > 1 else ""
        fit = partial(iiw.fit_line, data, slope=arguments.slope, **self._transition)
        line, cautions = self._attempt("line", fit)
        blocks = [*source.blocks(), *(line._blocks() if line else ())]
        self._output.add(f"The mean line{of}", blocks, cautions=cautions)
        content = {**account_of(source), "line": line, "notes": self._notes}
        content |= {"methods": None, "single_weld": None, "structure": None, "design_curves": []}
        if line is not None:
            content["methods"] = self._both_methods(fit, of)
            content |= self._design(line, of)
        content["assumptions"] = self._assumptions(data, of)
        content["validation"] = None if arguments.class_A is None else self._validation(data, of)
        used = {} if line is None else {"used": line.used}
        self._output.add(f"Specimens{of}", [], extras=lambda _: [specimens.listing(data, **used)])
        return content

    def _both_methods(self, fit: Callable[..., iiw.Line], of: str) -> dict[str, Any]:
        """Section 4 beside section 5.3.1."""
        found = {}
        for method in ("least_squares", "likelihood"):
            with doubts():
                try:
                    line = fit(method=method)
                except (DataError, FitError):
                    continue
            counts = line._tested._counts()
            constants = {name: getattr(line, name) for name in ("log_A", "m", "sigma")}
            found[method] = {"runouts": counts["runouts"], **constants}
        columns = {
            name: [row[name] for row in found.values()] for name in next(iter(found.values()))
        }
        table = Table({"method": [METHODS[method] for method in found], **columns})
        self._output.add(f"Least squares and likelihood{of}", [table])
        return found

    def _design(self, line: iiw.Line, of: str) -> dict[str, Any]:
        arguments = self._arguments
        content: dict[str, Any] = {}
        weld: iiw.Line | None = line
        if arguments.welds is not None:
            step = partial(iiw.single_weld, line, arguments.welds, method=arguments.weld_method)
            weld, cautions = self._attempt("line for a single weld", step)
            blocks = weld._summary() if weld else []
            self._output.add(f"A single weld{of}", blocks, cautions=cautions)
            content["single_weld"] = weld
        if weld is None:
            return content
        subject: MeanLine = weld
        if arguments.structure is not None:
            subject = content["structure"] = iiw.structure(weld, arguments.structure)
            self._output.add(f"The structure{of}", subject._blocks())

        curve = partial(subject.design_curve, arguments.p, knee_cycles=arguments.knee_cycles)
        tolerance_form = "exact" if arguments.form in ("exact", "joint") else "parallel"
        attempts = [
            self._attempt("prediction limit", partial(curve, form=arguments.form)),
            self._attempt(
                "tolerance limit", partial(curve, arguments.confidence, form=tolerance_form)
            ),
        ]
        curves = [each for each, _ in attempts if each is not None]
        whose = "the specimens" if weld is line else "a single weld"
        whose = whose if subject is weld else "the structure"
        self._output.add(
            f"Design curves{of}",
            [
                *(each._summary(f"Design curve of {whose}") for each in curves),
                *dict.fromkeys(note for each in curves for note in each.notes),
            ],
            cautions=[caution for _, cautions in attempts for caution in cautions],
            extras=lambda charts: [charts.design_curves(line, subject, curves, whose)],
        )
        return {**content, "design_curves": curves}

    def _show(
        self,
        heading: str,
        what: str,
        step: Callable[[], Any],
        charts_of: Callable[[Any, Any], Sequence[Any]],
    ) -> Any:
        """A step whose result is a section by itself."""
        result, cautions = self._attempt(what, step)
        self._output.add(
            heading,
            result._blocks() if result else [],
            cautions=cautions,
            extras=lambda charts: charts_of(charts, result) if result else [],
        )
        return result

    def _assumptions(self, data: Data, of: str) -> Any:
        options = {"significance": self._arguments.significance, **self._transition}
        return self._show(
            f"Assumptions{of}",
            "checks of the assumptions",
            lambda: iiw.check_assumptions(data, **options),
            lambda charts, checks: charts.residual_charts(data, checks),
        )

    def _validation(self, data: Data, of: str) -> Any:
        arguments = self._arguments
        return self._show(
            f"The design class{of}",
            "validation",
            lambda: iiw.validate_class(
                self._kept(data),
                mean_A=arguments.class_A,
                sigma=arguments.class_sigma,
                m=arguments.class_m,
                method=arguments.validate_by,
                significance=arguments.significance,
            ),
            lambda charts, validation: [charts.class_curves(self._kept(data), validation)],
        )

    def _comparison(self) -> Any:
        arguments = self._arguments
        return self._show(
            "Comparison of the sets",
            "comparison",
            lambda: iiw.compare_sets(
                {title: self._kept(source.data) for title, source in self._sources.items()},
                slope=arguments.slope,
                significance=arguments.significance,
                composite=not arguments.each_test,
                scatter_test=arguments.scatter_test,
            ),
            lambda charts, comparison: charts.comparison_charts(comparison),
        )
