"""LabVIEW measurement files (lvm), after NI's "Specification for the LabVIEW Measurement File".

The readings come in segments, each of which may have a header of its own. Here they become one log.
"""

import re
from dataclasses import dataclass, field
from datetime import date

from reduce.messages import InputError, Message, Place

_TAGS_OF_A_TABLE = ("", "Y_Unit_Label", "X_Dimension", "***End_of_Header***", "X_Value")
_LONG_SEGMENT = 30.0  # s; after a pause, such a segment is a test of its own


@dataclass
class LabviewLog:
    """The file with its X values filled in, the lines that hold no readings, and a doubt of its times."""

    data: bytes
    delimiter: str
    passed_over: list[int] = field(default_factory=list)
    doubt: Message | None = None


@dataclass
class _Segment:
    """The lines of a segment's header by their tags, each with its index, and the indices of its readings."""

    tags: dict[str, list[str]] = field(default_factory=dict)
    header: list[tuple[int, str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    def number(self, tag: str) -> float | None:
        """The value that a tag has for all channels; None if they differ, or it has none."""
        values = {_number(text) for text in self.tags.get(tag, ()) if text}
        return values.pop() if len(values) == 1 else None

    @property
    def stamp(self) -> float | None:
        """When the segment began, in seconds."""
        try:
            *day, hours, minutes, seconds = re.split(
                "[/: ]", f"{self.tags['Date'][0]} {self.tags['Time'][0]}"
            )
            days = date(*map(int, day)).toordinal()
            return ((days * 24 + int(hours)) * 60 + int(minutes)) * 60 + float(seconds.replace(",", "."))
        except (LookupError, ValueError, TypeError):
            return None


def read_labview(data: bytes, name: str) -> LabviewLog | None:
    """Read a LabVIEW measurement file. None for any other file, or one that is a plain table already."""
    start = re.match(rb"LabVIEW Measurement.*?\nSeparator([\t,;])", data[:2000], re.DOTALL)
    has_x = not re.search(rb"\nX_Columns.No\b", data[:2000])
    if not start or (has_x and data.count(b"\nX_Value") < 2 and b"***Start_Special" not in data):
        return None
    log, lines = LabviewLog(data, start[1].decode()), data.decode().split("\n")
    mark = "," if re.search(rb"\nDecimal_Separator.,", data[:2000]) else "."
    segments, special = _segments(lines, log.delimiter)
    log.passed_over += [index + 1 for index in special]
    before, shift, start_x, end_x = None, 0.0, 0.0, 0.0
    for segment in segments:
        times = _times(segment, lines, log, has_x)
        is_same = before is not None and _same_channels(before, segment, name)
        if (
            before and is_same and times and times[0] + shift <= end_x
        ):  # each segment counts from its own start
            step = (segment.stamp or 0) - (before.stamp or 0)
            is_same = bool(segment.stamp and before.stamp) and _goes_on(end_x - start_x, step)
            shift = start_x + step - times[0]
        shift = shift if is_same else 0.0
        if before:
            log.passed_over += [i + 1 for i, tag in segment.header if is_same or tag not in _TAGS_OF_A_TABLE]
        for index, time in zip(segment.rows, times, strict=False) if shift or not has_x else ():
            text = f"{time + shift:.6f}" if shift else f"{time:.12g}"
            lines[index] = log.delimiter.join(
                [text.replace(".", mark), lines[index].partition(log.delimiter)[2]]
            )
        before = segment
        start_x, end_x = (times[0] + shift, times[-1] + shift) if times else (0.0, -1.0)
    log.data = "\n".join(lines).encode()
    return log


def _segments(lines: list[str], delimiter: str) -> tuple[list[_Segment], list[int]]:
    """The segments, and the indices of the lines in special blocks, which belong to other programs."""
    segments, special, is_special = [_Segment()], [], False
    for index, line in enumerate(lines):
        tag, _, rest = line.partition(delimiter)
        is_special = is_special or tag == "***Start_Special***"
        if is_special:
            special.append(index)
            is_special = tag != "***End_Special***"
        elif (
            "X_Value" in segments[-1].tags
            and line.strip(delimiter + " ")
            and (not tag or _number(tag) is not None)
        ):
            segments[-1].rows.append(index)
        else:
            if segments[-1].rows and tag:  # the blank line before a header belongs to it
                blank = [(index - 1, "")] if index - 1 != segments[-1].rows[-1] else []
                segments.append(_Segment(header=blank))
            segments[-1].header.append((index, tag))
            segments[-1].tags[tag] = rest.rstrip(delimiter).split(delimiter)
    return segments, special


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _times(segment: _Segment, lines: list[str], log: LabviewLog, has_x: bool) -> list[float]:
    """The X value of each row: as written, or else from X0 and Delta_X, if the channels share those."""
    if has_x:
        return [_number(lines[index].partition(log.delimiter)[0]) or 0.0 for index in segment.rows]
    first, step = segment.number("X0"), segment.number("Delta_X")
    if first is None or not step:
        return []
    if len(segment.rows) > (segment.number("Samples") or len(segment.rows)):
        assumption = f"The rows were taken to be Delta_X = {step:g} apart, with no pause between the writes."
        advice = "Give the true time between rows as data.interval, in place of this column."
        log.doubt = Message("ambiguous_time", "warning", assumption, advice)
    return [first + step * count for count in range(len(segment.rows))]


def _same_channels(before: _Segment, segment: _Segment, name: str) -> bool:
    """Tell whether a segment has the same channels as the one before. A cut-off header counts as such."""
    if not segment.rows:
        segment.tags = before.tags
    if before.tags["X_Value"] != segment.tags["X_Value"]:
        return False
    if before.tags.get("Y_Unit_Label") != segment.tags.get("Y_Unit_Label"):
        place, advice = Place(name, rows=(segment.rows[0] + 1,)), "Save the segments in separate files."
        raise InputError(place, "The channels change their units here.", advice, code="mixed_units")
    return True


def _goes_on(duration: float, step: float) -> bool:
    """Whether a segment that starts `step` after one of this duration is more of the same log."""
    return step > 0 and step >= duration and (duration < _LONG_SEGMENT or step < 1.1 * duration)
