"""Every correlation against a hand calculation, and against ht, fluids or a derivation."""

import itertools

import fluids
import ht
import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import beta

from reduce.physics import correlations as c
from reduce.physics.natural import annulus_rayleigh

BY_HAND = [
    ("grimison_inline", (1e4, 0.7, 10, 2, 2, 1), "77.50"),  # 1.13 x 0.229 Re^0.632 Pr^(1/3)
    ("grimison_staggered", (1e4, 0.7, 4, 2, 1.5, 1), "75.50"),  # 1.13 x 0.89 x 0.452 Re^0.568 Pr^(1/3)
    ("rectangle_laminar", (1000, 1, 1), "2.98"),
    ("rectangle_laminar_flux", (1000, 1, 1), "3.61"),
    ("rectangle_laminar_friction", (1000, 1, 1), "0.0569"),
    ("annulus_laminar", (1000, 1, 2), "5.74"),
    ("annulus_laminar_flux", (1000, 1, 2), "6.18"),
    ("annulus_laminar_friction", (1000, 1, 2), "0.09525"),
    ("al_sammarai_free", (3000, 1.6, 3), "29.9337"),
    ("al_sammarai_free", (1200, 1.6, 3), "14.198"),
    ("al_sammarai_free", (5100, 1.6, 3), "46.105"),
    ("al_sammarai_embedded", (30, 1.6, 3), "1.95155"),
    ("churchill_chu_cylinder", (1e4, 0.7), "4.36639"),
    ("churchill_chu_plate", (1e8, 0.7), "60.9492"),
    ("churchill_sphere", (1e6, 0.7), "16.3807"),
    ("mcadams_up", (1e6,), "17.0763"),
    ("mcadams_up", (1e9,), "150.000"),
    ("mcadams_down", (1e6,), "8.53815"),
    ("raithby_hollands", (1e4, 0.7, 1, 2.6), "2.04057"),
    ("kozeny_carman", (3.938e-3, 0.4), "1.53164e-8"),
    ("ergun", (1, 3.938e-3, 0.4, 1.2, 1.8e-5), "5978.71"),
    ("cheng_cylinder", (1,), "1.01590"),
    ("cheng_cylinder", (30,), "5.56430"),
    ("churchill_bernstein", (3000, 0.7), "27.9804"),
    ("churchill_bernstein", (1200, 0.7), "17.469"),
    ("churchill_bernstein", (5100, 0.7), "37.017"),
    ("hilpert", (3000, 0.7), "25.3003"),
    ("zukauskas", (3000, 0.7), "27.7928"),
    ("zukauskas_inline", (5000, 0.7, 20), "50.8101"),
    ("zukauskas_staggered", (5000, 0.7, 20, 1.25, 1), "53.3418"),
    ("gap_velocity_inline", (2, 1, 3), "3.00000"),
    ("gap_velocity_staggered", (2, 1, 3, 3), "3.00000"),
    ("gap_velocity_staggered", (2, 3, 8, 3), "4.00000"),  # diagonal pitch 5: two gaps of 2, against 5
    ("whitaker", (3000, 0.71), "31.9867"),
    ("whitaker", (64, 1, 16, 1), "10.3200"),  # 2 + (3.2 + 0.96) 2
    ("plate_laminar_local", (1e5, 0.7), "93.2189"),
    ("plate_turbulent_local", (1e6, 0.7), "1658.28"),
    ("plate_laminar", (1e5, 0.7), "186.438"),
    ("plate_turbulent", (1e6, 0.7), "2072.85"),
    ("plate_mixed", (1e6, 0.7), "1299.48"),
    ("plate_laminar_flux_local", (1e5, 0.7), "127.193"),
    ("plate_turbulent_flux_local", (1e6, 0.7), "1725.51"),
    ("plate_laminar_flux", (1e5, 0.7), "190.790"),
    ("plate_laminar_friction_local", (1e5,), "2.09975e-3"),
    ("plate_turbulent_friction_local", (1e6,), "3.73527e-3"),
    ("plate_laminar_friction", (1e5,), "4.19950e-3"),
    ("plate_turbulent_friction", (1e6,), "4.66908e-3"),
    ("plate_mixed_friction", (1e6,), "2.92708e-3"),
    ("plate_laminar_thickness", (1e5, 1), "0.0158114"),
    ("plate_turbulent_thickness", (1e6, 1), "0.0233454"),
    ("plate_laminar_thermal_thickness", (1e4, 8, 2), "0.0500000"),
    ("unheated_laminar_local", (1, 2), "1.35116"),
    ("unheated_turbulent_local", (1, 2), "1.08903"),
    ("unheated_laminar", (1, 2), "1.09551"),
    ("unheated_turbulent", (1, 2), "1.01087"),
    ("churchill_ozoe_local", (1e5, 0.7), "91.5430"),
    ("churchill_ozoe", (1e5, 0.7), "183.086"),
    ("pipe_laminar", (1000,), "3.66"),
    ("pipe_laminar_flux", (1000,), "4.364"),
    ("pipe_laminar_friction", (1000,), "0.064000"),
    ("sieder_tate_laminar", (1000, 5, 1, 100, 1.5, 1), "7.25252"),
    ("dittus_boelter", (5e4, 5), "251.473"),
    ("dittus_boelter_cooling", (5e4, 5), "214.089"),
    ("sieder_tate", (5e4, 5, 1.5, 1), "280.661"),
    ("gnielinski", (5e4, 5), "285.173"),
    ("entrance_factor", (0.01, 0.08), "1.25000"),
    ("gnielinski_short", (5e4, 5, 0.01, 0.08), "356.47"),
    ("petukhov", (5e4,), "0.0209576"),
    ("blasius", (5e4,), "0.0211589"),
]

