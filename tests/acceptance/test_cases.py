"""Whole studies against values that were worked out independently, with GTC and CoolProp.

The readings are synthetic. Each `expected.csv` gives a file, a field in it, a value and its tolerance.
"""

import csv
import json
from pathlib import Path

import pytest

import reduce

CASES = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.csv"))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def field(path, address):
    keys = address.split("/")
    if path.suffix == ".json":
        node = json.loads(path.read_bytes())
        for key in keys:
            node = node[int(key)] if isinstance(node, list) else node[key]
    else:
        *names, column = keys
        (row,) = [r for r in rows(path) if [r[k] for k in ("series", "run", "quantity") if k in r] == names]
        node = row[column]
    return float({"true": 1, "false": 0}.get(str(node).lower(), node))


def check(case, out):
    options = (case / "options.txt").read_text("utf-8").split() if (case / "options.txt").exists() else []
    given = {
        name[2:].replace("-", "_"): int(float(n)) for name, n in zip(options[::2], options[1::2], strict=True)
    }
    (folder,) = reduce.run(case, **given).write(out, report=False)
    for row in rows(case / "expected.csv"):
        expected = pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        assert field(folder / row["file"], row["field"]) == expected, (case.name, row["field"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_synthetic_case(case, tmp_path):
    check(case, tmp_path)


def test_the_shared_cases(shared, tmp_path):
    for path in sorted(shared.glob("acceptance/*/expected.csv")):
        check(path.parent, tmp_path)
