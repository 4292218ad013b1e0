"""The public `Result`: a reduced study, with its tables, figures and outputs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from reduce.api.display import DisplayedText, result_summary
from reduce.api.fit import Fit
from reduce.graph.quantities import Quantity
from reduce.messages import InputError, Message, MessageLog, listing, suggest
from reduce.output.files import write_processed
from reduce.output.folders import replace_folders
from reduce.output.last_run import check_decisions, owner
from reduce.output.tables import (
    as_frame,
    budget_table,
    compare_groups_table,
    compare_table,
    runs_table,
    stations_table,
)
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction
from reduce.study.amounts import in_unit, unit_at
from reduce.study.keys import Key

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from reduce.findings.facts import Finding
    from reduce.report.parts import ReportParts


class WrittenFolders(list[Path]):
    """The folders that were written. `messages` holds what there was to say about writing them."""

    def __init__(self, folders: Iterable[Path], messages: Iterable[Message]) -> None:
        super().__init__(folders)
        self.messages = tuple(messages)


class Result(StudyResult):
    """A reduced study. Nothing changes it once it is made.

    Attributes
    ----------
    fits
        Each `Fit`, by name.
    messages, warnings
        All that heatrig has to say, as `Message`s; and the text of those that call for action.
    monte_carlo
        The outcome of the trials, if any were asked for.
    """

    fits: Mapping[str, Fit]

    @cached_property
    def findings(self) -> "tuple[Finding, ...]":
        """What the runs show, as the chapter states it: trends, optima, verdicts, gains and so on."""
        from reduce.findings.of_study import findings_of

        return findings_of(self)

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each run, as in runs.csv."""
        return as_frame(runs_table(self))

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """A row for each station of each run, as in stations.csv. Empty if the study has no profile."""
        return as_frame(stations_table(self)).astype({"station": int})

    @cached_property
    def budget(self) -> "pd.DataFrame":
        """A row for each run, result and source of error, as in budget.csv."""
        return as_frame(budget_table(self))

    @cached_property
    def compare(self) -> "pd.DataFrame":
        """A row for each comparison and run, as in compare.csv."""
        return as_frame(compare_table(self))

    @cached_property
    def compare_groups(self) -> "pd.DataFrame":
        """A row for each comparison and configuration, as in compare_groups.csv."""
        return as_frame(compare_groups_table(self)).astype({"runs": int, "best": bool})

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each quantity in `runs` and `stations`; "" for a plain number."""
        return {
            name: series.quantity(name).unit
            for series in self.series.values()
            for name in [*series.names, *series.profiles]
        }

    def table(self, *names: str, **units: str) -> "pd.DataFrame":
        """Some quantities of every run and their U95, with the unit in each header.

        `table("Re", h="W/(m2 K)", T_s="degC")` gives a quantity in the unit that is named, and otherwise
        in the report's. With no names, it gives the study's results. With a profile, each station has a row.
        """
        chosen = [*names, *units] or [name for series in self.series.values() for name in series.results]
        source, keys = self.runs, ["series", "run"]
        if any(name in series.profiles for series in self.series.values() for name in chosen):
            source = self.stations.merge(source, on=keys, how="left", suffixes=("", " of the run"))
            keys.append("station")
        frame = source[keys].copy()
        for name in dict.fromkeys(chosen):
            if name in source and name not in self.units:  # labels, flags or origin
                frame[name] = source[name]
                continue
            quantity = _shown_in(self, name, units.get(name))
            unit = quantity.display_unit.pretty
            for column, difference in (name, False), (f"{name}_U95", True):
                frame[f"{column} ({unit})" if unit else column] = quantity.displayed(
                    source[column], difference
                )
        return frame

    @cached_property
    def _parts(self) -> "ReportParts":
        from reduce.report.parts import ReportParts

        return ReportParts(self)

    @property
    def figures(self) -> list[str]:
        """The names of the report's figures, as in its folder figures/."""
        return list(self._parts.charts)

    def figure(self, name: str) -> "Figure":
        """One of `figures` as a new Matplotlib figure, to restyle and save."""
        return self._parts.figure(name)

    def next_runs(
        self, n: int = 8, fit: str | None = None, ranges: Mapping[str, Sequence[float | str]] | None = None
    ) -> "pd.DataFrame":
        """The `n` runs that would most narrow a fit or its optimum, in the order to make them.

        The columns are the fit's variables in SI, the readings to set the rig to, `series` and `purpose`.
        `attrs["promises"]` has each 95 % half-width `now` and `after` them, and what it is `limited_by`.

        Parameters
        ----------
        fit
            The fit to narrow; by default the first that has an optimum, or else the first.
        ranges
            For some variables, a tuple for the range or a list of the values that the rig can take,
            as in `{"Re": (1000, 8000), "gap": ["8 mm", "12 mm"]}`. The others keep the range of the runs.
        """
        import pandas as pd

        from reduce.planning.next_runs import next_runs

        plan = next_runs(self, n, fit, ranges)
        frame = pd.DataFrame(
            run.values
            | {
                c.header: c.displayed
                for c in run.controls
                if run.values.keys().isdisjoint([c.header, c.quantity.name])
            }
            | {"series": run.series, "purpose": run.purpose}
            for run in plan.runs
        )
        frame.attrs["promises"] = [
            vars(promise) | {"limited_by": promise.limited_by.name if promise.limited_by else ""}
            for promise in plan.promises
        ]
        return frame

    def explain(self, run: str | int) -> str:
        """The worked calculation and budget of the run with this label; "SERIES/RUN" picks among series."""
        from reduce.document.writers.text import document_text
        from reduce.report.run_page import run_page

        return DisplayedText(
            "\n\n".join(document_text(run_page(self, *named)) for named in _runs_named(self, str(run)))
        )

    def summary(self) -> str:
        """What `heatrig run` prints: the results, the correlations and the warnings."""
        return result_summary(self)

    def write(self, out: str | os.PathLike[str] = ".", report: bool = True) -> WrittenFolders:
        """Write out/processed/<name>/, and out/reports/<name>/ if `report`. Returns the folders."""
        kinds = ("processed", "reports") if report else ("processed",)
        targets = [Path(out, kind, self.study.name) for kind in kinds]
        check_decisions(self, Path(out))
        messages, whose = MessageLog(), owner(self.study, Path(out), self.stand_in, self.checksums)
        with replace_folders(targets, self.files, messages, whose) as staging:
            if report:
                from reduce.report.study_report import write_report

                write_report(self, staging.folders[1], messages, earlier=targets[1])
            # The manifest comes last, so that it holds what drawing the report had to say.
            write_processed(replace(self, remarks=(*self.remarks, *messages)), staging.folders[0])
        return WrittenFolders(staging.final, list(messages))

    def __repr__(self) -> str:
        runs = sum(reduction.count for reduction in self.series.values())
        label = "synthetic " if self.synthetic else ""
        return f"<Result {self.study.name!r}: {runs} {label}runs, fits {list(self.fits)}>"

    def _repr_html_(self) -> str:
        return result_summary(self).html


