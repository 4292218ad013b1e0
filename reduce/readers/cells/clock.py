"""Times of day and timestamps, as seconds from the midnight before the first."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reduce.units.numerals import plain_digits

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = (
    r"(?P<year>0000)[-/.年](?P<month>00?)[-/.月](?P<day>00?)日?"
    r"|(?P<one>00?)(?:[-/]|(?P<dotted>\.))(?P<two>00?)[-/.](?P<year2>0000|00)"
    rf"|(?P<day3>00?)[-/ ](?P<name3>{_MONTH})[-/ ,]+(?P<year3>0000|00)"
    rf"|(?P<name4>{_MONTH})\.? (?P<day4>00?),? (?P<year4>0000)"
)
_TIME = (
    r"(?P<first>0{1,4}):(?P<second>00?)(?::(?P<third>00?))?(?:[.,](?P<fraction>0+)|:(?P<milli>000))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?"
    r"(?: ?(?P<sign>[-+])(?P<zone>00):?(?P<zone_minutes>00)?)?"
)
_SHAPE = re.compile(rf"(?:(?:{_DATE})(?:$|[t_]|,? +))?(?:{_TIME})?", re.IGNORECASE)
_ZEROS = str.maketrans("123456789", "0" * 9)
_HOUR, _DAY = 3600, 86400
_EARLIEST_HOUR = (
    6  # at which a log with no dates is taken to start by the time of day, and not by a stopwatch
)
_TWO_PARTS = {"mm:ss": "minutes and seconds", "hh:mm": "hours and minutes"}
_JUMPS = {"changed": "The clock was changed", "paused": "The log was paused for an hour"}


class ClockQuestion(NamedTuple):
    """An ambiguity in a log's times, from the row `at` on. `answers` are entries for `data.clock`."""

    code: str
    text: str
    answers: dict[str, str]  # each with its meaning in words
    is_settled: bool = False  # by the evidence, so that `text` says what was done
    at: int = 0


class Clock(NamedTuple):
    seconds: np.ndarray  # NaN for a date or a time that does not exist
    questions: list[ClockQuestion]
    jump: int | None = None  # the first row after the clock was moved by an hour, which has been undone
    two_parts: str = ""  # "mm:ss" or "hh:mm", if any time has only two


def shapes_of(texts: Sequence[str]) -> dict[str, np.ndarray | slice]:
    """Group texts by their shape, which is the text with every digit as 0. Give the rows of each shape."""
    first, joined = texts[0].translate(_ZEROS), "\0".join(texts).translate(_ZEROS)
    if len(joined) + 1 == len(texts) * (len(first) + 1) and joined + "\0" == (first + "\0") * len(texts):
        return {first: slice(None)}
    shapes = joined.split("\0")
    shapes = shapes if len(shapes) == len(texts) else [text.translate(_ZEROS) for text in texts]
    order = {shape: index for index, shape in enumerate(dict.fromkeys(shapes))}
    codes = np.fromiter(map(order.__getitem__, shapes), int, len(shapes))
    return dict(
        zip(order, np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1]), strict=True)
    )


def is_clock(text: str) -> bool:
    return _match(text.translate(_ZEROS)) is not None


@lru_cache(maxsize=1024)
def _match(shape: str) -> re.Match[str] | None:
    return _SHAPE.fullmatch(shape) if shape else None


def read_clock(texts: Sequence[str], header: str, stated: Sequence[str] = ()) -> Clock:
    """Read texts that all pass `is_clock`. `stated` are the entries of `data.clock`."""
    field = _fields(texts if "".join(texts).isascii() else [plain_digits(text) for text in texts])
    dated = field["dated"] > 0
    short = (field["parts"] == 2) & ~dated & (field["half"] == 0)
    # A spreadsheet stores a typed 12:30 as 12:30:00.
    if not dated.any() and field["first"].any() and not field["third"].any():
        is_asked = short.any() or "mm:ss" in (*stated, _two_parts_in(header))
        short |= is_asked & (field["half"] == 0)
    meant, questions = _two_parts(field, short, header, stated, texts) if short.any() else ("", [])
    hours = np.where(field["half"] > 0, field["first"] % 12 + 12 * (field["half"] - 1), field["first"])
    seconds = hours * 3600 + field["second"] * 60 + field["third"]
    seconds = np.where(short & (meant == "mm:ss"), seconds / 60, seconds) + field["fraction"]
    seconds[(field["second"] > 59) | (field["third"] > 60)] = np.nan
    seconds -= field["zone"] - field["zone"][0]
    if dated.any():
        days, of_dates = _days(field, stated)
        seconds, questions = np.where(dated, seconds + days * _DAY, np.nan), questions + of_dates
    step = -1 if runs_backwards(seconds) else 1
    if not dated.any():
        seconds = _unwrap(seconds[::step], _HOUR if meant == "mm:ss" and short.all() else _DAY)[::step]
    return _without_jump(seconds, step, questions, stated)._replace(two_parts=meant)


