"""The warnings that sum up the flags of a study's runs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from reduce.messages import Message, Place, counted, listing
from reduce.runs.reduction import Reduction

Run = tuple[Reduction, int]

_TOLD_ELSEWHERE = {"sensor_left_out", "input_without_fit", "in_doubt", "not_linear"}
_MOST_LINES = 5
_ADVICE = {
    "no_root": "Check the readings of these runs, and whether between is wide enough.",
    "several_roots": "Narrow between to the root that is physical.",
}
_FILL_DOWN = "If a value is written once for a block of rows, name its column in data.fill_down."


def flagged_runs(every: Sequence[Reduction]) -> Iterator[Message]:
    """Yield one warning for all the runs that have lost their results, and one for other flagged runs."""
    by_outcome: dict[bool, list[Run]] = {False: [], True: []}
    for series in (flagged for flagged in every if flagged.flags.reasons):
        usable = series.usable
        for run in sorted(series.flags.reasons.keys() - series.runs.left_out):
            if _codes((series, run)) - _TOLD_ELSEWHERE:
                by_outcome[bool(usable[run])].append((series, run))
    for kept, runs in by_outcome.items():
        if runs:
            yield _summary(runs, "kept a flag" if kept else "could not be reduced")


def place_of(runs: Sequence[Run]) -> Place:
    """The place of some runs. It names their series if they have just one, and the study names it."""
    first = runs[0][0]
    named = first.series.key.parts and all(series is first for series, _ in runs)
    return Place(
        series=first.name if named else "",
        runs=tuple((series.name, series.runs.labels[run]) for series, run in runs),
    )


def _codes(run: Run) -> set[str]:
    return {flag.code for flag in run[0].flags.reasons[run[1]]}


def _summary(runs: list[Run], outcome: str) -> Message:
    counts = {series.name: series.count for series, _ in runs}
    by_reason: dict[str, list[str]] = defaultdict(list)
    for series, run in runs:
        label = series.runs.labels[run]
        by_reason[series.flags.text(run)].append(f'{label} of "{series.name}"' if len(counts) > 1 else label)
    shown = list(by_reason.items())[:_MOST_LINES]
    lines = [f"run{'s' if len(some) > 1 else ''} {listing(some)}: {reason}" for reason, some in shown]
    if more := len(runs) - sum(len(some) for _, some in shown):
        lines.append(f"and {more:,} more: see the flags in runs.csv")
    codes, total = [_codes(run) for run in runs], sum(counts.values())
    advice = [words for code, words in _ADVICE.items() if any(code in some for some in codes)]
    advice += [_FILL_DOWN] if 3 * sum("empty_cell" in some for some in codes) > total else []
    text = "\n  ".join([f"{len(runs):,} of {counted(total, 'run')} {outcome}.", *lines]).removesuffix(".")
    return Message("flagged", "warning", f"{text}.", " ".join(advice), place_of(runs))
