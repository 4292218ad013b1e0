"""The results that a workbook has worked out itself: followed where they are formulas, and else checked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.formulas.outline import Outline, Step
from reduce.graph.order import upstream
from reduce.rigs import RIGS
from reduce.setup.candidates import Candidate
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Guess, options
from reduce.setup.rig_headers import headers
from reduce.setup.rig_scores import RigChoice
from reduce.setup.series_draft import SeriesDraft, Workings, result_name
from reduce.setup.sheets import TableGroup
from reduce.units.parse import known_unit

_FILLED = 0.9  # of the rows: a formula that was copied down no further is a sample, and no reduction
_OF_NATURE = ("W/(m2 K4)", "m/s2")  # the run takes such constants as exact, and checks their values
_CONDUCTIVITIES = {"air": (0.022, 0.04), "water": (0.55, 0.7)}  # W/(m K), from 0 to 200 °C and to 100 °C


def following_formulas(draft: SeriesDraft) -> SeriesDraft:
    """Make a series follow the formulas that lead from its readings to its results, if it has any.

    It keeps its rig if that raises no question. The formulas need none, so otherwise the rig is `custom`.
    """
    rig = draft.choice.rig
    workings = None if RIGS[rig].has_curves else _workings(draft.evidence, takes_any=rig == "custom")
    if workings is None:
        return draft
    asks = headers(rig)["asks"]
    clear = {
        name: match
        for name, match in draft.matches.items()
        if match.chosen and not match.first.is_emf and (match.first.unit or not draft.quantities[name].unit)
        if match.first not in workings.between and asks.get(name, name) in draft.matches
    }
    choice = replace(
        draft.choice, sure=draft.choice.sure or set(RIGS[rig].results) <= workings.results.keys()
    )
    with_rig = replace(draft, choice=choice, matches=clear, workings=workings, end_loss=())
    if ("rig",) in draft.answers or (
        rig != "custom" and not any(guess.is_open for guess in with_rig.guesses)
    ):
        return with_rig
    why = "the workbook's own formulas are the reduction"
    return replace(with_rig, choice=RigChoice("custom", why, others=(rig, *choice.others)), matches={})


def has_a_reduction(group: TableGroup) -> bool:
    """Say whether a table's own formulas give a main result, such as Nu."""
    known = headers("results")["results"]
    return any(known.get(result_name(column), {}).get("main") for column in _filled_down(group))


def _filled_down(group: TableGroup) -> list[Candidate]:
    rows = max(len(column.finite) for column in group.columns)
    return [column for column in group.columns if column.computed and len(column.finite) >= _FILLED * rows]


def _workings(evidence: Evidence, takes_any: bool) -> Workings | None:
    """Find the formula columns to follow: the known results, if one is a main one; or else any, if asked."""
    group = evidence.group
    if not (full := {group.letter(column): column for column in _filled_down(group)}):
        return None
    book = group.formulas
    steps = [step for step in book.columns if _address(step) in full]
    columns = {step.name: full[_address(step)] for step in steps}
    results = _named_results(book, steps, columns)
    if not has_a_reduction(group):
        steps = [step for step in steps if not columns[step.name].is_temperature]
        results = results | _ends_of_chains(book, steps, results) if takes_any else {}
    behind = dict.fromkeys(source for step in results.values() for source in book.rests_on(step))
    typed = {_address(source): source.name for source in behind}
    worked = set(map(_address, (*book.columns, *book.cells)))
    at = {column: group.letter(column) for column in group.columns}
    for cell in evidence.constants:
        at[cell] = str(cell.origin.get("cell")).rpartition("]")[2].replace("'", "")
    sources = {
        candidate: typed[address]
        for candidate, address in at.items()
        if address in typed and candidate.kind not in _OF_NATURE
    }
    for column in (source for source in behind if not _address(source)):  # it is on another sheet
        sources[
            Candidate(column.label, {}, column.values, known_unit(column.unit) if column.unit else None)
        ] = column.name
    between = [candidate for candidate, address in at.items() if address in worked]
    followed = {name: columns[step.name] for name, step in results.items()}
    return Workings(followed, sources, between, _fluid(book, results.get("Nu"))) if followed else None


def _address(step: Step) -> str:
    return step.column.letter if step.column else step.reference.replace("'", "")


def _named_results(book: Outline, steps: Sequence[Step], columns: dict[str, Candidate]) -> dict[str, Step]:
    """Find the formula of each known result.

    Of several, such as Nu, ln Nu and a correlation's Nu, the measured one is made from none of the others,
    and rests on the most readings.
    """
    results: dict[str, Step] = {}
    needs = {name: step.needs for name, step in book.steps.items()}
    for name in headers("results")["results"]:
        called = {step.name: step for step in steps if result_name(columns[step.name]) == name}
        first = [step for step in called.values() if called.keys().isdisjoint(upstream(needs, step.needs))]
        readings = {step: sum(not source.reference for source in book.rests_on(step)) for step in first}
        results |= {name: max(first, key=readings.__getitem__)} if first else {}
    return results


def _ends_of_chains(book: Outline, steps: Sequence[Step], known: dict[str, Step]) -> dict[str, Step]:
    """Find the formulas that no other reads, and that join two readings or more."""
    read = {name for step in steps for name in step.needs} | {step.name for step in known.values()}
    return {step.name: step for step in steps if step.name not in read and len(book.rests_on(step)) > 1}


def _fluid(book: Outline, nusselt: Step | None) -> Guess | None:
    """Tell the fluid by the conductivity that the workbook's Nu is divided by."""
    for source in book.needs(nusselt) if nusselt else ():
        for fluid, (low, high) in _CONDUCTIVITIES.items():
            is_conductivity = source.name in ("k", "k_f", "lambda") or "W" in source.unit
            if is_conductivity and low < np.nanmedian(source.values) < high:
                evidence = f'the workbook\'s "{source.label}" is the conductivity of {fluid}'
                return Guess(("fluid",), fluid, evidence, alternatives=options(_CONDUCTIVITIES))
    return None
