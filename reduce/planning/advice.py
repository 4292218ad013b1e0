"""The plan in words: where each target stands, and what would meet it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reduce.messages import counted, listing
from reduce.planning.improvements import (
    MOST_GAIN,
    Improvement,
    Option,
    error_factors,
    improvement_options,
    improvements_of,
)
from reduce.planning.targets import Target, targets_of
from reduce.uncertainty.linear import budget
from reduce.uncertainty.rounding import significant

if TYPE_CHECKING:
    from reduce.result import StudyResult

_MOST_OPTIONS = 5


def advise(result: "StudyResult", texts: Sequence[str], series: Sequence[str]) -> str:
    """Say which errors to reduce to meet some targets, typed as `texts`, in the runs of the `series`."""
    targets = targets_of(texts, result.of(series))
    lines = [result.study.title + (" [SYNTHETIC DATA]" if result.synthetic else "")]
    for target in targets:
        lines += _standing(target)
    if all((target.ratios({}) <= 1).all() for target in targets):
        return "\n".join([*lines, "", "Every run meets the target already. Nothing needs improving."])
    improvements = improvements_of(result.study, targets)
    singles, several = improvement_options(targets, improvements)
    if singles:
        lines += ["", "Any one of these is enough:" if len(singles) > 1 else "One improvement is enough:"]
        for number, option in enumerate(singles[:_MOST_OPTIONS], 1):
            lines += _option(option, targets, f"{number}.")
    if several:
        opening = (
            "Or, asking less of each, all" if singles else "No single instrument is enough. It takes all"
        )
        lines += ["", f"{opening} of these together:", *_option(several, targets, "")]
    if not singles and not several:
        lines += ["", *_out_of_reach(targets, improvements)]
    return "\n".join(lines)


def _size(target: Target, ratio: float) -> str:
    return f"±{significant(ratio * target.size, 3)} {target.unit}".strip()


def _standing(target: Target) -> list[str]:
    ratios, reduction = target.ratios({}), target.reduction
    worst = int(ratios.argmax())
    lines = [
        f"Target {target.name} {_size(target, 1)} (95 %), series {reduction.name}: "
        f"met in {(ratios <= 1).sum():,} of {counted(len(ratios), 'run')}"
    ]
    if ratios[worst] > 1:
        worst_budget = budget(target.estimate.take(np.array([worst])), 1)
        largest = [
            at for at in np.argsort(-worst_budget.shares[0])[:3] if worst_budget.shares[0, at] >= 0.005
        ]
        shares = ", ".join(
            f"{worst_budget.sources[at].name} {worst_budget.shares[0, at]:.0%}" for at in largest
        )
        label = reduction.runs.labels[target.runs[worst]]
        lines.append(f"  The worst is run {label}, {_size(target, ratios[worst])}. Of its variance: {shares}")
    return lines


def _worst(option: Option, targets: Sequence[Target]) -> str:
    """Write each target's largest uncertainty over all series, under an option."""
    worst: dict[tuple[str, float, str], tuple[float, Target]] = {}
    for target in targets:
        key, ratio = (
            (target.name, target.size, target.unit),
            float(target.ratios(error_factors(option)).max()),
        )
        if key not in worst or ratio > worst[key][0]:
            worst[key] = ratio, target
    return ", ".join(f"{target.name} {_size(target, ratio)}" for ratio, target in worst.values())


def _option(option: Option, targets: Sequence[Target], mark: str) -> list[str]:
    changes = [
        improvement.change(option[improvement]) for improvement in sorted(option, key=option.__getitem__)
    ]
    changes.append(f"The worst run then has {_worst(option, targets)}.")
    indent = " " * (len(mark) + 1) if mark else ""
    return [f"  {mark + ' ' if mark and not at else indent}{text}" for at, text in enumerate(changes)]


def _out_of_reach(targets: Sequence[Target], improvements: Sequence[Improvement]) -> list[str]:
    lines = [f"Better instruments cannot reach this, even with every stated error {MOST_GAIN} times smaller."]
    movable = {source for improvement in improvements if improvement.spec for source in improvement.sources}
    fixed = {
        source.name: None
        for target in targets
        for source, part in target.estimate.parts.items()
        if source not in movable and part.any()
    }
    if fixed:
        floor = _worst({improvement: 0.0 for improvement in improvements if improvement.spec}, targets)
        lines.append(f"  With perfect instruments the worst run has {floor}, from: {listing(fixed)}.")
        lines.append("  That scatter falls only with more readings, or with a steadier rig.")
    return lines
