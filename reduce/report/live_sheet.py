"""A series' reduction as a sheet of live formulas, from the readings to the results."""

import numpy as np

from reduce.document.model import Cell, Column, Live, Table, Value
from reduce.document.writers.content import plain
from reduce.graph.tree import Apply, Name, Node, Number
from reduce.report.context import ReportContext
from reduce.report.language import say, translatable, translate
from reduce.report.run_tables import some_shown
from reduce.report.shown_quantity import ShownQuantity
from reduce.runs.reduction import Reduction

_DIGITS = 6
_MOST_COLUMNS, _MOST_CELLS = 8000, 100_000
_NOTE = translatable(
    "Change a reading or a constant, and the sheet recalculates, in SI units. A reading is the mean of its "
    "run's rows. Fluid properties, and other steps that come from a table or a routine, do not follow a "
    "change."
)


def live_table(context: ReportContext, series: Reduction) -> Table | None:
    """A column for each quantity, headed as in runs.csv. What all runs share is in the first row.

    There is no sheet for a series with more quantities and stations than a workbook can well hold.
    """
    runs, graph = context.shown[series.name], series.graph
    if len(graph.quantities) * len(runs) > _MOST_CELLS or len(graph.quantities) > _MOST_COLUMNS:
        return None
    shared = {name for name, e in series.estimates.items() if not np.ndim(e.value) and series.count > 1}
    columns = [Column(translate("Run"))]
    cells: list[list[Cell]] = [[translate("All runs"), *(series.runs.labels[run] for run in runs.tolist())]]
    places: dict[str, int | tuple[int, int]] = {}

    def add(
        name: str, column: Column, values: list[float], node: Node | None, needs: tuple[str, ...]
    ) -> None:
        reads = {need: places[need] for need in needs}
        made: list[Cell] = [
            Live(node, reads, Value(x, digits=_DIGITS)) if node else Value(x, digits=_DIGITS)
            for x in (values[:1] if name in shared else values)
        ]
        places[name] = (0, len(columns)) if name in shared else len(columns)
        columns.append(column)
        cells.append([*made, *[None] * len(runs)] if name in shared else [None, *made])

    for name, quantity in graph.quantities.items():
        values, step = series.column(name)[runs], graph.steps.get(name)
        node, needs = (step.formula, step.needs) if step else (None, ())
        if not step and (node := _to_si(measure := ShownQuantity(quantity))):
            add(
                name,
                Column(plain(say("{name} as read", name=name)), measure.unit),
                measure.values(values).tolist(),
                None,
                (),
            )
            needs = (name,)
        add(name, Column(name, quantity.unit), values.tolist(), node if needs else None, needs)
    rows = list(zip(*cells, strict=True))[0 if shared else 1 :]
    caption = context.caption(series, say("The reduction as live formulas"))
    name = context.exhibits.new_name(f"live-{context.stem(series)}")
    return Table(name, caption, columns, rows, [say(_NOTE), *some_shown(len(runs), series.count)])


def _to_si(measure: ShownQuantity) -> Node | None:
    """Give the formula that converts a reading to SI; None if it is in SI already."""
    unit = measure.quantity.display_unit
    node: Node = Name(measure.name)
    if unit.scale != 1:
        node = Apply("*", (node, Number(unit.scale)))
    if unit.offset and not measure.quantity.difference:
        node = Apply("+", (node, Number(unit.offset)))
    return None if isinstance(node, Name) else node
