"""Synthetic campaigns on a heated cylinder, sound unless a fault is asked for.

Run as a script, it counts the warnings that sound campaigns draw: python -m tests.checks.campaigns 500
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd

import reduce

D, L, AREA = 0.0127, 0.1, np.pi * 0.0127 * 0.1
K, NU = 0.0282168, 1.97215e-5 / 1.08625  # air at 325 K, from CoolProp
SIZES = {"6 runs": (6, 1, 1), "12 runs": (12, 1, 1), "12 runs, 3 repeats": (12, 1, 3), "150 runs": (30, 5, 1)}


def cylinder(seed=0, speeds=12, spacings=1, repeats=1, *, remount=0.0, Re=(2000, 12000), dT=50.0, Nu=None):
    """A study and its readings, which have the errors that it states. `Nu` multiplies the true Nu."""
    random = np.random.default_rng(seed)
    grid = np.meshgrid(np.linspace(1.2, 2, spacings), np.geomspace(*Re, speeds), indexing="ij")
    S_D, Re = (values.ravel() for values in grid)
    true = 0.23 * Re**0.6 * S_D**0.3 * (Nu(Re, S_D) if Nu else 1)
    mounted = 1 + remount * np.repeat(random.normal(size=spacings), speeds)

    def reading(value, systematic, scatter):
        each = value + systematic / 1.96 * random.normal() + scatter / 1.96 * random.normal(size=len(Re))
        jitter = scatter / 4 * random.normal(size=len(Re) * repeats) * (repeats > 1)
        return np.repeat(each, repeats) + jitter

    table = {
        "Run": np.repeat(np.arange(1, len(Re) + 1), repeats),
        "S_D": np.repeat(S_D, repeats),
        "Q (W)": np.repeat(true * K / D * AREA * dT * mounted, repeats) * reading(1, 0.01, 0.02),
        "U (m/s)": reading(Re * NU / D, 0.05, 0.1),
        "Ta (K)": reading(325 - dT / 2, 0.5, 0.2),
        **{f"T{i} (K)": reading(325 + dT / 2, 0.5, 0.2) for i in (1, 2, 3)},
    }
    power = ["1 %", {"standard": f"{100 * remount} %", "per": ["S_D"]}] if remount else "1 %"
    study = {
        "format": 1,
        "rig": "heated_surface",
        "data": {"run": "Run"},
        "methods": {"Q_rad": "none"},
        "inputs": {
            "D": "12.7 mm",
            "L": "100 mm",
            "S_D": {"column": "S_D"},
            "Q_in": {"column": "Q", "systematic": power, "random": "2 %"},
            "velocity": {"column": "U", "systematic": "0.05 m/s", "random": "0.1 m/s"},
            "T_inf": {"column": "Ta", "systematic": "0.5 K", "random": "0.2 K"},
            "T_s": {"columns": ["T1", "T2", "T3"], "systematic": "0.5 K", "random": "0.2 K"},
        },
        "fits": [{"y": "Nu", "x": ["Re", "S_D"] if spacings > 1 else ["Re"]}],
    }
    return study, pd.DataFrame(table)


def plain(columns, **fit):
    """A power law of the first column in the others, with no stated errors."""
    y, *x = columns
    inputs = {name: {"column": name} for name in columns}
    return {"format": 1, "rig": "custom", "inputs": inputs, "fits": [{"y": y, "x": x, **fit}]}, pd.DataFrame(
        columns
    )


def found(campaign, check=None):
    """The findings of one check; without `check`, every warning."""
    findings = reduce.run(*campaign).checks
    return [f for f in findings if (f.code == check if check else f.level == "warning")]


def sound(seed):
    """Campaigns that should draw no warning, by name."""
    campaigns = {name: cylinder(seed, *size) for name, size in SIZES.items()}
    campaigns["150 runs, remounted"] = cylinder(seed, 30, 5, remount=0.02)
    random = np.random.default_rng(seed)
    for count in (6, 20, 1000):
        Re = np.geomspace(1e3, 1e4, count)
        campaigns[f"table of {count}"] = plain(
            {"Nu": Re**0.6 * np.exp(random.normal(0, 0.03, count)), "Re": Re}
        )
    return campaigns


if __name__ == "__main__":
    alarms = {name: Counter() for name in sound(0)}
    for seed in range(int(sys.argv[1])):
        for name, campaign in sound(seed).items():
            checks = {finding.code for finding in found(campaign)}
            alarms[name].update([*checks, *["any"] * bool(checks)])
    for name, counts in alarms.items():
        print(f"{name}: {dict(counts)}")
