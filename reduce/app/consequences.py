"""What follows from an edit of the study: names that must change with it, and inputs to ask for or drop."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reduce.app.outline import SeriesOutline, Written, as_list, outlines, table_at
from reduce.messages import Edit, Fix, InputError, KeyPath, Place, listing
from reduce.study.loading import MARK, open_keys
from reduce.study.schema.fits import entry_label
from reduce.study.writing import edited

Study = Mapping[str, Any]
# A rig assumes these, though they are often otherwise. Each has the words for its default, and that value.
ALWAYS_ASKED = {"incline": ("It stands upright", {"value": "90 deg", "systematic": 0})}
_NOUNS = {"fits": "fit", "compare": "comparison", "figures": "figure", "tables": "table"}


def with_consequences(before: Study, edits: Sequence[Edit]) -> dict[str, Any]:
    """Make the edits, and those without which the study would break or assume too much."""
    study = edited(before, edits)
    for kind in "fits", "compare":  # in this order, since a comparison may be called after its fit
        _refuse_to_orphan(before, study, kind, edits)
        study = edited(study, _renamings(before, study, kind))
    study = edited(study, inputs_to_ask(before, study))
    meant = {edit.key for edit in edits}
    abandoned = _abandoned_inputs(study) - meant
    if abandoned:
        abandoned -= _abandoned_inputs(before)
    return edited(study, [Edit(key, action="remove") for key in abandoned])


def inputs_to_ask(before: Study, study: Study) -> Iterator[Edit]:
    """Leave open each input of ALWAYS_ASKED that a series has just come to need."""
    for name in ALWAYS_ASKED:
        assuming = [s for s in outlines(study).values() if name in s.needed and name not in s.given]
        asking = [series for series in assuming if name not in SeriesOutline(before, series.name).needed]
        levels = [()] if asking and asking == assuming else [series.key for series in asking]
        yield from (Edit((*level, "inputs", name), {"value": MARK}) for level in levels)


def _abandoned_inputs(study: Study) -> set[KeyPath]:
    """Find the inputs that were never filled in and that no series needs, as they would block a run."""
    every = list(outlines(study).values())
    if not any(open_keys(study)) or any(series.definitions is None for series in every):
        return set()
    wanted = {series.entries[n].key for series in every for n in series.needed if n in series.entries}
    inputs = [(series, *item) for series in every for item in series.entries_of("inputs").items()]
    return {entry.key for series, name, entry in inputs if not series.origin_of(name)} - wanted


def labels_of(study: Study, kind: str) -> list[str]:
    """Give the names by which the study's fits, comparisons, figures or tables go."""
    labels = []
    for entry in map(table_at, as_list(study.get(kind))):
        against = f"_vs_{entry.get('with') or entry.get('baseline')}" if kind == "compare" else ""
        labels.append(str(entry.get("name") or f"{entry.get('y')}{against}"))
    return labels


def _renamings(before: Study, study: Study, kind: str) -> Iterator[Edit]:
    old_labels, labels = labels_of(before, kind), labels_of(study, kind)
    for old, new in zip(old_labels, labels, strict=True) if len(labels) == len(old_labels) else ():
        if old != new and labels.count(new) > 1:
            text = f'There is a {_NOUNS[kind]} called "{new}" already.'
            raise InputError(Place(), text, "Give this one another name.", code="typed_value")
        for mention in _mentions(study, kind) if old not in labels else ():
            if entry_label(mention.value) == old:
                yield Edit(mention.key, new + mention.value.removeprefix(old))


def _refuse_to_orphan(before: Study, study: Study, kind: str, edits: Sequence[Edit]) -> None:
    """Refuse to remove an entry that others use, and offer to remove those with it."""
    old_labels, labels = labels_of(before, kind), labels_of(study, kind)
    gone = set(old_labels) - set(labels) if len(labels) < len(old_labels) else set()
    users = [mention.key for mention in _mentions(study, kind) if entry_label(mention.value) in gone]
    if inputs := [str(key[-2]) for key in users if key[0] not in _NOUNS]:
        text = f"This fit gives the value of {listing(inputs)}."
        raise InputError(Place(), text, "Give that in another way first.", code="edit_not_possible")
    if entries := sorted({(str(key[0]), int(key[1])) for key in users}, reverse=True):
        names = listing(f'the {_NOUNS[user]} "{labels_of(study, user)[at]}"' for user, at in entries)
        fix = Fix("Remove them together", (*edits, *(Edit(key, action="remove") for key in entries)))
        raise InputError(Place(), f"It is used by {names}.", code="edit_not_possible", fix=fix)


def _mentions(study: Study, kind: str) -> list[Written]:
    """Find every text of the study that may name a fit, or a comparison."""
    naming = [("tables", "compare"), ("figures", "compare")]
    naming = [("compare", "baseline"), ("figures", "fit")] if kind == "fits" else naming
    mentions = [
        Written((user, at, key), table_at(entry).get(key))
        for user, key in naming
        for at, entry in enumerate(as_list(study.get(user)))
    ]
    if kind == "fits":
        inputs = [entry for s in outlines(study).values() for entry in s.entries_of("inputs").values()]
        mentions += [Written((*entry.key, "fit"), entry.value.get("fit")) for entry in inputs]
        mentions += _curves(study)
    return [mention for mention in mentions if isinstance(mention.value, str)]


def _curves(study: Study) -> Iterator[Written]:
    for at, figure in enumerate(as_list(study.get("figures"))):
        for index, curve in enumerate(as_list(table_at(figure).get("curves"))):
            key = ("figures", at, "curves", index)
            yield Written(key, curve)
            yield from (Written((*key, name), table_at(curve).get(name)) for name in ("formula", "fit"))
