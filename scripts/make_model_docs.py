"""Remake the pictures of docs/models.md from the bundled models, and print its tables. About a minute."""

import io
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PIL import Image

import reduce
from reduce.simulation import Simulation, simulate

ROOT = Path(__file__).resolve().parent.parent
PICTURES = {
    "exchanger_dynamics/model": ["transient"],
    "exchanger_dynamics/fit": ["transient"],
    "annulus/model": ["fields"],
    "annulus/sweep": ["sweep"],
    "annulus/two_layers": ["fields", "local_Nu", "sweep"],
    "annulus/air_over_water": ["fields"],
}


def save_pictures(result: Simulation, names: Sequence[str]) -> None:
    """At half the report's resolution and in few colours, to keep the repository small."""
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    for figure in result.document().figures:
        if figure.name in names:
            image = Image.open(io.BytesIO(figure.png)).convert("RGB").reduce(2)
            small = image.quantize(64, Image.Quantize.MAXCOVERAGE)
            small.save(folder / f"models_{result.name}_{figure.name}.png", optimize=True)


def show(rows: Sequence[Mapping[str, Any]], *names: str) -> None:
    print("\n| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")
    for row in rows:
        print("| " + " | ".join("" if row[name] is None else f"{row[name]:.7g}" for name in names) + " |")


def show_power_law(result: Simulation) -> None:
    """Fitted to the table as it is written, over the range of Khalaf's correlation."""
    with tempfile.TemporaryDirectory() as out:
        (folder,) = result.write(out, report=False)
        study = {
            "rig": "custom",
            "synthetic": True,
            "data": {"file": str(folder / "simulated.csv")},
            "inputs": {"Gr": {"column": "Gr"}, "Nu": {"column": "Nu_inner"}},
            "fits": [{"name": "sweep", "y": "Nu", "x": "Gr", "where": "Gr >= 1000"}],
        }
        fit = reduce.run(study).fits["sweep"]
    print(f"\n{fit.parameters}\nLargest deviation: {fit.record()['max_percent']:.2f} %")


def main() -> None:
    results = {name: simulate(ROOT / "raw_data" / f"{name}.toml") for name in PICTURES}
    for name, result in results.items():
        save_pictures(result, PICTURES[name])
    start, fit, single, sweep, layers, real = (result.summary for result in results.values())
    show(start["steady"]["grid_study"], "cells", "T_hot_out", "T_cold_out", "error", "order")
    show([start["steady"] | start["energy"]], "T_hot_out", "T_cold_out", "closure")
    show([fit["fit"]], "U", "U_U95", "rms")
    show(single["cases"][0]["grid_study"], "radial", "angular", "k_eq_inner", "k_eq_outer")
    show(sweep["cases"], "Ra_gap", "k_eq_inner", "k_eq_outer", "k_eq_raithby_hollands")
    show(layers["cases"], "Gr", "k_eq_inner_upper", "k_eq_inner_lower", "imbalance", "Nu_inner", "Nu_khalaf")
    show([real], "Gr", "Gr_lower", "k_eq_inner_upper", "k_eq_outer_upper", "imbalance", "heat_per_length")
    show_power_law(results["annulus/two_layers"])


if __name__ == "__main__":
    main()
