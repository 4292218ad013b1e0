"""`heatrig run`."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reduce.cli.console import (
    safe_for_terminal,
    show_messages,
    show_refusal,
    show_result_messages,
    showing_progress,
)
from reduce.cli.options import DataFile, Seed, StudyPath, Trials
from reduce.messages import InputError, MessageLog, Place, counted

if TYPE_CHECKING:
    from reduce.result import StudyResult

_WAITING = "Waiting for the study or its readings to be saved. Ctrl-C stops.\n"


def run(
    study: StudyPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where processed/ and reports/ go.")] = Path(),
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write only the numbers in processed/.")
    ] = False,
    monte_carlo: Trials = None,
    seed: Seed = None,
    data: DataFile = None,
    watch: Annotated[bool, typer.Option("--watch", help="Run again whenever an input is saved.")] = False,
) -> None:
    """Reduce a study, and write its numbers and its report."""
    from reduce.document.helpers import helper_started
    from reduce.montecarlo.settings import checked_settings

    trials, number = checked_settings(monte_carlo, seed, ("--monte-carlo", "--seed")) or (None, 0)

    if (outside := _way_out(out)) is not None:
        study, out, data = study.resolve(), outside, data and data.resolve()
        os.chdir(outside)

    def job() -> list[Path]:
        with nullcontext() if no_report else helper_started(), showing_progress():
            import reduce
            from reduce.report.terminal import terminal_summary

            result = reduce.run(study, data, monte_carlo=trials, seed=number, out=out)
            folders = result.write(out, report=not no_report)
        said = MessageLog(folders.messages)
        if trials is None and seed is not None:
            said.note(Place(option="--seed"), "It has no effect without --monte-carlo.", code="option_unused")
        if no_report:
            show_result_messages(result, said)
        else:
            _show_the_worst(result, said)
        print(safe_for_terminal("\n".join([terminal_summary(result), "", *_places(folders)])), flush=True)
        return list(result.files)

    if watch:
        _watch(job, study, data)
    else:
        gc.set_threshold(1_000_000)  # one run leaves little garbage, and the search is a tenth of its time
        job()


def _show_the_worst(result: "StudyResult", of_writing: MessageLog) -> None:
    """Print what calls for action, as far as it fits a screen. review.html has the rest, and the notes."""
    from reduce.report.terminal import to_act_on

    shown, more = to_act_on(result.messages)
    show_messages([*shown, *of_writing])
    if more:
        print(f"warning: review.html has {counted(more, 'more warning')}.", file=sys.stderr)


def _places(folders: Sequence[Path]) -> list[str]:
    """Where the outputs are. Without a new report, say that an earlier one is out of date."""
    numbers, *written = folders
    reports = written[0] if written else numbers.parent.parent / "reports" / numbers.name
    files = [reports / f"report.{ending}" for ending in ("html", "pdf", "docx", "tex")]
    report = next((file for file in files if file.is_file()), None)
    lines = [f"Numbers: {numbers}"]
    if written:
        lines += [f"Report:  {report or reports}", f"Review:  {reports / 'review.html'}"]
    elif report:
        lines.append(f"Report:  {report} was not rewritten, and may be out of date")
    return lines


def _way_out(out: Path) -> Path | None:
    """Give `out` in full if the current folder lies among its outputs, and so must be left; else None."""
    with suppress(OSError):
        if any(Path.cwd().is_relative_to(out.resolve() / kind) for kind in ("processed", "reports")):
            return out.resolve()
    return None


def _watch(job: Callable[[], list[Path]], study: Path, data: Path | None) -> None:
    from reduce.cli.watch import watch
    from reduce.runs.files import data_files
    from reduce.study.loading import locate
    from reduce.study.study import load_study

    file, read = locate(study, "study.toml"), list[Path]()

    def files() -> list[Path]:
        paths = [file, *([data] if data else []), *read]
        with suppress(InputError):  # the job reports it; a file that appears later changes this list
            loaded = load_study(file)
            for series in () if data else loaded.series.values():
                paths += data_files(series, loaded.folder)
        return paths

    def again() -> None:
        read[:] = job()  # with those that only a cell or a calibration names
        print(_WAITING, flush=True)

    def refused(error: InputError) -> None:
        show_refusal(error)
        print(f"Earlier outputs are kept. {_WAITING}", flush=True)

    watch(again, files, refused)
