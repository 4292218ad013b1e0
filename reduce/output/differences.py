"""What moved between two processed folders, set against its uncertainty."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from reduce.messages import counted, listing
from reduce.output.csv_text import safe_text
from reduce.output.stored import Run, Stored

_SAME = 1e-9  # relative; smaller changes are rounding on another platform
_MOST_LINES = 12  # for each quantity


@dataclass(frozen=True)
class _Move:
    """A value and its 95 % uncertainty, before and after."""

    old: float
    new: float
    old_U95: float
    new_U95: float

    @property
    def moved(self) -> bool:
        negligible = max(self.old_U95, self.new_U95) < _SAME * abs(self.old)
        return _differ(self.old, self.new) or (_differ(self.old_U95, self.new_U95, 1e-6) and not negligible)

    @property
    def size(self) -> float:
        """The change in units of the earlier uncertainty."""
        if not _differ(self.old, self.new):
            return 0.0
        change = abs(self.new - self.old)
        return change / self.old_U95 if self.old_U95 > 0 and math.isfinite(change) else math.inf

    def text(self, unit: str = "") -> str:
        unit = f" {unit}" if unit else ""
        if not _differ(self.old, self.new):
            return f"the same value, with U95 {_shown(self.old_U95, 3)} -> {_shown(self.new_U95, 3)}{unit}"
        digits = next(n for n in range(6, 18) if _shown(self.old, n) != _shown(self.new, n))
        values = f"{_shown(self.old, digits)} -> {_shown(self.new, digits)}{unit}"
        if math.isinf(self.size):
            return values
        return (
            f"{values} ({self.size:.2g} times its U95: "
            f"{'BEYOND' if self.size > 1 else 'within'} the uncertainty)"
        )


def _differ(a: float, b: float, tolerance: float = _SAME) -> bool:
    return not (math.isclose(a, b, rel_tol=tolerance) or (math.isnan(a) and math.isnan(b)))


def _shown(value: float, digits: int) -> str:
    return "empty" if math.isnan(value) else f"{value:.{digits}g}"


def differences(old: Stored, new: Stored) -> list[str]:
    """The lines of `heatrig diff`. Values are in SI."""
    runs = [run for run in new.runs if run in old.runs]
    given, results = (_names(key, old, new) for key in ("given", "results"))
    others = [
        name
        for name in new.manifest["units"]
        if name in old.manifest["units"] and name not in given + results
    ]
    also = [name for name in others if any(_move(old, new, run, name).moved for run in runs)]
    sections = {
        "Files and methods": [*_files(old, new), *_methods(old, new)],
        "Inputs": [line for name in given for line in _quantity(old, new, runs, name)],
        "Runs": [
            *_membership(old, new, runs),
            *(line for name in results if name not in given for line in _quantity(old, new, runs, name)),
            *([f"Also moved: {listing(also, 20)}"] if also else []),
        ],
        "Fits": list(_fits(old, new)),
    }
    synthetic = " [SYNTHETIC DATA]" if old.manifest.get("synthetic") or new.manifest.get("synthetic") else ""
    lines = [f"{old.folder} -> {new.folder}{synthetic}"]
    for title, changes in sections.items():
        lines += ["", title, *(f"  {line}" for line in changes)] if changes else []
    if not any(list(sections.values())[1:]):
        lines.append("No input, run or fit parameter has changed.")
    return lines


def _names(key: str, *both: Stored) -> list[str]:
    return list({name: None for stored in both for names in stored.manifest[key].values() for name in names})


def _files(old: Stored, new: Stored) -> Iterator[str]:
    before, after = old.manifest["inputs"], new.manifest["inputs"]
    for name in before | after:
        if before.get(name) != after.get(name):
            what = "added" if name not in before else "removed" if name not in after else "changed"
            yield f"{name}: {what}"


def _methods(old: Stored, new: Stored) -> Iterator[str]:
    for series, after in new.manifest["methods"].items():
        before = old.manifest["methods"].get(series, after)
        for key in before | after:
            if before.get(key) != after.get(key):
                yield (
                    f"method {key} in {series}: {before.get(key, 'not used')} -> {after.get(key, 'not used')}"
                )


def _label(run: Run, new: Stored) -> str:
    series = [safe_text(name) for name in new.manifest["methods"]]
    return run[1] if series == [run[0]] else "/".join(run)


def _move(old: Stored, new: Stored, run: Run, name: str) -> _Move:
    return _Move(*(stored.number(run, column) for column in (name, f"{name}_U95") for stored in (old, new)))


def _quantity(old: Stored, new: Stored, runs: list[Run], name: str) -> Iterator[str]:
    units = old.manifest["units"] | new.manifest["units"]
    if name not in units:  # labels
        for run in runs:
            if (before := old.runs[run].get(name, "")) != (after := new.runs[run].get(name, "")):
                yield f'{name} in run {_label(run, new)}: "{before}" -> "{after}"'
        return
    moves = {run: move for run in runs if (move := _move(old, new, run, name)).moved}
    texts = {move.text(units[name]) for move in moves.values()}
    if len(moves) > 1 and len(texts) == 1:
        yield f"{name} in {counted(len(moves), 'run')}: {texts.pop()}"
        return
    largest = sorted(moves, key=lambda run: -moves[run].size)[:_MOST_LINES]
    for run in largest:
        yield f"{name} in run {_label(run, new)}: {moves[run].text(units[name])}"
    if rest := [move for run, move in moves.items() if run not in largest]:
        beyond = sum(move.size > 1 for move in rest)
        yield f"{name} in {len(rest):,} more runs: smaller changes, {beyond:,} of them beyond the uncertainty"


def _membership(old: Stored, new: Stored, runs: list[Run]) -> Iterator[str]:
    for word, having, lacking in (("added", new, old), ("removed", old, new)):
        if only := [_label(run, new) for run in having.runs if run not in lacking.runs]:
            yield f"{counted(len(only), 'run')} {word}: {listing(only, _MOST_LINES)}"
    flags = {run: (old.runs[run].get("flags"), new.runs[run].get("flags")) for run in runs}
    changed = [run for run, (before, after) in flags.items() if before != after]
    for run in changed[:_MOST_LINES]:
        yield f"flags of run {_label(run, new)}: {flags[run][0] or 'none'} -> {flags[run][1] or 'none'}"
    if len(changed) > _MOST_LINES:
        yield f"flags of {len(changed) - _MOST_LINES:,} more runs changed"


def _fits(old: Stored, new: Stored) -> Iterator[str]:
    for name in old.fits | new.fits:
        if name not in old.fits or name not in new.fits:
            yield f"{name}: {'added' if name in new.fits else 'removed'}"
            continue
        before, after = old.fits[name], new.fits[name]
        if before.get("runs") != after.get("runs"):
            yield f"{name}: {before.get('runs')} -> {after.get('runs')} runs"
        for parameter in before["parameters"] | after["parameters"]:
            move = _parameter_move(
                before["parameters"].get(parameter, {}), after["parameters"].get(parameter, {})
            )
            if move.moved:
                yield f"{name}, {parameter}: {move.text()}"


def _parameter_move(before: Mapping[str, Any], after: Mapping[str, Any]) -> _Move:
    """A power law's C has a lopsided interval, so the side that counts is the one it moved to."""
    old, new = (row.get("value", math.nan) for row in (before, after))
    side = "low95" if new < old else "high95"
    return _Move(old, new, abs(before.get(side, math.nan) - old), abs(after.get(side, math.nan) - new))
