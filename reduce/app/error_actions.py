"""What a user says of the instruments, as edits of the study."""

from collections.abc import Mapping, Sequence
from typing import Any

from reduce.app.actions import set_key, usual_unit
from reduce.app.data_sheet import Meter, errors_from, typed_amount
from reduce.app.outline import SeriesOutline, listed, outlines, table_at
from reduce.messages import Edit, KeyPath
from reduce.study.loading import MARK, open_keys


def set_accuracy(series: SeriesOutline, name: str, text: str, hottest: float | None = None) -> list[Edit]:
    """A typed systematic error. An empty text makes it unknown again."""
    steps = [error["resolution"] for error in random_errors(series, name) if is_last_digit(error)]
    meter = Meter(_unit_of_errors(series, name), steps[0] if steps else None, hottest)
    return set_key(series, name, "systematic", errors_from(text, meter))


def set_last_digit(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    errors = [error for error in random_errors(series, name) if not is_last_digit(error)]
    if text.strip():
        errors.append({"resolution": typed_amount(text, _unit_of_errors(series, name))})
    return set_key(series, name, "random", errors[0] if len(errors) == 1 else errors)


def set_calibration_accuracy(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """The error of the reference against which sensors were calibrated."""
    return [
        Edit(("calibrations", name, "systematic"), errors_from(text, Meter(None)) if text.strip() else None)
    ]


def set_instrument(series: SeriesOutline, name: str, text: str, inputs: Sequence[str]) -> list[Edit]:
    """One error that the `inputs` share, such as the offset of a logger. An empty text removes it."""
    unit = _unit_of_errors(series, inputs[0]) if inputs else None
    edits = [Edit(("instruments", name), errors_from(text, Meter(unit)), "set" if text.strip() else "remove")]
    everywhere = [series] if text.strip() else outlines(series.study).values()
    for entry in {
        one.key: one for other in everywhere for one in other.entries_of("inputs").values()
    }.values():
        old = listed(entry.value.get("instrument"))
        new = [one for one in old if one != name] + (
            [name] if text.strip() and entry.key[-1] in inputs else []
        )
        if set(new) != set(old):
            edits.append(Edit((*entry.key, "instrument"), new[0] if len(new) == 1 else new or None))
    return edits


def drop_open_errors(series: SeriesOutline) -> list[Edit]:
    """Go on without the errors that are still "FILL IN". They show as unknown, and the budget as partial."""
    return [Edit(key, action="remove") for key in open_errors(series.study)]


def open_errors(study: Mapping[str, Any]) -> list[KeyPath]:
    return [key for key in open_keys(study) if key[-1] in ("systematic", "random")]


def _unit_of_errors(series: SeriesOutline, name: str) -> str | None:
    """The unit of an error typed as a bare number. None for a reading: 0.5 might be per cent, A or mA."""
    quantity = series.quantities.get(name)
    if series.origin_of(name) == "value":
        return usual_unit(series, name).replace("degC", "K")
    return None if quantity and quantity.unit else ""


def random_errors(series: SeriesOutline, name: str) -> list[Any]:
    entry = table_at(series.entries[name].value) if name in series.entries else {}
    return [error for error in listed(entry.get("random")) if error != MARK]


def is_last_digit(error: Any) -> bool:
    return isinstance(error, dict) and list(error) == ["resolution"]
