"""The steps of the IIW guide. One that the data cannot support says why, and the others go on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from .._base.errors import DataError, FitError, quietly
from .._standards import specimens
from .._standards.assumptions import checks_of_line
from .._standards.comparison import compare_sets
from .._standards.design import DesignCurve, MeanLine, curve_summary, tested_of
from .._standards.line import METHODS, Line, limiter_of, line_of, line_summary, outside_transition
from .._standards.validation import validate_class
from .._standards.weakest_weld import single_weld, structure
from .._values.data import Data, counts_of, take
from .._values.display import Chart, Table
from .._values.document import Section, cautions_in
from .._values.front import Front, Sketch
from .._values.result import blocks_of
from .fronts import facts_of
from .iiw_figures import rejections
from .iiw_front import line_front
from .source import Source
from .standards import plots, step

_Result = TypeVar("_Result")


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What is asked of the guide. Each is named and meant as the flag of `runout iiw`."""

    slope: float | None = None
    max_cycles: float | None = None
    min_stress: float | None = None
    welds: int | None = None
    weld_method: str | None = None
    structure: int | None = None
    p: float = 0.025
    confidence: float = 0.9
    form: str = "exact"
    knee_cycles: float = 1e7
    class_A: float | None = None
    class_sigma: float | None = None
    class_m: float = 3.0
    validate_by: str | None = None
    scatter_test: str = "exact"
    each_test: bool = False
    significance: float = 0.05


