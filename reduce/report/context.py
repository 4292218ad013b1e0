"""What the sections of one report share: its findings, its tables and figures, and the runs' pages."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from reduce.checks.audit import is_audited
from reduce.document.model import Block, Figure, Link, Paragraph, Reference, Rich, Table
from reduce.document.writers.names import file_name
from reduce.findings.facts import Finding, HeatBalance
from reduce.findings.of_fits import rival_fits, stated_fits
from reduce.findings.of_study import findings_of
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.graph.order import upstream
from reduce.graph.tree import Array, names
from reduce.messages import MessageLog
from reduce.physics.publications import Publication
from reduce.report.exhibits import Exhibits
from reduce.report.groups import GroupResult, group_results
from reduce.report.language import for_the_author, listed, say, sentences, translate
from reduce.report.layout import OwnExhibit, check_layout
from reduce.report.sample import MOST_RUNS, evenly, series_title
from reduce.report.shown_quantity import caption_of
from reduce.report.statements import publications_behind, statements
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction

PLOTTED = ("velocity", "dT", "Re", "d_p", "permeability")  # the chapter shows these wherever a rig has them
THINNED_RUNS = 200
MOST_LINES = 40  # of a list of messages or of runs
Cited: TypeAlias = "dict[str, Publication | Rich]"
K = TypeVar("K", bound=Finding)


def banner_of(result: StudyResult) -> str:
    return translate("Synthetic data: simulated, not measured") if result.synthetic else ""


def references_to(exhibits: Iterable[Table | Figure]) -> Rich:
    """Give 'Figure 2 and Table 3'."""
    return listed(Reference(exhibit.anchor) for exhibit in exhibits)


def see(exhibits: Sequence[Table | Figure]) -> Rich:
    """Point to some tables and figures in a sentence; give nothing without any."""
    return say("This is shown in {exhibits}.", exhibits=references_to(exhibits)) if exhibits else ""


def explain_here() -> Rich:
    """Mark where the physical explanation belongs. It is the author's to give."""
    return for_the_author(say("[Give the physical explanation here.]"))


def is_own_result(comparison: Comparison) -> bool:
    """Tell whether the reference is only what the author's own spreadsheet computed."""
    return any(is_audited(comparison, some.reduction) for some in comparison.ratios)


def section_of(comparison: Comparison) -> str:
    """Name the section in which a comparison stands."""
    return (
        "enhancement"
        if comparison.spec.baseline
        else "supplement"
        if is_own_result(comparison)
        else "validation"
    )


def paragraph(*text: Rich) -> list[Block]:
    """Make a paragraph of some sentences, unless all are empty."""
    return [Paragraph(sentences(*text))] if any(text) else []