PR, RA = [0.7, 7, 100], [1e5, 1e7, 1e10]
CROSS, LAMINAR, TURBULENT = [5, 50, 700, 1000, 3e4, 2e5, 9e5], [1e3, 4e5], [1e4, 1e5]
# name: (the library's function, values of each argument, relative tolerance)
BY_LIBRARY = {
    "churchill_bernstein": (ht.Nu_cylinder_Churchill_Bernstein, [CROSS, PR], 1e-12),
    "zukauskas": (ht.Nu_cylinder_Zukauskas, [CROSS, [*PR, 10], [3]], 1e-12),
    # ht has the exponent 0.05 for 0.5 from Re 100 to 1000; that piece is tested by its joins.
    # Our row factors have two digits, and are interpolated between eight depths.
    "zukauskas_inline": (
        lambda Re, Pr, N, Pr_s: ht.Nu_Zukauskas_Bejan(Re, Pr, N, 1, 1, Pr_s),
        [[50, 2000, 3e5], [7], range(1, 22), [3]],
        0.008,
    ),
    "zukauskas_staggered": (
        lambda Re, Pr, N, S_T, S_L, Pr_s: ht.Nu_Zukauskas_Bejan(Re, Pr, N, S_L, S_T, Pr_s),
        [[2000, 3e5], [7], range(1, 22), [2], [1.5], [3]],
        0.008,
    ),
    "churchill_chu_cylinder": (
        lambda Ra, Pr: ht.Nu_horizontal_cylinder_Churchill_Chu(Pr, Ra / Pr), [RA, PR], 1e-12,
    ),
    "churchill_chu_plate": (lambda Ra, Pr: ht.Nu_vertical_plate_Churchill(Pr, Ra / Pr), [RA, PR], 1e-12),
    "churchill_sphere": (lambda Ra, Pr: ht.Nu_sphere_Churchill(Pr, Ra / Pr), [RA, PR], 1e-12),
    "mcadams_up": (lambda Ra: ht.Nu_horizontal_plate_McAdams(1, Ra, True), [RA], 1e-12),
    "mcadams_down": (lambda Ra: ht.Nu_horizontal_plate_McAdams(1, Ra, False), [RA], 1e-12),
    "plate_laminar": (ht.Nu_horizontal_plate_laminar_Baehr, [LAMINAR, [0.7, 7]], 1e-12),
    # Kreith prints 0.036 for 0.037.
    "plate_turbulent": (ht.Nu_horizontal_plate_turbulent_Kreith, [[1e6, 1e7], PR], 0.03),
    "churchill_ozoe": (ht.Nu_horizontal_plate_laminar_Churchill_Ozoe, [LAMINAR, [0.02, *PR]], 1e-12),
    "pipe_laminar": (lambda Re: ht.laminar_T_const(), [[100]], 1e-12),
    "pipe_laminar_flux": (lambda Re: ht.laminar_Q_const(), [[100]], 1e-12),
    "pipe_laminar_friction": (fluids.friction_laminar, [[100, 2000]], 1e-12),
    "sieder_tate_laminar": (
        lambda Re, Pr, D, L, mu, mu_s: ht.laminar_entry_Seider_Tate(Re, Pr, L, D, mu, mu_s),
        [[100, 2000], PR, [0.02], [1], [3], [2]],
        1e-12,
    ),
    "dittus_boelter": (ht.turbulent_Dittus_Boelter, [TURBULENT, PR], 1e-12),
    "dittus_boelter_cooling": (
        lambda Re, Pr: ht.turbulent_Dittus_Boelter(Re, Pr, heating=False), [TURBULENT, PR], 1e-12,
    ),
    "sieder_tate": (ht.turbulent_Sieder_Tate, [TURBULENT, PR, [3], [2]], 1e-12),
    "gnielinski": (lambda Re, Pr: ht.turbulent_Gnielinski(Re, Pr, c.petukhov(Re)), [TURBULENT, PR], 1e-12),
    # fluids lacks Petukhov's formula, which approximates Colebrook's for a smooth pipe.
    "petukhov": (lambda Re: fluids.Colebrook(Re, 0), [[1e4, 1e5, 1e6, 5e6]], 0.02),
    "blasius": (fluids.Blasius, [TURBULENT], 1e-12),
    "ergun": (
        lambda u, d_p, e, rho, mu: fluids.Ergun(d_p, e, u, rho, mu),
        [[0.01, 2], [4e-3], [0.3, 0.5], [1.2], [2e-5]],
        1e-12,
    ),
    # fluids lacks it; Carman's pressure drop has the same creeping limit.
    "kozeny_carman": (
        lambda d_p, e: 1e-12 / fluids.Carman(d_p, e, 1e-12, 1, 1), [[1e-3, 4e-3], [0.3, 0.5]], 1e-9,
    ),
}  # fmt: skip
# Neither library has the others. The tests below derive them or hold them to a neighbour, save the
# thesis's two fits and the gap velocities, for which the hand calculation is all there is to do.


