"""Which runs were measured on one mounting, and which variable was swept on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reduce.fitting.points import RUN, Group, Points
from reduce.graph.tree import Array
from reduce.study.study import Study

_FLOWS = ("Re", "Pe", "Ra", "Gr", "velocity", "mass_flow", "volume_flow")  # also with a suffix: Re_x


@dataclass(frozen=True)
class Configurations:
    """The groups of runs that share every setting.

    names     the settings; none if all the runs count as one mounting
    keys      the settings' values in each configuration
    index     the configuration of each point
    doubtful  the setting may as well be the swept variable, so it counts only if the runs show that it must
    """

    names: tuple[str, ...]
    keys: list[Group]
    index: Array
    doubtful: bool = False

    @classmethod
    def of(cls, points: Points, names: Iterable[str], doubtful: bool = False) -> "Configurations":
        varied = tuple(name for name in dict.fromkeys(names) if len(points.groups([name])[0]) > 1)
        return cls(varied, *points.groups(varied), doubtful)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def are_runs(self) -> bool:
        """Whether these are the runs themselves, as in a fit over their stations."""
        return "run" in self.names


def class_groups(study: Study) -> list[str]:
    """List the name in `report.by`, if any: each group of a class has mounted the specimen itself."""
    return [study.file.report.by] if study.file.report.by else []


def is_flow(name: str) -> bool:
    """Tell whether a name is a customary one for the swept variable, such as Re."""
    return any(name == flow or name.startswith(f"{flow}_") for flow in _FLOWS)


def error_kinds(points: Points, name: str) -> set[str]:
    """Give the kinds of error, "systematic" and "random", that reach a quantity or a label."""
    estimates = [series.estimates[name] for series, _ in points.picks if name in series.estimates]
    return {source.kind for estimate in estimates for source in estimate.parts}


def _distinct(points: Points, name: str) -> int:
    values = points.column(name)
    if values.dtype == object:
        return len(set(values.tolist()))
    values = np.sort(values)
    return 1 + int(np.sum(np.diff(values) > 1e-10 * np.abs(values[1:])))


def is_setting(points: Points, name: str) -> bool:
    """Tell whether a quantity has no random error, and takes several values, each in two runs on average."""
    return (
        not is_flow(name)
        and all(series.has(name) for series, _ in points.picks)
        and "random" not in error_kinds(points, name)
        and 1 < _distinct(points, name) <= len(points) / 2
    )


def swept_variable(points: Points, variables: Sequence[str]) -> str | None:
    """Pick the swept variable: by its name; else a measured before an exact one, with the most values."""
    counts = {name: count for name in variables if (count := _distinct(points, name)) > 1}
    return max(
        counts, key=lambda name: (is_flow(name), bool(error_kinds(points, name)), counts[name]), default=None
    )


def settings_among(points: Points, variables: Sequence[str]) -> list[str]:
    """Pick the variables that are settings. The swept one counts only if it is exact, and no other does."""
    flow = swept_variable(points, variables)
    settings = [name for name in variables if name != flow and is_setting(points, name)]
    if not settings and flow and not error_kinds(points, flow) and is_setting(points, flow):
        return [flow]
    return settings


def stated_groups(points: Points, quantities: Sequence[str]) -> list[str]:
    """List the names in the `per` of the errors that reach some quantities."""
    estimates = [series.estimates[name] for series, _ in points.picks for name in quantities]
    return list({name: None for estimate in estimates for source in estimate.parts for name in source.per})


def find_configurations(
    points: Points, y: str, variables: Sequence[str], given: Sequence[str] | None, also: Sequence[str]
) -> tuple[Configurations, str | None]:
    """Find the configurations of a fit, and its swept variable.

    `given` is the study's own word. `also` holds what is a setting in any case, such as a class's groups.
    """
    doubtful, profiles = False, [name for name in variables if points.is_profile(name)]
    if given is None:
        given = [name for name in settings_among(points, variables) if name not in profiles]
        measured = any(is_flow(name) or error_kinds(points, name) for name in variables)
        doubtful = bool(given) and given == list(variables[:1]) and not measured
        stated = [name for name in stated_groups(points, [y, *variables]) if name != "run"]
        # In a bare table, that x has no stated error does not mark it as a setting.
        if not given or (doubtful and (stated or also or not error_kinds(points, y))):
            given, doubtful = stated, False
    configurations = Configurations.of(points, [*also, *given], doubtful)
    if points.over_stations and len(configurations) in (1, points.run_count):
        # A station is not a run: the stations of a run share its errors, as runs share those of a mounting.
        return Configurations.of(points, RUN), swept_variable(points, profiles)
    return configurations, swept_variable(
        points, [name for name in variables if name not in configurations.names]
    )