class ReportContext:
    """The result that a report is about, and what its sections need to know of each other.

    group     the group of a class that it is about, if it is not about all the runs
    members   the runs of each series that it is about
    shown     those of them that get a page and a row in the tables
    exhibits  every table and figure by name, each made when it is first asked for
    cited     what the section in hand has cited: known publications, and the author's own entries
    messages  what making the report has to say
    """

    def __init__(
        self, result: StudyResult, messages: MessageLog | None = None, group: GroupResult | None = None
    ) -> None:
        self.result, self.group, self.spec = result, group, result.study.file.report
        self.messages = MessageLog() if messages is None else messages
        every = {name: np.arange(series.count) for name, series in result.series.items()}
        self.members = group.members if group else every
        self.series = [s for s in result.series.values() if len(self.members[s.name]) or not group]
        self.fits, self.several = stated_fits(result), len(result.series) > 1
        self.count = sum(map(len, self.members.values()))
        self.shown = {series.name: self._chosen(series) for series in self.series}
        self.exhibits = Exhibits()
        self.cited: Cited = {}
        self._anchors: dict[str, str] = {}
        taken = set[str]()
        self.pages = {
            (series.name, run): f"runs/{file_name(self.stem(series, series.runs.labels[run]), taken)}.html"
            for series in self.series
            for run in self.shown[series.name].tolist()
        }

    def _chosen(self, series: Reduction) -> Array:
        runs = self.members[series.name]
        if self.count <= MOST_RUNS:
            return runs
        share = max(THINNED_RUNS // len(self.series), 1)
        flagged = runs[np.isin(runs, list(series.flags.reasons))][: share // 10]
        return np.union1d(runs[evenly(len(runs), share - len(flagged))], flagged)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return findings_of(self.result)

    def of_kind(self, kind: type[K]) -> list[K]:
        return [finding for finding in self.findings if isinstance(finding, kind)]

    def findings_about(self, about: str, *subjects: str) -> list[Finding]:
        """List the findings of some series, fits or comparisons."""
        return [
            finding for finding in self.findings if finding.about == about and finding.subject in subjects
        ]

    def state(self, findings: Iterable[Finding], brief: bool = False, known: bool = False) -> list[Rich]:
        """Put some findings into sentences, and cite what they rest on."""
        findings = list(findings)
        self.cite(publication for finding in findings for publication in publications_behind(finding))
        return statements(findings, self.result, brief, known)

    @cached_property
    def own(self) -> list[OwnExhibit]:
        """The study's own tables and figures."""
        return check_layout(self.result, MessageLog())

    @cached_property
    def groups(self) -> list[GroupResult]:
        """The groups of a class, each reduced by itself; none in the report of one group."""
        return [] if self.group else group_results(self.result)

    @cached_property
    def families(self) -> dict[str, list[FitResult]]:
        """The fits of each entry of `[[fits]]`, by its label: one, or those of its `by`."""
        families: dict[str, list[FitResult]] = {}
        for fit in self.fits:
            families.setdefault(fit.spec.label, []).append(fit)
        return families

    @cached_property
    def leading(self) -> dict[str, str]:
        """For the label of each fit, that of the first fit of the same result to the same runs."""
        return {fit.spec.label: rivals[0].spec.label for rivals in rival_fits(self.result) for fit in rivals}

    def is_minor(self, label: str) -> bool:
        """Tell whether a fit is a rival form or a baseline, whose detail can stand aside."""
        is_baseline = any(
            label == comparison.spec.baseline and not comparison.spec.x
            for comparison in self.result.comparisons.values()
        )
        return self.leading[label] != label or (is_baseline and len(self.families) > 1)

    @cached_property
    def main_series(self) -> dict[str, Reduction]:
        """The largest series of each rig, by its name."""
        by_rig: dict[str, list[Reduction]] = {}
        for series in self.series:
            by_rig.setdefault(series.series.rig.name, []).append(series)
        largest = (max(several, key=lambda series: series.usable.sum()) for several in by_rig.values())
        return {series.name: series for series in largest if series.count}

    def headline(self, series: Reduction) -> str | None:
        """Name the result that matters most: one that is fitted, or the last of a chain of equations."""
        order = series.results if series.series.rig.results else series.results[::-1]
        candidates = (*(fit.model.y for fit in self.fits), "Nu", *order)
        return next((name for name in candidates if name in series.results), None)

    def quoted(self, series: Reduction) -> str | None:
        """Name the result whose uncertainty a reader asks for first."""
        return next(
            (name for name in ("Nu", "h", "U", "UA") if name in series.results), self.headline(series)
        )

    def used(self, series: Reduction) -> set[str]:
        """Gather the quantities of a series on which something in the chapter rests. A rig computes more."""
        result, file = self.result, self.result.study.file
        wanted = [*series.plan.results, *series.series.equations, *series.series.inputs]
        # A study's own h may take another temperature difference than the rig's.
        wanted += [name for name in PLOTTED if name != "dT" or "h" not in series.replaced]
        wanted += [
            name for fit in result.fits.values() if series.name in fit.spec.series for name in fit.values
        ]
        ratios = [some for comparison in result.comparisons.values() for some in comparison.ratios]
        wanted += [
            name for some in ratios if some.reduction.name == series.name for name in names(some.formula)
        ]
        wanted += [name for spec in (*file.tables, *file.figures) for name in spec.quantities]
        wanted += [finding.y for finding in self.of_kind(HeatBalance)]
        known = [name for name in wanted if name in series.estimates or name in series.profiles]
        nodes = upstream(series.graph.needs, [node for name in known for node in series.nodes(name)])
        return {*nodes, *(series.graph.quantities[node].input for node in nodes)}

    def stem(self, series: Reduction, word: str = "") -> str:
        """Make a name for a table or figure from a word, with the series' name first if there are several."""
        return "-".join(filter(None, [series.name if self.several else "", word]))

    def caption(self, series: Reduction, subject: Rich) -> Rich:
        """Make a caption of a subject, which names its series if there are several."""
        return caption_of(subject, series_title(series) if self.several else "")

    def anchor(self, kind: str, name: str) -> str:
        """Give the anchor of the section or equation of a fit, a comparison or a series."""
        if not self._anchors:
            study = self.result.study
            known = dict.fromkeys([*study.fits, *self.result.fits, *study.comparisons, *study.series])
            taken = set[str]()
            self._anchors = {label: file_name(label, taken) for label in known}
        return f"{kind}-{self._anchors[name]}"

    def detail(self, place: str) -> Rich:
        """Point to what the appendix holds on a subject, if the report has that appendix."""
        exhibits = self.exhibits.at(place, aside=True) if "supplement" in self.spec.sections else []
        return say("Further detail is in {exhibits}.", exhibits=references_to(exhibits)) if exhibits else ""

    def cite(self, publications: Iterable[Publication]) -> Rich:
        """List some publications under References, and give 'Hilpert, 1933; ...' for the text."""
        by_key = {publication.key: publication for publication in publications}
        self.cited |= by_key
        return "; ".join({p.citation.replace(" (", ", ").removesuffix(")"): None for p in by_key.values()})

    def link(self, series: Reduction, run: int, text: Rich = "") -> Rich:
        """Give `text`, or the run's label, as a link to the run's page."""
        page, text = self.pages.get((series.name, run)), text or series.runs.labels[run]
        return Link(text, page) if page else text
