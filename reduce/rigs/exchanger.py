"""A heat exchanger between two streams, in steady state."""

from reduce.graph.quantities import Choice, How, Lookup, Quantity, wired
from reduce.physics import exchanger
from reduce.physics.bounds import Bounds
from reduce.rigs import checks, expectations
from reduce.rigs.expectations import SURFACE
from reduce.rigs.kinds import difference, positive, temperature
from reduce.rigs.properties import CHANGES_PHASE, PRESSURE
from reduce.rigs.rig import Rig

_CROSS = Bounds(0.0, why="the temperatures cross; check methods.arrangement, and which column is which")
_FACTORS: dict[str, How] = {
    "counter": 1.0,
    "parallel": 1.0,
    "shell_1_2": exchanger.shell_1_2_factor,
    "cross_unmixed": exchanger.cross_unmixed_factor,
    "cross_hot_mixed": exchanger.cross_hot_mixed_factor,
    "cross_cold_mixed": exchanger.cross_cold_mixed_factor,
}


def _at_an_end(counter: str, parallel: str) -> Choice:
    """Choose the temperature difference at one end: that of parallel flow, or else that of counter flow."""
    return Choice("arrangement", dict.fromkeys(_FACTORS, counter) | {"parallel": parallel})


# fmt: off
def _stream(side: str) -> tuple[Quantity, ...]:
    of, ends = f"of the {side} stream", (f"T_{side}_in", f"T_{side}_out")
    state = (f"T_{side}_mean", f"p_{side}", side)
    return (
        temperature(ends[0], f"inlet temperature {of}"),
        temperature(ends[1], f"outlet temperature {of}"),
        temperature(f"T_{side}_mean", f"mean temperature {of}", f"({ends[0]} + {ends[1]}) / 2"),
        positive(f"p_{side}", "Pa", f"absolute pressure {of}", "pressure", display="kPa",
                 plausible=PRESSURE.plausible, on_demand=True, supplied=True),
        positive(f"rho_{side}", "kg/m3", f"density {of}", Lookup("rho", *state), on_demand=True),
        positive(f"cp_{side}", "J/(kg K)", f"specific heat {of}", Lookup("cp", *state, ends),
                 fails=CHANGES_PHASE),
        positive(f"mu_{side}", "Pa s", f"viscosity {of}", Lookup("mu", *state),
                 on_demand=True),
        positive(f"k_{side}", "W/(m K)", f"conductivity {of}", Lookup("k", *state),
                 on_demand=True),
        positive(f"Pr_{side}", "", f"Prandtl number {of}", f"mu_{side} * cp_{side} / k_{side}",
                 on_demand=True),
        positive(f"flow_{side}", "m3/s", f"volume flow rate {of}", display="L/min", plausible=(1e-9, 20)),
        positive(f"m_{side}", "kg/s", f"mass flow rate {of}", f"rho_{side} * flow_{side}",
                 plausible=(1e-6, 200), supplied=True),
        positive(f"C_{side}", "W/K", f"capacity rate {of}", f"m_{side} * cp_{side}", supplied=True),
    )


_DUTIES = (
    Quantity("Q_hot", "W", "heat given up by the hot stream", "C_hot * (T_hot_in - T_hot_out)",
             bounds=Bounds(0.0, why="the hot stream must leave cooler than it enters")),
    Quantity("Q_cold", "W", "heat taken up by the cold stream", "C_cold * (T_cold_out - T_cold_in)",
             bounds=Bounds(0.0, why="the cold stream must leave warmer than it enters")),
    Quantity("Q_mean", "W", "heat duty", "(Q_hot + Q_cold) / 2", supplied=True),
    Quantity("imbalance", "", "heat imbalance", "(Q_hot - Q_cold) / Q_mean", display="%"),
)

_PERFORMANCE = (
    difference("dT_1", "temperature difference at the hot inlet",
               _at_an_end("T_hot_in - T_cold_out", parallel="T_hot_in - T_cold_in"), bounds=_CROSS),
    difference("dT_2", "temperature difference at the hot outlet",
               _at_an_end("T_hot_out - T_cold_in", parallel="T_hot_out - T_cold_out"), bounds=_CROSS),
    difference("LMTD", "log-mean temperature difference", wired(exchanger.log_mean, d1="dT_1", d2="dT_2")),
    positive("F", "", "correction factor of the log-mean temperature difference",
             Choice("arrangement", _FACTORS),
             fails="the temperatures cross further than this arrangement allows"),
    positive("UA", "W/K", "overall conductance", "Q_mean / (F * LMTD)"),
    positive("R_total", "K/W", "overall resistance", "1 / UA", on_demand=True),
    positive("A_s", "m2", "heat-transfer area"),
    positive("U", "W/(m2 K)", "overall heat-transfer coefficient", "UA / A_s"),
    positive("C_min", "W/K", "smaller capacity rate", "min(C_hot, C_cold)", supplied=True),
    positive("Cr", "", "ratio of the capacity rates", "C_min / max(C_hot, C_cold)"),
    positive("effectiveness", "", "effectiveness", "Q_mean / (C_min * (T_hot_in - T_cold_in))"),
    positive("NTU", "", "number of transfer units", "UA / C_min"),
)
# fmt: on

EXCHANGER = Rig(
    "exchanger",
    "A heat exchanger between two streams that do not change phase",
    (PRESSURE, *_stream("hot"), *_stream("cold"), *_DUTIES, *_PERFORMANCE),
    results=("Q_mean", "UA", "effectiveness", "NTU"),
    further_results=("U",),
    settings=SURFACE,
    expectations=expectations.IN_AN_EXCHANGER,
    title="Heat exchanger",
    apparatus="Two streams exchanged heat in steady state, and the flow rate and the inlet and outlet "
    "temperatures of each were measured.",
    checks=(
        checks.small_difference("LMTD"),
        checks.small_difference("T_hot_in", "T_hot_out"),
        checks.small_difference("T_cold_out", "T_cold_in"),
        checks.imbalance,
    ),
    needs_named_fluid=True,
)
