"""The examples of the release 4ca541d still give its numbers, under its file names.

`format_1.tar.xz` holds that commit's raw_data/ (all synthetic), the processed/ folders that it wrote of them,
the macros of its reports, and the names of their files. It is never made again.
"""

import json
import re
import sys
import tarfile
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.simulation import simulate

STUDIES = [
    "cooling_curve",
    "exchanger",
    "flat_plate",
    "heated_pipe",
    "natural_convection",
    "packed_bed",
    "thesis",
]
KEYS = ["name", "series", "run", "quantity", "source", "kind"]

# Results that were wrong in the release: patterns of study/file/field, with the reason.
_SCATTER = "A fit's scatter allows for remounting and for unequal errors. Its estimates do not move."
CORRECTED = {
    **{
        f"*/fits.json/*/{field}": _SCATTER
        for field in ("u", "u_scatter", "low95", "high95", "covariance/matrix/*")
    },
    **{f"exchanger/runs.csv/{name}_[uU]*": _SCATTER for name in ("a", "b", "h_hot", "h_cold")},
    "exchanger/budget.csv/*": _SCATTER,
    "thesis/compare.csv/row_*/ratio_[uU]*": _SCATTER,
    "thesis/compare.csv/bed/ratio*": "A baseline is matched by its settings, which keeps its peak.",
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


def fields(path):
    """Every number of a file, and every label of a table, by its address."""
    if path.suffix == ".json":
        return dict(leaves("", json.loads(path.read_bytes())))
    table = pd.read_csv(path, dtype=dict.fromkeys(KEYS, str)).drop(columns="flags", errors="ignore")
    keys = [key for key in KEYS if key in table]
    table = table.set_index(keys) if keys else table
    parts = table.groupby(level="name") if "name" in keys else [("", table)]
    return {f"{name}/{column}".lstrip("/"): part[column] for name, part in parts for column in part}


def leaves(address, node):
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(f"{address}/{key}".lstrip("/"), inner)
    elif isinstance(node, int | float):
        yield address, node


def same(old, new):
    if isinstance(old, pd.Series):
        # A source that cancels has no row in a budget, or one of rounding errors: the processor decides.
        new = new.reindex(old.index, fill_value=0.0 if "source" in old.index.names else None)
        if old.dtype.kind not in "fi":
            return old.equals(new)
    return np.allclose(
        new, old, rtol=1e-9, atol=1e-12 * np.nanmax(np.abs([*np.ravel(old), 0])) + 1e-15, equal_nan=True
    )


def moved(before, after):
    found = []
    for path in sorted(before.glob("[!.]*")):
        if path.name == "manifest.json":
            assert json.loads(path.read_bytes()).keys() <= json.loads((after / path.name).read_bytes()).keys()
            continue
        now = fields(after / path.name)
        for address, old in fields(path).items():
            whole = f"{before.name}/{path.name}/{address}"
            corrected = any(fnmatchcase(whole, pattern) for pattern in CORRECTED)
            if not corrected and not (address in now and same(old, now[address])):
                found.append(whole)
    return found


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_gives_the_same_numbers(released, tmp_path, name):
    (folder,) = reduce.run(released / "raw_data" / name).write(tmp_path, report=False)
    assert moved(released / "processed" / name, folder) == []


@pytest.mark.parametrize("name", STUDIES)
def test_a_report_keeps_its_files_and_macros(released, tmp_path, name):
    reduce.run(released / "raw_data" / name).write(tmp_path)
    files = [
        n for n in (released / "report_files.txt").read_text("utf-8").splitlines() if n.split("/")[1] == name
    ]
    assert files and [file for file in files if not (tmp_path / file).exists()] == []
    old, new = (
        set(
            re.findall(
                r"heatrig:([^\\\s{}]+)", (top / "reports" / name / "tables/macros.tex").read_text("utf-8")
            )
        )
        for top in (released, tmp_path)
    )
    assert old and old - new == set()


@pytest.mark.parametrize("name", ["annulus", "exchanger_dynamics"])
def test_a_model_gives_the_same_table(released, tmp_path, name):
    (folder,) = simulate(released / "raw_data" / name).write(tmp_path, report=False)
    old, new = (pd.read_csv(top / "simulated.csv") for top in (released / "processed" / name, folder))
    # The tables were made on Linux. Elsewhere the integrator takes other steps, within its own tolerance.
    tolerance = 1e-7 if sys.platform == "linux" else 1e-5
    pd.testing.assert_frame_equal(new, old, rtol=tolerance, atol=1e-9)


def test_diff_opens_released_outputs(released, heatrig):
    assert heatrig("run", released / "raw_data/packed_bed", "--no-report").status == 0
    done = heatrig("diff", released / "processed/packed_bed", "processed/packed_bed")
    assert done.status == 0 and " in run " not in done.out


@pytest.mark.parametrize(
    ("command", "options"),
    {
        "run": "--out --no-report --monte-carlo --seed --data --watch",
        "check": "--data",
        "explain": "--data",
        "init": "--out --rig --sheet --range --encoding",
        "read": "--sheet --range --header-rows --transpose --no-transpose --encoding --delimiter "
        "--decimal --thousands --missing --fill-down --skip-rows",
        "fit": "--form --method --fixed --start --where --by --difference --sheet --range --decimal "
        "--missing "
        "--skip-rows",
        "plan": "--target --series --data",
        "simulate": "--out",
    }.items(),
)
def test_a_command_keeps_its_options(heatrig, command, options):
    assert set(options.split()) <= set(re.findall(r"--[\w-]+", heatrig(command, "--help").out))
