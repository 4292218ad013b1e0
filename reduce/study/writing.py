"""Writing a study as TOML: a new file, or changes that leave every other line and comment as it is."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import lru_cache
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item

from reduce.messages import Edit, InputError, KeyPath, Place
from reduce.study.schema_forms import Form, inner_form, study_form

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_ORDER = ("data", "methods", "calibrations", "inputs", "equations", "series", "fits", "compare")


def study_text(
    study: Mapping[str, Any],
    remarks: Mapping[KeyPath, str] | None = None,
    head: Sequence[str] = (),
    closing: Sequence[str] = (),
) -> str:
    """Write a new study file. `remarks` end the lines of their keys; `head` and `closing` are comments."""
    lines = [*map(_comment_line, head), *_lines(study, (), remarks or {})]
    return "\n".join([*lines, *([""] if closing else []), *map(_comment_line, closing)]) + "\n"


def has_heading(key: KeyPath, value: Any) -> bool:
    """Say whether a value is written under a heading of its own, and not on one line."""
    local = key[2:] if key[0] == "series" and len(key) > 2 else key
    if not isinstance(value, Mapping):
        return len(key) == 1 and _is_list_of_tables(value)
    if len(local) == 1:
        return local[0] != "fluid"
    return len(local) == 2 and (local[0] in ("series", "calibrations") or "mean_of" in value)


def toml_value(value: Any) -> str:
    """Write a value on one line. It stays valid TOML whatever a header or a name holds."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key_text(name)} = {toml_value(inner)}" for name, inner in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if not isinstance(value, str):
        return tomlkit.item(float(value) if isinstance(value, float) else value).as_string()
    text = json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def edited(study: Mapping[str, Any], edits: Iterable[Edit]) -> dict[str, Any]:
    """A copy of the study's tables with the edits made."""
    changed = deepcopy(dict(study))
    for edit in edits:
        try:
            changed = _with_edit(changed, edit.key, edit, study_form())
        except (IndexError, TypeError):
            raise _not_editable(edit.key) from None
    return changed


def rewritten(text: str, study: Mapping[str, Any], remarks: Mapping[KeyPath, str] | None = None) -> str:
    """Change the text as little as it takes to say `study`. `remarks` replace comments; "" removes one."""
    try:
        document = tomlkit.parse(text if text.endswith("\n") else f"{text}\n")
        _bring_up_to_date(document, tomllib.loads(text), study, ())
        for key, item in _items(document, ()):
            if remarks and key in remarks:
                item.trivia.comment_ws = "  " if remarks[key] else ""
                item.trivia.comment = _comment_line(remarks[key]) if remarks[key] else ""
        new = tomlkit.dumps(document)
        if repr(_sorted(tomllib.loads(new))) == repr(_sorted(study)):  # repr, since NaN differs from itself
            return new
    except (TOMLKitError, ValueError, KeyError):
        pass
    raise _not_editable(())


@lru_cache(maxsize=4)
def comments(text: str) -> dict[KeyPath, str]:
    """The comment at the end of each key's line."""
    try:
        return {key: _comment(item) for key, item in _items(tomlkit.parse(text), ()) if _comment(item)}
    except TOMLKitError:
        return {}


def _lines(table: Mapping[str, Any], key: KeyPath, remarks: Mapping[KeyPath, str]) -> Iterator[str]:
    """Yield the lines of a table: its own keys first, then those under headings."""

    def remarked(line: str, at: KeyPath) -> str:
        return f"{line}  {_comment_line(remarks[at])}" if remarks.get(at) else line

    headed = [name for name, value in table.items() if has_heading((*key, name), value)]
    for name, value in table.items():
        if name not in headed:
            yield remarked(f"{_key_text(name)} = {toml_value(value)}", (*key, name))
    for name in sorted(headed, key=lambda name: _ORDER.index(name) if name in _ORDER else len(_ORDER)):
        inner, value = (*key, name), table[name]
        heading = ".".join(map(_key_text, inner))
        if isinstance(value, list):
            for index, entry in enumerate(value):
                yield from ("", remarked(f"[[{heading}]]", (*inner, index)))
                yield from _lines(entry, (*inner, index), remarks)
            continue
        if inner not in (("series",), ("calibrations",)) or not value:
            yield from ("", remarked(f"[{heading}]", inner))
        yield from _lines(value, inner, remarks)


