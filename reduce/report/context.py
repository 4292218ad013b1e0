"""What the parts of one report share: the names in use, the charts, the citations and the runs' pages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reduce.document.chart import Chart, HouseStyle, RunName
from reduce.document.model import Figure, Link, Reference, Rich, Table
from reduce.document.writers.names import file_name
from reduce.fitting.fit import FitResult
from reduce.graph.order import upstream
from reduce.graph.tree import Array, names
from reduce.messages import MessageLog
from reduce.physics.publications import Publication
from reduce.report.charts import own_chart
from reduce.report.fixed_words import ENGLISH
from reduce.report.layout import check_layout
from reduce.report.sample import DRIVERS, MOST_RUNS, evenly, series_title
from reduce.report.shown_quantity import joined
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction
from reduce.study.schema.report import FigureSpec, inches

PLOTTED = ("velocity", "dT", *DRIVERS)  # results are shown against these
THINNED_RUNS = 200
MOST_FIGURES = 30  # besides those that the study asks for
MOST_LINES = 40  # of a list of messages or of runs


def banner_of(result: StudyResult) -> str:
    return "Synthetic data: simulated, not measured" if result.synthetic else ""


def stated_fits(result: StudyResult) -> list[FitResult]:
    """Those of `[[fits]]`, without the ones that are made only to serve as a baseline."""
    stated = {spec.label for spec in result.study.file.fits}
    return [fit for fit in result.fits.values() if fit.spec.label in stated]


def references_to(exhibits: Iterable[Table | Figure]) -> Rich:
    """'Figure 2 and Table 3'."""
    return joined((Reference(one.anchor) for one in exhibits), last=" and ")


def see(exhibits: Sequence[Table | Figure]) -> Rich:
    """A sentence, with a space before it, that points to some tables and figures; nothing without any."""
    return [" See ", references_to(exhibits), "."] if exhibits else ""


class ReportContext:
    """The state of one report while its sections are made.

    members    the runs of each series that the report is about: all, unless it is one group's
    shown      those of them that get a page and a row in the tables
    charts     what is to be drawn, by name
    own        the study's own figures that have not found their place yet
    messages   what making the report has to say
    """

    def __init__(
        self,
        result: StudyResult,
        messages: MessageLog | None = None,
        members: Mapping[str, Array] | None = None,
    ) -> None:
        self.result, self.banner, self.spec = result, banner_of(result), result.study.file.report
        self.messages = MessageLog() if messages is None else messages
        self.members = members or {name: np.arange(one.count) for name, one in result.series.items()}
        self.series = [one for one in result.series.values() if len(self.members[one.name]) or not members]
        self.fits = stated_fits(result)
        self.count = sum(map(len, self.members.values()))
        self.shown = {one.name: self._chosen(one) for one in self.series}
        self.charts: dict[str, Chart] = {}
        self.offered = 0  # charts that the report would have of itself
        self.cited: dict[str, Publication] = {}
        self._names, self._anchors, taken = {"macros"}, set[str](), set[str]()
        self.pages = {
            (one.name, run): "runs/" + file_name(self.stem(one, one.runs.labels[run]), taken) + ".html"
            for one in self.series
            for run in self.shown[one.name].tolist()
        }
        # The study's own names come first.
        exhibits = [(self.name(one.spec.name), one) for one in check_layout(result, MessageLog())]
        self.tables = [(name, one) for name, one in exhibits if not isinstance(one.spec, FigureSpec)]
        self.cite(p for _, one in exhibits for curve in one.curves for p in curve.publications)
        self.own = {name: own_chart(one) for name, one in exhibits if isinstance(one.spec, FigureSpec)}

    @property
    def several(self) -> bool:
        return len(self.result.series) > 1

    @property
    def families(self) -> list[list[FitResult]]:
        """The fits of each entry of `[[fits]]`: one, or those of its `by`."""
        found: dict[str, list[FitResult]] = {}
        for fit in self.fits:
            found.setdefault(fit.spec.label, []).append(fit)
        return list(found.values())

    def _chosen(self, one: Reduction) -> Array:
        runs = self.members[one.name]
        if self.count <= MOST_RUNS:
            return runs
        share = max(THINNED_RUNS // len(self.series), 1)
        flagged = runs[np.isin(runs, list(one.flags.reasons))][: share // 10]
        return np.union1d(runs[evenly(len(runs), share - len(flagged))], flagged)

    def used(self, one: Reduction) -> set[str]:
        """The quantities of a series on which something in the manuscript rests. A rig computes more."""
        file = self.result.study.file
        wanted = [*one.plan.results, *one.series.equations, *one.series.inputs, *PLOTTED]
        wanted += [
            name for fit in self.result.fits.values() if one.name in fit.spec.series for name in fit.values
        ]
        for comparison in self.result.comparisons.values():
            wanted += [
                name
                for some in comparison.ratios
                if some.reduction.name == one.name
                for name in names(some.formula)
            ]
        wanted += [name for spec in (*file.tables, *file.figures) for name in spec.quantities]
        nodes = [
            node
            for name in wanted
            if name in one.estimates or name in one.profiles
            for node in one.nodes(name)
        ]
        found = upstream(one.graph.needs, nodes)
        return {*found, *(one.graph.quantities[node].input for node in found)}

    def stem(self, one: Reduction, word: str) -> str:
        """A word with the name of its series before it, if there are several."""
        return f"{one.name}-{word}" if self.several else word

    def of(self, one: Reduction) -> str:
        """What ends a caption that is about one series of several."""
        return f": {series_title(one)}" if self.several else ""

    def name(self, *words: str) -> str:
        """A name for the file of a table or a figure, which nothing else in the report has."""
        return file_name("-".join(filter(None, words)), self._names)

    def anchor(self, kind: str, *words: str) -> str:
        """A name for a section or an equation."""
        return file_name("-".join([kind, *words]), self._anchors)

    def cite(self, publications: Iterable[Publication]) -> Rich:
        """List some publications under References, and give ' (Hilpert, 1933; ...)' for the text."""
        found = {one.key: one for one in publications}
        self.cited |= found
        names = dict.fromkeys(one.citation.replace(" (", ", ").removesuffix(")") for one in found.values())
        return [" (", joined(names, "; "), ")"] if found else ""

    @cached_property
    def _pages_by_label(self) -> dict[RunName, str]:
        return {
            (name, self.result.series[name].runs.labels[run]): page
            for (name, run), page in self.pages.items()
        }

    def figure(self, chart: Chart) -> Figure:
        """Keep a chart to be drawn in the house style, and give the figure that stands for it until then."""
        spec, width = self.spec, chart.style.width or (inches(self.spec.width) if self.spec.width else None)
        style = HouseStyle(spec.font or "", spec.font_size, width, spec.colour, spec.decimal == ",")
        self.charts[chart.name] = replace(
            chart, banner=self.banner, pages=self._pages_by_label, style=style, language=ENGLISH
        )
        return Figure(chart.name, chart.caption)

    def figures(self, charts: Iterable[Chart]) -> list[Figure]:
        """Name and keep each chart while there is room. The study's own of the same name takes its place."""
        found = []
        for chart in charts:
            if (name := file_name(chart.name, set())) in self.own:
                found.append(self.figure(replace(self.own.pop(name), name=name)))
                continue
            self.offered += 1
            if self.offered <= MOST_FIGURES:
                found.append(self.figure(replace(chart, name=self.name(chart.name))))
        return found

    def other_figures(self) -> list[Figure]:
        """The study's own figures that took no other's place."""
        return [self.figure(replace(self.own.pop(name), name=name)) for name in list(self.own)]

    def link(self, one: Reduction, run: int, text: Rich = "") -> Rich:
        """`text`, or the run's label, as a link to the run's page."""
        page, text = self.pages.get((one.name, run)), text or one.runs.labels[run]
        return Link(text, page) if page else text
