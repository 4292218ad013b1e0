"""Plant one slip in each of many sound campaigns; count those that are located, and the wrong correlations.

    python -m scripts.plant_slips 1200        # the campaigns; add --list for each miss and false alarm

A slip matters if it moves a result of some run by over twice its U95. It is located if a warning or a refusal
names its row or its runs, with two other runs at most; for a whole column or a constant, if one names that
column or its input. A correlation is wrong if the 95 % interval of a parameter, or of the curve at either end
of the runs, does not hold the value that the sound campaign gave. All the readings are synthetic.
"""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import reduce
from reduce.messages import Message
from scripts.slip_campaigns import RIGS, Study, campaign, logged_campaign

Random = np.random.Generator
Cells = Any  # a DataFrame of readings as they were typed
# What a column may really be in, by the unit of its header.
WRONG_UNITS: dict[str, list[Callable[[float], float]]] = {
    "°C": [lambda t: t + 273.15, lambda t: 1.8 * t + 32],
    "V": [lambda v: 1000 * v],
    "A": [lambda i: 1000 * i],
    "m/s": [lambda u: 100 * u, lambda u: 3.6 * u],
    "g/s": [lambda m: m / 1000, lambda m: 3.6 * m],
    "L/min": [lambda q: 60 * q, lambda q: 1000 * q],
    "kPa": [lambda p: 1000 * p, lambda p: 10 * p],
    "Pa": [lambda p: p / 1000, lambda p: p / 9.81],
    "s": [lambda t: t / 60],
}


@dataclass(frozen=True)
class Slip:
    """The rows that were changed, counted from 0, and the column; no rows, if it was a whole input."""

    rows: tuple[int, ...]
    column: str
    runs: tuple[str, ...] = ()  # of a log, whose rows have no labels


@dataclass(frozen=True)
class Trial:
    """The warnings of a sound campaign, and what became of the slip that was then planted in it."""

    name: str
    kind: str
    false_alarms: list[Message]
    matters: bool
    located: bool
    fitted: bool
    wrong: bool
    said: list[Message]


def _some_cell(table: Cells, random: Random) -> tuple[int, str]:
    return int(random.integers(len(table))), str(random.choice([name for name in table if "(" in name]))


def _retyped(change: Callable[[str, Random], str]) -> Callable[[Study, Cells, Random], Slip]:
    def plant(study: Study, table: Cells, random: Random) -> Slip:
        row, column = _some_cell(table, random)
        table.loc[row, column] = f"{float(change(table.loc[row, column], random)):.10g}"
        return Slip((row,), column)

    return plant


def _moved_point(text: str, random: Random) -> str:
    return str(float(text) * random.choice([0.1, 10]))


def _swapped_digits(text: str, random: Random) -> str:
    places, characters = [digit.start() for digit in re.finditer(r"\d", text)][:3], list(text)
    if len(places) > 1:
        first = int(random.integers(len(places) - 1))
        characters[places[first]], characters[places[first + 1]] = (
            text[places[first + 1]],
            text[places[first]],
        )
    return "".join(characters)


def _mistyped_digit(text: str, random: Random) -> str:
    place = int(random.choice([digit.start() for digit in re.finditer(r"\d", text)][:3]))
    return f"{text[:place]}{(int(text[place]) + random.integers(1, 10)) % 10}{text[place + 1 :]}"


def _swapped_cells(study: Study, table: Cells, random: Random) -> Slip:
    """Exchange a cell with the one beside it, or with the one below it."""
    row, column = _some_cell(table, random)
    columns = [name for name in table if "(" in name]
    if random.random() < 0.5:
        other = (row, columns[columns.index(column) - 1 if column != columns[0] else 1])
    else:
        other = (row + 1 if row + 1 < len(table) else row - 1, column)
    table.loc[row, column], table.loc[other] = table.loc[other], table.loc[row, column]
    return Slip((row, other[0]), column)


def _wrong_label(study: Study, table: Cells, random: Random) -> Slip:
    row = int(random.integers(len(table)))
    table.loc[row, "Run"] = random.choice(sorted(set(table["Run"]) - {table.loc[row, "Run"]}))
    return Slip((row,), "Run")


def _wrong_unit(study: Study, table: Cells, random: Random) -> Slip:
    column = _some_cell(table, random)[1]
    ways = WRONG_UNITS[column.rpartition("(")[2].removesuffix(")")]
    convert = ways[random.integers(len(ways))]
    table[column] = [f"{convert(float(text)):.6g}" for text in table[column]]
    return Slip((), column)


