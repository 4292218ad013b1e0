"""Which tables are readings and become series, and which only serve those."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reduce.messages import KeyPath
from reduce.rigs import RIGS
from reduce.setup import curves, side_tests
from reduce.setup.candidates import Match, Matches
from reduce.setup.constants import accuracies_of, addressed, constants_of, for_group, trials_of
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Answers, Guess, unused_name
from reduce.setup.methods import called_for
from reduce.setup.own_results import has_a_reduction
from reduce.setup.rig_scores import RigChoice, choose_rig, score_rig
from reduce.setup.series_draft import SeriesDraft
from reduce.setup.sheets import Sheet, TableGroup, reference_of
from reduce.study.keys import Key
from reduce.study.loading import MARK
from reduce.study.series import rig_named

_MOST_SERIES = 8
_AS_GOOD = 3.0  # points behind the best group, within which another is a series too
_OF_A_SERIES = ("rig", "fluid", "data", "methods", "inputs", "equations")


@dataclass(frozen=True)
class SortedTables:
    """The series; the lines of the study's [calibrations]; and the groups that are tests, and no series."""

    drafts: list[SeriesDraft]
    calibrations: list[Guess]
    tests: list[TableGroup]


def sort_tables(sheets: list[Sheet], groups: list[TableGroup], answers: Answers) -> SortedTables:
    """Find the readings among the groups, and give each series the constants and tests that serve it."""
    calibrating = [group for group in groups if side_tests.is_calibration(group)]
    testing = [group for group in groups if side_tests.is_end_loss_test(group)][:1]
    served = [
        group for group in groups if group not in (*calibrating, *testing) and group.sheets[0].is_picked
    ]
    if not any(column.name for group in served for column in group.columns):
        calibrating, testing = [], []  # with nothing to serve, they are the readings
    rest = [group for group in groups if group not in (*calibrating, *testing)]
    picked = [group for group in rest if group.sheets[0].is_picked]
    chosen, worked = _of_readings(picked, answers.get(("rig",))), list(filter(has_a_reduction, picked))
    if worked and not set(worked) & set(chosen) and ("rig",) not in answers:
        chosen = worked[:_MOST_SERIES]  # a sheet of calculations, whose formulas lead back to the readings
    constants = {sheet: constants_of(sheet) for sheet in sheets}
    for group in rest:
        constants[group.sheets[0]] += [] if group in chosen else trials_of(group, constants[group.sheets[0]])
    # The constants beside other readings are those of other runs.
    measured = [group for group in rest if group in chosen or (group.rows > 1 and Evidence(group).sensors)]
    busy = {sheet for group in (*measured, *calibrating, *testing) for sheet in group.sheets}
    others = [sheet for sheet in sheets if sheet not in busy]
    accuracies = [addressed(meter, sheets) for sheet in sheets for meter in accuracies_of(sheet)]
    calibrations = side_tests.calibrations(calibrating, sheets)
    own = [addressed(constant, sheets) for group in testing for constant in constants[group.sheets[0]]]
    end_loss = side_tests.end_loss(testing[0], sheets, own, [*calibrations]) if testing else []
    drafts: dict[str, SeriesDraft] = {}
    for group in (part for whole in chosen for part in _by_arrangement(whole)):
        evidence = Evidence(group, for_group(group, constants, others), accuracies, [*group.sheets, *others])
        choice = _judged(
            evidence, _answers_for(unused_name(group.label, drafts, "table"), answers).get(("rig",))
        )
        for label, matches in _by_curve(evidence, choice.rig):
            name = unused_name(label, drafts, "table")
            own_answers = _answers_for(name, answers)
            drafts[name] = SeriesDraft(
                name, evidence, choice, matches, own_answers, [*calibrations], end_loss
            )
    named = [draft if len(drafts) > 1 else replace(draft, name="main") for draft in drafts.values()]
    lines = [guess for own_lines in calibrations.values() for guess in own_lines]
    return SortedTables(named, lines, [*(calibrating if lines else []), *(testing if end_loss else [])])