@pytest.mark.parametrize(("name", "args", "expected"), BY_HAND)
def test_by_hand(name, args, expected, printed):
    assert getattr(c, name)(*args) == printed(expected)


def test_every_correlation_is_public_and_has_a_check_value():
    assert set(c.CORRELATIONS) == {name for name, _, _ in BY_HAND}
    assert set(c.CORRELATIONS) == set(c.__all__) - {"CORRELATIONS", "Correlation"}


@pytest.mark.parametrize("name", BY_LIBRARY)
def test_against_a_library(name):
    reference, values, tolerance = BY_LIBRARY[name]
    cases = list(itertools.product(*values))
    expected = [reference(*case) for case in cases]
    assert getattr(c, name)(*np.transpose(cases)) == pytest.approx(expected, rel=tolerance, abs=0)


@pytest.mark.parametrize("Re", CROSS)
def test_deep_staggered_bank_against_ht(Re):
    assert c.zukauskas_staggered(Re, 7, 20, 2, 1.5) == pytest.approx(ht.Nu_Zukauskas_Bejan(Re, 7, 20, 1.5, 2))


@pytest.mark.parametrize(("name", "args", "_"), BY_HAND)
def test_a_negative_or_missing_argument_gives_nan_in_its_own_run_only(name, args, _):
    function = getattr(c, name)
    for i, x in enumerate(args):
        found = function(*args[:i], [x, -x, np.nan, np.inf], *args[i + 1 :])
        assert found[0] == pytest.approx(function(*args))
        assert np.isnan(found[1:]).all()


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("gnielinski", (900, 5)),
        ("plate_mixed", (1e5, 0.7)),
        ("unheated_laminar", (2, 1)),
        ("raithby_hollands", (0, 0.7, 2, 1)),
        ("gap_velocity_inline", (1, 2, 1)),
        ("gap_velocity_staggered", (1, 1, 1.2, 0.5)),
        ("kozeny_carman", (1e-3, 40)),
    ],
)
def test_the_impossible_gives_nan(name, args):
    assert np.isnan(getattr(c, name)(*args))


@pytest.mark.parametrize(
    ("function", "joins", "jump"),
    [
        (lambda Re: c.hilpert(Re, 0.7), [4, 40, 4000, 4e4], 0.02),
        (lambda Re: c.zukauskas(Re, 0.7), [40, 1000, 2e5], 0.02),
        (lambda Re: c.zukauskas_inline(Re, 0.7, 20), [100, 1000, 2e5], 0.28),
        (c.mcadams_up, [1e7], 0.07),
    ],
)
def test_pieces_nearly_meet_and_no_derivative_spans_a_round_join(function, joins, jump):
    x = np.array(joins)
    assert function(1.001 * x) == pytest.approx(function(0.999 * x), rel=jump)
    assert function((1 + 1e-5) * x) == pytest.approx(function((1 - 1e-5) * x), rel=2e-5)


