"""TOML files to validated models, with errors that name the key."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from reduce.messages import InputError, KeyPath, Message, Place, counted

MAX_BYTES = 5_000_000
MARK = "FILL IN"  # what `heatrig init` writes where only the user knows
_DEEPEST_KEY = 9  # parts; the schema has none longer
_NAMED_TABLES = ("data", "methods")  # advice names their keys in full, as in data.keep
Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "list_type": "a list in [ ]",
    "dict_type": "a table, as in { name = value }",
    "model_type": "a table, as in { key = value }",
}


class KeyProblem(ValueError):
    """A validator of a TOML table raises this to say which of the table's keys is at fault."""

    def __init__(self, key: str, problem: str, advice: str = "", *, code: str = "conflicting_keys") -> None:
        super().__init__(problem)
        self.key, self.advice, self.code = key, advice, code


def locate(path: Path, default: str) -> Path:
    """The TOML file that `path` means: itself, or `default` inside it."""
    try:
        file = path / default if path.is_dir() else path
        there = file.is_file()
    except OSError as error:
        raise _unreadable(path, error.strerror) from None
    if not there:
        problem = f"This folder holds no {default}." if path.is_dir() else "There is no such file or folder."
        advice = f"Give a TOML file, or a folder with a {default}. `heatrig example` lists some."
    elif file.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".csv"):
        problem = f"This is a data file, where a {default} is expected."
        advice = f"Start a study for it with: heatrig init {file.name}"
    else:
        return file
    raise InputError(Place(str(path)), problem, advice, code="no_study")


def _unreadable(path: Path, reason: str | None) -> InputError:
    return InputError(Place(str(path)), f"The file cannot be read: {reason}.", code="unreadable_study")


def load_toml(path: Path) -> dict[str, Any]:
    """Read the tables of a TOML file, however Notepad saved it."""
    return toml_tables(path, toml_bytes(path))


def toml_bytes(path: Path) -> bytes:
    """Read a TOML file, up to one byte more than the limit."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise _unreadable(path, error.strerror) from None


def toml_text(raw: bytes) -> str:
    """Decode a TOML file, and give it plain line ends."""
    try:
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def toml_tables(path: Path, raw: bytes) -> dict[str, Any]:
    """Parse the bytes of the file at `path`, or refuse them with the faulty line."""
    if len(raw) > MAX_BYTES:
        raise _unreadable(path, f"it is over the limit of {MAX_BYTES:,} bytes; keep readings in a data file")
    text = toml_text(raw)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, str(error)) from None
    except (RecursionError, ValueError):
        raise _unreadable(path, "it nests brackets too deeply, or holds too long a number") from None


def _syntax_error(path: Path, text: str, message: str) -> InputError:
    place = re.search(r" \(at line (\d+), column \d+\)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[“”‘’]", line):
        advice = 'Replace the curly quotes with plain ones (").'
    elif "\u00a0" in line:
        advice = "Replace the no-break space in this line with a plain one."
    elif line.startswith("```"):
        advice = "Remove this line, which came along when the text was copied."
    elif line.count("{") > line.count("}"):
        advice = "A table in { } must stay on one line. Join the lines, or use a header such as [inputs.D]."
    elif "\\" in line:
        advice = "Write paths with / instead of \\."
    elif (table := line.strip(" []")) in _NAMED_TABLES and re.search(rf"(?m)^\s*{table}\.", text):
        advice = f'A key above this line starts with "{table}.". {_under(table)}'
    elif "overwrite" in message or "twice" in message:
        advice = "Each key and each [table] may appear only once."
    else:
        advice = 'Put text and values with units in quotes, as in D = "12.7 mm", and decimals with a point.'
    reason, rows = (message.replace(place[0], ""), (int(place[1]),)) if place else (message, ())
    problem = f"This is not valid TOML: {reason}.\n{line.strip()[:200]}"
    return InputError(Place(str(path), rows=rows), problem, advice, code="bad_toml")


def refuse_marks(data: Mapping[str, Any], file: str) -> None:
    """Refuse a study from `heatrig init` that still says "FILL IN" somewhere."""
    advice = "Replace it with what the comment beside it asks for. For an error that you neglect, write 0."
    marked = [
        Message("not_filled_in", "error", f'"{MARK}" still stands here.', advice, Place(file, key=key))
        for key in open_keys(data)
    ]
    if marked:
        raise InputError.of(marked)


def open_keys(value: Any, key: KeyPath = ()) -> Iterator[KeyPath]:
    """Yield the keys at which a study still says "FILL IN"."""
    if isinstance(value, Mapping | list) and len(key) < _DEEPEST_KEY:
        for part, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from open_keys(inner, (*key, part))
    elif isinstance(value, str) and value == MARK:
        yield key


def validate(model: type[Model], data: Mapping[str, Any], file: str) -> Model:
    """Validate `data` against `model`, or raise InputError with one message for each faulty key."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A misspelt key is also a missing one, which need not be said twice.
    misspelt = {error["loc"][:-1] for error in errors if error["type"] == "extra_forbidden"}
    faults: dict[Place, Message] = {}
    for error in errors:
        if error["type"] != "missing" or error["loc"][:-1] not in misspelt:
            location, code, problem, advice = _explained(error)
            place = Place(file, key=_as_written(location, data))
            faults.setdefault(place, Message(code, "error", problem, advice, place))
    raise InputError.of(faults.values())


def _explained(error: Mapping[str, Any]) -> tuple[KeyPath, str, str, str]:
    """Turn one of pydantic's errors into its location, a code, what was found, and advice."""
    location, kind, given, context = error["loc"], error["type"], error["input"], error.get("ctx", {})
    if location[:1] != ("series",) and (table := next((p for p in location[1:] if p in _NAMED_TABLES), None)):
        problem = f'A key that starts with "{table}." cannot stand under this [table].'
        return location[: location.index(table, 1) + 1], "unknown_key", problem, _under(str(table))
    if isinstance(cause := context.get("error"), KeyProblem):
        return (*location, cause.key), cause.code, str(cause), cause.advice
    if cause:
        return location, "bad_value", str(cause), ""
    if kind == "extra_forbidden":
        return location, "unknown_key", f'"{location[-1]}" is not a key that heatrig knows here.', given
    if kind == "missing":
        return location, "missing_key", "This key is required, and it is not there.", "Add it."
    if kind in ("too_short", "too_long", "string_too_short"):
        least, most = context.get("min_length"), context.get("max_length")
        problem = f"It has {counted(len(given), 'item')}." if given else "It is empty."
        advice = f"Give at least {least}." if least else f"Give at most {most}."
        return location, "bad_value", problem, "Fill it in." if least == 1 else advice
    wanted = f"Write {_EXPECTED[kind]}" if kind in _EXPECTED else error["msg"].replace("Input", "It", 1)
    return location, "bad_value", f"Found {_shown(given)}.", f"{wanted}."


def _under(table: str) -> str:
    return f'Write it under [{table}], and without "{table}." in front.'


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list):
        return "a table" if isinstance(value, Mapping) else "a list"
    return f'"{value[:60]}"' if isinstance(value, str) else str(value).lower()[:60]


def _as_written(location: KeyPath, data: Any) -> KeyPath:
    """The key as the user wrote it: without the lists and tables that a short form left out."""
    key: KeyPath = ()
    for part in location:
        if isinstance(part, int) and isinstance(data, list):
            key, data = (*key, part), data[part]
        elif isinstance(part, str) and isinstance(data, Mapping):
            key, data = (*key, part), data.get(part)
    return key
