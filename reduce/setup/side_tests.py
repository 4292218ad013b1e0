"""What serves the readings: the thermocouples' calibration and positions, and a test of the end loss."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from reduce.messages import KeyPath, Place
from reduce.readers import Layout, letters
from reduce.setup.candidates import Candidate, correlation
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Alternative, Guess, options, question, unused_name
from reduce.setup.instruments import unknown_error
from reduce.setup.roles import match_labels
from reduce.setup.sheets import Sheet, TableGroup, cell_prefix, picking_keys
from reduce.setup.words import meanings
from reduce.study.loading import MARK

_FOLLOWS = 0.995  # the correlation coefficient of a calibration's points
_THROUGH_AN_END = "k_plug * (pi * D**2 / 4) * (T_inner - T_outer) / L_plug"


def is_calibration(group: TableGroup) -> bool:
    """Whether it is called a calibration, or holds just a temperature and a voltage that rise together."""
    if any("calibration" in meanings(text) for scope in group.scopes[:3] for text in scope):
        return not match_labels("heated_surface", group.columns).keys() & {"I", "Q_in", "velocity", "head"}
    readings = _calibrated(group)
    return bool(readings) and len(group.columns) <= 3 and all(column.kind != "s" for column in group.columns)


def _calibrated(group: TableGroup) -> list[tuple[Candidate, Candidate]]:
    """Pair each voltage that follows a table's one changing temperature with that temperature."""
    typed = [column for column in group.columns if column.varies and not column.computed]
    references = [column for column in typed if column.kind == "K"]
    pairs = product([column for column in typed if column.kind == "V"], references)
    return [pair for pair in pairs if len(references) == 1 and correlation(*pair) > _FOLLOWS]


def _whereabouts(
    key: KeyPath, group: TableGroup, sheets: Sequence[Sheet], used: Sequence[str]
) -> list[Guess]:
    keys = picking_keys(group, sheets, used, Layout())
    is_one_file = len({sheet.file for sheet in sheets}) == 1
    return [Guess((*key, part), at) for part, at in keys.items() if part != "file" or not is_one_file]


def calibrations(groups: Sequence[TableGroup], sheets: Sequence[Sheet]) -> dict[str, list[Guess]]:
    """Guess the [calibrations] that these groups give, by name."""
    by_name: dict[str, list[Guess]] = {}
    for group in groups:
        readings = _calibrated(group)
        for reading, value in readings:
            name = unused_name(reading.name if len(readings) > 1 else "", by_name, "thermocouples")
            key: KeyPath = ("calibrations", name)
            by_name[name] = [
                *_whereabouts(key, group, sheets, [reading.column, value.column]),
                Guess((*key, "reading"), reading.column, f"it rises with {value.shown}", place=reading.place),
                Guess((*key, "value"), value.column, place=value.place),
                Guess((*key, "degree"), *_degree(reading, value)),
                unknown_error(key, "thermometer"),
            ]
    return by_name


def _degree(reading: Candidate, value: Candidate) -> tuple[int, str]:
    """Choose a calibration's degree, with the reason: a parabola only if it halves the line's scatter."""
    both = np.isfinite(reading.values) & np.isfinite(value.values)
    x, y = reading.values[both], value.values[both]
    if len(np.unique(x)) < 6:
        return 1, "there are too few points for a curve"
    line, curve = (
        np.sqrt(np.sum((np.polyval(np.polyfit(x, y, n), x) - y) ** 2) / (len(x) - n - 1)) for n in (1, 2)
    )
    if curve < line / 2 and line > 1e-6:
        return 2, f"a parabola leaves a scatter of {curve:.2g}, and a line {line:.2g}"
    return 1, f"the points lie on a line, with a scatter of {line:.2g}"


def conversion(sensors: Sequence[Candidate], fitted: Sequence[str], texts: Sequence[str]) -> Iterator[Guess]:
    """The keys of an input that turn its millivolts into a temperature; each key is relative to the input."""
    own = [name for name in fitted if len(sensors) == 1 and name == unused_name(sensors[0].name, (), "_")]
    if len(fitted) == 1 or own:
        yield Guess(("calibration",), (own or fitted)[0], "a calibration turns it into a temperature")
    elif fitted:
        yield question(("calibration",), "the calibration of these sensors", options(fitted))
    else:
        said = " ".join(texts)
        kinds = re.findall(r"(?i:\b(?:type|typ|tipo|tip|тип)[ -]?)([KTJEN])\b|\b([KTJEN])[ -](?i:type)", said)
        if len(types := {"".join(kind) for kind in kinds}) == 1:
            yield Guess(("thermocouple",), types.pop(), "the file names the type")
        else:
            yield question(("thermocouple",), "the thermocouple's type", options("KTJEN"))
        ice = Alternative("an ice bath", "0 degC")
        yield question(("cold_junction",), "the cold junction's temperature", [ice])


