"""An electrically heated pipe: its wall, its losses, its packing and its entrance, by hand calculation."""

import math
from pathlib import Path

import ht
import openpyxl
import pandas as pd
import pytest
from fluids.packed_bed import Ergun

import heatrig
from reduce.physics.correlations import gnielinski_short, petukhov

approx = pytest.approx
SHARED = Path(__file__).resolve().parents[3] / "shared" / "setup" / "files"
WATER = {"rho": "1000 kg/m3", "cp": "4000 J/(kg K)", "k": "0.6 W/(m K)", "mu": "1e-3 Pa s"}
TUBE = {
    "mass_flow": "0.1 kg/s", "T_in": "20 degC", "T_out": "30 degC", "T_wall": "60 degC", "L": "2 m",
    "D": "20 mm", "Q_in": "4400 W",
}  # fmt: skip
AREA = math.pi * 0.02 * 2


def tube(inputs=None, without="", keys=None, **methods):
    given = {name: value for name, value in TUBE.items() if name != without} | (inputs or {})
    study = {"rig": "heated_pipe", "fluid": WATER, "inputs": given, "methods": methods}
    return heatrig.run(study | (keys or {}))


def test_a_heater_makes_the_flux_uniform_unless_the_study_says_otherwise():
    log_mean = 10 / math.log(40 / 30)
    assert tube().runs.dT[0] == approx(35)
    assert tube(without="Q_in").runs.dT[0] == approx(log_mean)
    assert tube(wall="uniform_temperature").runs.dT[0] == approx(log_mean)


OUTSIDE = {"D_ins": "100 mm", "T_ins": "320 K", "T_amb": "300 K"}
RADIATED = 0.9 * 5.670374419e-8 * (320**4 - 300**4)


@pytest.mark.parametrize(
    ("method", "inputs", "loss"),
    [
        ("none", {}, 0),
        (
            "outer_surface",
            OUTSIDE | {"h_o": "5 W/(m2 K)", "emissivity": 0.9},
            0.2 * math.pi * (100 + RADIATED),
        ),
        (
            "conduction",
            {"D_ins": "100 mm", "D_tube": "25 mm", "T_ins": "30 degC", "k_ins": "0.05 W/(m K)"},
            30 / ht.R_cylinder(0.025, 0.1, 0.05, 2),
        ),
        ("conductance", {"UA_loss": "2 W/K", "T_amb": "20 degC"}, 80),
        ("fraction", {"loss_fraction": 0.05}, 220),
    ],
)
def test_h_and_the_balance_rest_on_the_net_power(method, inputs, loss):
    run = tube(inputs, heat="heater", Q_loss=method).runs.iloc[0]
    assert (run.h, run.imbalance) == approx(((4400 - loss) / (AREA * 35), 1 - 4000 / (4400 - loss)))


def test_local_results_rest_on_the_net_power_and_take_their_positions_from_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in ("T1 (°C)", "T2 (°C)"), (52.5, 67.5):
        book.active.append(row)
    book.create_sheet("Rig").append(["x (cm)", 50, 150])
    book.save(tmp_path / "tube.xlsx")

    def local(cells):
        wall = {"columns": ["T1", "T2"], "along": "x", "at": {"cells": cells}}
        keys = {"data": {"file": str(tmp_path / "tube.xlsx"), "sheet": "Sheet"}}
        return tube({"T_wall": wall, "Q_loss": "400 W", "Q_in": "5000 W"}, keys=keys, heat="heater").stations

    stations = local("Rig!B1:C1")
    assert stations.x.tolist() == approx([0.5, 1.5])
    assert stations.h_x.tolist() == approx([4600 / AREA / 30, 4600 / AREA / 40])
    with pytest.raises(heatrig.InputError, match="lists 1 position"):
        local("Rig!B1:B1")


def test_a_packing_gives_its_own_groups_and_is_compared_with_ergun():
    speed, porosity = 0.1 / 1000 / (math.pi * 1e-4), 1 - 0.9 / (2500 * math.pi * 1e-4 * 2)
    drop = Ergun(dp=0.003, voidage=porosity, vs=speed, rho=1000, mu=1e-3, L=2)
    inputs = {"d_p": "3 mm", "m_bed": "900 g", "rho_s": "2500 kg/m3", "dp": f"{drop} Pa"}
    result = tube(inputs, keys={"compare": {"y": "pressure_gradient", "with": "ergun"}}, packing="spheres")
    run = result.runs.iloc[0]
    assert (run.porosity, run.Re_p, run.dp_D) == approx((porosity, 3000 * speed, 0.15))
    assert (run.f_bed, result.compare.ratio[0]) == approx((150 / run.Re_bed + 1.75, 1))


def test_a_short_pipe_is_pointed_to_the_correlation_with_its_entrance():
    developed = ht.turbulent_Gnielinski(1e4, 0.7, petukhov(1e4))
    assert gnielinski_short(1e4, 0.7, 0.01, 0.08) == approx(1.25 * developed)
    keys = {"compare": {"y": "Nu", "with": "gnielinski"}}
    assert "gnielinski_short" in tube({"L": "0.5 m"}, keys=keys).compare["flags"][0]
    assert not tube(keys=keys).compare["flags"][0]


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")
def test_a_packed_tube_matches_an_independent_reduction():
    cells = {"D": 5, "L": 6, "D_ins": 7, "h_o": 8, "emissivity": 9, "d_orifice": 10, "D_pipe": 11, "C_d": 12}
    columns = {
        "V": "الفولتية V", "I": "التيار I", "dp_meter": "فرق المانوميتر H", "dp": "هبوط الضغط ΔP",
        "T_in": "T دخول", "T_out": "T خروج", "T_ins": "حرارة العازل", "T_amb": "حرارة الغرفة",
    }  # fmt: skip
    inputs = {name: {"cell": f"الثوابت!C{row}"} for name, row in cells.items()}
    inputs |= {name: {"column": header} for name, header in columns.items()}
    inputs |= {"d_p": {"cell": "F2"}, "porosity": {"cell": "I2"}}
    wall = {"columns": [f"T{n}" for n in range(1, 9)], "along": "x", "at": {"cells": "الثوابت!B21:I21"}}
    study = {
        "rig": "heated_pipe",
        "fluid": "air",
        "data": {"file": str(SHARED / "packed_tube_workbook.xlsx"), "sheet": "dp=*mm", "run": "ت"},
        "methods": {
            "mass_flow": "orifice",
            "heat": "heater",
            "Q_loss": "outer_surface",
            "packing": "spheres",
        },
        "inputs": inputs | {"T_wall": wall},
    }
    expected = pd.read_csv(SHARED / "packed_tube_workbook_results.csv").query("dp_mm > 0")
    sound = ~((expected.sheet == "dp=12mm") & (expected.row == 17)).to_numpy()  # the other holds a typo
    ours = heatrig.run(study).runs[["Nu", "Re", "f", "Re_p", "f_bed"]].to_numpy()
    assert ours[sound] == approx(expected[["Nu", "Re", "f", "Re_p", "f_p"]].to_numpy()[sound], rel=0.01)
