"""Other people's readings, against their own results."""

from pathlib import Path

import pandas as pd
import pytest

import reduce


def reduced(shared, name):
    return reduce.run(
        Path(__file__).with_name(f"{name}.toml"), data=shared / "realdata" / name / "readings.csv"
    )


def authors(shared, name):
    return pd.read_csv(shared / "realdata" / name / "author_results.csv")


def test_vertical_cylinder_fan(shared):
    runs, theirs = reduced(shared, "vertical_cylinder_fan").runs, authors(shared, "vertical_cylinder_fan")
    # They took pi as 3.14, and printed three or four digits.
    assert runs.h.tolist() == pytest.approx(theirs["h_experimental [W/m2K]"].tolist(), rel=1.5e-3)


def test_crossflow_rod_manometer(shared):
    runs = reduced(shared, "crossflow_rod_manometer").runs
    by_their_method = runs.V**2 / 70 / (2.482e-3 * (runs.T_s - runs.T_inf))
    assert runs.h.tolist() == pytest.approx(by_their_method.tolist(), rel=1e-4)
    # The rig's constant, 74.294, is that of a pitot tube (75.04) with a coefficient of 0.99.
    assert (runs.U_rig / runs.velocity).tolist() == pytest.approx([0.99] * 8, abs=1.5e-3)


def test_copper_plate_duct(shared):
    result, theirs = reduced(shared, "copper_plate_duct"), authors(shared, "copper_plate_duct")
    slopes = [result.fits[f"h[velocity={speed}]"].parameters.value["area_dT"] for speed in theirs.iloc[:, 0]]
    assert slopes == pytest.approx(theirs["h [W/m2K]"].tolist(), abs=0.005)
    assert result.runs.Re.unique().tolist() == pytest.approx(theirs.Re.tolist(), abs=0.5)
    assert result.runs.h.isna().sum() == 3  # the unheated points