class Steps:
    """Each step adds its section, and returns its content for JSON."""

    def __init__(self, choices: Choices) -> None:
        self._asked = choices
        self._transition: dict[str, Any] = {
            "max_cycles": choices.max_cycles,
            "min_stress": choices.min_stress,
        }
        self.sections: list[Section] = []
        self.errors: list[Exception] = []
        self.notes: list[str] = []
        # The line of the specimens, that of which the design curves are, and what it stands for.
        self._design_of: tuple[MeanLine, MeanLine, str] | None = None

    def front(self, data: Data, content: Mapping[str, Any]) -> Front:
        doubts = list(dict.fromkeys([*cautions_in(self.sections), *rejections(content)]))
        verdict = [content["validation"].verdict] if content.get("validation") else []
        if self._design_of is None:
            facts = facts_of(data, "No design curve was found")
            return Front(
                facts,
                plots().specimens(data),
                verdict,
                doubts,
                sketch=Sketch(data),
                notes=data.notes,
            )
        first = line_front(data, *self._design_of, content["design_curves"], doubts)
        return replace(first, answer=[*first.answer, *verdict])

    def from_line(self, line: MeanLine) -> dict[str, Any]:
        data, whose, slope, used = tested_of(line), "the structure", None, {}
        cautions: Sequence[str] = ()
        if isinstance(line, Line):
            whose = "a single weld" if line.per_weld else "the specimens"
            slope, cautions = line.m if line.fixed_slope else None, line.doubts
        self.sections.append(step("The mean line", blocks_of(line), cautions))
        curves = self._curves(line, line, whose, "")
        checks = self._assumptions(data, "", slope=slope)
        if isinstance(line, Line):
            data, used = line.data, {"used": line.used}
        self.sections.append(Section("Specimens", [specimens.listing(data, **used)]))
        return {"design_curves": curves, "assumptions": checks}

    def _assumptions(self, data: Data, of: str, **options: Any) -> Any:
        return self._show(
            f"Assumptions{of}",
            "checks of the assumptions",
            lambda: checks_of_line(data, **options),
            lambda checks: plots().residual_charts(data, checks),
        )

    def _attempt(
        self, what: str, compute: Callable[[], _Result]
    ) -> tuple[_Result | None, list[str]]:
        """The result of a step and its doubts, or None and the reason why there is none."""
        try:
            result = compute()
            cautions = list(getattr(result, "doubts", ()))
        except (DataError, FitError) as error:
            self.errors.append(error)
            result, cautions = None, [f"No {what}. {error}"]
        self.notes += [caution for caution in cautions if caution not in self.notes]
        return result, cautions

    def _show(
        self,
        heading: str,
        what: str,
        compute: Callable[[], Any],
        charts: Callable[[Any], Sequence[Chart]],
        doubts: Sequence[str] = (),
    ) -> Any:
        """A step whose result is a section by itself."""
        result, cautions = self._attempt(what, compute)
        self.notes += doubts
        cautions += doubts
        if result is None:
            self.sections.append(step(heading, [], cautions))
        else:
            self.sections.append(step(heading, blocks_of(result), cautions, lambda: charts(result)))
        return result

    def _kept(self, data: Data) -> Data:
        return take(data, outside_transition(data, **self._transition))

    def one_set(self, source: Source, of: str) -> dict[str, Any]:
        asked, data = self._asked, source.data
        options: dict[str, Any] = {
            "slope": asked.slope,
            "significance": asked.significance,
            **self._transition,
        }
        fit = partial(line_of, data, **options)
        line, cautions = self._attempt("line", fit)
        blocks = [*source.blocks(), *(blocks_of(line) if line else ())]
        self.sections.append(step(f"The mean line{of}", blocks, cautions))
        content = {**source.fields(), "line": line, "notes": self.notes}
        content |= {"methods": None, "single_weld": None, "structure": None, "design_curves": []}
        if line is not None:
            content["methods"] = self._both_methods(fit, of)
            content |= self._design(line, of)
        content["assumptions"] = self._assumptions(data, of, **options)
        content["validation"] = self._validation(data, of)
        used = {} if line is None else {"used": line.used}
        self.sections.append(
            step(f"Specimens{of}", [], on_page=lambda: [specimens.listing(data, **used)])
        )
        return content

    def _both_methods(self, fit: Callable[..., Line], of: str) -> dict[str, Any]:
        """Section 4 beside section 5.3.1."""
        found = {}
        for method in ("least_squares", "likelihood"):
            try:
                line = fit(method=method)
            except (DataError, FitError):
                continue
            constants = {name: getattr(line, name) for name in ("log_A", "m", "sigma")}
            found[method] = {"runouts": counts_of(limiter_of(line).tested)["runouts"], **constants}
        columns = {name: [row[name] for row in found.values()] for name in ("runouts", *constants)}
        table = Table({"method": [METHODS[method] for method in found], **columns})
        self.sections.append(step(f"Least squares and likelihood{of}", [table]))
        return found

    def _design(self, line: Line, of: str) -> dict[str, Any]:
        asked = self._asked
        content: dict[str, Any] = {}
        subject: MeanLine = line
        weld, whose = line, "the specimens"
        if asked.welds is not None:
            compute = partial(single_weld, line, asked.welds, method=asked.weld_method)
            single, cautions = self._attempt("line for a single weld", compute)
            self.sections.append(
                step(f"A single weld{of}", line_summary(single) if single else [], cautions)
            )
            if single is None:
                return content
            subject = weld = content["single_weld"] = single
            whose = "a single weld"
        if asked.structure is not None:
            subject = content["structure"] = structure(weld, asked.structure)
            whose = "the structure"
            self.sections.append(step(f"The structure{of}", blocks_of(subject)))
        return {**content, "design_curves": self._curves(line, subject, whose, of)}

    def _curves(self, line: MeanLine, subject: MeanLine, whose: str, of: str) -> list[DesignCurve]:
        asked, self._design_of = self._asked, (line, subject, whose)
        curve = partial(quietly(subject.design_curve), asked.p, knee_cycles=asked.knee_cycles)
        form = "exact" if asked.form in ("exact", "joint") else "parallel"
        attempts = [
            self._attempt("prediction limit", partial(curve, form=asked.form)),
            self._attempt("tolerance limit", partial(curve, asked.confidence, form=form)),
        ]
        curves = [each for each, _ in attempts if each is not None]
        summaries = [
            curve_summary(each, f"Design curve of {whose}", tested_of(line)) for each in curves
        ]
        section = step(
            f"Design curves{of}",
            [*summaries, *dict.fromkeys(note for each in curves for note in each.notes)],
            list(dict.fromkeys(caution for _, cautions in attempts for caution in cautions)),
            lambda: [plots().design_curves(line, subject, curves, whose)] if of else [],
        )
        self.sections.append(section)
        return curves

    def _validation(self, data: Data, of: str) -> Any:
        asked = self._asked
        if asked.class_A is None or asked.class_sigma is None:
            return None
        validate = partial(
            quietly(validate_class),
            mean_A=asked.class_A,
            sigma=asked.class_sigma,
            m=asked.class_m,
            method=asked.validate_by,
            significance=asked.significance,
        )
        return self._show(
            f"The design class{of}",
            "validation",
            lambda: validate(self._kept(data)),
            lambda validation: [plots().class_curves(self._kept(data), validation)],
        )

    def comparison(self, sources: Mapping[str, Source], left_out: Sequence[str]) -> Any:
        asked = self._asked

        def sets() -> dict[str, Data]:
            return {title: self._kept(source.data) for title, source in sources.items()}

        return self._show(
            "Comparison of the sets",
            "comparison",
            lambda: quietly(compare_sets)(
                sets(),
                slope=asked.slope,
                significance=asked.significance,
                composite=not asked.each_test,
                scatter_test=asked.scatter_test,
            ),
            lambda comparison: plots().comparison_charts(comparison, list(sets().values())),
            [f"The comparison leaves out {title}, which has no line." for title in left_out],
        )
