"""Rewrite the synthetic workbook of raw_data/workbook: python scripts/make_workbook_example.py.

It is kept as a student would keep it: readings on the left, formulas on the right, constants on a sheet of
their own. The number that each formula stores is worked out here, apart from heatrig.
"""

import datetime
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xlsxwriter

from reduce.physics.constants import ATMOSPHERE, ICE_POINT, SIGMA
from reduce.physics.fluids import AIR

PATH = Path(__file__).resolve().parent.parent / "raw_data" / "workbook" / "synthetic_rod.xlsx"
D, L, EMISSIVITY = 0.0127, 0.1, 0.3
AREA = np.pi * D * L
CONSTANTS: list[list[object]] = [
    ["Quantity", "Symbol", "Value", "Unit", "Accuracy"],
    ["Diameter", "D", 12.7, "mm", 0.05],
    ["Heated length", "L", 100, "mm", 0.5],
    ["Emissivity", "eps", EMISSIVITY, "-", 0.05],
    ["Stefan-Boltzmann constant", "sigma", 5.67e-8, "W/(m2 K4)"],
    ["Surface area", "A", None, "m2"],
    [],
    ["Instrument", "Accuracy"],
    ["Voltmeter", "±0.5 %"],
    ["Ammeter", "±1 %"],
    ["Thermocouples", "±0.5 °C"],
    ["Anemometer", "±2 %"],
]
READINGS = ["Run", "Voltage (V)", "Current (mA)", "T1 (°C)", "T2 (°C)", "T air (°C)", "Velocity (m/s)"]
FORMULAS = {  # each with its number format; # is the row
    "Q (W)": ("=B#*C#/1000", "0.00"),
    "Ts (°C)": ("=AVERAGE(D#:E#)", "0.0"),
    "Tf (°C)": ("=(I#+F#)/2", "0.0"),
    "Q rad (W)": ("=Rig!$C$4*Rig!$C$5*Rig!$C$6*((I#+273.15)^4-(F#+273.15)^4)", "0.000"),
    "h (W/m2K)": ("=(H#-K#)/Rig!$C$6/(I#-F#)", "0.0"),
    "k (W/mK)": ("=0.0244+0.000074*J#", "0.0000"),
    "nu (m2/s)": ("=(13.2+0.095*J#)*10^-6", "0.00E+00"),
    "Re": ("=G#*Rig!$C$2/1000/N#", "0"),
    "Nu": ("=L#*Rig!$C$2/1000/M#", "0.0"),
}


def readings() -> Iterator[list[float]]:
    """Nu = 0.6 Re^0.47, with the properties of air at the film temperature."""
    noise = np.random.default_rng(23).normal
    for run, velocity in enumerate(np.geomspace(1.5, 12, 10), 1):
        T_inf, T_s = 295.3 + 0.1 * run, 343 + noise(0, 1)
        rho, mu, k = (float(law((T_s + T_inf) / 2, ATMOSPHERE)) for law in (AIR.rho, AIR.mu, AIR.k))
        h = 0.6 * (rho * velocity * D / mu) ** 0.47 * k / D
        current = np.sqrt(AREA * (h * (T_s - T_inf) + EMISSIVITY * SIGMA * (T_s**4 - T_inf**4)) / 30)
        meters = [round(30 * current + noise(0, 0.01), 2), round(1000 * current + noise(0, 0.5))]
        temperatures = [round(T - ICE_POINT + noise(0, 0.08), 1) for T in (T_s + 0.1, T_s - 0.1, T_inf)]
        yield [run, *meters, *temperatures, round(velocity * noise(1, 0.006), 2)]


def results(V: float, I: float, T1: float, T2: float, T_air: float, velocity: float) -> list[float]:
    """Work out a row's formulas."""
    Q, T_s = V * I / 1000, (T1 + T2) / 2
    T_f, Q_rad = (
        (T_s + T_air) / 2,
        EMISSIVITY * 5.67e-8 * AREA * ((T_s + 273.15) ** 4 - (T_air + 273.15) ** 4),
    )
    h, k, nu = (Q - Q_rad) / AREA / (T_s - T_air), 0.0244 + 0.000074 * T_f, (13.2 + 0.095 * T_f) * 1e-6
    return [Q, T_s, T_f, Q_rad, h, k, nu, velocity * D / nu, h * D / k]


def write(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"title": "Synthetic readings", "created": datetime.datetime(2000, 1, 1)})
        runs, rig, bold = (
            book.add_worksheet("Runs"),
            book.add_worksheet("Rig"),
            book.add_format({"bold": True}),
        )
        runs.write(0, 0, "A heated rod in a cross flow of air (synthetic readings)", bold)
        runs.write_row(2, 0, [*READINGS, *FORMULAS], bold)
        runs.set_column(1, len(READINGS) + len(FORMULAS), 13)
        for row, typed in enumerate(readings(), 3):
            runs.write_row(row, 0, typed)
            cells = zip(FORMULAS.values(), results(*typed[1:]), strict=True)
            for column, ((text, shown), number) in enumerate(cells, len(READINGS)):
                style = book.add_format({"num_format": shown, "bg_color": "#EEF3F8"})
                runs.write_formula(row, column, text.replace("#", str(row + 1)), style, number)
        rig.set_column(0, 0, 26)
        rig.set_column(1, 4, 12)
        for row, cells_of_row in enumerate(CONSTANTS):
            rig.write_row(row, 0, cells_of_row, bold if row in (0, 7) else None)
        rig.write_formula("C6", "=PI()*C2/1000*C3/1000", None, AREA)


if __name__ == "__main__":
    write(PATH)