def is_of_a_series(key: KeyPath) -> bool:
    """Say whether an answer at this key is taken into account as a series is guessed."""
    return (key[2] if key[0] == "series" and len(key) > 2 else key[0]) in _OF_A_SERIES


def _answers_for(name: str, answers: Answers) -> Answers:
    """Pick the answers that hold for one series, by keys that start inside it."""
    shared = {key: value for key, value in answers.items() if key[0] in _OF_A_SERIES}
    return shared | {
        key[2:]: value for key, value in answers.items() if key[:2] == ("series", name) and key[2:]
    }


def _judged(evidence: Evidence, rig: str | None) -> RigChoice:
    if rig in (None, MARK):
        return choose_rig(evidence)
    name = rig_named(str(rig), Key("--rig")).name
    return RigChoice(name, points=score_rig(name, evidence).points)


def _of_readings(groups: list[TableGroup], rig: str | None) -> list[TableGroup]:
    """Pick the groups that have a rig, or suit one about as well as the best does, and repeat no other.

    If none suits a rig, pick the one with the most numbers, and any with the same columns.
    """
    choices = {group: _judged(Evidence(group), rig) for group in groups[: 8 * _MOST_SERIES]}
    choices = {group: choice for group, choice in choices.items() if choice.rig != "custom"}
    if not choices:
        largest = max(groups, key=lambda group: sum(len(column.finite) for column in group.columns))
        return [group for group in groups if group.headers == largest.headers][:_MOST_SERIES]
    least = max(choice.points for choice in choices.values()) - _AS_GOOD
    suited = [
        group for group, choice in choices.items() if choice.points > least or not (choice.is_open or rig)
    ]
    kept: list[TableGroup] = []
    for group in sorted(suited, key=lambda group: len(group.columns)):
        kept += [] if any(_repeats(group, other) for other in kept) else [group]
    return [group for group in suited if group in kept][:_MOST_SERIES]


def _repeats(group: TableGroup, other: TableGroup) -> bool:
    """Say whether a group holds the temperatures of another again, as a sheet of calculations does."""
    sensors = [sensor for sensor in Evidence(other).sensors if np.ptp(sensor.finite)]
    copied = [any(np.array_equal(sensor.values, copy.values) for copy in group.columns) for sensor in sensors]
    return len(group.columns) > len(other.columns) and bool(copied) and all(copied)


def _by_arrangement(group: TableGroup) -> list[TableGroup]:
    """Make a group for each arrangement, if a column says which rows are counter flow and which parallel."""
    for column in group.tables[0].columns if len(group.tables) == 1 else ():
        texts = list(dict.fromkeys(column.texts())) if column.is_text else []
        reference = reference_of(group.tables[0], column)
        are_arrangements = all(called_for("exchanger", "arrangement", [text]) for text in texts)
        if reference and texts and are_arrangements:
            return [replace(group, label=text, where={reference: text}) for text in texts]
    return [group]


def _by_curve(evidence: Evidence, rig: str) -> Iterator[tuple[str, Matches]]:
    """Give the label and inputs of a group's one series, or of each of the curves that stand side by side."""
    matches, columns = evidence.matches(rig), evidence.group.columns
    if not RIGS[rig].has_curves or not curves.are_separate_bodies(evidence.settling, evidence.axes):
        yield evidence.group.label, matches
        return
    times = [column for column in columns if column in evidence.axes and not column.is_clock]
    for number, body in enumerate(evidence.settling[:_MOST_SERIES]):
        own = {"T_s": Match((body,), f"{body.shown} is one of several curves side by side")}
        if len(times) == len(evidence.settling):
            own["time"] = Match((times[number],), f"{times[number].shown} stands beside the curve")
        yield body.name or body.column, matches | own
