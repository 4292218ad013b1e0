"""A small heated-rod campaign, and its report."""

import html
import re
import tomllib

import pandas as pd
import pytest

import reduce
from reduce.document.writers.html import to_html
from reduce.report.parts import ReportParts

ROW = """
title = "A row of rods"
rig = "heated_surface"
synthetic = true
data = { run = "Run", exclude = { "R7" = "lead came loose" } }
methods = { Q_nc = "subtract", Q_end = "conductance" }
instruments = { logger = "0.3 K" }
model_uncertainty = { Q_nc = "20 %" }
fits = [{ name = "row", y = "Nu", x = ["Re", "S_D", "n"], at = [{ Re = 3000, S_D = 1.5, n = 2 }] }]
compare = [{ name = "theory", y = "Nu", with = "churchill_bernstein" }]

[inputs]
S_D = { column = "S/D", description = "spacing" }
n = { column = "n" }
D = { value = "12.7 mm", systematic = "0.05 mm" }
L = { value = "100 mm", systematic = 0 }
emissivity = { value = 0.1, systematic = 0.05 }
UA_end = { value = "0.004 W/K", systematic = 0 }
V = { column = "V", systematic = "0.5 %" }
I = { column = "I", systematic = 0, random = "2 mA" }
T_s = { columns = ["T1", "T2"], systematic = "0.5 K", instrument = "logger" }
T_inf = { column = "Air", systematic = 0, instrument = "logger" }
velocity = { column = "U", systematic = "3 %" }
"""


def row_readings():
    """Three spacings, three positions and three nominal speeds. The numbers are made up."""
    grid = [(s, n, u) for s in (1.2, 1.5, 1.8) for n in (1, 2, 3) for u in (2, 4, 8)]
    rows = []
    for number, (spacing, position, speed) in enumerate(grid, 1):
        speed *= 1 + 0.004 * (number % 5)
        wall = round(22 + 75 * speed**-0.5 * spacing**-0.2 * position**-0.1 + 0.1 * (number % 4), 1)
        rows.append([f"R{number}", spacing, position, 20.0, 450, wall, wall + 0.5, 22.0, round(speed, 3)])
    headers = ["Run", "S/D", "n", "V (V)", "I (mA)", "T1 (degC)", "T2 (degC)", "Air (degC)", "U (m/s)"]
    return pd.DataFrame(rows, columns=headers)


def words_of(page):
    """The text of HTML or SVG as it is read, with single spaces."""
    page = re.sub("<style.*?</style>", "", page, flags=re.DOTALL)
    page = re.sub("</(p|td|th|li|h[1-6]|figcaption|text|dt|dd|div)>", " ", page)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split())


def manuscript(result):
    """The words of a result's manuscript, with no figure drawn."""
    return words_of(to_html(ReportParts(result).document))


@pytest.fixture(scope="session")
def reduced():
    """Reduces the campaign, with more TOML tables after its own."""
    return lambda more="": reduce.run(tomllib.loads(ROW + more), row_readings())


@pytest.fixture(scope="session")
def written(reduced, tmp_path_factory):
    """The campaign's result, its folder of numbers and its folder of reports."""
    result = reduced()
    return result, *result.write(tmp_path_factory.mktemp("row"))
