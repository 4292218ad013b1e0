"""What a user says of the instruments, as edits of the study."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reduce.app.actions import set_key, set_keys, usual_unit
from reduce.app.data_sheet import Meter, errors_from, typed_amount, with_digit
from reduce.app.outline import SeriesOutline, as_list, outlines, table_at
from reduce.messages import Edit
from reduce.study.loading import MARK


def set_accuracy(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """A typed systematic error. An empty text makes it unknown again."""
    steps = [error["resolution"] for error in random_errors(series, name) if is_last_digit(error)]
    meter = Meter(_unit_of_errors(series, name), steps[0] if steps else None)
    errors = errors_from(text, meter)
    if name in series.entries_of("equations"):
        level = series.level_for(series.entries[name]) or series.level_for(series.model_error(name))
        return [Edit((*level, "model_uncertainty", name), None if errors == [] else errors)]
    return set_key(series, name, "systematic", errors)


def set_last_digit(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    errors = [error for error in random_errors(series, name) if not is_last_digit(error)]
    step = typed_amount(text, _unit_of_errors(series, name)) if text.strip() else None
    errors += [] if step is None else [{"resolution": step}]
    stated = series.entries[name].value.get("systematic")
    stated = (
        [with_digit(error, step) for error in stated]
        if isinstance(stated, list)
        else with_digit(stated, step)
    )
    return set_keys(series, name, {"systematic": stated, "random": errors[0] if len(errors) == 1 else errors})


def set_calibration_accuracy(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """The error of the reference against which sensors were calibrated."""
    return [
        Edit(("calibrations", name, "systematic"), errors_from(text, Meter(None)) if text.strip() else None)
    ]


def set_instrument(series: SeriesOutline, name: str, text: str, inputs: Sequence[str]) -> list[Edit]:
    """Give the `inputs` one error that they share, such as a logger's offset. No text leaves it open."""
    meter = Meter(_unit_of_errors(series, inputs[0]) if inputs else None)
    own_name = name
    while _serves_other_series(series, own_name):
        own_name = f"{own_name} of {series.name}"
    errors = errors_from(text, meter) if text.strip() else MARK
    return [
        Edit(("instruments", own_name), errors),
        *_reassigned(series, name, dict.fromkeys(inputs, own_name)),
    ]


def remove_instrument(series: SeriesOutline, name: str) -> list[Edit]:
    every = [series] if series.apart else _every_level(series)
    edits = [edit for user in every for edit in _reassigned(user, name, {})]
    return edits if _serves_other_series(series, name) else [*edits, Edit(("instruments", name), None)]


def _every_level(series: SeriesOutline) -> list[SeriesOutline]:
    """List the study's series, and its top level, whose entries a series may come back to."""
    return [*outlines(series.study).values(), *([SeriesOutline(series.study, "")] if series.key else [])]


def _serves_other_series(series: SeriesOutline, instrument: str) -> bool:
    """Say whether the series is edited alone, and shares the instrument with another."""
    others = [other for other in _every_level(series) if series.apart and other.name != series.name]
    entries = [entry.value for other in others for entry in other.entries_of("inputs").values()]
    return any(instrument in as_list(entry.get("instrument")) for entry in entries)


def _reassigned(series: SeriesOutline, instrument: str, new: Mapping[str, str]) -> Iterator[Edit]:
    """Remove an instrument from all a series' inputs, and give some of them the instrument in `new`."""
    for name, entry in series.entries_of("inputs").items():
        old = as_list(entry.value.get("instrument"))
        names = [other for other in old if other != instrument] + as_list(new.get(name))
        if set(names) != set(old):
            yield Edit((*entry.key, "instrument"), names[0] if len(names) == 1 else names or None)


def _unit_of_errors(series: SeriesOutline, name: str) -> str | None:
    """The unit of an error typed as a bare number. None for a reading: 0.5 might be per cent, A or mA."""
    quantity = series.quantities.get(name)
    if series.origin_of(name) in ("value", "formula"):
        return usual_unit(series, name).replace("degC", "K")
    return None if quantity and quantity.unit else ""


def random_errors(series: SeriesOutline, name: str) -> list[Any]:
    entry = table_at(series.entries[name].value) if name in series.entries else {}
    return [error for error in as_list(entry.get("random")) if error != MARK]


def is_last_digit(error: Any) -> bool:
    return isinstance(error, dict) and list(error) == ["resolution"]
