"""How often heatrig's 95 % intervals hold the truth, in simulated campaigns.

    python scripts/coverage.py [--campaigns 2000] [--seed 0] [--case NAME]

It prints the table of docs/methods.md. The readings are synthetic: a heated cylinder behind an orifice,
worked forwards from a known power law with CoolProp's air and none of heatrig's code.
"""

import argparse
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy import stats

import reduce

C, EXPONENTS = 0.2, {"Re": 0.6, "S_D": 0.1}
CURVE = {"Re": np.array([1500.0, 3000.0, 6000.0]), "S_D": np.array([1.2, 1.6, 2.0])}
PRESSURE, D_PIPE, T_AIR, RISE = 101325.0, 0.1, 295.0, 40.0

# The true value, its SI unit, and the 95 % bound of its systematic error. A negative bound is a fraction.
CONSTANTS = {
    "D": (0.0127, "m", 2e-5),
    "L": (0.1, "m", 5e-4),
    "emissivity": (0.1, "", 0.03),
    "UA_end": (0.005, "W/K", 0.0015),
    "rho_manometer": (800.0, "kg/m3", -0.01),
    "d_orifice": (0.05, "m", 1e-4),
    "C_d": (0.61, "", -0.015),
    "A_duct": (0.01, "m2", -0.01),
}
# The unit, and the 95 % bounds of the systematic and of the random error.
COLUMNS = {
    "V": ("V", -0.005, 0.05),
    "I": ("A", -0.01, 0.003),
    "T_s": ("K", 0.5, 0.4),
    "T_inf": ("K", 0.5, 0.4),
    "head": ("m", 5e-4, 1e-3),
}
LOGGER = 0.3  # K, on both temperatures


@dataclass(frozen=True)
class Case:
    """`systematic` and `random` multiply the bounds. With `repeats`, random ones are not stated.

    mounting  the bound, in K, of an error of T_s that is drawn anew for each spacing
    """

    title: str
    speeds: int = 12
    systematic: float = 1.0
    random: float = 1.0
    repeats: int = 1
    mounting: float = 0.0


CASES = {
    "systematic": Case("Systematic errors dominant", random=0.2),
    "random": Case("Random errors dominant", systematic=0.2, random=2.0),
    "repeats": Case("Three repeats", random=2.0, repeats=3),
    "twelve": Case("Twelve runs only", speeds=4),
    "mounting": Case("Remounted for each spacing", mounting=1.0),
}


def true_curve(x: Any) -> Any:
    return C * x["Re"] ** EXPONENTS["Re"] * x["S_D"] ** EXPONENTS["S_D"]


@cache
def truth(speeds: int) -> pd.DataFrame:
    """What perfect instruments would read, with each run's true Re and Nu."""
    runs = pd.DataFrame(product((1.2, 1.6, 2.0), np.geomspace(1500, 6000, speeds)), columns=["S_D", "Re"])
    D, L, emissivity, UA_end, rho_manometer, bore, C_d, A_duct = (value for value, _, _ in CONSTANTS.values())
    k, mu, rho = (PropsSI(name, "T", T_AIR + RISE / 2, "P", PRESSURE, "Air") for name in "LVD")
    rho_air, T_s, area = PropsSI("D", "T", T_AIR, "P", PRESSURE, "Air"), T_AIR + RISE, np.pi * D * L
    Nu = true_curve(runs)
    power = (Nu * k / D * area + UA_end) * RISE + emissivity * 5.670374419e-8 * area * (T_s**4 - T_AIR**4)
    jet = runs["Re"] * mu / (rho * D) * A_duct / (np.pi / 4 * bore**2)
    dp = rho_air / 2 * (jet / C_d) ** 2 * (1 - (bore / D_PIPE) ** 4)
    V = np.sqrt(power * 30.0)  # a heater of 30 ohm
    head = dp / ((rho_manometer - rho_air) * 9.80665 * np.sin(np.radians(30)))
    return runs.assign(Nu=Nu, V=V, I=power / V, T_s=T_s, T_inf=T_AIR, head=head)