def _key_text(name: str | int) -> str:
    return str(name) if re.fullmatch(r"[A-Za-z0-9_-]+", str(name)) else toml_value(name)


def _comment_line(text: str) -> str:
    return f"# {_UNPRINTABLE.sub(' ', text)}"


def _with_edit(value: Any, path: KeyPath, edit: Edit, form: Form) -> Any:
    """The value with the edit made at `path` inside it. None stands for a value that is not there."""
    if not path:
        if edit.action == "append":
            return [*_as_list(value), edit.value]
        return edit.value if edit.action == "set" else None
    if value is None and edit.value is None:
        return None
    part = path[0]
    if isinstance(part, int):
        items = _as_list(value)
        inner = _with_edit(items[part], path[1:], edit, inner_form(form, part))
        return [*items[:part], *([] if inner is None else [inner]), *items[part + 1 :]] or None
    if form.get("kind") == "list" and not isinstance(value, list):  # one item, written without brackets
        form = form["of"]
    table = _as_table(value, form)
    inner = _with_edit(table.get(part), path[1:], edit, inner_form(form, part))
    if inner is not None:
        return table | {part: inner}
    return {name: kept for name, kept in table.items() if name != part} if part in table else value


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _as_table(value: Any, form: Form) -> dict[str, Any]:
    if value is None or isinstance(value, dict):
        return value or {}
    return {form["short"]: value} if form.get("short") else {}


def _bring_up_to_date(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], key: KeyPath) -> None:
    for name in old.keys() - new.keys():
        del table[name]
    for name, value in new.items():
        if name in old and repr(old[name]) == repr(value):
            continue
        written = table.get(name)
        if isinstance(written, AoT) and _is_list_of_tables(value):
            _bring_entries_up_to_date(written, old[name], value, (*key, name))
        elif isinstance(written, dict) and not isinstance(written, InlineTable) and _is_filled_table(value):
            _bring_up_to_date(written, old[name], value, (*key, name))
        else:
            table[name] = _item(value, (*key, name))


def _bring_entries_up_to_date(entries: AoT, old: list[Any], new: list[Any], key: KeyPath) -> None:
    old = list(old)
    while len(old) > len(new):
        gone = next((index for index, entry in enumerate(new) if entry != old[index]), len(new))
        del entries[gone], old[gone]
    for index, entry in enumerate(new):
        if index < len(old):
            _bring_up_to_date(entries[index], old[index], entry, (*key, index))
        else:
            entries.append(_table(entry, (*key, index)))


def _item(value: Any, key: KeyPath) -> Any:
    """Make the tomlkit item for a new value in an existing file, laid out as `study_text` would."""
    if not has_heading(key, value):
        return tomlkit.value(toml_value(value))
    if isinstance(value, Mapping):
        return _table(value, key)
    entries = tomlkit.aot()
    for index, entry in enumerate(value):
        entries.append(_table(entry, (*key, index)))
    return entries


def _table(value: Mapping[str, Any], key: KeyPath) -> Item:
    table = tomlkit.table()
    for name, inner in value.items():
        table[name] = _item(inner, (*key, name))
    return table


def _is_filled_table(value: Any) -> bool:
    return isinstance(value, dict) and bool(value)


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _items(table: Any, key: KeyPath) -> Iterator[tuple[KeyPath, Item]]:
    for part, item in enumerate(table) if isinstance(table, AoT) else table.items():
        if isinstance(item, Item) and not isinstance(item, AoT):
            yield (*key, part), item
        if isinstance(item, dict | AoT) and not isinstance(item, InlineTable):
            yield from _items(item, (*key, part))


def _comment(item: Item) -> str:
    return item.trivia.comment.removeprefix("#").strip()


def _sorted(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _sorted(value[name]) for name in sorted(value)}
    return [_sorted(item) for item in value] if isinstance(value, list) else value


def _not_editable(key: KeyPath) -> InputError:
    return InputError(
        Place(key=key),
        "This change cannot be made in the study file as it is written, so nothing was changed.",
        'Make it under "Study file", as text.',
        code="edit_not_possible",
    )
