"""All that is known of a group of tables, and the inputs that it gives to each rig."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reduce.setup import curves
from reduce.setup.candidates import BY_VALUE, HINTED, Candidate, Match, Matches, chosen_in, quoted_labels
from reduce.setup.rig_headers import headers
from reduce.setup.roles import match_flows, match_labels
from reduce.setup.sensors import averaged, thermometers
from reduce.setup.settings import in_names
from reduce.setup.sheets import Sheet, TableGroup
from reduce.setup.temperatures import SensorPlacer

_NARROW = 5  # columns


@dataclass(eq=False)
class Evidence:
    """A group of tables, with the constants, the instruments' accuracies and the sheets that serve it."""

    group: TableGroup
    constants: Sequence[Candidate] = ()
    accuracies: Sequence[Candidate] = ()
    sheets: Sequence[Sheet] = ()
    _matches: dict[str, Matches] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[Candidate]:
        """The numbers in the tables' names."""
        return in_names(self.group)

    @cached_property
    def scopes(self) -> list[list[str]]:
        """The texts that say what the tables are about, the nearest first and the constants' labels last."""
        return [*self.group.scopes, [constant.name for constant in self.constants]]

    @cached_property
    def axes(self) -> list[Candidate]:
        """The columns that count time."""
        return curves.time_axes(self.group.columns, self.group.rows)

    @cached_property
    def sensors(self) -> list[Candidate]:
        """The temperatures. If a narrow record in time has none by name, any unnamed column may be one."""
        columns = self.group.columns
        if (named := thermometers(columns)) or len(columns) > _NARROW or not self.axes:
            return named
        return [column for column in columns if column.is_anonymous and column not in self.axes]

    @cached_property
    def stretch(self) -> int:
        """The number of rows before the time starts again."""
        timed = [axis.values[: self.group.rows] for axis in self.axes if not axis.is_clock]
        restarts = np.flatnonzero(np.diff(timed[0] if timed else [0]) < 0)
        return int(restarts[0]) + 1 if len(restarts) else self.group.rows

    @cached_property
    def settling(self) -> list[Candidate]:
        """The sensors that follow a cooling curve: they approach the fluid's, while no flow is changed."""
        columns = self.group.columns
        is_record = self.group.rows >= curves.FEWEST_WITHOUT_CLOCK and not any(map(curves.are_dates, columns))
        read = match_labels("heated_surface", columns)
        flows = [read[name].first for name in ("velocity", "head", "dp", "flow_rate") if name in read]
        if any(replace(flow, values=flow.values[: self.stretch]).varies for flow in flows):
            return []
        every = curves.settling_curves(self.sensors, self.stretch) if self.axes or is_record else []
        quiet = [sensor for sensor in self.sensors if all(curve.sensor is not sensor for curve in every)]
        return [curve.sensor for curve in every if not curves.leaves_the_fluid(curve, quiet)]

    def matches(self, rig: str) -> Matches:
        """Find every input of a rig that the file seems to give."""
        if rig not in self._matches:
            by_label = match_labels(rig, [*self.group.columns, *self.names, *self.constants])
            free = [sensor for sensor in self.sensors if sensor not in chosen_in(by_label)]
            table = headers(rig)
            placed = SensorPlacer(table, free, self.settling).matches() | by_label
            placed = match_flows(table.get("streams", ()), self.group.columns, placed) | placed
            self._matches[rig] = self._written_once(rig) | self._difference(rig) | self._time(rig) | placed
        return self._matches[rig]

    def _time(self, rig: str) -> Matches:
        if not self.axes or "time" not in headers(rig)["inputs"]:
            return {}
        return {"time": Match((self.axes[0],), f"{self.axes[0].shown} counts time", rivals=(*self.axes[1:],))}

    def _difference(self, rig: str) -> Matches:
        """Take a lone column of a temperature difference for that between the surface and the fluid."""
        columns = [column for column in self.group.columns if column.is_temperature and column.is_difference]
        if len(columns) != 1 or "dT" not in headers(rig)["inputs"]:
            return {}
        return {"dT": replace(averaged(columns, "a difference"), sure=False, points=HINTED)}

    def _written_once(self, rig: str) -> Matches:
        """Find the temperatures that stand among the constants, such as the room's."""
        once = [
            constant for constant in self.constants if constant.is_temperature and not constant.is_difference
        ]
        return {
            name: replace(match, sure=False, evidence=f"{quoted_labels(match.chosen)} is written once")
            for name, match in SensorPlacer(headers(rig), once, ()).matches().items()
            if len(match.chosen) == 1 and match.points > BY_VALUE and match.first.words - {"temperature"}
        }
