"""A reduced study: its series, fits, comparisons and messages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from reduce.fitting.compare import Comparison
from reduce.fitting.configurations import class_groups
from reduce.fitting.fit import FitResult
from reduce.fitting.regression import make_fits
from reduce.formulas.gap import Gap
from reduce.messages import Message, MessageLog, printed
from reduce.result.gaps import compared_gap, replaced_gaps
from reduce.result.monte_carlo import MonteCarlo
from reduce.runs.decisions import Decision
from reduce.runs.files import SeriesFiles
from reduce.runs.readings import Readings
from reduce.runs.reduction import Reduction
from reduce.runs.tables import is_simulated
from reduce.study.study import Study


@dataclass(frozen=True)
class Doubt:
    """A run that rests on a located slip. It stays out of fits and comparisons, unless it is kept.

    run, index  its label, and its position in its series
    cause       the message that names the slip; its place has the cell
    kept        the reason under `data.keep`, if that puts the run back
    """

    series: str
    run: str
    index: int
    cause: Message
    kept: str = ""


@dataclass(frozen=True, repr=False)
class StudyResult:
    """A reduced study.

    remarks    what was said of the study and its files while it was reduced
    checks     what the checks say of the experiment, the fits and the comparisons
    checksums  the SHA-256 of each input file, as it was when it was read
    doubts     the runs that rest on a located slip
    """

    study: Study
    series: Mapping[str, Reduction]
    fits: Mapping[str, FitResult] = field(default_factory=dict)
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    remarks: tuple[Message, ...] = ()
    checks: tuple[Message, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    monte_carlo: MonteCarlo | None = None
    doubts: tuple[Doubt, ...] = ()

    @cached_property
    def fits_with_doubts(self) -> dict[str, FitResult]:
        """Each fit that leaves out a run in doubt, as it would be with all such runs."""
        doubted = {doubt.series for doubt in self.doubts if not doubt.kept}
        fits: dict[str, FitResult] = {}
        for entry in self.study.fits.values():
            if doubted.intersection(entry.spec.series):
                series = [_without_doubts(self.series[name]) for name in entry.spec.series]
                fits |= make_fits(entry, series, MessageLog(), class_groups(self.study))
        return {
            name: fit
            for name, fit in fits.items()
            if name not in self.fits or len(fit.points) > len(self.fits[name].points)
        }

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Why the workbook's own results differ from those of heatrig's steps."""
        compared = [
            compared_gap(each, ratios.reduction)
            for each in self.comparisons.values()
            for ratios in each.ratios
        ]
        return (
            *filter(None, compared),
            *(gap for series in self.series.values() for gap in replaced_gaps(series)),
        )

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """Every warning, note and flag."""
        flags = [
            flag
            for series in self.series.values()
            for flag in series.flags.messages(series.name, series.runs.labels)
        ]
        return (*self.remarks, *self.checks, *flags)

    @property
    def warnings(self) -> list[str]:
        """What the user should act on: about the study and its files, and then about the experiment."""
        return printed([*self.remarks, *self.checks], "warning")

    @property
    def notes(self) -> list[str]:
        """What heatrig assumed or did while it reduced the study."""
        return printed(self.remarks, "note")

    @cached_property
    def synthetic(self) -> bool:
        """Whether the study, or a table that it reads, says that the readings are simulated."""
        blocks = [block for reduction in self.series.values() for block in reduction.runs.blocks]
        return self.study.file.synthetic or any(map(is_simulated, blocks))

    def of(self, names: Iterable[str]) -> list[Reduction]:
        return [self.series[name] for name in names]

    @property
    def decisions(self) -> list[Decision]:
        """Each run, row and cell that the study points at, and where it is now."""
        return [decision for files in self._files_read for decision in files.decisions.met]

    @property
    def stand_in(self) -> str:
        """The name of the file that took the place of `data.file`, if one did."""
        return next(
            (files.stand_in for files in self._files_read if files.stand_in),
            "",
        )

    @property
    def _files_read(self) -> list[SeriesFiles]:
        return files_read(reduction.readings for reduction in self.series.values())

    @property
    def files(self) -> dict[Path, str]:
        """The files that were read, with what the study calls them."""
        files = study_files(self.study)
        for some in self._files_read:
            files |= {path: file.name for path, file in some.opened.items()}
        return files


def _without_doubts(reduction: Reduction) -> Reduction:
    runs = replace(reduction.runs, in_doubt={})
    return replace(reduction, readings=replace(reduction.readings, runs=runs))


def files_read(series: Iterable[Readings]) -> list[SeriesFiles]:
    """Yield what opened these series' files of readings, cells, calibrations and separate tests."""
    tables = [rows for readings in series for rows in (*readings.runs.blocks, *readings.side_tables)]
    return list(dict.fromkeys(rows.files for rows in tables))


def study_files(study: Study) -> dict[Path, str]:
    """The files of a study that no series reads: itself, its figures' points, and its own catalogue."""
    names = [some.file for figure in study.file.figures for some in figure.points]
    names += filter(None, [study.file.report.catalogue])
    files = {study.path: study.path.name} if study.path else {}
    return files | {
        path: name for name in names if (path := study.folder / name.replace("\\", "/")).is_file()
    }