def _shown_in(result: Result, name: str, unit: str | None) -> Quantity:
    key = Key(f"table({name})")
    quantities = [
        series.quantity(name)
        for series in result.series.values()
        if name in (*series.names, *series.profiles)
    ]
    if not quantities:
        advice = f"{suggest(name, result.units)}`units` lists the quantities."
        raise key.error(f"There is no quantity {name}.", advice, code="unknown_name")
    return quantities[0] if unit is None else in_unit(quantities[0], unit_at(unit, key), key, f'"{unit}"')


def _runs_named(result: StudyResult, label: str) -> list[tuple[Reduction, int]]:
    """The runs that `label` may mean: one, or one in each series that has it."""
    runs = [
        (series, index, name)
        for series in result.series.values()
        for index, name in enumerate(series.runs.labels)
    ]
    matches = [(series, index) for series, index, name in runs if label == name]
    matches = matches or [
        (series, i) for series, i, name in runs if label in (f"{series.name}/{name}", f"{series.name}:{name}")
    ]
    if not matches:
        names = [
            f"{series.name}/{name}" if len(result.series) > 1 else name for series, _, name in runs[:5000]
        ]
        raise InputError(
            result.study.key.place,
            f'There is no run "{label}".',
            f"{suggest(label, names)}The runs are: {listing(names)}.",
            code="run_unknown",
        )
    return matches
