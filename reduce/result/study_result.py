"""A reduced study: its series, fits, comparisons and messages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.messages import Message, printed
from reduce.result.monte_carlo import MonteCarlo
from reduce.runs.files import SeriesFiles
from reduce.runs.reduction import Reduction
from reduce.runs.tables import is_simulated
from reduce.study.study import Study


@dataclass(frozen=True, repr=False)
class StudyResult:
    """A reduced study.

    remarks    what was said of the study and its files while it was reduced
    findings   what the checks say of the experiment, the fits and the comparisons
    checksums  the SHA-256 of each input file, as it was when it was read
    """

    study: Study
    series: Mapping[str, Reduction]
    fits: Mapping[str, FitResult] = field(default_factory=dict)
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)
    remarks: tuple[Message, ...] = ()
    findings: tuple[Message, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    monte_carlo: MonteCarlo | None = None

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """Every warning, note, finding and flag."""
        flags = [
            flag for one in self.series.values() for flag in one.flags.messages(one.name, one.runs.labels)
        ]
        return (*self.remarks, *self.findings, *flags)

    @property
    def warnings(self) -> list[str]:
        """What the user should act on: about the study and its files, and then about the experiment."""
        return printed([*self.remarks, *self.findings], "warning")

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
    def files(self) -> dict[Path, str]:
        """The files that were read, with what the study calls them."""
        files = study_files(self.study)
        for some in files_read(self.series.values()):
            files |= {path: file.name for path, file in some.opened.items()}
        return files


def files_read(series: Iterable[Reduction]) -> list[SeriesFiles]:
    """What opened the files of these series: their readings, cells, calibrations and separate tests."""
    tables = [rows for one in series for rows in (*one.runs.blocks, *one.readings.side_tables)]
    return list(dict.fromkeys(rows.files for rows in tables))


def study_files(study: Study) -> dict[Path, str]:
    """The files of a study that no series reads: itself, and the points that its figures take from others."""
    points = [some.file for figure in study.file.figures for some in figure.points]
    files = {study.path: study.path.name} if study.path else {}
    return files | {
        path: name for name in points if (path := study.folder / name.replace("\\", "/")).is_file()
    }
