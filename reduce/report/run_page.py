"""The page of one run: its results, its readings, its worked calculation and its error budgets."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reduce.document.model import Block, Document, Facts, Link, Notice, Paragraph, Rich, Section, Value
from reduce.document.writers.names import file_name
from reduce.findings.of_fits import stated_fits
from reduce.fitting.points import Points
from reduce.graph.tree import Array
from reduce.messages import Message
from reduce.report.calculation import WorkedSteps
from reduce.report.context import banner_of
from reduce.report.correlation_text import is_relative
from reduce.report.fixed_words import ENGLISH
from reduce.report.language import capital, sentences
from reduce.report.run_budget import RunBudget
from reduce.report.run_tables import at_95, positions_of, station_table
from reduce.report.sample import Sample, series_title
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction

IN_SI = "Every number is in SI units, with temperatures in kelvin and angles in radians."


def run_page(result: StudyResult, reduction: Reduction, run: int) -> Document:
    return RunPages(result, reduction, np.array([run])).page(0)


class RunPages:
    """The pages of some `runs` of a series, which share the work that is done on whole arrays."""

    def __init__(self, result: StudyResult, reduction: Reduction, runs: Array) -> None:
        self.result, self.reduction, self.runs = result, reduction, runs
        self.calculation = WorkedSteps(reduction, runs)
        self.budgets = {name: RunBudget(reduction, name, runs) for name in reduction.results}
        self.partial = Sample(Points(((reduction, runs),))).partial_note(*reduction.results)
        self.standing: dict[int, list[tuple[Rich, Rich]]] = defaultdict(list)
        self._add_fits()
        self._add_comparisons()
        self.remarks: dict[str, list[Message]] = defaultdict(list)
        for message in (*result.remarks, *result.checks):
            for label in {label for series, label in message.place.runs if series == reduction.name}:
                self.remarks[label].append(message)

    def _among(self, reduction: Reduction, runs: Array) -> list[int]:
        return (
            np.flatnonzero(np.isin(runs, self.runs)).tolist()
            if reduction.name == self.reduction.name and not reduction.station
            else []
        )

    def _add_fits(self) -> None:
        for fit in stated_fits(self.result):
            for series, runs, span in fit.points.spans() if is_relative(fit) else ():
                for at in self._among(series, runs):
                    deviation = Value(float(fit.deviations[span][at]), unit="%", decimals=1)
                    self.standing[int(runs[at])].append((f'Deviation from the fit "{fit.name}"', deviation))

    def _add_comparisons(self) -> None:
        for name, comparison in self.result.comparisons.items():
            for some in comparison.ratios:
                U95 = np.broadcast_to(some.ratio.U95, len(some.runs))
                for at in self._among(some.reduction, some.runs):
                    ratio = Value(float(some.ratio.value[at]), float(U95[at]) if U95[at] > 0 else None)
                    beyond = " (outside the range of the reference)" * bool(some.beyond[at])
                    self.standing[int(some.runs[at])].append(
                        (f'Ratio in the comparison "{name}"', [ratio, beyond])
                    )

    def _notices(self, label: str) -> list[Block]:
        """What the checks say of a run."""
        lines = {
            level: [str(f) for f in self.remarks[label] if f.level == level] for level in ("warning", "note")
        }
        boxes = Notice(lines["warning"], "warning", "Warning"), Notice(lines["note"], title="Checks")
        return [box for box in boxes if box.lines]

    def page(self, at: int, navigation: Sequence[Link] = ()) -> Document:
        """The page of the run at position `at` among `runs`."""
        result, reduction, run = self.result, self.reduction, int(self.runs[at])
        label, taken = reduction.runs.labels[run], set[str]()
        results: list[tuple[Rich, Rich]] = [
            (capital(budget.measure.words), budget.result(at)) for budget in self.budgets.values()
        ]
        top: list[Block] = [Facts([*results, *self.standing[run]])]
        if any(value.u for _, value in results if isinstance(value, Value)):
            top.append(Paragraph(sentences(at_95(), self.partial)))
        if reasons := reduction.flags.reasons.get(run):
            top.append(Notice([flag.text for flag in reasons], "warning", "This run is flagged"))
        steps = self.calculation.steps(at)
        budgets = [
            block
            for name, budget in self.budgets.items()
            for block in budget.blocks(at, file_name(f"budget-{name}", taken))
        ]
        readings = filter(None, [self.calculation.readings(at), self.calculation.constants(at)])
        local = [
            station_table(reduction, along, np.array([run]), "Local values.", file_name("stations", taken))
            for along in positions_of(reduction)
        ]
        sections = [
            Section(
                "Results",
                "results",
                [*top, *self._notices(label), *local],
            ),
            Section("Readings", "readings", list(readings)),
            Section("Calculation", "calculation", steps and [Paragraph(IN_SI), *steps]),
            Section("Uncertainty", "uncertainty", budgets),
        ]
        subtitle = [result.study.title, *([": ", series_title(reduction)] if len(result.series) > 1 else [])]
        return Document(
            f"Run {label}",
            [s for s in sections if s.blocks],
            subtitle,
            banner_of(result),
            False,
            navigation,
            language=ENGLISH,
        )
