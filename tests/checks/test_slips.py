"""A slip in a run without repeats, and one warning for one cause. The readings are synthetic."""

import pytest

import reduce
from scripts.plant_slips import trials
from scripts.slip_campaigns import campaign


def cylinder(fitted, seed=5):
    study, table = campaign("heated_surface", seed, 1, fitted)
    return study, table.astype({name: float for name in table if name != "Run"})


def warnings(study, table):
    return [one for one in reduce.run(study, table).messages if one.level == "warning"]


@pytest.mark.parametrize("fitted", [True, False])
@pytest.mark.parametrize(
    ("column", "factor"), [("V (V)", 10), ("I (A)", 0.7), ("T2 (°C)", 1.4), ("U (m/s)", 0.1)]
)
def test_a_mistyped_cell_is_named_once_with_or_without_a_fit(column, factor, fitted):
    study, table = cylinder(fitted)
    table.loc[3, column] *= factor
    (message,) = warnings(study, table)
    assert (message.code, message.place.rows, message.place.column) == ("odd_cell", (4,), column)


def test_two_cells_that_changed_places_are_named_together():
    study, table = cylinder(fitted=False)
    table.loc[2, ["T3 (°C)", "Air (°C)"]] = table.loc[2, ["Air (°C)", "T3 (°C)"]].to_numpy()
    (message,) = warnings(study, table)
    assert message.place.rows == (3,) and '"T3"' in message.text and '"Air"' in message.text


def test_a_run_in_a_colder_room_or_at_another_power_is_no_slip():
    study, table = cylinder(fitted=False)
    surface = ["T1 (°C)", "T2 (°C)", "T3 (°C)"]
    table.loc[1, [*surface, "Air (°C)"]] -= 9
    table.loc[4, ["V (V)", "I (A)"]] *= 0.8
    table.loc[4, surface] -= 0.36 * (table.loc[4, surface] - table.loc[4, "Air (°C)"])
    assert not warnings(study, table)


def test_a_slip_silences_nothing_that_is_true_of_the_other_runs():
    study, table = cylinder(fitted=True)
    study["inputs"]["emissivity"]["value"] = 0.95
    study["inputs"]["T_s"]["systematic"] = "12 K"
    before = {one.code for one in warnings(study, table)}
    table.loc[3, "V (V)"] *= 10
    assert "small_difference" in before
    assert {one.code for one in warnings(study, table)} >= {"small_difference", "odd_cell"}


def test_planted_slips_are_located_and_sound_campaigns_are_left_in_peace():
    """Each kind of slip on each rig, once. The whole script has the figures of docs/checks.md."""
    done = list(trials(48))
    matter = [trial for trial in done if trial.matters]
    located = [trial for trial in matter if trial.located]
    assert len(matter) >= 30 and len(located) >= 0.9 * len(matter)
    assert sum(len(trial.said) == 1 for trial in located) >= 0.85 * len(located)
    assert sum(bool(trial.false_alarms) for trial in done) <= 2