def runs_backwards(seconds: np.ndarray) -> bool:
    """Whether a log has its newest row first."""
    back, on = np.count_nonzero(seconds[1:] < seconds[:-1]), np.count_nonzero(seconds[1:] > seconds[:-1])
    return bool(back > 4 * on and back > 1)  # a single step back may be midnight


def _two_parts_in(header: str) -> str:
    if re.search(r"(?i)(?<![:a-z])m(?:m|in)?:s", header):
        return "mm:ss"
    return "hh:mm" if re.search(r"(?i)\bh[hr]?:m", header) else ""


def _two_parts(
    field: dict[str, np.ndarray], short: np.ndarray, header: str, stated: Sequence[str], texts: Sequence[str]
) -> tuple[str, list[ClockQuestion]]:
    """Whether "10:05" is "mm:ss" or "hh:mm"."""
    said = next((entry for entry in stated if entry in _TWO_PARTS), _two_parts_in(header))
    if said or field["fraction"][short].any():
        return said or "mm:ss", []
    first, example = field["first"][short], texts[int(np.flatnonzero(short)[-1])]
    hours = first + field["second"][short] / 60
    start, step = (
        hours[-1 if runs_backwards(hours) else 0],
        np.median(abs(np.diff(hours))) if len(hours) > 1 else 0,
    )
    if first.max() > 24 or re.search(r"[(\[](min|s)[)\]]", header):
        meant, other = _TWO_PARTS
    elif start >= max(_EARLIEST_HOUR, 3 * step):
        other, meant = _TWO_PARTS
    else:
        text = f'"{example}" may be minutes and seconds, or hours and minutes.'
        return "hh:mm", [
            ClockQuestion(
                "ambiguous_time", text, {key: f"They are {words}" for key, words in _TWO_PARTS.items()}
            )
        ]
    text = f'"{example}" was read as {_TWO_PARTS[meant]}.'
    return meant, [
        ClockQuestion("ambiguous_time", text, {other: f"They are {_TWO_PARTS[other]}"}, is_settled=True)
    ]


def _without_jump(
    seconds: np.ndarray, step: int, questions: list[ClockQuestion], stated: Sequence[str]
) -> Clock:
    """Undo the hour by which summer time starts or ends. A jump forward may as well be a pause."""
    ordered = seconds[::step]
    if "paused" in stated or (row := _hour_jump(ordered)) is None:
        return Clock(seconds, questions)
    at, goes_on = row if step > 0 else len(seconds) - row, bool(ordered[row] > ordered[row - 1])
    if goes_on and "changed" not in stated:
        text = "The clock jumps on by an hour here: summer time began, or the log was paused."
        return Clock(seconds, [*questions, ClockQuestion("clock_jump", text, _JUMPS, at=at)])
    ordered[row:] += -_HOUR if goes_on else _HOUR
    text = "The clock was changed by an hour here, as for summer time. The times go on evenly."
    return Clock(
        seconds, [*questions, ClockQuestion("clock_jump", text, {"paused": _JUMPS["paused"]}, True, at)], at
    )


def _hour_jump(seconds: np.ndarray) -> int | None:
    """Where an evenly kept log first jumps on or back by just an hour."""
    steps = np.diff(seconds)
    if len(steps) < 5 or not np.any(abs(steps) >= _HOUR / 2):
        return None
    usual = np.median(steps[np.isfinite(steps)])
    slack = max(0.1 * usual, 1.0)
    if not 0 <= usual <= _HOUR / 2 or np.mean(abs(steps - usual) <= slack) < 0.8:
        return None
    # A stopwatch that starts again from zero after an hour was not changed.
    jumps = np.flatnonzero((abs(abs(steps - usual) - _HOUR) <= slack) & (seconds[1:] > usual))
    return int(jumps[0]) + 1 if len(jumps) else None


