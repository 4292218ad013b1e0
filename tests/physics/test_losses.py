"""Radiation and the blend of natural and forced convection."""

import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduce.physics.natural import forced_part
from reduce.physics.radiation import radiation_loss


@given(st.floats(200, 1000), st.floats(200, 1000))
def test_radiation_runs_from_hot_to_cold_as_in_ht(T_s, T_surr):
    found = radiation_loss(T_s=T_s, T_surr=T_surr, emissivity=0.8, A_s=2)
    assert found == pytest.approx(2 * ht.q_rad(0.8, T_s, T_surr), rel=1e-5, abs=1e-9)  # its sigma is older


def test_an_emissivity_in_percent_gives_nan():
    assert np.isnan(radiation_loss(T_s=350, T_surr=300, emissivity=80, A_s=1))


@pytest.mark.parametrize("exponent", [3, 4])
def test_no_forced_part_unless_the_total_exceeds_natural_convection(exponent):
    assert np.isnan(forced_part(Nu_total=[3, 4, -20], Nu_nc=4, exponent=exponent)).all()