def _thermometers(study: Study, table: Cells) -> list[str]:
    """The columns of the temperatures that the heating sets."""
    return [name for name in table if "°C" in name and not re.match("Air|Water|In|(Hot|Cold) in", name)]


def _towards_the_room(table: Cells, rows: list[int], column: str, share: float) -> None:
    room = table.filter(regex="^(Air|In|Cold in|Water) ").iloc[:, 0].astype(float)[rows]
    read = table.loc[rows, column].astype(float)
    table.loc[rows, column] = (read - share * (read - room)).round(2).astype(str)


def _later_rows(table: Cells, random: Random) -> list[int]:
    """The rows of the last runs, which are at least two and at most half of them."""
    runs = table["Run"].astype(int)
    return list(table.index[runs > runs.max() - random.integers(2, runs.max() // 2 + 1)])


def _loose_sensor(study: Study, table: Cells, random: Random) -> Slip:
    column, rows = (
        str(random.choice(_thermometers(study, table) or ["Water (°C)"])),
        _later_rows(table, random),
    )
    _towards_the_room(table, rows, column, random.uniform(0.1, 0.6))
    return Slip(tuple(rows), column)


def _frozen_sensor(study: Study, table: Cells, random: Random) -> Slip:
    column, rows = _some_cell(table, random)[1], _later_rows(table, random)
    table.loc[rows, column] = table.loc[rows[0] - 1, column]
    return Slip(tuple(rows), column)


def _pasted_late(study: Study, table: Cells, random: Random) -> Slip:
    """The first run keeps its own readings, or gets those of the last."""
    column, rows = _some_cell(table, random)[1], int((table["Run"] == "1").sum())
    read = list(table[column])
    table[column] = [*(read[:rows] if random.random() < 0.5 else read[-rows:]), *read[:-rows]]
    return Slip((), column)


def _not_settled(study: Study, table: Cells, random: Random) -> Slip:
    rows, share = list(table.index[table["Run"] == random.choice(table["Run"])]), random.uniform(0.05, 0.3)
    for column in _thermometers(study, table):
        _towards_the_room(table, rows, column, share)
    return Slip(tuple(rows), "the temperatures")


def _wrong_constant(study: Study, table: Cells, random: Random) -> Slip:
    """Its point has slipped, it is in inches, or it is a radius."""
    entries = {name: entry for name, entry in study["inputs"].items() if isinstance(entry, dict)}
    name = str(
        random.choice([name for name, entry in entries.items() if isinstance(entry.get("value"), str)])
    )
    number, unit = entries[name]["value"].split(" ", 1)
    factors = [10, 0.1, *([1 / 25.4] if unit == "mm" else []), *([0.5] if name == "D" else [])]
    entries[name]["value"] = f"{float(number) * random.choice(factors):.6g} {unit}"
    return Slip((), name)


def _frozen_in_a_log(study: Study, table: Cells, random: Random) -> Slip:
    column, row = str(random.choice(table.columns[1:])), int(random.integers(60, len(table) - 60))
    table.loc[row:, column] = table.loc[row, column]
    return Slip((), column)


def _misplaced_window(study: Study, table: Cells, random: Random) -> Slip:
    """A window is late, so that it reaches into the next setting, or early, on the way to its own."""
    window = random.choice(study["data"]["windows"][:-1])
    minutes = int(random.choice([-22, -18, -14, 3, 6, 12]))
    for end in ("from", "to"):
        window[end] = f"{float(window[end].split()[0]) + minutes:g} min"
    return Slip((), "its window", (window["run"],))


KINDS = {
    "moved point": _retyped(_moved_point),
    "swapped digits": _retyped(_swapped_digits),
    "mistyped digit": _retyped(_mistyped_digit),
    "swapped cells": _swapped_cells,
    "wrong label": _wrong_label,
    "wrong unit": _wrong_unit,
    "loose sensor": _loose_sensor,
    "frozen sensor": _frozen_sensor,
    "column pasted late": _pasted_late,
    "run not settled": _not_settled,
    "wrong constant": _wrong_constant,
    "frozen in a log": _frozen_in_a_log,
    "misplaced window": _misplaced_window,
}
IN_A_LOG = ("frozen in a log", "misplaced window")


def _reduced(study: Study, table: Cells) -> tuple[Any, list[Message]]:
    """Give the result, or None if it is refused; and the warnings or the faults."""
    numbers = table.astype({name: float for name in table if name != "Run"})
    try:
        result = reduce.run(study, numbers)
    except reduce.InputError as error:
        return None, list(error.messages)
    return result, [message for message in result.messages if message.level == "warning"]


def _matters(sound: Any, slipped: Any) -> bool:
    """A refusal, and a run that has lost its result, count as moved."""
    if slipped is None:
        return True
    for name, before in sound.series.items():
        after = slipped.series.get(name)
        if after is None:
            return True
        runs = [before.runs.labels.index(label) for label in after.runs.labels]
        for quantity in (
            node for name in [*before.results, *before.profile_results] for node in before.nodes(name)
        ):
            U95 = np.broadcast_to(before.estimates[quantity].U95, before.count)[runs]
            if not (np.abs(after.column(quantity) - before.column(quantity)[runs]) <= 2 * U95 + 1e-12).all():
                return True
    return False


def _is_wrong(sound: Any, slipped: Any) -> bool:
    for name, fit in slipped.fits.items() if slipped else ():
        if (right := sound.fits.get(name)) is None:
            continue
        ends = {variable: np.array(span) for variable, span in right.range.items()}
        for old, new in ((right.parameters, fit.parameters), (right.band(ends), fit.band(ends))):
            if ((old["value"] < new["low95"] - 1e-9) | (old["value"] > new["high95"] + 1e-9)).any():
                return True
    return False


def _locates(message: Message, slip: Slip, study: Study, table: Cells) -> bool:
    place, labels = message.place, {label for _, label in message.place.runs}
    if slip.rows or slip.runs:
        spoilt = set(slip.runs or table.loc[list(slip.rows), "Run"])
        if len(labels - spoilt) <= 2 and (labels & spoilt or any(row + 1 in place.rows for row in slip.rows)):
            return True
        if len(spoilt) == 1:
            return False
    header = slip.column.rpartition(" (")[0]
    names = [
        name
        for name, entry in study["inputs"].items()
        if isinstance(entry, dict) and header in [entry.get("column"), *entry.get("columns", [])]
    ]
    return any(
        re.search(rf"(?<![\w']){re.escape(word)}(?!\w)", str(message))
        for word in [*names, f'"{header}"' if header else slip.column]
    )


def trials(count: int, first: int = 0) -> Iterator[Trial]:
    """Take the rigs and the kinds of slip in turn. Of the campaigns, 3/7 have repeats, and 1/4 no fit."""
    for seed in range(first, first + count):
        random = np.random.default_rng(seed)
        rig, kind = RIGS[seed % len(RIGS)], list(KINDS)[seed // len(RIGS) % len(KINDS)]
        repeats, fitted = int(random.choice([1, 1, 1, 1, 2, 3, 3])), bool(random.random() < 0.75)
        study, table = (
            logged_campaign(seed, fitted) if kind in IN_A_LOG else campaign(rig, seed, repeats, fitted)
        )
        sound, false_alarms = _reduced(study, table)
        slip = KINDS[kind](study, table, random)
        slipped, said = _reduced(study, table)
        said = [message for message in said if message.code not in {alarm.code for alarm in false_alarms}]
        located = any(_locates(message, slip, study, table) for message in said)
        name = f"{seed}: {rig}, {repeats} rows a run{'' if fitted else ', no fit'}, {kind} in {slip.column}"
        yield Trial(
            name,
            kind,
            false_alarms,
            _matters(sound, slipped),
            located,
            fitted,
            _is_wrong(sound, slipped),
            said,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("campaigns", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--list", action="store_true", help="print each miss and each false alarm")
    options, counts = parser.parse_args(), Counter[tuple[str, str]]()
    for trial in trials(options.campaigns, options.first):
        is_located = trial.matters and trial.located
        tally = {"planted": True, "that matter": trial.matters, "located": is_located}
        tally |= {"of those, with a fit": is_located and trial.fitted}
        tally |= {"wrong though located": is_located and trial.wrong}
        tally |= {"wrong, not located": trial.wrong and not is_located}
        counts.update((kind, key) for kind in (trial.kind, "all") for key, is_so in tally.items() if is_so)
        counts["all", "alarms"] += bool(trial.false_alarms)
        if options.list and trial.false_alarms:
            print("false alarm", trial.name, [message.code for message in trial.false_alarms])
        if options.list and trial.matters and (trial.wrong or not trial.located):
            verdict = ("located" if trial.located else "missed") + (", wrong" if trial.wrong else "")
            print(verdict, trial.name, [message.code for message in trial.said])
    print("| Slip |", " | ".join(key.capitalize() for key in tally), "|")
    for kind in [*KINDS, "all"]:
        print(f"| {kind.capitalize()} |", " | ".join(str(counts[kind, key]) for key in tally), "|")
    print(f"{counts['all', 'alarms']} of the {options.campaigns} sound campaigns drew a warning.")


if __name__ == "__main__":
    main()
