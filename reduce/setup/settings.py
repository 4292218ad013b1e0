"""What was set for each run and is written in a name, as in a sheet "SD=1.2" or "20 MPH"."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from reduce.messages import InputError
from reduce.runs.name_patterns import number_in_name
from reduce.setup.candidates import Candidate
from reduce.setup.guesses import unused_name
from reduce.setup.sheets import NUMBER, TableGroup, stem
from reduce.setup.words import meanings, split_words
from reduce.units.numerals import plain_digits
from reduce.units.parse import known_unit

PLANNED = "Setting: "  # how a blank workbook heads a setting whose values were planned
_DATE = re.compile(r"\d{1,4}[-/._]\d{1,2}[-/._]\d{2,4}|\d{6,}")
_BOOK_KEEPING = frozenset({"run", "trial", "date", "automatic"})


def in_names(group: TableGroup) -> list[Candidate]:
    """The numbers in the names of a group's tables that differ from table to table, or have a unit."""
    files = {sheet.file: sheet.source.path.stem for sheet in group.sheets}
    names = {
        "sheet_name": [table.sheet for table in group.tables],
        "table_name": [table.title for table in group.tables],
        "file_name": [files[table.file] for table in group.tables],
    }
    numbers: dict[object, Candidate] = {}
    for key, texts in names.items():
        if texts and all(texts) and len(set(map(stem, texts))) == 1 and not _DATE.search(texts[0]):
            for number in _numbers(key, [plain_digits(text) for text in texts], group):
                numbers.setdefault(tuple(number.values) if number.varies else number, number)
    return list(numbers.values())


def _numbers(key: str, texts: Sequence[str], group: TableGroup) -> Iterator[Candidate]:
    text = texts[0]
    for number in NUMBER.finditer(text):
        before = re.search(r"[^\d,;()]*$", text[: number.start()])
        after = re.match(r"\s*([^\s\d,;()_=-][^\s,;()_=-]*)?", text[number.end() :])
        assert before and after
        unit = known_unit(after[1]) if after[1] else None
        word = re.search(r"(?:(?<![^\W_])[Ss][_-])?[^\W_]+(?:/[^\W_]+)?[\s=:_-]*$|$", before[0])
        assert word
        if after[1] in ("mps", "ms"):  # a name cannot hold the stroke of m/s
            unit = known_unit("m/s")
        if not unit and (not word[0] or meanings(word[0]) & _BOOK_KEEPING):
            continue
        pattern = "{}" + after[0] if unit else word[0] + "{}"
        values = _values(pattern, texts)
        if values is None or not (unit or len(set(values)) > 1):
            continue
        name = word[0].strip(" =:_-") if not unit or "=" in before[0] else ""
        stated = unit.text if unit else ""
        yield Candidate(name, {key: pattern}, np.array(values), unit, stated, place=group.place)


def _values(pattern: str, texts: Sequence[str]) -> list[float] | None:
    """Give the numbers that a pattern would find in some names; None if a study would refuse it."""
    try:
        return [float(number_in_name(pattern, text)) for text in texts]
    except (InputError, ValueError):
        return None


def holds_setting(column: Candidate) -> bool:
    """Whether a column holds a spacing, a position or an angle that was changed between runs."""
    is_named = column.name.startswith(PLANNED) or column.name == "n"
    called = is_named or _is_spacing(column) or column.words & {"position", "angle"}
    levels = len(np.unique(column.finite))
    return bool(called) and 1 < levels <= len(column.values) / 2 and not np.isnan(column.values).any()


def _is_spacing(setting: Candidate) -> bool:
    return "".join(split_words(setting.name)).casefold() in ("sd", "std", "sld") or "spacing" in setting.words


def setting_name(setting: Candidate, taken: Sequence[str]) -> str:
    """The name of a setting in the study. The rigs know a spacing over the diameter as S_D."""
    if setting.name.startswith(PLANNED):
        return unused_name(setting.name.removeprefix(PLANNED), taken, "setting")
    if _is_spacing(setting) and setting.unit is None and "S_D" not in taken:
        return "S_D"
    if "position" in setting.words and setting.unit is None and "n" not in taken:
        return "n"
    by_unit = "angle" if setting.kind == "rad" else "setting"
    return unused_name(setting.name, taken, by_unit)
