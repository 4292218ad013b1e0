"""`heatrig refresh` and `heatrig pieces`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reduce.cli.console import safe_for_terminal, show_messages, show_result_messages, showing_progress
from reduce.cli.options import DataFile, Seed, StudyPath, Trials
from reduce.messages import counted

if TYPE_CHECKING:
    from reduce.report.live_word import Refresh
    from reduce.result import StudyResult

_MOST_CELLS = 12  # of one table that are listed, unless --all is given


def refresh(
    study: StudyPath,
    file: Annotated[Path, typer.Argument(metavar="FILE.docx", help="Your own Word file.")],
    every: Annotated[bool, typer.Option("--all", help="List every changed cell of a table.")] = False,
    monte_carlo: Trials = None,
    seed: Seed = None,
    data: DataFile = None,
) -> None:
    """Fill the placeholders in your Word file, and bring its live pieces up to date."""
    from reduce.document.helpers import helper_started

    with helper_started():
        from reduce.report.live_word import read_word_file, refresh_word_file

        read_word_file(file)  # a file that is missing or open is refused before the study is run
        result = _reduced(study, data, monte_carlo, seed)
        done = refresh_word_file(result, file)
    print(safe_for_terminal("\n".join(_account(done, every))))
    show_result_messages(result)
    show_messages(done.messages)


def pieces(study: StudyPath, data: DataFile = None) -> None:
    """List the names that you can type in a Word file, with today's values."""
    from reduce.report.live_word import piece_values
    from reduce.report.parts import ReportParts

    parts = ReportParts(_reduced(study, data, None, None))
    values = piece_values(parts)
    width = min(max(map(len, values)), 40) + 4
    lines = [f"{'{{' + name + '}}':{width}}  {value}" for name, value in values.items()]
    print(safe_for_terminal("\n".join(filter(None, [parts.document.banner, *lines]))))


def _reduced(study: Path, data: Path | None, monte_carlo: str | None, seed: str | None) -> "StudyResult":
    import reduce
    from reduce.montecarlo.settings import checked_settings

    trials, number = checked_settings(monte_carlo, seed, ("--monte-carlo", "--seed")) or (None, 0)
    with showing_progress():
        return reduce.run(study, data, monte_carlo=trials, seed=number)


def _account(done: "Refresh", every: bool) -> Iterator[str]:
    if done.backup is None:
        yield f"Nothing has to change in {done.file}, and nothing was written."
        return
    headings = list(dict.fromkeys(change.heading for change in done.changes))
    for heading in headings:
        yield f'Under "{heading}":' if heading else "Before any heading:"
        changes = (change for change in done.changes if change.heading == heading)
        for piece, group in groupby(changes, lambda change: change.name.partition(",")[0]):
            alike = list(group)
            shown = alike if every or not piece.startswith("table.") else alike[:_MOST_CELLS]
            for change in shown:
                name = change.name and f"{change.name}: "
                yield f"  {name}{change.old or '(new)'} -> {change.new or '(taken out)'}"
            if len(shown) < len(alike):
                yield f"  {piece}: and {counted(len(alike) - len(shown), 'more cell')}"
    if done.to_read:
        yield "\nRead these paragraphs of yours again, since their numbers have moved:"
        yield from (f"  {heading and f'{heading}: '}{text}" for heading, text in done.to_read)
    yield f"\nUpdated:  {done.file}\nOld file: {done.backup}"
