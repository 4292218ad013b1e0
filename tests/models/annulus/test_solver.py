"""The annulus against exact limits and an independent solution."""

import math

import numpy as np
import pytest

from reduce.messages import InputError
from reduce.models.annulus import Annulus, Layer, NotConverged, solve_annulus
from reduce.models.annulus.equations import Equations
from reduce.models.annulus.grid import derivative_at_nodes, make_grid
from reduce.models.annulus.solver import sweep_annulus

# Rounded properties near 20 degC. At one temperature difference water's Gr is 14 times air's.
AIR = Layer(Gr=10, Pr=0.71, k=0.026, mu=1.8e-5, alpha=2.1e-5)
WATER = Layer(Gr=140, Pr=7, k=0.6, mu=1e-3, alpha=1.4e-7)


def one_fluid(Ra_gap, ratio=2.6, Pr=0.7):
    return Annulus(ratio, (Layer(Ra_gap / Pr / (ratio - 1) ** 3, Pr),))


@pytest.fixture(scope="module")
def benchmark():
    return solve_annulus(one_fluid(1e4), tolerance=0.0005)


@pytest.fixture(scope="module")
def air_over_water():
    return solve_annulus(Annulus(5, (AIR, WATER), "physical"))


@pytest.mark.parametrize(("ratio", "Ra_gap"), [(1.5, 0.0), (2.6, 0.01), (5, 0.01)])
def test_small_Ra_gives_conduction(ratio, Ra_gap):
    flow = solve_annulus(one_fluid(Ra_gap, ratio))

    assert np.abs(flow.theta - (1 - np.log(flow.r) / math.log(ratio))).max() < 1e-4
    assert (flow.k_eq_inner, flow.k_eq_outer) == pytest.approx((1, 1), abs=1e-7)
    assert flow.local_Nu == pytest.approx(2 / math.log(ratio), rel=1e-3)


def test_creeping_flow_is_the_analytic_one():
    # Hand calculation: to first order in Ra, lap lap Psi = Gr Pr sin(phi) / (r ln R), so that
    # Psi = sin(phi) (Gr Pr r^3 ln r / (16 ln R) + a r^3 + b r + c r ln r + d / r), with no slip at 1 and R.
    R, Ra = 5.0, 1e-3
    flow = solve_annulus(Annulus(R, (Layer(Ra, 1.0),)))
    lead = Ra / (16 * math.log(R))

    def terms(r):
        return np.array([r**3 * np.log(r), r**3, r, r * np.log(r), 1 / r])

    def slopes(r):
        return np.array([3 * r**2 * np.log(r) + r**2, 3 * r**2, 1, np.log(r) + 1, -1 / r**2])

    walls = np.array([terms(1.0), terms(R), slopes(1.0), slopes(R)])
    weights = np.r_[lead, np.linalg.solve(walls[:, 1:], -lead * walls[:, 0])]
    exact = np.sin(flow.phi[0])[:, None] * (weights @ terms(flow.r))

    assert np.abs(flow.psi[0] - exact).max() < 0.005 * np.abs(exact).max()


def test_one_fluid_matches_an_independent_solution():
    # Radius ratio 2.6, Pr 0.7: another program's fourth-order differences on a 40 x 64 grid.
    expected = {1e3: 1.082, 3e3: 1.397, 6e3: 1.715, 1e4: 1.978, 2e4: 2.374, 3e4: 2.624, 5e4: 2.958}
    flows = list(sweep_annulus(one_fluid(1.0), list(expected)))

    assert [flow.k_eq_inner for flow in flows] == pytest.approx(list(expected.values()), rel=0.002)
    assert [flow.k_eq_outer for flow in flows] == pytest.approx(list(expected.values()), rel=0.005)


def test_grid_study_shows_fourth_order(benchmark):
    # The two walls' heat flows are equal in the exact solution, so their difference is pure error.
    coarse, *_, fine = benchmark.grid_study
    errors = [abs(level.k_eq_inner - level.k_eq_outer) for level in (coarse, fine)]

    assert math.log(errors[0] / errors[1]) / math.log(fine.radial / coarse.radial) > 3
    assert abs(benchmark.imbalance) < 0.0005


