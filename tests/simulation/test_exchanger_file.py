"""Model files of the exchanger, against a worked example, ht and a record whose U is known."""

import math

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from reduce.messages import InputError
from reduce.simulation import simulate

START, FIT = "exchanger_dynamics/model.toml", "exchanger_dynamics/fit.toml"
COARSE = {'initial = "30 degC"': "cells = 24", '"15 min"': '"6 s"'}
NO_FIT = {"T_out =": "# ", 'T_out = { column = "Cold': '# "', "cells = 40": "cells = 8"}


def test_the_example_ends_at_the_worked_steady_state(example):
    summary = simulate(example(START)).summary
    hot, cold, study = summary["hot"], summary["cold"], summary["steady"]["grid_study"]

    # By hand, with Nu rounded to 4.364 where the model has 48/11: 1e-4 apart in U.
    assert (summary["T_hot_out"], summary["T_cold_out"]) == pytest.approx((331.8747, 315.7642), abs=0.003)
    assert (summary["U"], summary["A_s"]) == pytest.approx((72.3269, 44.3794), rel=1e-4)
    assert (hot["Re"], cold["Re"]) == pytest.approx((1019.28, 1161.19), rel=1e-5)
    assert (hot["transit"], cold["transit"]) == pytest.approx((4.5 / 0.0374401, 4.5 / 0.0759797), rel=1e-5)
    assert abs(summary["energy"]["closure"]) < 1e-6
    assert abs(study[-1]["error"]) < 1e-3 and study[-1]["order"] == pytest.approx(2, abs=0.05)
    assert summary["warnings"] == []


def test_the_wall_stores_its_heat_and_fouling_lowers_U(example):
    wall = {"# rho_wall": 'fouling = "0.002 m2 K/W"\nrho_wall', "# cp_wall": "cp_wall"}
    both_hot = {'T_in = "30 degC"': 'T_in = "80 degC"', '"15 min"': '"2 h"', 'interval = "3 s"': "cells = 8"}
    summary = simulate(example(START, wall | both_hot)).summary
    steel = 288 * math.pi / 4 * (0.0127**2 - 0.0109**2) * 4.5 * 7850 * 470
    fluids = 74.08 / 60 * 4.5 / 0.0374401 * 4016 + 120.1 / 60 * 4.5 / 0.0759797 * 4178

    assert summary["energy"]["heat_stored"] == pytest.approx(50 * (steel + fluids), rel=1e-5)
    assert summary["U"] == pytest.approx(1 / (1 / 72.3269 + 0.002), rel=1e-4)
    assert summary["steady"] is None


def test_a_turbulent_film_follows_a_step_in_flow(example):
    steps = 'mass_flow = { value = "10 kg/s", steps = [{ at = "3 s", to = "1200 kg/min" }] }'
    changes = {
        'mass_flow = "120.1 kg/min"': steps,
        'correlation = "pipe_laminar_flux"\nrho = "980': 'rho = "980',
    }
    result = simulate(example(START, COARSE | changes | {'"counter"': '"parallel"'}))

    def U(flow):
        Re = 1161.19 * flow / (120.1 / 60)
        h = ht.turbulent_Gnielinski(Re, 4.68003, (0.79 * math.log(Re) - 1.64) ** -2) * 0.6241667 / 0.0109
        return 1 / (1 / 72.3269 - 1 / 249.896 + 1 / h)

    assert result.tables["simulated"]["U (W/(m2 K))"] == pytest.approx([U(10), U(20), U(20)], rel=2e-4)
    assert "gnielinski" in " ".join(result.messages.notes)


def test_a_correlation_out_of_range_and_a_coarse_grid_draw_warnings(example):
    changes = {'"pipe_laminar_flux"': '"dittus_boelter"', "arrangement": 'scheme = "upwind"\narrangement'}
    film, grid = simulate(example(START, COARSE | changes)).messages.warnings

    assert "hot stream" in film and "Re below 10000" in film
    assert "Raise `cells`" in grid


def test_swapped_streams_draw_a_warning(example):
    assert "swapped" in simulate(example(START, COARSE | {'"80 degC"': '"10 degC"'})).messages.warnings[0]


def test_water_takes_its_properties_at_the_streams_mean_temperature(example):
    summary = simulate(example(FIT, NO_FIT)).summary
    T_mean = (288.15 + summary["steady"]["T_cold_out"]) / 2
    rho = PropsSI("D", "T", T_mean, "P", 101325, "Water")

    assert summary["cold"]["mass_flow"] == pytest.approx(rho * 4e-3 / 60, rel=2e-5)


