"""A value written in the name of a sheet, file or table: "SD {}" finds 1.5 in "Rods, SD 1,5"."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from reduce.runs.tables import TableRows
from reduce.study.keys import Key
from reduce.units.numerals import plain_digits

# A dash straight after a letter or a digit joins words, and is no minus sign.
_NUMBER = r"((?:(?<![^\W_])-)?(?<![\d])(?<!\d[.,])\d+(?:[.,p]\d+)?)(?!\d|[.,p]\d)"
_WORD = r"(?<![^\W\d_])([^\W\d_][^\W_]*)(?![^\W_])"
_LONGEST = 200  # characters of a name, which bounds the search


def found_in_names(
    pattern: str, kind: str, blocks: Sequence[TableRows], key: Key, may_be_label: bool
) -> list[tuple[str, str]]:
    """Match a pattern in each block's name, and give the name and the number or word that `{}` matched."""
    pattern = plain_digits(pattern)
    if pattern.replace("{}_{}", "{}").count("{}") != 1 or pattern.count("*") > 3:
        raise key.error(
            f'"{pattern[:80]}" is not a pattern that heatrig can use.',
            'Write the text round the value, with {} once in its place, as in "SD {}". '
            "* stands for any text.",
            code="name_pattern",
        )
    names = [_name(block, kind, key) for block in blocks]
    matches = [_search(pattern, _NUMBER, name, key) for name in names]
    if may_be_label and not any(matches):
        matches = [_search(pattern, _WORD, name, key) for name in names]
    for name, text in zip(names, matches, strict=True):
        if not text:
            raise key.error(
                f'The name "{name}" does not fit the pattern "{pattern}".',
                "Correct the pattern, leave the table out, or give each table's value in data.constants.",
                code="name_pattern",
            )
    return list(zip(names, matches, strict=True))


def number_in_name(pattern: str, name: str) -> str:
    """The number that stands for `{}` in one name, or "" if the pattern does not fit."""
    return _search(plain_digits(pattern), _NUMBER, name, Key(""))


def _name(block: TableRows, kind: str, key: Key) -> str:
    table = block.table
    file = table.file.removesuffix(PurePosixPath(table.file).suffix) if block.path else ""
    name = {"sheet_name": table.sheet, "table_name": table.title, "file_name": file}[kind]
    if not name:
        raise key.error(
            f"{table.at()} has no {kind.replace('_', ' ')}.",
            "Use sheet_name for a sheet, file_name for a file, or table_name for a title above the table.",
            code="name_pattern",
        )
    return name


def _search(pattern: str, value: str, name: str, key: Key) -> str:
    parts = {"{}_{}": r"(\d+_\d+)", "{}": value, "*": ".*?"}
    pieces = re.split(r"(\{\}_\{\}|\{\}|\*)", pattern.strip("* "))
    regex = r"\s*".join(
        parts.get(piece) or r"\s*".join(map(re.escape, piece.split())) for piece in pieces if piece
    )
    edge = r"(?<![^\W\d_])" if pattern[0].isalpha() else ""  # "n{}" must not fit the end of "run3"
    text = " ".join(plain_digits(name[:_LONGEST]).split())
    matches = list(re.finditer(edge + regex, text, re.IGNORECASE))
    if len({match[1] for match in matches}) > 1:
        raise key.error(
            f'The pattern "{pattern}" fits both {matches[0][1]} and {matches[1][1]} in "{name}".',
            "Add the text that stands before or after the value.",
            code="name_pattern",
        )
    if not matches or value == _WORD:
        return matches[0][1] if matches else ""
    number = matches[0][1]
    if not pieces[-1] and number.isdigit() and (rest := re.match(r"_(\d+)", text[matches[0].end(1) :])):
        raise key.error(
            f'"{name}" may mean {number} or {number}.{rest[1]}.',
            f'Write "{pattern.rstrip("* ")}_" for the first, '
            f'or "{pattern.rstrip("* ")}_{{}}" for the second.',
            code="name_pattern",
        )
    return re.sub("[,_pP]", ".", number)
