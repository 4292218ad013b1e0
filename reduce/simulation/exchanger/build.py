"""The exchanger that a model file states."""

import math
from dataclasses import replace

from reduce.models.exchanger import Exchanger
from reduce.models.exchanger.steady import ntu_outlets
from reduce.physics.bounds import NOT_NEGATIVE
from reduce.simulation.exchanger.record import ModelRecord
from reduce.simulation.exchanger.sides import FlowPassage, Side
from reduce.simulation.exchanger.spec import ExchangerFile
from reduce.simulation.model_file import value_of
from reduce.study.keys import Key


def build(file: ExchangerFile, record: ModelRecord, root: Key) -> tuple[Exchanger, dict[str, Side]]:
    """The exchanger, and its sides "hot" and "cold"."""
    passages, wall = _geometry(file, root / "tubes")
    area, end, sides = passages["tubes"].area, float(record.time[-1]), {}
    for name, spec in (("hot", file.hot), ("cold", file.cold)):
        passage = passages[spec.side]
        # A given U is shared equally between the films, which matters only to a wall that stores heat.
        h = None if file.U is None else 2 * value_of(file, "U", "W/(m2 K)", root) * area / passage.area
        sides[name] = Side(spec, passage, record, root / name, h)
    hot, cold = (side.stream(float(side.T_in.at(end))) for side in sides.values())
    return at_mean_temperatures(Exchanger(hot, cold, area, file.arrangement, *wall), sides, end), sides


def at_mean_temperatures(case: Exchanger, sides: dict[str, Side], time: float) -> Exchanger:
    """Give the exchanger with each stream's properties at its mean temperature, when steady at `time`."""
    inlets = [float(side.T_in.at(time)) for side in sides.values()]
    for _ in range(4):  # the outlets depend so little on the properties that this is ample
        ends = zip(sides.values(), inlets, ntu_outlets(case, time) or inlets, strict=True)
        hot, cold = (side.stream((T_in + T_out) / 2) for side, T_in, T_out in ends)
        case = replace(case, hot=hot, cold=cold)
    return case


def _geometry(file: ExchangerFile, key: Key) -> tuple[dict[str, FlowPassage], tuple[float, float]]:
    """Each side's passage; and the wall's resistance [K/W] and capacity [J/K]."""
    tubes, N = file.tubes, file.tubes.count
    L, d_i, d_o, D = (value_of(tubes, name, "m", key) for name in ("length", "d_inner", "d_outer", "D_shell"))
    if d_o < d_i:
        raise (key / "d_outer").error(
            "d_outer is less than d_inner.", "Correct one of them.", code="model_geometry"
        )
    if N * d_o**2 >= D**2:
        raise (key / "D_shell").error(
            "The tubes do not fit in the shell.", "Check count, d_outer and D_shell.", code="model_geometry"
        )
    passages = {
        "tubes": FlowPassage(N * math.pi * d_i**2 / 4, N * math.pi * d_i, L),
        "shell": FlowPassage(math.pi * (D**2 - N * d_o**2) / 4, N * math.pi * d_o, L),
    }
    resistance = capacity = 0.0
    if file.U is None:
        resistance = math.log(d_o / d_i) / (2 * math.pi * N * L * value_of(tubes, "k_wall", "W/(m K)", key))
        resistance += value_of(tubes, "fouling", "m2 K/W", key, NOT_NEGATIVE) / passages["tubes"].area
    if tubes.stated("rho_wall", "cp_wall"):
        volume = N * math.pi * (d_o**2 - d_i**2) / 4 * L
        capacity = (
            volume * value_of(tubes, "rho_wall", "kg/m3", key) * value_of(tubes, "cp_wall", "J/(kg K)", key)
        )
    return passages, (resistance, capacity)
