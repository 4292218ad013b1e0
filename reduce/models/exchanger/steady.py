"""The exchanger's steady state by effectiveness-NTU, and how closely each grid comes to it."""

from typing import NamedTuple

from reduce.models.convergence import observed_order
from reduce.models.exchanger.case import Exchanger
from reduce.models.exchanger.lines import Scheme
from reduce.models.exchanger.transient import simulate_exchanger
from reduce.physics.exchanger import effectiveness_counter, effectiveness_parallel


class SteadyLevel(NamedTuple):
    """One row of a grid study. `error` is that of the heat flow, as a fraction of effectiveness-NTU's."""

    cells: int
    T_hot_out: float
    T_cold_out: float
    error: float
    order: float | None


def ntu_outlets(case: Exchanger, time: float) -> tuple[float, float] | None:
    """T_hot_out and T_cold_out [K] that the inputs at `time` lead to; None if a stream stands still."""
    m_hot, m_cold, T_hot, T_cold = (float(signal.at(time)) for signal in case.signals.values())
    C_hot, C_cold = m_hot * case.hot.cp, m_cold * case.cold.cp
    C_min, C_max = sorted((C_hot, C_cold))
    if C_min == 0:
        return None
    effectiveness = effectiveness_counter if case.arrangement == "counter" else effectiveness_parallel
    share = float(effectiveness(NTU=case.U(m_hot, m_cold) * case.area / C_min, Cr=C_min / C_max))
    Q = share * C_min * (T_hot - T_cold)
    return T_hot - Q / C_hot, T_cold + Q / C_cold


def steady_study(case: Exchanger, time: float, cells: int, scheme: Scheme) -> list[SteadyLevel]:
    """The same steady state on a quarter, half and all of `cells`; empty if no heat flows in it."""
    exact, held = ntu_outlets(case, time), case.held_at(time)
    span = float(held.signals["T_hot_in"].at(time) - held.signals["T_cold_in"].at(time))
    if exact is None or abs(span) < 0.01:
        return []
    levels: list[SteadyLevel] = []
    for size in (cells // 4, cells // 2, cells):
        response = simulate_exchanger(held, [0, 1e-6], cells=size, scheme=scheme)
        hot, cold = float(response.T_hot_out[0]), float(response.T_cold_out[0])
        # Both streams' changes together, since one of them may be too small to resolve.
        error = (span - hot + cold) / (span - exact[0] + exact[1]) - 1
        order = observed_order(levels[-1].error, error, size / levels[-1].cells) if levels else None
        levels.append(SteadyLevel(size, hot, cold, error, order))
    return levels
