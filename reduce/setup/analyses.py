"""The fits and comparisons that are usual for a rig, where the readings can bear them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from reduce.physics.correlations import CORRELATIONS
from reduce.rigs import RIGS
from reduce.setup.candidates import Candidate, correlation
from reduce.setup.guesses import Guess
from reduce.setup.rig_headers import headers
from reduce.setup.series_draft import SeriesDraft

_FEWEST_LEVELS = 3
_IN_STEP = 0.95  # a correlation coefficient above which no fit could tell two variables apart

Entry = dict[str, Any]


def proposed(series: Sequence[SeriesDraft]) -> Iterator[Guess]:
    """Guess the [[fits]] and [[compare]] of a study."""
    fits, comparisons = {}, []
    for draft in series:
        name = draft.name
        scope, prefix = ({"series": name}, f"{name}_") if len(series) > 1 else ({}, "")
        if fit := _fit(draft):
            fits[draft] = {"name": name} | scope | fit
        for entry in _published(draft):
            why = "the usual published correlation; heatrig says if a run is outside its range"
            comparisons.append(({"name": prefix + entry["with"]} | scope | entry, why))
        for result in draft.typed_results:
            entry = {"name": f"{prefix}own_{result}"} | scope | {"y": result, "with": f"{result}_own"}
            comparisons.append((entry, "a check of your own column"))
    for index, fit in enumerate(fits.values()):
        yield Guess(("fits", index), fit, "the usual correlation")
    for index, (entry, why) in enumerate([*comparisons, *_between_series(fits)]):
        yield Guess(("compare", index), entry, why)


def _run_count(draft: SeriesDraft) -> int:
    """Count the runs that there will be, at the least. A blank workbook may have any number."""
    group = draft.evidence.group
    data = {guess.key[1]: guess.value for guess in draft.guesses if guess.is_under(("data",))}
    if not group.tables:
        return 99
    if draft.workings.are_cells:
        return len(group.sheets)
    if isinstance(data.get("run"), str) and group.tables[0].has(data["run"]):
        return sum(len(set(table.column(data["run"]).texts())) for table in group.tables)
    if data.keys() & {"windows", "steady"} or RIGS[draft.choice.rig].has_curves:
        return len(group.tables)
    return len(group.columns[0].values)


def _fit(draft: SeriesDraft) -> Entry | None:
    """Find the first usual fit that has a variable that was changed, and more runs than parameters."""
    runs, changed = _run_count(draft), _fit_settings(draft)
    readings = {name: match.first for name, match in draft.inputs.items()} | dict(draft.workings.results)
    for fit in headers(draft.choice.rig).get("fits", ()) if not draft.choice.is_open else ():
        drivers = [name for name in (*fit["needs"], *fit.get("x", ())) if name in readings]
        swept = _independent({name: readings[name] for name in drivers if _is_swept(readings[name])})
        variables = fit.get("x", swept)
        followed = {name: result for name, result in draft.workings.results.items() if name in variables}
        settings = [name for name in _independent(followed | changed) if name in changed]
        has_y = fit["y"] in readings or (draft.choice.rig != "custom" and fit["y"] != "U")  # U needs an area
        if swept and runs >= 2 + len(variables) and has_y:
            if not settings or runs < 2 * (1 + len(variables) + len(settings)):
                return {"y": fit["y"], "x": variables}
            return {"y": fit["y"], "x": [*variables, *settings], "form": "best"}
    return None


def _fit_settings(draft: SeriesDraft) -> dict[str, Candidate]:
    """Find the settings that may stand in the fit. The rig may have a group for one, as d_p / D."""
    groups = headers(draft.choice.rig).get("settings", {})
    sizes = {groups[name]: match.first for name, match in draft.inputs.items() if name in groups}
    settings = sizes | draft.settings
    return {name: setting for name, setting in settings.items() if setting.varies and setting.kind != "K"}


def _is_swept(reading: Candidate) -> bool:
    """Say whether a reading was set to several levels, or may yet be, in a blank workbook."""
    return not len(reading.values) or (reading.varies and len(np.unique(reading.finite)) >= _FEWEST_LEVELS)


def _independent(variables: Mapping[str, Candidate]) -> list[str]:
    """List the variables, less those that change in step with an earlier one."""
    pairs = combinations(variables.items(), 2)
    later = {name for (_, first), (name, second) in pairs if abs(correlation(first, second)) > _IN_STEP}
    return [name for name in variables if name not in later]


def _published(draft: SeriesDraft) -> Iterator[Entry]:
    """List the correlations that suit the methods. Those for a single body say nothing of one in a bank."""
    if draft.choice.is_open or "S_D" in draft.settings:
        return
    needs = draft.methods.needs
    chosen = dict(needs.methods) | draft.methods.chosen
    for comparison in headers(draft.choice.rig).get("compare", ()):
        taken = CORRELATIONS[comparison["with"]].parameters
        has_all = all(
            name in needs.possible or taken[name].default is not taken[name].empty for name in taken
        )
        if has_all and all(
            chosen.get(key, "none") == option for key, option in comparison["methods"].items()
        ):
            yield {"y": comparison["y"], "with": comparison["with"]}


def _between_series(fits: Mapping[SeriesDraft, Entry]) -> Iterator[tuple[Entry, str]]:
    """Set each series against the first with the same settings; by h, as their Nu may differ in kind."""
    firsts: dict[tuple[object, ...], str] = {}
    for draft, fit in fits.items():
        name, settings = draft.name, fit["x"][1:]
        # A series as the baseline is a plain power law, which has no value at zero.
        is_positive = all((x.finite > 0).all() for n, x in _fit_settings(draft).items() if n in settings)
        if fit["x"][0] in ("Re", "Pe") and not draft.workings.results and is_positive:
            baseline = firsts.setdefault((draft.choice.rig == "heated_pipe", *settings), name)
            entry = {"name": f"{name}_over_{baseline}", "series": name, "y": "h", "baseline": baseline}
            if baseline != name:
                yield entry | {"x": ["velocity", *settings]}, "the two series at the same velocity"