def _fields(texts: Sequence[str]) -> dict[str, np.ndarray]:
    names = "dated year month day swappable dotted parts first second third fraction half zone"
    field = {name: np.zeros(len(texts), float if name == "fraction" else np.int32) for name in names.split()}
    for shape, rows in shapes_of(texts).items():
        joined = "".join(texts if isinstance(rows, slice) else map(texts.__getitem__, rows.tolist()))
        digits = np.frombuffer(joined.encode("ascii", "replace"), np.uint8).reshape(-1, len(shape))
        match = _match(shape)
        assert match is not None
        for name, value in _read_shape(match, digits).items():
            field[name][rows] = value
    return field


def _read_shape(match: re.Match[str], digits: np.ndarray) -> dict[str, np.ndarray | float]:
    def number(*groups: str) -> np.ndarray:
        start, end = next((match.span(group) for group in groups if match[group]), (0, 0))
        total = np.zeros(len(digits) if end else 1, np.int32 if end - start < 10 else float)
        for at in range(start, end):
            total *= 10
            total += digits[:, at] - 48
        return total

    name, year = match["name3"] or match["name4"], number("year", "year2", "year3", "year4")
    return {
        "dated": any(match[group] for group in ("day", "one", "day3", "day4")),
        "year": np.where(year < 100, year + 2000, year),
        "month": _MONTHS.index(name[:3].lower()) + 1 if name else number("month", "two"),
        "day": number("day", "one", "day3", "day4"),
        "swappable": bool(match["one"] and not match["dotted"]),
        "parts": sum(bool(match[group]) for group in ("first", "second", "third")),
        "first": number("first"),
        "second": number("second"),
        "third": number("third"),
        "fraction": number("fraction", "milli") / 10.0 ** len(match["fraction"] or match["milli"] or ""),
        "half": " ap".index((match["half"] or " ").lower()),
        "zone": (number("zone") * 3600 + number("zone_minutes") * 60) * (-1 if match["sign"] == "-" else 1),
    }


def _unwrap(seconds: np.ndarray, period: int) -> np.ndarray:
    """Keep counting where the clock starts again: at midnight, at the hour, or from 12:59 to 1:00."""
    before, after = seconds[:-1], seconds[1:]
    if np.any(seconds > period):
        return seconds
    turns = (before - after > (0.5 if period == _DAY else 0.8) * period) * float(period)
    if period == _DAY and not np.any(seconds >= 13 * 3600):
        turns[(before // 3600 == 12) & (after // 3600 == 1)] = _DAY / 2
    return seconds + np.concatenate([[0], np.cumsum(turns)])


def _days(field: dict[str, np.ndarray], stated: Sequence[str]) -> tuple[np.ndarray, list[ClockQuestion]]:
    """Count days from the log's start. Of day/month and month/day, take the stated, valid or shorter."""

    def count(month: np.ndarray, day: np.ndarray) -> np.ndarray:
        start = ((field["year"] - 1970) * 12 + month - 1).astype("datetime64[M]")
        date = start.astype("datetime64[D]") + (day - 1)
        exists = (month >= 1) & (month <= 12) & (date.astype("datetime64[M]") == start)
        days = date.astype(float)
        return np.where(exists, days - days[exists][[0, -1]].min() if exists.any() else days, np.nan)

    swap, month, day = field["swappable"] > 0, field["month"], field["day"]
    ways = {"day/month": count(month, day)}
    if swap.any():
        ways["month/day"] = count(np.where(swap, day, month), np.where(swap, month, day))
    best, *others = sorted(
        ways, key=lambda way: (way not in stated, np.isnan(ways[way]).sum(), np.ptp(np.nan_to_num(ways[way])))
    )
    if (
        others
        and best not in stated
        and not np.isnan(ways[others[0]]).any()
        and not np.array_equal(ways[best], ways[others[0]])
    ):
        text = f"The dates were read as {best}, for the shorter log."
        return ways[best], [ClockQuestion("ambiguous_time", text, {others[0]: f"They are {others[0]}"}, True)]
    return ways[best], []
