"""Small helpers that write runs and settings into the messages of the checks."""

from collections.abc import Mapping, Sequence

from reduce.messages import listing
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import significant, text_with_unit

Run = tuple[Reduction, int]


def chance(p: float) -> str:
    return "p < 1e-6" if p < 1e-6 else f"p = {significant(float(f'{p:.0e}'), 1)}"


def run_labels(runs: Sequence[Run]) -> tuple[tuple[str, str], ...]:
    """Name runs as `Place.runs` does."""
    return tuple({(reduction.name, reduction.runs.labels[run]): None for reduction, run in runs})


def setting(reduction: Reduction, values: Mapping[str, object]) -> str:
    """Write 'S_D = 1.6, n = 3'."""
    known = reduction.graph.quantities
    return ", ".join(
        f"{name} = {text_with_unit(known[name], value)}"
        if isinstance(value, float) and name in known
        else f"{name} = {value}"
        for name, value in values.items()
    )


def located(reduction: Reduction, run: int) -> str:
    """Write 'run 7 (readings.csv, line 8)'."""
    origin = reduction.runs.origin(run)
    station = f"station {reduction.station} of " if reduction.station else ""
    return f"{station}run {reduction.runs.labels[run]}" + (f" ({origin})" if origin else "")


def some_runs(reduction: Reduction, runs: Sequence[int]) -> str:
    """Write 'run 7', 'all 12 runs', or '3 of 12 runs (1, 2, 7)'."""
    names = reduction.runs.labels
    if len(runs) == 1:
        return f"run {names[runs[0]]}"
    if len(runs) == reduction.count:
        return f"all {len(runs):,} runs"
    return f"{len(runs):,} of {reduction.count:,} runs ({listing((names[run] for run in runs), 5)})"