def campaign(case: Case, generator: np.random.Generator) -> tuple[dict[str, Any], pd.DataFrame]:
    """A study and its readings, with a new draw of every error."""

    def misread(value: Any, bound: float, size: int | None = None) -> Any:
        error = generator.normal(0, abs(bound) / stats.norm.ppf(0.975), size)
        return value * (1 + error) if bound < 0 else value + error

    def stated(bound: float, unit: str) -> str:
        return f"{-100 * bound:.10g} %" if bound < 0 else f"{bound:.10g} {unit}"

    true = truth(case.speeds)
    rows = true.loc[true.index.repeat(case.repeats)]
    data: dict[str, Any] = {"Run": rows.index + 1, "S_D": rows["S_D"].to_numpy()}
    inputs: dict[str, Any] = {"S_D": {"column": "S_D"}, "D_pipe": f"{D_PIPE} m", "incline": "30 deg"}
    for name, (value, unit, bound) in CONSTANTS.items():
        bound *= case.systematic
        inputs[name] = {"value": f"{misread(value, bound):.15g} {unit}", "systematic": stated(bound, unit)}
    logger = misread(0.0, LOGGER * case.systematic)
    for name, (unit, bound, noise) in COLUMNS.items():
        bound, noise = bound * case.systematic, noise * case.random
        data[name] = misread(misread(rows[name].to_numpy(), bound), noise, len(rows)) + logger * (unit == "K")
        inputs[name] = {"column": name, "unit": unit, "systematic": [stated(bound, unit)]}
        inputs[name] |= {"random": stated(noise, unit)} if case.repeats == 1 else {}
        inputs[name] |= {"instrument": "logger"} if unit == "K" else {}
    if case.mounting:
        data["T_s"] += misread(0.0, case.mounting, 3)[np.unique(data["S_D"], return_inverse=True)[1]]
        inputs["T_s"]["systematic"].append({"bound": f"{case.mounting} K", "per": "S_D"})
    study = {
        "format": 1,
        "rig": "heated_surface",
        "synthetic": True,
        "data": {"run": "Run"},
        "methods": {"Q_end": "conductance"},
        "instruments": {"logger": stated(LOGGER * case.systematic, "K")},
        "inputs": inputs,
        "fits": [{"name": "fit", "y": "Nu", "x": list(EXPONENTS)}],
    }
    return study, pd.DataFrame(data)


def hits(case: Case, generator: np.random.Generator) -> dict[str, Any]:
    """Which of one campaign's intervals hold the truth."""
    result = reduce.run(*campaign(case, generator))
    runs, fit = result.runs, result.fits["fit"]
    intervals = pd.concat([fit.parameters, fit.predict(**CURVE)])
    wanted = np.array([C, *EXPONENTS.values(), *true_curve(CURVE)])
    return {
        "runs": (abs(runs["Nu"] - truth(case.speeds)["Nu"]) <= runs["Nu_U95"]).to_numpy(),
        "heatrig": ((intervals["low95"] <= wanted) & (wanted <= intervals["high95"])).to_numpy(),
        "plain": plain_regression(runs),
    }


def plain_regression(runs: pd.DataFrame) -> Any:
    """The same for the textbook intervals of least squares in logarithms."""

    def design(x: Any) -> Any:
        return np.column_stack([np.ones(len(x["Re"])), *(np.log(x[name]) for name in EXPONENTS)])

    X, rows = design(runs), np.vstack([np.eye(3), design(CURVE)])
    theta, squares, _, _ = np.linalg.lstsq(X, np.log(runs["Nu"].to_numpy()))
    covariance = squares[0] / (len(X) - 3) * np.linalg.inv(X.T @ X)
    half = stats.t.ppf(0.975, len(X) - 3) * np.sqrt(np.sum(rows @ covariance * rows, axis=1))
    return abs(rows @ (theta - [np.log(C), *EXPONENTS.values()])) <= half


def coverage(name: str, campaigns: int, seed: int = 0) -> dict[str, Any]:
    """Percentages: `runs` for each run's Nu; `heatrig` and `plain` for C, the exponents and the curve."""
    generator = np.random.default_rng([seed, list(CASES).index(name)])
    found = [hits(CASES[name], generator) for _ in range(campaigns)]
    return {key: 100 * np.mean([one[key] for one in found], axis=0) for key in found[0]}


def _row(title: str, method: str, runs: str, shares: Any) -> str:
    cells = [title, method, runs, *(f"{share:.1f}" for share in shares[:3]), _span(shares[3:])]
    return f"| {' | '.join(cells)} |"


def _span(shares: Any) -> str:
    return f"{shares.min():.1f} to {shares.max():.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--campaigns", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", choices=list(CASES), action="append")
    options = parser.parse_args()
    print("| Case | Method | Each run's Nu | C | Exponent of Re | Exponent of S/D | Curve |")
    print("|---|---|---|---|---|---|---|")
    for name in options.case or CASES:
        found = coverage(name, options.campaigns, options.seed)
        print(_row(CASES[name].title, "heatrig", _span(found["runs"]), found["heatrig"]))
        print(_row("", "plain regression", "", found["plain"]), flush=True)


if __name__ == "__main__":
    main()
