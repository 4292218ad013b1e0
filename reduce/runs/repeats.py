"""The errors that a run's own readings show: the scatter of its rows, and the spread of its sensors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.evaluation import evaluate_graph
from reduce.graph.tree import Array
from reduce.messages import MessageLog, listing
from reduce.runs.channels import Channel
from reduce.runs.grouping import Runs
from reduce.runs.readings import Readings
from reduce.runs.series_graph import graph_and_terms
from reduce.uncertainty.sources import REPEATS, Source, Term

FEWEST_BATCHES, MOST_BATCHES = 3, 32
_MOST_BY_HAND, _FEWEST_LOGGED = 30, 8  # rows of a run
_BINS = 512  # a correlation shorter than 1/512 of a window cannot change the number of batches
_BIAS = 0.05  # of the variance: less would cost more in degrees of freedom than it gains
_FLICKER, _FLICKER_IN_KELVIN = 0.02, 1.0  # how far a steady reading strays from its mean


def add_spreads(readings: Readings) -> None:
    """Add an error to each input with `spread`: s / sqrt(n) of its n sensors, in each run.

    The pattern of a surface's temperature stays much the same from run to run, so the error is systematic.
    """
    for name, entry in readings.plan.series.inputs.items():
        if entry.spec.spread and name in readings.steps:
            sensors = [c for c in readings.channels if c.input == name and c.quantity.stage != "weight"]
            values = evaluate_graph(graph_and_terms(readings.plan, readings, [name])[0], readings.leaves)
            counts = sum(1 if sensor.left_out is None else ~sensor.left_out for sensor in sensors)
            squares = sum(
                (values[sensor.result.name] - values[name]) ** 2
                * (True if sensor.left_out is None else ~sensor.left_out)
                for sensor in sensors
            )
            dof, detail = max(int(np.min(counts)) - 1, 1), "spread of its sensors"
            source = Source(f"{name} ({detail})", "systematic", (entry.key / "spread").path, dof=dof)
            size = np.sqrt(squares / np.maximum(counts * (counts - 1), 1))
            readings.terms.setdefault(name, []).append(
                Term(replace(source, quantity=name, detail=detail), size)
            )


def add_repeats(readings: Readings, messages: MessageLog) -> None:
    """Add the scatter of each run's rows to the errors of its readings."""
    plan, runs, deviations = readings.plan, readings.runs, dict[str, Array]()
    for channel in readings.channels if len(runs) < len(runs.of_row) else ():
        name, values = channel.quantity.name, channel.values
        if channel.rows is not None:
            readings.terms[name] += _scatter_at_a_station(channel, channel.rows, runs, readings.leaves[name])
        if values.ndim == 0 or channel.rows is not None:
            continue
        if channel.is_label:
            differs = values != readings.labels[name][runs.of_row]
        else:
            deviation = runs.less(values, readings.leaves[name])
            differs = (deviation > 0) | (deviation < 0)
            deviations |= {name: deviation} if differs.any() else {}
        stages = [name, *(stage.quantity.name for stage in channel.stages)]
        if differs.any() and not any(readings.terms.get(stage) for stage in stages):
            _warn_of_scatter(readings, channel, differs, messages)
    is_logged = _is_logged(runs, deviations)
    terms, counts = _repeat_terms(runs, deviations, is_logged)
    for name, some in terms.items():
        readings.terms[name] += some
    if len(runs) < len(runs.of_row):
        readings.repeat_dof = np.where(counts > 1, counts - 1.0, np.inf)
    if is_logged.any():
        text = "The rows of a log are not independent, so the error of a run's mean comes from the means of"
        text += " batches of rows."
        if (few := np.flatnonzero((counts == FEWEST_BATCHES) & (runs.counts > FEWEST_BATCHES))).size:
            text += (
                f" In run {listing(runs.labels[run] for run in few)} only three fit, so it is a rough guide."
            )
        messages.note((plan.series.key / "data").place, text, code="batch_means")


def _scatter_at_a_station(channel: Channel, rows: Array, runs: Runs, means: Array) -> list[Term]:
    """Give s / sqrt(n) of the rows at one position, with the fewest degrees of freedom of any run."""
    of_row = runs.of_row[rows]
    counts = np.bincount(of_row, minlength=len(runs))
    squares = np.nan_to_num(np.bincount(of_row, (channel.values[rows] - means[of_row]) ** 2, len(runs)))
    if not (squares > (1e-12 * means) ** 2).any():
        return []
    name, dof = channel.result.name, int(counts[counts > 1].min()) - 1
    source = Source(f"{name} (repeats)", "random", dof=dof, quantity=name, detail="repeats")
    return [Term(source, np.sqrt(squares / np.maximum(counts * (counts - 1), 1)))]


