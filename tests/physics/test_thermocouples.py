"""Thermocouples and platinum thermometers against their published tables."""

import numpy as np
import pytest

from reduce.physics import thermocouples as tc

# °C: mV, from the tables of NIST Standard Reference Database 60.
NIST = {
    "K": {-270: -6.458, -200: -5.891, -100: -3.554, 100: 4.096, 500: 20.644, 1000: 41.276, 1372: 54.886},
    "T": {-270: -6.258, -200: -5.603, -100: -3.379, 100: 4.279, 200: 9.288, 400: 20.872},
    "J": {-210: -8.095, -100: -4.633, 100: 5.269, 500: 27.393, 760: 42.919, 1000: 57.953, 1200: 69.553},
    "E": {-270: -9.835, -200: -8.825, -100: -5.237, 100: 6.319, 500: 37.005, 1000: 76.373},
    "N": {-270: -4.345, -200: -3.990, -100: -2.407, 100: 2.774, 500: 16.748, 1000: 36.256, 1300: 47.513},
}
# °C: ohm, the table of IEC 60751.
PT100 = {-200: 18.52, -100: 60.26, 0: 100.00, 20: 107.79, 100: 138.51, 400: 247.09, 850: 390.48}


def kelvin(celsius):
    return np.array(list(celsius)) + 273.15


@pytest.mark.parametrize("kind", tc.KINDS)
def test_against_the_table(kind):
    assert 1000 * tc.emf(kind, kelvin(NIST[kind])) == pytest.approx(list(NIST[kind].values()), abs=5e-4)


def test_by_hand(printed):
    assert 1000 * tc.emf("K", 298.15) == printed("1.000242")
    assert [1000 * tc.emf(kind, 373.15) for kind in "KTJE"] == printed("4.09623 4.27852 5.26892 6.31893")
    right, wrong = tc.junction_temperature("K", 2e-3, 298.15), tc.junction_temperature("K", 2e-3, 273.15) + 25
    assert [right - 273.15, wrong - 273.15] == printed("73.5875 74.4404")
    assert (tc.junction_temperature("K", 2e-3, 298.16) - right) / 0.01 == printed("0.975")


@pytest.mark.parametrize("kind", tc.KINDS)
def test_the_inverse_is_exact_over_the_whole_range(kind):
    T = np.linspace(*tc.RANGES[kind], 1777)
    assert np.abs(tc.junction_temperature(kind, tc.emf(kind, T) - tc.emf(kind, 295), 295) - T).max() < 1e-6


@pytest.mark.parametrize("kind", tc.KINDS)
def test_out_of_range_is_nan(kind):
    low, high = tc.RANGES[kind]
    assert np.isnan(tc.emf(kind, [low - 0.01, high + 0.01, np.nan])).all()
    assert np.isnan(tc.junction_temperature(kind, [2.0, -0.02, np.nan, 0], [295, 295, 295, 2000])).all()


def test_an_unknown_type_is_refused():
    with pytest.raises(ValueError, match="K, T, J, E, N"):
        tc.emf("S", 300)


def test_platinum_against_the_table():
    # The table is rounded to 0.005 ohm, which is up to 0.02 K, and puts its first row out of range.
    assert tc.pt100_temperature(list(PT100.values())[1:]) == pytest.approx(kelvin(PT100)[1:], abs=0.02)
    t = np.linspace(-200, 850, 99)
    R = 1000 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * np.minimum(t, 0) ** 3)
    assert tc.pt100_temperature(R, R0=1000) == pytest.approx(t + 273.15, abs=1e-9)
    assert np.isnan(tc.pt100_temperature([0, 18, 391, 1000])).all()
