"""The runs that a study names, under the labels that they have now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reduce.readers.anchors import RowFinder
from reduce.runs.decisions import rewriting
from reduce.runs.grouping import Runs
from reduce.runs.positions import RunPositions
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan


def with_present_labels(plan: SeriesPlan, runs: Runs) -> SeriesPlan:
    """Give the plan with the runs named in `exclude` and `keep` changed to the labels that they have now."""
    series = plan.series
    if not runs.blocks:
        return plan

    def present(key: Key, labels: Mapping[str, Any] | Sequence[str]) -> dict[str, str]:
        finder = RowFinder([block.table.searchable(block.rows) for block in runs.blocks], runs.of_row)
        positions = RunPositions(series.name, runs, finder)
        now = runs.blocks[0].files.decisions.follow(key, labels, positions, rewriting(key, labels))
        return {label: now[label][0] for label in labels}

    data, inputs = series.data, dict(series.inputs)
    for field in ("exclude", "keep"):
        if data and (reasons := getattr(data, field)):
            now = present(series.data_key(field), reasons)
            data = data.model_copy(update={field: {now[label]: why for label, why in reasons.items()}})
    for name, entry in series.inputs.items():
        if any(why.runs for why in entry.spec.exclude.values()):
            sensors = {
                sensor: why.model_copy(
                    update={"runs": [*present(entry.key / "exclude" / sensor / "runs", why.runs).values()]}
                )
                for sensor, why in entry.spec.exclude.items()
            }
            inputs[name] = replace(entry, spec=entry.spec.model_copy(update={"exclude": sensors}))
    return replace(plan, series=replace(series, data=data, inputs=inputs))