def test_fluid_rises_along_the_hot_wall(benchmark):
    side = np.argmin(np.abs(benchmark.phi[0] - math.pi / 2))
    upward = (
        derivative_at_nodes(benchmark.r, 1) @ benchmark.psi[0, side]
    )  # phi grows downwards, so up is +Psi_r
    inner, outer = benchmark.local_Nu[:, 0]

    assert upward[3] > 0 > upward[-4]
    assert inner[0] < inner[-1] and outer[0] > outer[-1]


def test_a_cold_inner_wall_turns_the_flow_upside_down():
    hot, cold = solve_annulus(one_fluid(3e3)), solve_annulus(one_fluid(-3e3))

    assert cold.theta[0, ::-1] == pytest.approx(hot.theta[0], abs=1e-6)


def test_adiabatic_interface_matches_an_independent_solution():
    # Khalaf's model, solved by finite differences and by Chebyshev collocation, which agree to 0.3 %.
    case = Annulus(5, (Layer(1, 0.7), Layer(1, 7)), "adiabatic")
    low, high = sweep_annulus(case, [1e2, 1e3])

    assert low.layer_k_eq[0] == pytest.approx([2.030, 2.232], rel=0.003)
    assert high.layer_k_eq[0] == pytest.approx([3.637, 3.76], rel=0.003)
    assert high.layer_k_eq[1] == pytest.approx(high.layer_k_eq[0], rel=0.005)


def test_physical_interface_passes_heat_from_water_to_air(air_over_water):
    (air_in, water_in), (air_out, water_out) = air_over_water.layer_k_eq

    assert air_out > 1.5 * air_in
    assert AIR.k * (air_out - air_in) == pytest.approx(WATER.k * (water_in - water_out), rel=0.1)
    assert abs(air_over_water.imbalance) < 0.005


def test_physical_interface_is_continuous_in_real_units(air_over_water):
    # The slopes are taken here with NumPy, not with the solver's matrices, and shear from the velocity.
    flow, sides = air_over_water, []
    for index, (layer, near) in enumerate([(AIR, slice(None, -6, -1)), (WATER, slice(5))]):
        offsets = flow.phi[index, near] - math.pi / 2
        psi = np.polynomial.polynomial.polyfit(offsets, flow.psi[index, near, 1:-1], 4)
        theta = np.polynomial.polynomial.polyfit(offsets, flow.theta[index, near, 1:-1], 4)
        r = flow.r[1:-1]
        shear = layer.mu * layer.alpha * 2 * psi[2] / r**2
        sides.append([theta[0], layer.k * theta[1] / r, layer.alpha * psi[1] / r, shear])

    for above, below in list(zip(*sides, strict=True))[:3]:
        assert np.abs(above - below).max() < 1e-5 * np.abs(above).max()
    # The solver matches vorticity, so shear from the velocity agrees only to the grid's error, which
    # is largest and falls slowest in the corner at the outer wall.
    mismatch = np.abs(sides[0][3] - sides[1][3]) / np.abs(sides[0][3]).max()
    assert np.median(mismatch) < 0.003 and mismatch.max() < 0.1


def test_jacobian_is_the_derivative_of_the_residual():
    case = Annulus(5, (AIR, WATER))
    equations = Equations(case, make_grid(case, 8))
    state, way = np.random.default_rng(0).normal(size=(2, equations.conduction.size))
    # The residual is quadratic, so a central difference is exact.
    difference = (equations.residual(state + way, 0.7) - equations.residual(state - way, 0.7)) / 2

    assert equations.jacobian(state, 0.7) @ way == pytest.approx(difference, rel=1e-8, abs=1e-6)


def test_a_case_too_hard_for_the_grid_is_not_returned():
    with pytest.raises(NotConverged, match="Gr = 1e\\+06 did not converge"):
        solve_annulus(Annulus(5, (Layer(1e6, 7),)), finest=24)


def test_a_sweep_keeps_the_cases_that_converged():
    low, high = sweep_annulus(one_fluid(1.0), [1e3, 1e8], finest=24)

    assert low.k_eq_inner == pytest.approx(1.082, rel=0.002)
    assert isinstance(high, NotConverged)


@pytest.mark.parametrize(
    "arguments",
    [(1.0, (AIR,)), (5, ()), (5, (Layer(math.nan, 1),)), (5, (Layer(1, 0),)), (5, (AIR, AIR), "x")],
)
def test_impossible_cases_are_refused(arguments):
    with pytest.raises(InputError):
        Annulus(*arguments)
