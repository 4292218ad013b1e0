"""The page of one run: its readings, its worked calculation and its error budgets."""

from reduce.graph.evaluation import at
from reduce.reduction import Reduction
from reduce.report.document import Bars, Block, Document, Equation, Facts, Section, Value
from reduce.result import Result
from reduce.uncertainty.budget import budget


def run_page(result: Result, reduction: Reduction, run: int) -> Document:
    values = {name: at(estimate.value, run) for name, estimate in reduction.estimates.items()}
    quantities = reduction.graph.quantities
    cells = [(f"{r.header} ({r.cell})", str(r.value)) for r in reduction.readings.cells(run, 20)]
    steps = [
        Equation(name, step.formula, values, Value(values[name], unit=quantities[name].unit, digits=6))
        for name, step in reduction.graph.steps.items()
    ]
    bars: list[Block] = []
    for name in reduction.results:
        found = budget(reduction.estimates[name], reduction.count)
        bars.append(Bars([(s.name, x) for s, x in zip(found.sources, found.shares[run], strict=True)], name))
    sections = [
        Section("Readings", "readings", [Facts(cells)]),
        Section("Calculation", "calculation", steps),
        Section("Uncertainty", "uncertainty", bars),
    ]
    banner = "Synthetic data" * result.study.file.synthetic
    return Document(f"Run {reduction.runs.labels[run]}", sections, result.study.title, banner)
