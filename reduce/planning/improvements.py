"""What a lab can improve, and the least improvement that meets every target."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal

import numpy as np

from reduce.planning.targets import Factors, Target
from reduce.study.amounts import amount_at
from reduce.study.keys import Key
from reduce.study.schema.errors import ErrorSpec, digits_in
from reduce.study.study import Study
from reduce.uncertainty.sources import REPEATS, Source


@dataclass(frozen=True, eq=False)
class Improvement:
    """Something to improve: the errors at `key` of the entry `owner`; with no `spec`, the repeats."""

    key: str
    owner: str
    sources: tuple[Source, ...]
    spec: ErrorSpec | None = None

    def attainable(self, factor: float) -> float:
        """The nearest factor at or below this one that can be written: two digits, or whole repeats."""
        if self.spec is None:
            return math.ceil(factor**-2 - 1e-9) ** -0.5
        size = max(size for size, _ in _amounts(self.spec))
        wanted = Decimal(f"{size * factor:.12e}")
        return float(wanted.quantize(Decimal(f"1e{wanted.adjusted() - 1}"), ROUND_FLOOR)) / size

    def change(self, factor: float) -> str:
        if self.spec is None:
            return f"repeats: {factor**-2:.0f} times as many rows in each run"
        return f"{self.key}: {_written(self.spec, 1.0)} -> {_written(self.spec, factor)}"


def improvements_of(study: Study, targets: Sequence[Target]) -> list[Improvement]:
    """List the stated errors, and the repeats, that affect a target and can be improved."""
    stated = {key.path: (owner.path, spec) for owner, key, spec in _stated(study, targets)}
    sources: dict[str, dict[Source, None]] = defaultdict(dict)
    for target in targets:
        for source, part in target.estimate.parts.items():
            if source.whole == REPEATS and part.any() and not target.reduction.series.rig.has_curves:
                sources[REPEATS.name][source] = None
            elif source.key in stated and part.any():
                sources[source.key][source] = None
    improvements = []
    for key, some in sources.items():
        owner, spec = stated.get(key, (key, None))
        improvements.append(Improvement(key, owner, tuple(some), spec))
    return improvements


def _stated(study: Study, targets: Sequence[Target]) -> Iterator[tuple[Key, Key, ErrorSpec]]:
    """Yield (key of its entry, its own key, error) for each error that the study states."""
    instruments = study.key / "instruments"
    lists = [
        (instruments / name, instruments / name, errors) for name, errors in study.file.instruments.items()
    ]
    for name, named in study.file.calibrations.items():
        lists.append((key := study.key / "calibrations" / name, key / "systematic", named.systematic))
    # A reduction's own series has the errors that stand in cells written out.
    for series in {target.reduction.name: target.reduction.series for target in targets}.values():
        lists += [(entry.key, entry.key, entry.spec) for entry in series.model_uncertainty.values()]
        for given in series.inputs.values():
            lists += [
                (given.key, given.key / kind, getattr(given.spec, kind)) for kind in ("systematic", "random")
            ]
            for index, curve in enumerate(curves := given.spec.calibration):
                key = given.key / "calibration" / index if len(curves) > 1 else given.key / "calibration"
                lists.append((given.key, key / "systematic", curve.systematic))
    for owner, key, errors in lists:
        for index, error in enumerate(errors):
            if error.cell is None:
                yield owner, key / index if len(errors) > 1 else key, error


def _amounts(spec: ErrorSpec) -> list[tuple[float, str]]:
    """The size and unit of each addend, as in "0.5 % + 0.02 V"."""
    if spec.sensor_class:
        return [(spec.sensor_class.kelvin, "K")]
    amounts = [amount_at(addend, Key("")) for addend in spec.addends if digits_in(addend) is None]
    digits = [] if spec.digits is None else [(spec.digits, "digits")]
    return [*((size, unit.text if unit else "") for size, unit in amounts), *digits]


def _written(spec: ErrorSpec, factor: float) -> str:
    """The error as TOML, with its size multiplied by `factor`."""
    amounts = _amounts(spec)
    amount = " + ".join(f"{size * factor:.10g} {unit}".strip() for size, unit in amounts)
    if len(amounts) > 1 or amounts[0][1]:
        amount = json.dumps(amount, ensure_ascii=False)
    stated = spec.model_dump(exclude_defaults=True, exclude={spec.form})
    others = [
        f"{key} = {f'{v:.10g}' if isinstance(v, float) else json.dumps(v)}" for key, v in stated.items()
    ]
    if spec.form == "bound" and not others:
        return amount
    return "{ " + ", ".join([f"{spec.form} = {amount}", *others]) + " }"


Option = dict[Improvement, float]  # what each improvement's error is multiplied by
MOST_GAIN = 100  # no error is asked to shrink by more than this
_ALONE_GAIN = 10  # beyond this for one instrument, improving several is the better advice
_STEP = 0.9


def error_factors(option: Mapping[Improvement, float]) -> Factors:
    return {source: factor for improvement, factor in option.items() for source in improvement.sources}


def improvement_options(
    targets: Sequence[Target], improvements: Sequence[Improvement]
) -> tuple[list[Option], Option | None]:
    """List the single improvements that meet the targets, easiest first; and a set of them, if needed."""
    missed = [target.missed() for target in targets]
    singles = []
    for owner in dict.fromkeys(improvement.owner for improvement in improvements):
        own = [improvement for improvement in improvements if improvement.owner == owner]
        enough = [option for improvement in own if (option := _alone(missed, improvement))]
        if not enough and len(own) > 1 and (option := _together(missed, own)):
            enough = [option]
        singles += [option for option in enough if _meets(targets, option)]
    singles.sort(key=lambda option: -min(option.values()))
    if singles and min(singles[0].values()) >= 1 / _ALONE_GAIN:
        return singles, None
    # A run that meets its target can lose it when an error with many degrees of freedom shrinks.
    several = _together(missed, improvements)
    if several and not _meets(targets, several):
        several = _together(targets, improvements)
    return singles, several if several and len({improvement.owner for improvement in several}) > 1 else None


def _excess(targets: Sequence[Target], option: Mapping[Improvement, float]) -> float:
    """Measure how far the runs miss their targets under an option; zero if all meet them."""
    scaled = error_factors(option)
    return sum(float(np.sum(np.maximum(target.ratios(scaled) ** 2 - 1, 0) ** 2)) for target in targets)


def _meets(targets: Sequence[Target], option: Mapping[Improvement, float]) -> bool:
    return _excess(targets, option) == 0


def _alone(targets: Sequence[Target], improvement: Improvement) -> Option | None:
    return (
        _relaxed(targets, option, improvement)
        if _meets(targets, option := {improvement: _least(improvement)})
        else None
    )


def _least(improvement: Improvement) -> float:
    """Give the smallest factor that may be asked of an error. For repeats it is a tenth: 100 times more."""
    return improvement.attainable(1 / (MOST_GAIN if improvement.spec else _ALONE_GAIN))


def _relaxed(targets: Sequence[Target], option: Option, improvement: Improvement) -> Option:
    """Ease one improvement of an option as far as the targets allow, or drop it if it is not needed."""
    others = {other: factor for other, factor in option.items() if other is not improvement}
    if _meets(targets, others):
        return others
    low, high = option[improvement], 1.0
    for _ in range(14):
        middle = (low * high) ** 0.5
        trial = option | {improvement: improvement.attainable(middle)}
        if _meets(targets, trial):
            option, low = trial, middle
        else:
            high = middle
    return option


def _together(targets: Sequence[Target], improvements: Sequence[Improvement]) -> Option | None:
    """Find a set of improvements by taking a tenth off whichever error helps most, again and again."""
    if not _meets(targets, {improvement: _least(improvement) for improvement in improvements}):
        return None
    option: Option = {}
    excess = _excess(targets, option)
    gains = dict.fromkeys(
        improvements, np.inf
    )  # a gain only falls as others improve, so an old one is a bound
    while excess > 0 and gains:
        improvement = max(gains, key=gains.__getitem__)
        now = option.get(improvement, 1.0)
        if now <= _least(improvement):
            del gains[improvement]
            continue
        trial = option | {improvement: max(improvement.attainable(now * _STEP), _least(improvement))}
        after = _excess(targets, trial)
        gains[improvement] = (excess - after) / np.log(now / trial[improvement])
        if gains[improvement] >= max(gains.values()):
            option, excess = trial, after
    for improvement in sorted(option, key=lambda improvement: -option[improvement]):
        option = _relaxed(targets, option, improvement)
    return option
