"""Ranges flag what they should, and the manual's table is current."""

import inspect
import runpy
from pathlib import Path

import numpy as np
import pytest

from reduce.physics.correlations import CORRELATIONS

ROOT = Path(__file__).resolve().parents[2]
PIPE = {"Re": 1000, "Pr": 5, "D": 0.01}
BED = {"d_p": 4e-3, "porosity": 0.4, "rho": 1.2, "mu": 1.8e-5}


@pytest.mark.parametrize(
    ("name", "fixed", "varied", "inside", "outside", "reason"),
    [
        ("dittus_boelter", {"Pr": 5}, "Re", 1e4, 9999, "Re below 10000"),
        ("dittus_boelter", {"Re": 5e4}, "Pr", 160, 200, "Pr above 160"),
        ("dittus_boelter", {"D": 0.07}, "L", 0.7, 0.6, "L/D below 10"),
        ("dittus_boelter", {"Re": 5e4}, "Q_fluid", 100, -100, "Q_fluid below 0"),
        ("dittus_boelter_cooling", {"Re": 5e4}, "Q_fluid", -100, 100, "Q_fluid above 0"),
        ("gnielinski", {"Pr": 5}, "Re", 5e6, 6e6, "Re above 5e6"),
        ("pipe_laminar", PIPE, "L", 2.5, 2, "L/(D Re Pr) below 0.05"),
        ("sieder_tate_laminar", PIPE, "L", 6, 7, "predicted Nu below 3.66"),
        ("churchill_bernstein", {"Pr": 0.5}, "Re", 0.4, 0.3, "Re Pr below 0.2"),
        ("hilpert", {"Re": 100}, "Pr", 0.698, 0.6, "Pr below 0.7"),
        ("whitaker", {"Re": 100, "Pr": 0.698, "mu": 1}, "mu_s", 1, 1.1, "mu/mu_s below 1"),
        ("zukauskas_inline", {"Re_max": 500}, "N_rows", 20, 5, "Re_max of a bank under 20 rows below 1000"),
        ("al_sammarai_free", {"Re": 3000, "n": 5}, "S_D", 2, 2.1, "S_D above 2"),
        ("al_sammarai_embedded", {}, "Pe", 15, 14, "Pe below 15"),
        ("plate_laminar", {"Pr": 0.7}, "Re", 5e5, 6e5, "Re above 500000"),
        ("plate_turbulent_local", {"Pr": 0.7}, "Re_x", 5e5, 4e5, "Re_x below 500000"),
        ("churchill_chu_cylinder", {}, "Ra", 1e-5, 1e-6, "Ra below 1e-5"),
        ("raithby_hollands", {"D": 1, "D_outer": 2.6}, "Ra", 600, 500, "Ra_c below 100"),
        ("ergun", BED, "velocity", 5, 6, "Re_p/(1 - porosity) above 2300"),
        ("cheng_cylinder", {"Pe": 30, "D": 0.0127}, "d_p", 1e-3, 4e-3, "d_p/D above 0.1"),
    ],
)
def test_only_the_run_outside_is_flagged(name, fixed, varied, inside, outside, reason):
    found = CORRELATIONS[name].outside(**fixed, **{varied: [inside, outside, np.nan]})
    assert {key: mask.tolist() for key, mask in found.items() if mask.any()} == {reason: [False, True, False]}


@pytest.mark.parametrize("entry", CORRELATIONS.values(), ids=CORRELATIONS)
def test_every_limit_can_be_judged_from_the_arguments_and_the_rig(entry):
    of_the_rig = ["L", "D", "Pr", "Gr", "d_p", "Re_p", "Q_fluid"]
    given = dict.fromkeys([*inspect.signature(entry.function).parameters, *of_the_rig], 0.5)
    bounds = np.isfinite([(one.low, one.high) for one in entry.limits.values()]).sum()
    assert len(entry.outside(**given)) == bounds
    assert entry.outside() == {}


def test_the_manual_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "make_correlations_page.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert script["updated"](page) == page, "run python scripts/make_correlations_page.py"
    assert [name for name in CORRELATIONS if f"`{name}(" not in page] == []
    assert script["REFERENCES"].read_text(encoding="utf-8") == script["references"]()
