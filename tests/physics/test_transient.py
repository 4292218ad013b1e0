"""Cooling bodies: lumped, two lumps, and the series solution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, optimize, special

from reduce.physics import transient as t

BODIES = {"C1": 1000, "C2": 500, "G1": 2, "G2": 1}
EQUATIONS = {
    "slab": lambda z, Bi: z * np.sin(z) - Bi * np.cos(z),
    "cylinder": lambda z, Bi: z * special.j1(z) - Bi * special.j0(z),
    "sphere": lambda z, Bi: (1 - Bi) * np.sin(z) - z * np.cos(z),
}


def test_lumps_by_hand(printed):
    tau = t.lumped_time_constant(mass=0.1, cp_s=385, h=60, A_s=0.004)
    assert [tau, t.lumped_temperature(time=100, tau=tau, T_0=350, T_inf=300)] == printed("160.417 326.807")
    assert t.two_body_rates(**BODIES).tolist() == printed("5.35898e-4 7.46410e-3")
    T = t.two_body_temperatures(time=600, T1_0=350, T2_0=350, T_inf=300, **BODIES)
    assert (T - 300).tolist() == printed("39.0118 28.7107")


def test_two_bodies_against_the_matrix_exponential():
    times, matrix = [0, 50, 3000], np.array([[-2 / 1000, 2 / 1000], [2 / 500, -3 / 500]])
    found = t.two_body_temperatures(time=times, T1_0=360, T2_0=290, T_inf=300, **BODIES)
    assert np.transpose(found) == pytest.approx(
        np.array([300 + linalg.expm(matrix * s) @ [60, -10] for s in times])
    )


@given(st.floats(0, 1e4), st.floats(0.1, 100))
def test_two_insulated_bodies_keep_their_heat(time, G1):
    T1, T2 = t.two_body_temperatures(time=time, C1=1000, C2=500, G1=G1, G2=0, T1_0=360, T2_0=300, T_inf=280)
    assert pytest.approx(1000 * 360 + 500 * 300) == 1000 * T1 + 500 * T2


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("slab", "0.860334 1.119132 0.772956"),
        ("cylinder", "1.255784 1.207092 0.548657"),
        ("sphere", "1.570796 1.273240 0.370784"),
    ],
)
def test_first_term_by_hand(shape, expected, printed):
    (z,) = t.eigenvalues(shape, 1)
    C = t.series_coefficient(shape, z)
    assert [z, C, C * np.exp(-0.5 * z**2)] == printed(expected)


@pytest.mark.parametrize("shape", t.SHAPES)
@pytest.mark.parametrize("Bi", [1e-4, 0.1, 3, 100, 1e5])
def test_eigenvalues_against_a_root_finder(shape, Bi):
    ends = [(n * np.pi + 1e-6, (n + 1) * np.pi) for n in range(6)]
    expected = [optimize.brentq(EQUATIONS[shape], *each, args=(Bi,), xtol=1e-14) for each in ends]
    assert t.eigenvalues(shape, Bi, 6) == pytest.approx(expected, rel=1e-10)
    assert t.biot_from_eigenvalue(shape, expected[0]) == pytest.approx(Bi)
    assert np.isnan(t.biot_from_eigenvalue(shape, 3.2))


@pytest.mark.parametrize(("m", "shape"), list(enumerate(t.SHAPES)))
def test_series_against_finite_volumes(m, shape):
    n, Bi, Fo = 100, 2, np.array([[0.02], [0.3]])
    faces = np.linspace(0, 1, n + 1)
    inner = faces[1:-1] ** m * n
    leaving = np.r_[0, inner] + np.r_[inner, 1 / (1 / Bi + 0.5 / n)]
    conduction = np.diag(inner, 1) + np.diag(inner, -1) - np.diag(leaving)
    rates, modes = linalg.eigh(conduction, np.diag(volumes := np.diff(faces ** (m + 1)) / (m + 1)))
    expected = (np.exp(rates * Fo) * (volumes @ modes)) @ modes.T
    assert t.series_temperature(shape, Bi, Fo, faces[1:] - 0.5 / n) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("m", "shape"), list(enumerate(t.SHAPES)))
def test_a_small_biot_number_gives_the_lumped_result(m, shape):
    assert t.series_temperature(shape, 1e-8, [0, 1e8]) == pytest.approx([1, np.exp(-(m + 1))])