def test_hilpert_is_near_churchill_bernstein():
    Re = np.geomspace(1, 4e4, 40)  # above this they part, by a third at 4e5
    assert c.hilpert(Re, 0.7) == pytest.approx(c.churchill_bernstein(Re, 0.7), rel=0.2)


def test_raithby_hollands_is_conduction_at_low_rayleigh_and_free_of_scale(printed):
    assert annulus_rayleigh(1e4, 1, 2.6) == printed("1741.66")
    assert c.raithby_hollands(10, 0.7, 1, 2.6) == 1
    assert c.raithby_hollands(1e4, 0.7, 0.01, 0.026) == printed("2.04057")


def test_laminar_plate_against_the_similarity_solution():
    def slopes(_, y):  # Blasius's f''' = -f f''/2; at Pr 1 the temperature follows f'
        return y[1], y[2], -y[0] * y[2] / 2

    layer = solve_ivp(slopes, (0, 12), (0, 0, c.plate_laminar_local(1, 1)), rtol=1e-9, dense_output=True).sol
    assert layer(12)[1] == pytest.approx(1, abs=2e-4)
    assert layer(c.plate_laminar_thickness(1, 1))[1] == pytest.approx(0.99, abs=2e-3)


@pytest.mark.parametrize(
    ("mean", "laminar", "turbulent", "transition"),
    [
        ("plate_laminar", "plate_laminar_local", None, 2e6),
        ("churchill_ozoe", "churchill_ozoe_local", None, 2e6),
        ("plate_turbulent", None, "plate_turbulent_local", 0),
        ("plate_mixed", "plate_laminar_local", "plate_turbulent_local", 5e5),
        ("plate_laminar_friction", "plate_laminar_friction_local", None, 2e6),
        ("plate_turbulent_friction", None, "plate_turbulent_friction_local", 0),
        ("plate_mixed_friction", "plate_laminar_friction_local", "plate_turbulent_friction_local", 5e5),
    ],
)
def test_a_mean_is_the_integral_of_its_local_values(mean, laminar, turbulent, transition):
    def flux(Re, name):
        return getattr(c, name)(Re) / 2e6 if "friction" in mean else getattr(c, name)(Re, 3) / Re

    parts = [(laminar, 0, transition), (turbulent, transition, 2e6)]
    total = sum(quad(flux, start, end, (name,))[0] for name, start, end in parts if name)
    assert getattr(c, mean)(2e6, *([] if "friction" in mean else [3])) == pytest.approx(total, rel=2e-4)


@pytest.mark.parametrize(
    ("local", "mean", "n", "power"),
    [
        (c.unheated_laminar_local, c.unheated_laminar, 0.5, 2),
        (c.unheated_turbulent_local, c.unheated_turbulent, 0.8, 8),
    ],
)
@pytest.mark.parametrize("xi", [0.1, 0.7])
def test_unheated_start_satisfies_the_energy_integral(local, mean, n, power, xi):
    # With z the ratio of the thermal to the velocity layer, the wall's flux goes as x^(n-1) / z and the
    # heat carried as x^n z^2 for a linear profile; as x^(n-1) / z^(1/7) and x^n z^(8/7) for a 1/7 power.
    given = quad(lambda x: n * x ** (n - 1) * local(xi, x), xi, 1)[0]
    assert given == pytest.approx(local(xi, 1) ** -power)
    assert given == pytest.approx(mean(xi, 1) * (1 - xi))


def test_uniform_flux_follows_from_superposing_unheated_starts():
    laminar = c.plate_laminar_local(1, 1) * 2 / 3 * beta(2 / 3, 2 / 3)
    turbulent = c.plate_turbulent_local(1, 1) * 2 / 9 * beta(2 / 9, 8 / 9)
    assert c.plate_laminar_flux_local(1, 1) == pytest.approx(laminar, rel=0.004)
    assert c.plate_turbulent_flux_local(1, 1) == pytest.approx(turbulent, rel=0.004)
    mean_excess = quad(lambda x: x / c.plate_laminar_flux_local(x, 1), 0, 1)[0]
    assert c.plate_laminar_flux(1, 1) == pytest.approx(1 / mean_excess)


def test_cheng_is_a_thin_thermal_layer_in_potential_flow():
    def speed(s):  # along a cylinder of unit diameter in a unit stream
        return 2 * np.sin(2 * s)

    def local(s):
        return speed(s) * np.sqrt(30 / (np.pi * quad(speed, 0, s)[0]))

    assert c.cheng_cylinder(30) == pytest.approx(quad(local, 0, np.pi / 2)[0] / (np.pi / 2))