def test_the_fit_recovers_the_U_of_the_synthetic_record(example):
    path = example(FIT, {"cells = 40": "cells = 12", "1000 W": "400 W"})
    record = path.with_name("synthetic_record.csv")
    lines = record.read_text("utf-8").splitlines()[:36]
    time, inlet, _, *rest = lines[30].split(",")
    lines[30] = ",".join([time, inlet, "", *rest])
    record.write_text("\n".join(lines), "utf-8")
    result = simulate(path)
    fit = result.summary["fit"]

    assert fit["U"] == pytest.approx(1500, rel=0.01) and abs(fit["U"] - 1500) < fit["U_U95"]
    # Were both flows 2 % high, U would be too: the two meters' parts add up to about that.
    assert 1.96 * (fit["budget"]["m_hot"] + fit["budget"]["m_cold"]) == pytest.approx(0.02 * 1500, rel=0.3)
    assert fit["synthetic_readings"] and fit["U_before"] == pytest.approx(400)
    assert ("model_record_gaps", "Hot out (degC)") in [(m.code, m.place.column) for m in result.messages]
    assert "confirms nothing" in str(result.document().blocks[1])


def test_a_recorded_inlet_is_followed_across_a_gap(example):
    path = example(FIT, NO_FIT)
    path.with_name("synthetic_record.csv").write_text(
        "Time (min),Hot in (degF),n\n0,68,1\n1,,2\n2,104,3\n", "utf-8"
    )
    table = simulate(path).tables["simulated"]

    assert np.array([table["time (s)"], table["T_hot_in (K)"]]) == pytest.approx(
        np.array([[0, 60, 120], [293.15, 303.15, 313.15]])
    )


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ("Time (s),Hot in (degC)\n0,20\n2,21\n1,22\n", "line 4.*\n  This time is not later"),
        ("Time (s),Hot in (degC)\n0,20\n1,-400\n2,20\n", "line 3.*\n.*absolute zero"),
        ("Time (s),Hot in\n0,20\n1,21\n2,22\n", "hot.T_in\n.*has no unit"),
        ("Time (s),Hot in (kg)\n0,20\n1,21\n2,22\n", "is a mass"),
        ("Time (s),Hot in (degC)\n0,20\n1,130\n2,22\n", "no properties of water at 130"),
    ],
)
def test_a_faulty_record_is_refused(example, record, message):
    path = example(FIT, NO_FIT)
    path.with_name("synthetic_record.csv").write_text(record, "utf-8")
    with pytest.raises(InputError, match=message):
        simulate(path)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (START, '"4.5 m"', "4.5", "key tubes.length\n.*has no unit"),
        (START, '"0.31 m"', '"0.2 m"', "do not fit in the shell"),
        (START, '"0.31 m"', '"1e200 m"', "no rig can have"),
        (START, '"12.7 mm"', '"9 mm"', "less than d_inner"),
        (START, "# rho_wall", "rho_wall", "key tubes.cp_wall"),
        (START, '"74.08 kg/min"', '"-1 kg/s"', "key hot.mass_flow\n.*cannot be negative"),
        (START, '"74.08 kg/min"', '"3 L/min"', "is a volume flow rate"),
        (START, 'side = "shell"', 'side = "tubes"', "Both streams have side"),
        (START, '"pipe_laminar_flux"', '"gnielinsky"', 'Did you mean "gnielinski"'),
        (START, 'rho = "845.7 kg/m3"', "", "key hot.fluid"),
        (START, 'duration = "15 min"', "", "key duration"),
        (START, '"3 s"', '"1e-6 s"', "key interval"),
        (START, 'interval = "3 s"', 'U = "70 W/m2K"', "would have no effect"),
        (START, '"80 degC"', '{ column = "T" }', "names a column, but no file"),
        (START, '"80 degC"', '{ value = "80 C", steps = { at = "1 h", to = "70 C" } }', "time runs from 0"),
        (FIT, "synthetic_record.csv", "absent.csv", "key data.file"),
        (FIT, '"Hot in",', '"Hot in", unit = "K",', "the column is headed"),
        (FIT, 'time = "Time"', 'time = "Time"\nrun = "Origin"', "not a key"),
    ],
)
def test_faults_are_refused_by_key(example, name, old, new, message):
    with pytest.raises(InputError, match=message):
        simulate(example(name, {old: new}))