def is_end_loss_test(group: TableGroup) -> bool:
    """Whether the sheet or the table is called a test of the end loss."""
    near = [text for scope in group.scopes[:3] for text in scope[:2]]
    is_small = group.rows < 30 and len(group.tables) == 1
    return is_small and any({"end", "loss"} <= meanings(text) for text in near)


def end_loss(
    group: TableGroup, sheets: Sequence[Sheet], constants: Sequence[Candidate], fitted: Sequence[str]
) -> list[Guess]:
    """The share of the power lost at the ends, from a test with two sensors across an end piece.

    How many ends there are, and their cross-section, only the user knows: the formula is offered, not chosen.
    """
    meters = {name: match.first for name, match in match_labels("heated_surface", group.columns).items()}
    power = ["V", "I"] if meters.keys() >= {"V", "I"} else ["Q_in"]
    sensors = [column for column in group.columns if column.is_temperature and not column.computed]
    if power[0] not in meters or len(sensors) != 2:
        return []
    inputs: dict[str, Any] = {name: meters[name].origin for name in power}
    outer, inner = sorted(sensors, key=lambda sensor: sensor.level)
    for name, sensor in (("T_inner", inner), ("T_outer", outer)):
        keys = conversion([sensor], fitted, group.sheets[0].captions) if sensor.is_emf else ()
        unit = {} if sensor.unit else {"unit": MARK}
        inputs[name] = sensor.origin | {guess.key[0]: guess.value for guess in keys} | unit
    lengths = re.findall(r"\d+(?:\.\d+)? ?[mc]m\b", " ".join(group.sheets[0].captions))
    inputs["k_plug"] = _only(constants, "W/(m K)") or MARK
    inputs["L_plug"] = _only(constants, "m") or (lengths[0] if len(lengths) == 1 else MARK)
    share, key = f"{_THROUGH_AN_END} / ({' * '.join(power)})", ("inputs", "end_fraction")
    ends = [
        Alternative("through two ends of the body's diameter", f"2 * {share}"),
        Alternative("through one", share),
    ]
    evidence = "the hotter sensor is the inner; the conductivity and the sensors' distance are from the sheet"
    hint = "k_plug is the end piece's conductivity, and L_plug the distance between its sensors"
    return [
        question((*key, "mean_of"), "the share of the power lost through the ends in each test", ends),
        *_whereabouts(key, group, sheets, [sensor.column for sensor in sensors]),
        Guess((*key, "inputs"), inputs, evidence, False, hint=hint, place=group.place),
    ]


def _only(constants: Sequence[Candidate], kind: str) -> dict[str, Any] | None:
    """Write the entry of the one constant of this SI unit, if there is just one."""
    fitting = [constant for constant in constants if constant.kind == kind]
    if len(fitting) != 1:
        return None
    entry = fitting[0].origin | {"unit": fitting[0].stated, "systematic": fitting[0].error}
    return {key: value for key, value in entry.items() if value}


def with_wall_positions(sensors: Sequence[Candidate], evidence: Evidence, may_ask: bool) -> list[Guess]:
    """Give the sensors along a wall the positions that stand under or beside their names; or ask for them."""
    key, names = ("inputs", "T_wall"), [sensor.name.rpartition(" ")[2] for sensor in sensors]
    along = Guess((*key, "along"), "x")
    for sheet in evidence.sheets[len(evidence.group.sheets) :] if len(sensors) > 1 else ():
        cells = [
            (row, at)
            for row, texts in enumerate(sheet.texts)
            for at, text in enumerate(texts)
            if text in names
        ]
        if [sheet.texts[row][at] for row, at in cells] == names:
            down = int(cells[0][0] == cells[-1][0])
            span = ":".join(f"{letters(at + 1 - down)}{row + 1 + down}" for row, at in (cells[0], cells[-1]))
            place = cell_prefix(Place(sheet.file, sheet.name), evidence.sheets)
            return [along, Guess((*key, "at"), {"cells": place + span}, "their positions are listed")]
    hint = 'the position of each sensor, as in ["3 cm", "9 cm"]; for a plain mean, remove along and at'
    return [along, question((*key, "at"), hint)] if may_ask and len(sensors) > 1 else []
