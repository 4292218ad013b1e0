"""The result of a study."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from reduce.checks.finding import Finding
from reduce.errors import Messages
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import Fit
from reduce.reduction import Reduction
from reduce.runs.checksum import Checksum
from reduce.runs.tables import is_simulated
from reduce.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from reduce.montecarlo.outcome import MonteCarlo


@dataclass(repr=False)
class Result:
    """A reduced study.

    Its public part is `runs`, `budget`, `compare`, `fits`, `monte_carlo`, `warnings` and `write`.
    """

    study: Study
    messages: Messages
    series: dict[str, Reduction] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    comparisons: dict[str, Comparison] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)  # SHA-256 of each file, when it was read
    monte_carlo: "MonteCarlo | None" = None

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each run, as in runs.csv."""
        from reduce.output.tables import as_frame, runs_table

        return as_frame(runs_table(self))

    @cached_property
    def budget(self) -> "pd.DataFrame":
        """A row for each run, result and source of error, as in budget.csv."""
        from reduce.output.tables import as_frame, budget_table

        return as_frame(budget_table(self))

    @cached_property
    def compare(self) -> "pd.DataFrame":
        """A row for each comparison and run, as in compare.csv."""
        from reduce.output.tables import as_frame, compare_table

        return as_frame(compare_table(self))

    @property
    def warnings(self) -> list[str]:
        """What the user should act on: about the study and its files, and then about the experiment."""
        return [*self.messages.warnings, *(str(f) for f in self.findings if f.level == "warning")]

    def write(self, out: str | os.PathLike[str] = ".", report: bool = True) -> list[Path]:
        """Write out/processed/<name>/, and out/reports/<name>/ if `report`. Returns the folders."""
        from reduce.output.study_folders import write_folders

        return write_folders(self, Path(out), report)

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
        files = {self.study.path: self.study.path.name} if self.study.path else {}
        blocks = [block for reduction in self.series.values() for block in reduction.runs.blocks]
        return files | {block.path: block.table.file for block in blocks if block.path}

    def record_checksums(self) -> None:
        """At once, before a file can be saved again."""
        self.checksums = {self.study.path.name: str(Checksum(self.study.path))} if self.study.path else {}
        for reduction in self.series.values():
            self.checksums |= {b.table.file: str(b.checksum) for b in reduction.runs.blocks if b.checksum}

    def __repr__(self) -> str:
        runs = sum(reduction.count for reduction in self.series.values())
        return f"<Result {self.study.name!r}: {runs} runs, fits {list(self.fits)}>"
