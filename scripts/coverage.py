"""How often heatrig's 95 % intervals hold the truth, in simulated campaigns.

    python scripts/coverage.py [--campaigns 400] [--seed 0] [--case NAME]

It prints the table of docs/methods.md. All readings are synthetic, and made with none of heatrig's code.
The first cases are a heated cylinder behind an orifice, worked forwards from a known power law with
CoolProp's air. The others are tables of Re and Nu, each with one of the troubles of a real campaign.
"""

import argparse
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy import signal, stats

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
class Rig:
    """`systematic` and `random` multiply the bounds. With `repeats`, random ones are not stated.

    mounting  the bound, in K, of an error of T_s that is drawn anew for each spacing
    """

    speeds: int = 12
    systematic: float = 1.0
    random: float = 1.0
    repeats: int = 1
    mounting: float = 0.0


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


def campaign(case: Rig, generator: np.random.Generator) -> tuple[dict[str, Any], pd.DataFrame]:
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


Hits = dict[str, Any]  # for each column of the table, which of a campaign's intervals hold the truth


def holds(rows: Any, truth: Any, prefix: str = "") -> Any:
    return np.atleast_1d((rows[f"{prefix}low95"] <= truth) & (truth <= rows[f"{prefix}high95"]))


def of_the_fit(result: Any, law: Callable[[Any], Any], exponents: dict[str, float], at: Any) -> Hits:
    """Test the exponents and the curve at the points `at`; and the same by plain regression."""
    fit = result.fits["fit"]
    hits = {name: holds(fit.parameters.loc[name], true) for name, true in exponents.items()}
    hits["Curve"] = holds(fit.predict(**at), law(at))
    return hits | {"Plain": plain_regression(result.runs, law, exponents, at)}


def plain_regression(
    runs: pd.DataFrame, law: Callable[[Any], Any], exponents: dict[str, float], at: Any
) -> Any:
    """Test the textbook intervals of least squares in logarithms."""

    def design(x: Any) -> Any:
        return np.column_stack([np.ones(len(x["Re"])), *(np.log(x[name]) for name in exponents)])

    X = design(runs)
    rows, dof = np.vstack([np.eye(X.shape[1])[1:], design(at)]), len(X) - X.shape[1]
    theta, squares, _, _ = np.linalg.lstsq(X, np.log(runs["Nu"].to_numpy()))
    half = stats.t.ppf(0.975, dof) * np.sqrt(
        np.sum(rows @ np.linalg.inv(X.T @ X) * rows, axis=1) * squares[0] / dof
    )
    return abs(rows @ theta - [*exponents.values(), *np.log(law(at))]) <= half


def whole_rig(case: Rig, generator: np.random.Generator) -> Hits:
    result = reduce.run(*campaign(case, generator))
    runs = abs(result.runs["Nu"] - truth(case.speeds)["Nu"]) <= result.runs["Nu_U95"]
    return of_the_fit(result, true_curve, EXPONENTS, CURVE) | {"each run's Nu": [runs.mean()]}


def table_study(table: dict[str, Any], errors: dict[str, Any], fit: dict[str, Any], **more: Any) -> Any:
    """Reduce a table of plain numbers. Nu has a calibration error of 1 %, which `table` must hold."""
    inputs = {name: {"column": name, **errors.get(name, {})} for name in table if name != "Run"}
    inputs["Nu"]["systematic"] = [{"standard": "1 %"}, *inputs["Nu"].get("systematic", [])]
    fits = [{"name": "fit", "y": "Nu", "x": ["Re"], **fit}]
    study = {"rig": "custom", "synthetic": True, "inputs": inputs, "fits": fits, **more}
    return reduce.run(study, pd.DataFrame(table))


def standard(sd: float, **more: Any) -> dict[str, Any]:
    return {"standard": f"{100 * sd:.6g} %", **more}