def _warn_of_scatter(readings: Readings, channel: Channel, differs: Array, log: MessageLog) -> None:
    plan, runs = readings.plan, readings.runs
    named = tuple((plan.series.name, runs.labels[run]) for run in np.unique(runs.of_row[differs]))
    labels, place = listing(label for _, label in named), plan.series.inputs[channel.input].key.place
    rows, advice = "repeats", "If they are different runs, add the column to data.run."
    if runs.logged:
        rows, advice = "rows", "If it is a setting, a window spans two; if it is measured, state its error."
    text = f"The {rows} of run {labels} differ in {channel.input}, which has no stated uncertainty."
    text += f" {'The first' if channel.is_label else 'Their mean'} is used."
    say = log.note if _only_flickers(readings, channel) else log.warn
    say(replace(place, runs=named), text, advice, code="setting_varies")


def _only_flickers(readings: Readings, channel: Channel) -> bool:
    """Tell whether a logged reading varies too little within its windows for that to be its error."""
    if not readings.runs.logged or channel.is_label or channel.input in readings.plan.definitions.own:
        return False
    means = readings.leaves[channel.quantity.name][readings.runs.of_row]
    most = _FLICKER_IN_KELVIN if channel.quantity.unit == "K" else _FLICKER * np.abs(means)
    return not (np.abs(channel.values - means) > most).any()


def _is_logged(runs: Runs, deviations: Mapping[str, Array]) -> Array:
    """Tell which runs come from a logger: a window, very many rows, or rows that are autocorrelated."""
    is_logged = runs.counts > (1 if runs.logged else _MOST_BY_HAND)
    unsure = ~is_logged & (runs.counts >= _FEWEST_LOGGED)
    for values in deviations.values() if unsure.any() else ():
        rows, run = np.nan_to_num(values[runs.order]), runs.of_row[runs.order]
        neighbours = np.bincount(run[1:], rows[1:] * rows[:-1] * (run[1:] == run[:-1]), len(runs))
        # The correlation of neighbours that independent rows reach about one time in twenty.
        is_logged |= unsure & (neighbours > 1.4 / np.sqrt(runs.counts) * np.bincount(run, rows**2, len(runs)))
    return is_logged & bool(deviations)


def _repeat_terms(
    runs: Runs, deviations: Mapping[str, Array], is_logged: Array
) -> tuple[dict[str, list[Term]], Array]:
    """Turn the scatter of each run's rows into independent error terms, and give each run's count n.

    `deviations` are rows less their run's mean. With deviations D = QR, the rows of R / sqrt(n (n - 1))
    are independent components of that covariance. Unlike a Cholesky factor of S, they exist when there
    are fewer rows than inputs. In a log, the means of batches of rows take the place of the rows.
    """
    counts, width = runs.counts.copy(), len(deviations)
    components = np.zeros((min(width, int(counts.max())), width, len(runs)))
    for run in np.flatnonzero(is_logged).tolist():
        batches = _batch_means([values[runs.positions(run)] for values in deviations.values()])
        factor, counts[run] = np.linalg.qr(batches, mode="r"), len(batches)
        components[: len(factor), :, run] = factor / np.sqrt(len(batches) - 1.0)
    for count in np.unique(counts[(counts > 1) & ~is_logged]).tolist() if deviations else ():
        which = np.flatnonzero((counts == count) & ~is_logged)
        positions = runs.order[runs.starts[which, None] + np.arange(count)]
        stacked = np.nan_to_num(np.stack([values[positions] for values in deviations.values()], axis=-1))
        factor = np.linalg.qr(stacked, mode="r") / np.sqrt(count * (count - 1.0))
        components[: factor.shape[1], :, which] = factor.transpose(1, 2, 0)
    sources = [replace(REPEATS, component=j + 1) for j in range(len(components))]
    terms = {name: list(map(Term, sources, components[: i + 1, i])) for i, name in enumerate(deviations)}
    return terms, counts


def _batch_means(columns: Sequence[Array]) -> Array:
    """Average over batches long enough to be independent, and weight each by the root of its share."""
    bins = _weighted_means(columns, _BINS)
    length = max(1.0, _memory(bins) / _BIAS)
    return _weighted_means(columns, int(np.clip(len(bins) / length, FEWEST_BATCHES, MOST_BATCHES)))


def _weighted_means(columns: Sequence[Array], count: int) -> Array:
    rows = len(columns[0])
    edges = np.linspace(0, rows, min(count, rows) + 1).astype(int)
    sums = np.stack([np.add.reduceat(column, edges[:-1]) for column in columns], axis=-1)
    return np.nan_to_num(sums / np.sqrt(np.diff(edges) * float(rows))[:, None])


def _memory(series: Array) -> float:
    """Estimate how many rows stay correlated: sum |k| rho_k / sum rho_k, for the slowest column.

    Batches of m rows understate the variance of the mean by this over m.
    """
    count = len(series)
    with np.errstate(all="ignore"):
        covariance = np.fft.irfft(np.abs(np.fft.rfft(series, 2 * count, axis=0)) ** 2, axis=0)[:count]
        rho = covariance[1:] / covariance[0]
    rho = np.where(np.logical_and.accumulate(rho > 0, axis=0), rho, 0.0)
    return float(np.max(2 * np.arange(1, count) @ rho / (1 + 2 * rho.sum(axis=0))))
