"""Treats a reading that still creeps towards steady state in a log's window as having one more error."""

from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from reduce.graph.evaluation import Graph, evaluate_graph
from reduce.graph.tree import Array
from reduce.runs.channels import Channel
from reduce.runs.readings import Readings
from reduce.uncertainty.sources import CREEP, DRIFT, Source, Term
from reduce.uncertainty.student import FALSE_ALARM

PARTS = 8  # of a window; more would let the slow wander of a sensor pass for a drift
_TIME_CONSTANTS = np.geomspace(0.1, 15, 60)  # in lengths of the window
_LONGEST = 3  # lengths of a record, which cannot tell longer time constants apart
_LOOK_BACK = (4, 2, 1, 0.5)  # lengths of the window


def with_creep(readings: Readings, graph: Graph, terms: Mapping[str, list[Term]]) -> Mapping[str, list[Term]]:
    """Add an error to each creeping reading: the distance from its mean to the value that it approaches.

    That is the root mean square of an error that is known and not corrected. A window counts if a result
    creeps in it: a room that warms, and the surface with it, does no harm.
    """
    runs, plan = readings.runs, readings.plan
    channels = [c for c in readings.channels if c.columns and not c.is_label and c.rows is None]
    if not runs.logged or plan.series.rig.has_curves or not channels or runs.counts.max() < PARTS:
        return terms
    edges = runs.starts[:, None] + runs.counts[:, None] * np.arange(PARTS + 1) // PARTS
    sums = np.array([np.add.reduceat(channel.values, edges[:, :-1].ravel()) for channel in channels])
    parts = sums.reshape(len(channels), len(runs), PARTS) / np.maximum(np.diff(edges), 1)
    leaves = {channel.quantity.name: means.T for channel, means in zip(channels, parts, strict=True)}
    values, wanted = evaluate_graph(graph, readings.leaves | leaves), plan.results or plan.series.inputs
    results = [
        np.broadcast_to(values[name], (PARTS, len(runs))).T
        for name, quantity in graph.quantities.items()
        if name in wanted or quantity.input in wanted
    ]
    limit = -stdtrit(PARTS - 2, FALSE_ALARM / (2 * len(runs)))
    creeps = (_significance(np.array(results or parts)) > limit).any(axis=0) & (runs.counts >= PARTS)
    of_channels, left = _significance(parts), dict[Source, Array]()
    for run in np.flatnonzero(creeps).tolist():
        leader = int(np.argmax(of_channels[:, run]))
        tau, has_end = _time_constant(readings, channels[leader], run, parts[leader, run])
        shape = np.exp(-(np.arange(PARTS) + 0.5) / PARTS / tau)
        size = parts[:, run] @ (shape - shape.mean()) / (PARTS * shape.var())
        ways = left.setdefault(CREEP if has_end else DRIFT, np.zeros(parts.shape[:2]))
        ways[:, run] = np.where(of_channels[:, run] > 2, -size * shape.mean(), 0.0)
    added = dict(terms)
    for source, ways in left.items():
        for name, way in zip(leaves, ways, strict=True):
            if way.any() and name in added:
                added[name] = [*added[name], Term(source, way)]
    return added


def _squares(means: Array, taus: Array) -> Array:
    """Fit a + b exp(-t / tau) to equally spaced means, and give the residual sum of squares for each tau."""
    shapes = np.exp(-np.arange(means.shape[-1]) / PARTS / taus[:, None])
    shapes -= shapes.mean(axis=1, keepdims=True)
    deviations = np.nan_to_num(means - means.mean(axis=-1, keepdims=True))
    explained = (deviations @ shapes.T) ** 2 / np.sum(shapes**2, axis=1)
    return np.asarray(np.maximum(np.sum(deviations**2, axis=-1, keepdims=True) - explained, 0))


def _significance(parts: Array) -> Array:
    """Give Student's t for an exponential approach against a constant, from the means of a window's parts."""
    with np.errstate(all="ignore"):
        left = _squares(parts, _TIME_CONSTANTS[::5]).min(axis=-1) + (1e-7 * parts[..., 0]) ** 2
        return np.nan_to_num(np.sqrt((PARTS * parts.var(axis=-1) / left - 1) * (PARTS - 2)))


def _time_constant(readings: Readings, channel: Channel, run: int, parts: Array) -> tuple[float, bool]:
    """Give the longest likely time constant, in lengths of the window, and whether the log bounds it.

    A window alone tells little of it. So the rows before it are taken too, as far as one curve fits them.
    """
    runs, record = readings.runs, parts
    block = int(runs.block_of[run])
    in_time, column = (
        runs.blocks[block].in_time,
        channel.column_at(block, int(runs.starts[run])).reading.values,
    )
    rows, column = in_time(runs.rows(run)), column[in_time(np.arange(len(column)))]
    first = in_time(runs.rows(run - 1))[-1] + 1 if run and runs.block_of[run - 1] == block else 0
    for lengths in _LOOK_BACK:
        edges = rows[0] + (rows[-1] + 1 - rows[0]) * np.arange(-int(lengths * PARTS), PARTS + 1) // PARTS
        edges = edges[edges >= min(first, rows[0])]
        means = np.add.reduceat(column[: edges[-1]], edges[:-1]) / np.diff(edges)
        noise = _squares(means[-PARTS:], _TIME_CONSTANTS).min() / (PARTS - 3)
        allowed = (len(means) - 3) * (4 * noise + (0.005 * np.ptp(means)) ** 2)
        if _squares(means, _TIME_CONSTANTS).min() <= allowed:
            record = means
            break
    taus = _TIME_CONSTANTS[_LONGEST * len(record) / PARTS >= _TIME_CONSTANTS]
    squares = _squares(record, taus)
    longest = np.flatnonzero(squares <= squares.min() * (1 + 1 / (len(record) - 3)))[-1]
    return float(taus[longest]), bool(longest < len(taus) - 1)