def mountings(
    count: int, level: float, generator: np.random.Generator, stated: float = 0.0, slope: float = 0.0
) -> Hits:
    """Six flows at each of `count` spacings. `level` and `slope` are the deviations between mountings."""
    at = {"Re": np.tile(np.geomspace(1500, 6000, 6), count), "S_D": np.repeat(np.linspace(1.2, 2, count), 6)}

    def read(x: Any, mounted: int) -> Any:
        levels, slopes = np.repeat(generator.normal(size=(2, mounted)), len(x["Re"]) // mounted, axis=1)
        error = (
            level * levels + slope * slopes * np.log(x["Re"] / 3000) + generator.normal(0, 0.01, len(levels))
        )
        return true_curve(x) * np.exp(error)

    errors = {"random": standard(0.01), "systematic": [standard(stated, per="S_D")] if stated else []}
    table = at | {"Nu": read(at, count) * generator.normal(1, 0.01)}
    result = table_study(table, {"Nu": errors}, {"x": ["Re", "S_D"]})
    new = holds(result.fits["fit"].predict(**CURVE), read(CURVE, 3), "new_").mean()
    peak = any(finding.code == "peak" for finding in result.checks)
    return of_the_fit(result, true_curve, EXPONENTS, CURVE) | {"New run": [new], "no false peak": [not peak]}


def one_curve(x: Any) -> Any:
    return C * x["Re"] ** EXPONENTS["Re"]


def of_one_curve(result: Any, Re: Any) -> Hits:
    return of_the_fit(result, one_curve, {"Re": EXPONENTS["Re"]}, {"Re": np.geomspace(Re.min(), Re.max(), 3)})


def sweep(
    runs: int, generator: np.random.Generator, absolute: bool = False, stated: bool = True, drift: str = ""
) -> Hits:
    """One mounting, with a scatter of 2 %; or an `absolute` one, which is 4 % at the lowest flow."""
    Re = np.geomspace(1000, 30000, runs)
    Nu = one_curve({"Re": Re})
    sd = np.full(runs, 0.04 * Nu[0]) if absolute else 0.02 * Nu
    when = generator.permutation(runs) if drift == "shuffled" else np.arange(runs)
    gain = generator.normal(1, 0.01) * (1 + (0.06 * (when / (runs - 1) - 0.5) if drift else 0))
    errors = {"random": {"standard": sd[0]} if absolute else standard(0.02)} if stated else {}
    result = table_study({"Re": Re, "Nu": generator.normal(Nu, sd) * gain}, {"Nu": errors}, {})
    new = holds(result.fits["fit"].predict(Re=Re), generator.normal(Nu, sd), "new_").mean()
    return of_one_curve(result, Re) | {"New run": [new]}


def two_repeats(generator: np.random.Generator) -> Hits:
    Re = np.repeat(np.geomspace(1000, 30000, 12), 2)
    Nu = one_curve({"Re": Re}) * generator.normal(1, 0.02, 24) * generator.normal(1, 0.01)
    table = {"Run": np.repeat(np.arange(12), 2), "Re": Re, "Nu": Nu}
    return of_one_curve(table_study(table, {}, {"method": "weighted"}, data={"run": "Run"}), Re)


def noisy_flow(method: str, generator: np.random.Generator, set_by_reading: bool = False) -> Hits:
    """Re spans a factor of 1.5, and is read to 4 %."""
    Re = np.geomspace(2000, 3000, 30)
    true, read = Re, Re * np.exp(generator.normal(0, 0.04, 30))
    true, read = (read, true) if set_by_reading else (true, read)
    Nu = one_curve({"Re": true}) * generator.normal(1, 0.01, 30) * generator.normal(1, 0.01)
    errors = {"Re": {"random": standard(0.04)}, "Nu": {"random": standard(0.01)}}
    result = table_study({"Re": read, "Nu": Nu}, errors, {"method": method})
    return of_one_curve(result, Re)


def wrong_form(generator: np.random.Generator) -> Hits:
    """The truth is 3 + 0.1 Re^0.65, which a power law misses by up to 4 %."""
    Re = np.geomspace(300, 30000, 20)
    Nu = (3 + 0.1 * Re**0.65) * generator.normal(1, 0.01, 20) * generator.normal(1, 0.01)
    band = (
        table_study({"Re": Re, "Nu": Nu}, {"Nu": {"random": standard(0.01)}}, {}).fits["fit"].predict(Re=Re)
    )
    new = holds(band, (3 + 0.1 * Re**0.65) * generator.normal(1, 0.01, 20), "new_").mean()
    return {"Curve": holds(band, 3 + 0.1 * Re**0.65)[[0, 10, 19]], "New run": [new]}


def wilson_plot(exponent: float | None, generator: np.random.Generator) -> Hits:
    """A resistance a + b Re^-n with n = 0.8, which is fitted, or fixed at `exponent`."""
    Re, true = np.geomspace(1, 4, 8), {"a": 2.0, "b": 3.0, "n": 0.8}
    resistance = (2 + 3 * Re**-0.8) * generator.normal(1, 0.01, 8) * generator.normal(1, 0.01)
    fit = {"form": "a + b * Re**-n", "fixed" if exponent else "start": {"n": exponent or 0.8}}
    fits = table_study({"Re": Re, "Nu": resistance}, {"Nu": {"random": standard(0.01)}}, fit).fits
    if not fits:
        return {}
    rows = fits["fit"].parameters.loc[fits["fit"].model.free]
    return {"its parameters": holds(rows, np.array([true[name] for name in rows.index]))}


def greatest_ratio(gain: float, level: float, generator: np.random.Generator, stated: bool = False) -> Hits:
    """A baseline and 20 inserts, of which the last gains `gain` and the others less."""
    insert, Re = np.repeat(np.arange(21), 6), np.tile(np.geomspace(1500, 6000, 6), 21)
    true = 1 + gain * np.arange(21) / 20
    Nu = (
        one_curve({"Re": Re})
        * (true * generator.normal(1, level, 21))[insert]
        * generator.normal(1, 0.015, 126)
    )
    errors = {"random": standard(0.015), "systematic": [standard(level, per="insert")] if stated else []}
    compare = [{"name": "gain", "y": "Nu", "baseline": "fit", "where": "insert > 0"}]
    table = {"insert": insert, "Re": Re, "Nu": Nu}
    comparison = table_study(table, {"Nu": errors}, {"where": "insert == 0"}, compare=compare).comparisons[
        "gain"
    ]
    if not gain and level:
        return {"no false gain": [not comparison.shows_gain]}
    return {"that ratio": holds(vars(comparison.best), true[int(comparison.best.settings["insert"])])}


def chosen_form(count: int, peak: float, generator: np.random.Generator) -> Hits:
    """`best`, on six flows at each of `count` spacings whose mountings differ by 0.5 %.

    With a `peak`, Nu is greatest at S/D = 1.6, and 12 % less at 1.2 if that is 1.5.
    """

    def law(x: Any) -> Any:
        return one_curve(x) * (np.exp(-peak * np.log(x["S_D"] / 1.6) ** 2) if peak else x["S_D"] ** 0.3)

    at = {"Re": np.tile(np.geomspace(1500, 6000, 6), count), "S_D": np.repeat(np.linspace(1.2, 2, count), 6)}
    errors = generator.normal(0, 0.01, 6 * count) + np.repeat(generator.normal(0, 0.005, count), 6)
    table = at | {"Nu": law(at) * np.exp(errors) * generator.normal(1, 0.01)}
    fit = table_study(table, {"Nu": {"random": standard(0.01)}}, {"x": list(at), "form": "best"}).fits["fit"]
    hits = {
        "Re": holds(fit.parameters.loc["Re"], EXPONENTS["Re"]),
        "Curve": holds(fit.predict(**CURVE), law(CURVE)),
    }
    if not peak:
        is_kept = fit.forms.set_index("form").loc["power", "chosen"]
        return hits | {"S_D": holds(fit.parameters.loc["S_D"], 0.3), "power law kept": [is_kept]}
    hits["peak found"] = [len(fit.optimum) > 0]
    return hits | ({"optimum": holds(fit.optimum.loc["S_D"], 1.6)} if len(fit.optimum) else {})


def logged(step: float, generator: np.random.Generator) -> Hits:
    """A wandering sensor: steady and joined by a label, or after a `step` with tau 15 minutes."""
    time = np.arange(0, 4800.0, 5)
    noise = signal.lfilter([1], [1, -0.9], generator.normal(0, 0.013, len(time)))
    error = 0.1 if step else 0.0
    T = 60 - step * np.exp(-time / 900) + noise + generator.normal(0, error)
    data = {"time": "t", "steady": {"drift": {"T": "0.3 K"}, "over": "10 min"}} if step else {"run": "Run"}
    inputs = {"T": {"column": "T", "systematic": {"standard": error}}}
    study = {"rig": "custom", "synthetic": True, "results": ["T"], "inputs": inputs, "data": data}
    run = reduce.run(study, pd.DataFrame({"Run": "a", "t (s)": time, "T (degC)": T})).runs.iloc[-1]
    return {"the temperature": [abs(run["T"] - 333.15) <= run["T_U95"]]}


def stations(generator: np.random.Generator) -> Hits:
    """Six runs of eight stations. Each run is off by an unstated 2 %, and each station by 0.5 %."""
    Re, x = np.geomspace(1500, 6000, 6), np.linspace(1, 8, 8)
    Nu = (
        one_curve({"Re": Re})[:, None]
        * x**-0.4
        * generator.normal(1, 0.02, (6, 1))
        * generator.normal(1, 0.005, (6, 8))
    )
    table = pd.DataFrame(Nu, columns=[f"Nu{i}" for i in range(8)])
    inputs = {"Re": {"column": "Re"}, "Nu": {"columns": list(table), "along": "x", "at": x.tolist()}}
    study = {"rig": "custom", "synthetic": True, "inputs": inputs, "fits": [{"y": "Nu", "x": ["Re", "x"]}]}
    rows = reduce.run(study, table.assign(Re=Re)).fits["Nu"].parameters
    return {"Re": holds(rows.loc["Re"], EXPONENTS["Re"]), "exponent of x": holds(rows.loc["x"], -0.4)}


CASES: dict[str, tuple[str, Callable[[np.random.Generator], Hits]]] = {
    "systematic": ("Whole rig, systematic errors dominant", partial(whole_rig, Rig(random=0.2))),
    "random": ("Whole rig, random errors dominant", partial(whole_rig, Rig(systematic=0.2, random=2.0))),
    "repeats": ("Whole rig, three repeats", partial(whole_rig, Rig(random=2.0, repeats=3))),
    "mounting": ("Whole rig, remounting stated with `per`", partial(whole_rig, Rig(mounting=1.0))),
    "sound": ("25 mountings that repeat exactly", partial(mountings, 25, 0.0)),
    "unstated": ("25 mountings, each off by an unstated 2 %", partial(mountings, 25, 0.02)),
    "stated": ("The same, stated with `per`", partial(mountings, 25, 0.02, stated=0.02)),
    "five": ("5 mountings, an unstated 2 %", partial(mountings, 5, 0.02)),
    "three": ("3 mountings, an unstated 2 %", partial(mountings, 3, 0.02)),
    "slopes": ("8 mountings that differ in slope too", partial(mountings, 8, 0.02, slope=0.02)),
    "stations": ("6 runs of 8 stations", stations),
    "four": ("Four runs", partial(sweep, 4)),
    "unequal": ("Unequal scatter, stated", partial(sweep, 20, absolute=True)),
    "weighted": ("`weighted`, from two repeats", two_repeats),
    "york": ("A narrow, noisy Re, with `errors_in_x`", partial(noisy_flow, "errors_in_x")),
    "wilson": ("A Wilson plot with a free exponent", partial(wilson_plot, None)),
    "no_gain": ("The greatest of 20 ratios, with no true gain", partial(greatest_ratio, 0.0, 0.0)),
    "gain": ("The same with gains, and remounting stated", partial(greatest_ratio, 0.1, 0.02, stated=True)),
    "mounted_once": ("No true gain, and 2 % of remounting not stated", partial(greatest_ratio, 0.0, 0.02)),
    "shuffled": ("A drift of 6 %, runs shuffled", partial(sweep, 12, drift="shuffled")),
    "unequal_unstated": ("Unequal scatter, not stated", partial(sweep, 20, absolute=True, stated=False)),
    "flattened": ("A narrow, noisy Re, with `ols`", partial(noisy_flow, "ols")),
    "set_ols": ("The same, Re set by its reading", partial(noisy_flow, "ols", set_by_reading=True)),
    "form": ("A form that misses the truth", wrong_form),
    "creep": ("A window that still creeps", partial(logged, 40.0)),
    "joined": ("Logged rows joined by `data.run`", partial(logged, 0.0)),
    "best_power": ("`best`, a true power law, 7 spacings", partial(chosen_form, 7, 0.0)),
    "best_peak": ("`best`, a peak, 7 spacings", partial(chosen_form, 7, 1.5)),
    "best_peak_five": ("`best`, a peak, 5 spacings", partial(chosen_form, 5, 1.5)),
    "drift": ("**Fails:** the drift, runs in order of flow", partial(sweep, 12, drift="ordered")),
    "understated": (
        "**Fails:** 5 mountings off by 2 %, stated as 1 %",
        partial(mountings, 5, 0.02, stated=0.01),
    ),
    "set": (
        "**Fails:** `errors_in_x`, Re set by its reading",
        partial(noisy_flow, "errors_in_x", set_by_reading=True),
    ),
    "wrong_exponent": ("**Fails:** a Wilson exponent fixed at 0.7 for 0.8", partial(wilson_plot, 0.7)),
    "unseen_mounting": (
        "**Fails:** the greatest ratio, remounting not stated",
        partial(greatest_ratio, 0.1, 0.02),
    ),
}
COLUMNS_OF_THE_TABLE = {
    "Re": "Exponent of Re",
    "S_D": "Exponent of S/D",
    "Curve": "Curve",
    "New run": "New run",
}


def coverage(name: str, campaigns: int, seed: int = 0) -> dict[str, Any]:
    """Give the percentage of campaigns in which each interval of a case held the truth."""
    generator, outcomes = np.random.default_rng([seed, zlib.crc32(name.encode())]), defaultdict(list)
    for _ in range(campaigns):
        for figure, hits in CASES[name][1](generator).items():
            outcomes[figure].append(hits)
    return {figure: 100 * np.mean(hits, axis=0) for figure, hits in outcomes.items()}


def _span(shares: Any) -> str:
    low, high = f"{min(shares):.0f}", f"{max(shares):.0f}"
    return low if low == high else f"{low} to {high}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--campaigns", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", choices=list(CASES), action="append")
    options = parser.parse_args()
    print(f"| Case | {' | '.join(COLUMNS_OF_THE_TABLE.values())} | Other | Plain regression, lowest |")
    print("|---" * 7 + "|")
    for name in options.case or CASES:
        shares_of = coverage(name, options.campaigns, options.seed)
        plain = f"{shares_of.pop('Plain').min():.0f}" if "Plain" in shares_of else ""
        cells = [
            _span(shares_of.pop(figure)) if figure in shares_of else "" for figure in COLUMNS_OF_THE_TABLE
        ]
        other = "; ".join(f"{figure} {_span(shares)}" for figure, shares in shares_of.items())
        print(f"| {' | '.join([CASES[name][0], *cells, other, plain])} |", flush=True)


if __name__ == "__main__":
    main()
