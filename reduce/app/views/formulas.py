"""The workbook's own formulas that a series follows: as equations, and beside what the rig would give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reduce.app.views.runs import position_at
from reduce.app.views.typeset import inline_html, symbol_html
from reduce.app.workspace import Workspace
from reduce.document.model import Formula
from reduce.formulas.gap import Gap
from reduce.graph.tree import Apply, Name, Node, evaluate, fold, is_operation, names, rebuilt
from reduce.readers import letters
from reduce.report.shown_quantity import symbols_of
from reduce.runs.reduction import Reduction

View = dict[str, Any]


def formulas(workspace: Workspace, series: str) -> list[View]:
    """Each column or cell whose formula is followed, in the order of the calculation."""
    result = workspace.outcome().result
    reduction = result.series.get(series) if result else None
    with workspace.computing:
        return _followed(reduction, 0) if reduction else []


def formula_at(workspace: Workspace, file: str, sheet: str, row: int, column: int) -> View | None:
    """The formula of one cell, if a series follows it. Rows and columns count from 1."""
    result, cell = workspace.outcome().result, f"{letters(column - 1)}{row}"
    for reduction in result.series.values() if result else ():
        position = position_at(reduction, workspace.folder.path(file), sheet, row, column) or 0
        with workspace.computing:
            for step in _followed(reduction, position):
                if (step["place"].sheet, step["place"].cell) == (sheet, cell):
                    return step
    return None


def gaps(workspace: Workspace, series: str) -> list[View]:
    """How far each of the workbook's results lies from the rig's, and in which steps that arises."""
    result = workspace.outcome().result
    with workspace.computing:
        own = [gap for gap in result.gaps if gap.series == series] if result else []
    return [_gap(gap) for gap in own]


def _followed(reduction: Reduction, position: int) -> list[View]:
    followed = reduction.readings.followed
    if followed is None:
        return []
    symbols, steps = symbols_of(reduction), []
    run, leaves = reduction.runs.of_row[position], reduction.readings.leaves
    helpers = {
        name: np.broadcast_to(leaves[name], reduction.count)[run]
        for name, step in followed.steps.items()
        if step.role not in ("formula", "typed", "input") and name in leaves
    }
    for name, step in followed.steps.items():
        if name in reduction.graph.steps and (written := followed.formula(name, position)):
            equation = Apply("==", (Name(name), _as_in_row(reduction.graph.steps[name].formula, helpers)))
            steps.append(
                {
                    "name": name,
                    "symbol": inline_html(symbols(name)),
                    "label": step.label,
                    "place": written[0],
                    "written": written[1],
                    "equation": inline_html(Formula(equation, symbols=symbols)),
                    "letter": step.columns[0].letter if step.columns and step.columns[0] else "",
                }
            )
    return steps


def _as_in_row(formula: Node, helpers: Mapping[str, float]) -> Node:
    """Reduce a column's formula to the branch that one row takes, given that row's `helpers`."""

    def chosen(node: Node, args: list[Node]) -> Node:
        if is_operation(node, "where") and names(args[0]) and helpers.keys() >= set(names(args[0])):
            return args[1] if evaluate(args[0], helpers) else args[2]
        return rebuilt(node, args)

    return fold(formula, chosen)


def _gap(gap: Gap) -> View:
    shares = [
        {"percent": 100 * part.share, "label": part.label, "place": part.place, "written": part.formula}
        | {"of_the_rig": f"{part.quantity} = {part.equation}" if part.equation else ""}
        for part in gap.shares
    ]
    return {"symbol": symbol_html(gap.quantity), "percent": 100 * gap.total, "shares": shares}
