"""The results that a workbook has worked out itself: followed where they are formulas, and else checked."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.formulas.outline import Outline, OutlineStep, outline_of_cells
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
_ONE_REFERENCE = r"=(?:'[^']+'!|\w+!)?[$A-Z]+[$\d]+"
_OF_NATURE = ("W/(m2 K4)", "m/s2")  # the run takes such constants as exact, and checks their values
_CONDUCTIVITIES = {"air": (0.022, 0.04), "water": (0.55, 0.7)}  # W/(m K), from 0 to 200 °C and to 100 °C


def following_formulas(draft: SeriesDraft) -> SeriesDraft:
    """Make a series follow the formulas that lead from its readings to its results, if it has any.

    It keeps its rig if that raises no question. The formulas need none, so otherwise the rig is `custom`.
    """
    rig = draft.choice.rig
    has_runs = draft.evidence.group.tables and not RIGS[rig].has_curves  # a blank workbook has no tables
    workings = _workings(draft.evidence, takes_any=rig == "custom") if has_runs else None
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
    return any(_is_main(result_name(column)) for column in _filled_down(group))


def _is_main(result: str | None) -> bool:
    return bool(headers("results")["results"].get(result, {}).get("main"))


def _stands_in(cell: Candidate, group: TableGroup) -> bool:
    return "cell" in cell.origin and (cell.place.file, cell.place.sheet) == (
        group.place.file,
        group.place.sheet,
    )


def _is_worked_in_cells(evidence: Evidence) -> bool:
    """Say whether a sheet is one run: its temperatures and a main result are single cells, and no columns."""
    cells = [cell for cell in evidence.constants if _stands_in(cell, evidence.group)]
    has_temperatures = any(cell.is_temperature for cell in cells) and not evidence.sensors
    return has_temperatures and any(_is_main(result_name(cell)) for cell in cells)


def _filled_down(group: TableGroup) -> list[Candidate]:
    """List the columns with a formula for most runs. Labels may go on below the last of the readings."""
    typed = [column for column in group.columns if not column.computed] or group.columns
    rows = np.median([len(column.finite) for column in typed if len(column.finite) > 1] or [1])
    return [column for column in group.columns if column.computed and len(column.finite) >= _FILLED * rows]


def _workings(evidence: Evidence, takes_any: bool) -> Workings | None:
    """Find the formulas to follow: the known results, if one is a main one; or else any, if asked."""
    group = evidence.group
    at = {
        cell: str(cell.origin.get("cell")).rpartition("]")[2].replace("'", "") for cell in evidence.constants
    }
    if is_in_cells := _is_worked_in_cells(evidence):
        sheets = [sheet.name for sheet in group.sheets if sheet.file == group.place.file]
        if len(sheets) == 1:  # each file is a run, and the outline is that of the first
            at |= {cell: f"{sheets[0]}!{cell.place.cell}" for cell in at if _stands_in(cell, group)}
        full = {address: cell for cell, address in at.items() if _stands_in(cell, group)}
        book = outline_of_cells(group.sheets[0].source, sheets, [cell.place.cell for cell in full.values()])
    else:
        at |= {column: group.letter(column) for column in group.columns}
        full = {at[column]: column for column in _filled_down(group)}
        book = group.formulas if full else Outline()
    steps = [step for step in (*book.columns, *book.cells) if _address(step) in full]
    columns = {step.name: full[_address(step)] for step in steps}
    results = _named_results(book, steps, columns)
    if not any(map(_is_main, results)):
        steps = [step for step in steps if not columns[step.name].is_temperature]
        results = results | _ends_of_chains(book, steps, results) if takes_any and not is_in_cells else {}
    behind = dict.fromkeys(source for step in results.values() for source in book.rests_on(step))
    typed = {_address(source): source.name for source in behind}
    worked = set(map(_address, (*book.columns, *book.cells)))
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
    spare = [c for c in group.columns if c not in sources or (c.unit and c.unit.is_percent)]
    copies = {_address(step) for step in book.columns if re.fullmatch(_ONE_REFERENCE, step.formula)}
    settings = [c for c in spare if (not c.computed or at.get(c) in copies) and _sorts_runs(c)]
    fluid = _fluid(book, results.get("Nu"))
    return Workings(followed, sources, between, fluid, settings) if followed else None


def _sorts_runs(column: Candidate) -> bool:
    """Say whether a ratio, a share or a size holds for three runs or more at a time, and is no count."""
    levels, counts = np.unique(column.values, return_counts=True)
    is_count = np.array_equal(levels, np.arange(len(levels)) + 1) or column.words & {"run", "trial", "date"}
    is_size = column.kind in (None, "", "m") and not column.is_temperature
    return is_size and not is_count and len(levels) > 1 and bool(counts.min() >= 3 and (levels > 0).all())


def _address(step: OutlineStep) -> str:
    return step.column.letter if step.column else step.reference.replace("'", "")


def _named_results(
    book: Outline, steps: Sequence[OutlineStep], columns: dict[str, Candidate]
) -> dict[str, OutlineStep]:
    """Find the formula of each known result.

    Of several, such as Nu and ln Nu, the measured one is made from none of the others, and rests on the most
    readings.
    """

    def readings(step: OutlineStep) -> tuple[int, int]:
        sources = book.rests_on(step)
        return sum(bool(source.column) for source in sources), len(sources)

    results: dict[str, OutlineStep] = {}
    needs = {name: step.needs for name, step in book.steps.items()}
    kinds = {step.name: result_name(columns[step.name]) for step in steps}
    predicted = _predicted(book, kinds)
    for name in headers("results")["results"]:
        called = {
            step.name: step for step in steps if kinds[step.name] == name and step.name not in predicted
        }
        first = [step for step in called.values() if called.keys().isdisjoint(upstream(needs, step.needs))]
        results |= {name: max(first, key=readings)} if first else {}
    return results


def _predicted(book: Outline, kinds: dict[str, str | None]) -> set[str]:
    """Find the results of correlations: they read Re, Ra or another such result, and no measured one."""
    known = headers("results")["results"]
    flows = {name for name, kind in kinds.items() if known.get(kind, {}).get("flow")}
    predicted, measured = set[str](), set[str]()
    for name, step in book.steps.items():  # each comes after those that it needs
        if _is_main(kinds.get(name)):
            is_predicted = measured.isdisjoint(step.needs) and (flows | predicted).intersection(step.needs)
            (predicted if is_predicted else measured).add(name)
    return predicted


def _ends_of_chains(
    book: Outline, steps: Sequence[OutlineStep], known: dict[str, OutlineStep]
) -> dict[str, OutlineStep]:
    """Find the formulas that no other reads, and that join two readings or more."""
    read = {name for step in steps for name in step.needs} | {step.name for step in known.values()}
    return {step.name: step for step in steps if step.name not in read and len(book.rests_on(step)) > 1}


def _fluid(book: Outline, nusselt: OutlineStep | None) -> Guess | None:
    """Tell the fluid by the conductivity that the workbook's Nu is divided by."""
    for source in book.needs(nusselt) if nusselt else ():
        for fluid, (low, high) in _CONDUCTIVITIES.items():
            is_conductivity = source.name in ("k", "k_f", "lambda") or "W" in source.unit
            if is_conductivity and low < np.nanmedian(source.values) < high:
                evidence = f'the workbook\'s "{source.label}" is the conductivity of {fluid}'
                return Guess(("fluid",), fluid, evidence, alternatives=options(_CONDUCTIVITIES))
    return None
