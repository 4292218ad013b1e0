"""Packed beds."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from reduce.physics import bed

B = 1.25 * 1.5 ** (10 / 9)  # at a porosity of 0.4


def test_by_hand(printed):
    assert bed.porosity_by_weighing(m_bed=2.34, rho_s=3900, V_bed=1e-3) == printed("0.400000")
    assert bed.particle_diameter(m_sample=0.0125, N_sample=100, rho_s=3900) == printed("3.94108e-3")
    assert bed.parallel_conductivity(k=1, k_s=1000, porosity=0.4) == printed("600.400")
    assert bed.geometric_conductivity(k=1, k_s=1000, porosity=0.4) == printed("63.0957")
    found = bed.zehner_schlunder(k=1, k_s=[1000, 10, B, 1], porosity=0.4)
    assert found.tolist() == printed("15.46746942 3.64272606 1.49646668 1.00000000")


@pytest.mark.parametrize("N", [-20, -0.301, -0.299, -1e-5, 0, 1e-9, 1e-5, 0.299, 0.301, 0.99])
def test_zehner_schlunder_is_the_integral_over_its_unit_cell(N):
    k_s = B / (1 - N)

    def ring(
        u,
    ):  # solid and fluid in series, where the grain r^2 + z^2/(B - (B - 1) z)^2 = 1 has the height z
        z = B * u / (1 + (B - 1) * u)  # u^2 = 1 - r^2
        return 2 * u / (z / k_s + 1 - z)

    expected = 1 - 0.6**0.5 + 0.6**0.5 * quad(ring, 0, 1, epsabs=1e-13, epsrel=1e-13)[0]
    assert bed.zehner_schlunder(k=1, k_s=k_s, porosity=0.4) == pytest.approx(expected, rel=1e-12)


@given(st.floats(2, 1e4), st.floats(0.26, 0.6))
def test_a_bed_conducts_between_its_series_and_parallel_bounds(k_s, porosity):
    given = {"k": 1, "k_s": k_s, "porosity": porosity}
    for model in (bed.zehner_schlunder, bed.geometric_conductivity):
        assert 1 / (porosity + (1 - porosity) / k_s) < model(**given) < bed.parallel_conductivity(**given)


def test_an_impossible_porosity_is_nan():
    assert np.isnan(bed.porosity_by_weighing(m_bed=5, rho_s=3900, V_bed=1e-3))
    assert np.isnan(bed.zehner_schlunder(k=1, k_s=10, porosity=[0, 1, 40])).all()
