"""The IIW document. A step that the data cannot support says why, and others go on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from .._base.errors import DataError, FitError, quietly
from .._standards import specimens
from .._standards.assumptions import checks_of_line
from .._standards.comparison import compare_sets
from .._standards.design import REFERENCE_CYCLES, DesignCurve, MeanLine, curve_summary, tested_of
from .._standards.line import METHODS, Line, limiter_of, line_of, line_summary, outside_transition
from .._standards.validation import validate_class
from .._standards.weakest_weld import single_weld, structure
from .._values.data import Data, counts_of, take
from .._values.display import Chart, Table, cell, percent
from .._values.document import Document, Section
from .._values.front import Front, Sketch
from .._values.result import blocks_of
from .fronts import cautions_in, facts_of
from .iiw_figures import figures_of, findings, rejections
from .iiw_front import line_front
from .sets import STARS, joined
from .source import Source
from .standards import following, plots, step

_Result = TypeVar("_Result")
GUIDE = following("the IIW guide XIII-WG1-114-03 (Schneider and Maddox 2003)")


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


class Guide:
    """Every step for each set, in parts that can be shown as they come, and then the whole."""

    def __init__(self, sources: Sequence[Source], choices: Choices) -> None:
        titles = [source.title for source in sources]
        if len(set(titles)) < len(titles):
            titles = [f"{number}: {title}" for number, title in enumerate(titles, start=1)]
        self._named = dict(zip(titles, sources, strict=True))
        self._choices = choices
        self._errors: list[Exception] = []

    def part(self, source: Source) -> Document:
        title = next(title for title, each in self._named.items() if each is source)
        steps = _Steps(self._choices)
        content = steps.one_set(source, f" ({title})" * (len(self._named) > 1))
        self._errors += steps.errors
        document = Document(
            title, steps.sections, content, front=lambda: steps.front(source.data, content)
        )
        return source.part(document, *figures_of(content), findings(content))

    @property
    def key(self) -> str:
        """To the headlines of the parts."""
        asked = self._choices
        whose = (
            "the structure" if asked.structure else "a single weld" if asked.welds else "specimens"
        )
        return (
            "The mean line of the specimens is log N = log_A - m log S, to base 10. The limits are "
            f"strengths of {whose} at {cell(REFERENCE_CYCLES)} cycles, for {percent(1 - asked.p)} "
            f"survival; the tolerance limit has {percent(asked.confidence)} confidence. {STARS}"
        )

    def comparison(self, parts: Sequence[Document]) -> Document:
        """Raises the first error if no set has a result, and nor has their comparison."""
        steps = _Steps(self._choices)
        named = zip(self._named.items(), parts, strict=True)
        lined = dict(item for item, part in named if part.content.get("line"))
        # Sets at one stress have no line, and can still be compared.
        sets = lined if len(lined) > 1 else self._named
        left_out = [title for title in self._named if title not in sets]
        comparison = steps.comparison(sets, left_out) if len(sets) > 1 else None
        found = (part.content.get(name) for part in parts for name in ("line", "validation"))
        if comparison is None and not any(found) and self._errors:
            raise self._errors[0]
        return Document("", steps.sections, {"comparison": comparison, "notes": steps.notes})

    def document(self, parts: Sequence[Document], comparison: Document) -> Document:
        sources = list(self._named.values())
        names = ", ".join(dict.fromkeys(source.name for source in sources))
        whole = joined(f"IIW analysis of {names}", sources, parts, self.key, GUIDE)

        def front() -> Front:
            assert whole.front is not None
            first, compared = whole.front(), comparison.content["comparison"]
            answer = [*first.answer, *([compared.verdict] if compared else [])]
            return replace(first, answer=answer, doubts=[*first.doubts, *comparison.cautions()])

        return replace(
            whole,
            sections=[*whole.sections, *comparison.sections],
            content={"sets": [part.content for part in parts], **comparison.content},
            front=front,
        )


def given_line(line: MeanLine, choices: Choices) -> Document:
    """The steps that follow from a `line` that a program has made."""
    steps = _Steps(choices)
    content = steps.from_line(line)
    data = line.data if isinstance(line, Line) else tested_of(line)
    return Document("", steps.sections, front=lambda: steps.front(data, content))


class _Steps:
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
