"""Gives a profile a channel for each station: from its columns, its listed values, or each run's rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import InputError, counted
from reduce.runs.channels import Channel
from reduce.runs.expected import ExpectedInput
from reduce.runs.grouping import Runs
from reduce.study.keys import Key

MOST_STATIONS = 5000


def from_listed_values(expected: ExpectedInput, amounts: Sequence[float | str], key: Key) -> list[Channel]:
    """Make a station of each value that the study lists at `key`."""
    quantity, values = expected.written([(amount, key / index) for index, amount in enumerate(amounts)])
    return [
        Channel(expected.name, quantity, np.asarray(value), places=[key.path], station=number)
        for number, value in enumerate(values, 1)
    ]


def from_columns(sensors: Sequence[Channel], references: Sequence[str], runs: Runs) -> list[Channel]:
    """Make a station of each column. One that the study leaves out is absent from those runs."""
    read, stations = {sensor.reference: sensor for sensor in sensors}, []
    for number, reference in enumerate(references, 1):
        nowhere = Channel(sensors[0].input, sensors[0].quantity, np.asarray(np.nan), reference=reference)
        station = replace(read.get(reference, nowhere), station=number, left_out=None)
        station.absent = read[reference].left_out if reference in read else np.ones(len(runs), dtype=bool)
        if station.absent is not None and reference in read:
            station.values = np.where(station.absent[runs.of_row], np.nan, station.values)
        stations.append(station)
    return stations


def rows_of_stations(position: Channel, runs: Runs, key: Key) -> list[Array]:
    """List the rows of each station. A run's stations are its distinct positions, in rising order."""
    values = position.values
    if position.is_label or not position.columns:
        advice = f"Give {position.input} a column of numbers; or list a column for each station, with at."
        raise key.error(f"{position.input} is not a position in each row.", advice, code="bad_profile")
    for row in position.gaps:
        if runs.of_row[row] not in runs.excluded:
            text = f"The row has no {position.input}, so its station is not known."
            raise InputError(position.place(runs, row), text, "Fill it in.", code="bad_profile")
    order = np.lexsort((values, runs.of_row))
    is_new = np.append(True, np.diff(values[order]) > 1e-12 * np.abs(values[order][1:]))
    is_new[runs.starts] = True
    distinct = np.cumsum(is_new)
    stations = distinct - np.repeat(distinct[runs.starts], runs.counts)
    if stations.max() >= MOST_STATIONS:
        text = f"A run has {counted(int(stations.max()) + 1, 'position')}; {MOST_STATIONS:,} is the most."
        raise key.error(text, "Say with data.run which rows make a run.", code="bad_profile")
    by_station = np.argsort(stations, kind="stable")
    return np.split(order[by_station], np.cumsum(np.bincount(stations))[:-1])


def from_rows(sensors: Sequence[Channel], rows: Sequence[Array], runs: Runs) -> list[Channel]:
    """Make a channel for each sensor at each station, where a run's rows are its stations."""
    stations = []
    for number, positions in enumerate(rows, 1):
        absent = np.bincount(runs.of_row[positions], minlength=len(runs)) == 0
        for sensor in sensors:
            gaps = {row: sensor.gaps[row] for row in positions.tolist() if row in sensor.gaps}
            station = replace(sensor, station=number, rows=positions, gaps=gaps, stages=[])
            stations.append(replace(station, absent=absent if absent.any() else None))
    return stations
