"""Edits of shared entries for one series alone, made so that the other series stay as they are."""

from collections.abc import Sequence

from reduce.app.outline import SeriesOutline, outlines, table_at
from reduce.messages import Edit, InputError, KeyPath, Place
from reduce.study.loading import MARK
from reduce.study.series import DEFINING
from reduce.study.writing import edited

_SHARED = (*DEFINING, "data", "model_uncertainty", "fluid")


def set_apart(series: SeriesOutline, edits: Sequence[Edit]) -> list[Edit]:
    """Give the series its own copy of each shared entry that the edits change."""
    shared = [edit for edit in edits if edit.key[0] in _SHARED and series.key]
    after = edited(series.study, shared)
    keys = dict.fromkeys(edit.key[:1] if edit.key[0] == "fluid" else edit.key[:2] for edit in shared)
    values = {key: table_at(after, *key[:-1]).get(str(key[-1])) for key in keys}
    redefined = {key[-1] for key, value in values.items() if key[0] in DEFINING and value is not None}
    confined = []
    for key, value in values.items():
        if value is not None:
            confined.append(Edit((*series.key, *key), value))
        elif _inherits(series, key) and not (key[0] in DEFINING and key[-1] in redefined):
            confined += _take_from(series, key)
    return [*confined, *(edit for edit in edits if edit not in shared)]


def _take_from(series: SeriesOutline, key: KeyPath) -> list[Edit]:
    """Remove a shared entry from one series, if need be by moving it into each of the others."""
    name, value = str(key[-1]), table_at(series.study, *key[:-1]).get(str(key[-1]))
    if key[0] == "model_uncertainty":
        return [Edit((*series.key, *key), [])]
    if key[0] == "inputs" and series.requires(name):
        return [Edit((*series.key, *key), {"value": MARK})]
    heirs = [
        other
        for other in outlines(series.study).values()
        if other.name != series.name
        and _inherits(other, key)
        and (key[0] not in DEFINING or other.rig is series.rig or name in (*other.needed, *other.methods))
    ]
    if len(heirs) > 1 and table_at(value).get("systematic"):  # each copy would have an error of its own
        text = f"The other series share {name} and its error, so it cannot be taken from this one alone."
        raise InputError(Place(), text, "Give this series another value instead.", code="edit_not_possible")
    return [Edit(key, action="remove"), *(Edit((*other.key, *key), value) for other in heirs)]


def _inherits(series: SeriesOutline, key: KeyPath) -> bool:
    name = str(key[-1])
    if key[0] in DEFINING:
        return name in series.entries and series.entries[name].key == key
    return name in table_at(series.study, *key[:-1]) and name not in table_at(
        series.study, *series.key, *key[:-1]
    )
