"""Sound synthetic campaigns on every rig, for scripts/plant_slips.py.

The small examples are simulated again with other noise. The heated cylinder, free and in a bed, is made here.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from reduce.physics.constants import SIGMA
from reduce.physics.fluids import AIR
from scripts.make_rig_examples import EXAMPLES, FOLDER, Bench, Row, properties

Study = dict[str, Any]
RIGS = (
    "heated_surface",
    "embedded_surface",
    "natural_convection",
    "heated_pipe",
    "flat_plate",
    "exchanger",
    "cooling_curve",
    "packed_bed",
)
D, L, K_BED = 0.0127, 0.1, 0.25


class Truth(Bench):
    """A bench that notes each true value with its noise and its last digit, to be read many times."""

    def read(self, value: float, noise: float, decimals: int) -> str:
        return f"{value} {noise} {decimals}"


@cache
def _example(rig: str) -> list[Row]:
    return list(EXAMPLES[rig](Truth()))


def campaign(rig: str, seed: int, repeats: int, fitted: bool = True) -> tuple[Study, pd.DataFrame]:
    """Give a study and its readings as text, with a column of run labels. A curve has no repeats."""
    random = np.random.default_rng([seed, 1])
    if rig in ("heated_surface", "embedded_surface"):
        study, in_a_bed = _cylinder_study(rig), rig == "embedded_surface"
        truths = list(_cylinder(Truth(), _cylinder_settings(random, in_a_bed), in_a_bed))
        if len(truths) > 12 and fitted:
            study["inputs"]["S_D"] = {"column": "S/D"}
            study["fits"][0]["x"].append("S_D")
    else:
        study, truths = tomllib.loads((FOLDER / rig / "study.toml").read_text("utf-8")), _example(rig)

    def read(truth: str) -> str:
        value, *rest = truth.split()
        return f"{random.normal(float(value), float(rest[0])):.{rest[1]}f}" if rest else value

    rows = [
        {"Run": str(run)} | {header: read(truth) for header, truth in row.items()}
        for run, row in enumerate(truths, 1)
        for _ in range(1 if rig == "cooling_curve" else repeats)
    ]
    study["data"] = {"run": "Run"}
    if not fitted:
        series = {name: keys for name, keys in study.get("series", {}).items() if keys.get("rig") != "custom"}
        study = {
            key: value for key, value in study.items() if key not in ("fits", "compare", "figures", "series")
        }
        study |= {"series": series} if series else {}
    return study, pd.DataFrame(rows)


def logged_campaign(seed: int, fitted: bool = True) -> tuple[Study, pd.DataFrame]:
    """Give the log of a cylinder at six velocities. Each is held for 30 minutes, and ends in a window."""
    random, study = np.random.default_rng([seed, 2]), _cylinder_study("heated_surface")
    settings = [(1.2, velocity, 295.0, random.uniform(35, 60)) for velocity in np.geomspace(2.5, 14, 6)]
    truths = pd.DataFrame(list(_cylinder(Truth(), settings, False))).drop(columns="S/D")
    table = {"Time (s)": [str(10 * row) for row in range(180 * len(truths))]}
    for header, column in truths.items():
        values, noise, decimals = np.array([truth.split() for truth in column], dtype=float).T
        logged = np.repeat(values, 180)
        if str(header).startswith("T"):  # the cylinder has a time constant of three minutes
            steps = np.repeat(np.diff(values, prepend=22), 180)
            logged -= steps * np.exp(-np.tile(np.arange(180), len(values)) / 18)
        table[str(header)] = [
            f"{value:.{int(decimals[0]) + 1}f}" for value in random.normal(logged, np.repeat(noise, 180))
        ]
    windows = [{"run": str(n), "from": f"{30 * n - 5} min", "to": f"{30 * n - 0.5} min"} for n in range(1, 7)]
    study["data"] = {"time": "Time", "windows": windows}
    return study if fitted else study | {"fits": []}, pd.DataFrame(table)


def _cylinder_study(rig: str) -> Study:
    thermocouple = {"systematic": "0.4 K", "random": "0.2 K", "instrument": "logger"}
    inputs: Study = {
        "D": {"value": "12.7 mm", "systematic": "0.02 mm"},
        "L": {"value": "100 mm", "systematic": "0.5 mm"},
        "V": {"column": "V", "systematic": "0.5 %", "random": "0.02 V"},
        "I": {"column": "I", "systematic": "1 %", "random": "1 mA"},
        "velocity": {"column": "U", "systematic": "2 %", "random": "2 %"},
        "T_s": {"columns": ["T1", "T2", "T3"], **thermocouple},
        "T_inf": {"column": "Air", **thermocouple},
    }
    if rig == "embedded_surface":
        inputs["k_eff"] = {"value": f"{K_BED} W/(m K)", "systematic": "5 %"}
        inputs["porosity"] = {"value": 0.4, "systematic": 0.01}
        inputs["d_p"] = {"value": "3 mm", "systematic": "0.05 mm"}
    else:
        inputs["emissivity"] = {"value": 0.1, "systematic": 0.03}
    fits = [{"name": "main", "y": "Nu", "x": ["Pe" if rig == "embedded_surface" else "Re"]}]
    return {"rig": rig, "synthetic": True, "instruments": {"logger": "0.3 K"}, "inputs": inputs, "fits": fits}


def _cylinder_settings(
    design: np.random.Generator, in_a_bed: bool
) -> list[tuple[float, float, float, float]]:
    """Choose S/D, the velocity, the air's temperature and the excess over it, for 6 to 25 runs.

    The room wanders by a degree or so, and the power is set by hand: for a like excess, or to one value.
    """
    speeds, spacings = [(6, 1), (8, 1), (12, 1), (5, 4), (5, 5)][design.integers(5)]
    velocities = np.geomspace(0.4, 2.5, speeds) if in_a_bed else np.geomspace(2.5, 14, speeds)
    room = 295 + np.cumsum(design.normal(0, 0.4, speeds * spacings))
    power_is_fixed, by_hand = design.random() < 0.3, design.choice([0.002, 0.05])
    settings = []
    for index, T_inf in enumerate(room):
        velocity = velocities[index % speeds] * design.normal(1, 0.02)
        dT = 70 * (velocity / velocities[0]) ** -0.55 if power_is_fixed else 50 * design.normal(1, by_hand)
        settings.append((1.2 + 0.2 * (index // speeds), velocity, T_inf, dT))
    return settings


def _cylinder(
    bench: Bench, settings: list[tuple[float, float, float, float]], in_a_bed: bool
) -> Iterator[Row]:
    """Nu = 0.55 Re^0.5 (S/D)^0.3; in a bed, Nu = 1.0 Pe^0.5 (S/D)^0.3 on the bed's conductivity."""
    for S_D, velocity, T_inf, dT in settings:
        rho, mu, k, cp = properties(AIR, T_inf + dT / 2)
        if in_a_bed:
            flux = (velocity * D * rho * cp / K_BED) ** 0.5 * S_D**0.3 * K_BED / D * dT
        else:
            flux = 0.55 * (rho * velocity * D / mu) ** 0.5 * S_D**0.3 * k / D * dT
            flux += 0.1 * SIGMA * ((T_inf + dT) ** 4 - T_inf**4)
        yield {
            "S/D": f"{S_D:.1f}",
            "U (m/s)": bench.read(velocity, 0.01 * velocity, 3),
            **bench.heater(flux * np.pi * D * L, 30),
            **{f"T{i} (°C)": bench.read(T_inf + dT - 273.15, 0.1, 1) for i in (1, 2, 3)},
            "Air (°C)": bench.read(T_inf - 273.15, 0.1, 1),
        }
