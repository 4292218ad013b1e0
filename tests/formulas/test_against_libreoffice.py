"""Formulas against LibreOffice, which works out each one at a point and on both sides of it."""

import random

import numpy as np
import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.formulas.books import column, follow, said, save
from tests.programs import office_convert

POINTS, STEP = [(1.37, 2.91, 0.62), (2.53, 0.84, 1.75), (0.71, 1.49, 3.38)], 1e-6
TABLE = [
    ["T", "k", "name"],
    [0, 2.0, "air"],
    [1, 2.6, "oil"],
    [2, 3.5, "water"],
    [3, 3.9, "steam"],
    [9, 7.0, "ice"],
]
LISTED = [
    "-A#^2+2^-B#+A#^3^0.5-C#*5%",
    "A#/(B#*C#)-(A#-(B#-C#))+A#^(B#^0.5)",
    "LOG(A#)+LOG(B#,2)+LOG10(C#)+LN(A#)+POWER(B#,1/3)",
    "SIN(RADIANS(A#))+DEGREES(ATAN2(A#,B#))+ASIN(A#/4)+ACOS(B#/4)+TAN(C#/4)+SINH(A#)/COSH(B#)",
    "SUM(A#:C#,2)+SUMSQ(A#:B#)+COUNT(A#:C#)+STDEV(A#:C#)+STDEVP(A#:C#)+VAR(A#,C#)",
    "IF(AND(A#>1,NOT(B#>2)),A#*B#,IF(OR(C#>3,A#<0),C#^2,B#))+(A#>2)*B#",
    'IF(A#="",0,A#)+IFERROR(LN(A#-1),B#)+IF(ISNUMBER(B#),B#,0)+IF(Table!$C$2="AIR",A#,0)',
    "VLOOKUP(A#,Table!$A$2:$B$6,2)*B#+VLOOKUP(2,Table!$A$2:$B$6,2,FALSE)",
    'INDEX(Table!$B$2:$B$6,MATCH("water",Table!$C$2:$C$6,0))*A#+INDEX(Table!$A$2:$B$6,MATCH(B#,Table!$A$2:$A$6),2)',
    "FORECAST(A#,OFFSET(Table!$B$1,MATCH(A#,Table!$A$2:$A$6,1),0,2),OFFSET(Table!$A$1,MATCH(A#,Table!$A$2:$A$6,1),0,2))",
    "SLOPE(Table!$B$2:$B$6,Table!$A$2:$A$6)*A#+INTERCEPT(Table!$B$2:$B$6,Table!$A$2:$A$6)",
    "SLOPE(A#:B#,B#:C#)+SUMPRODUCT(A#:C#,A#:C#)+INDEX(LINEST(A#:B#,B#:C#),1,2)",
    "Gain*A#+INT(B#)*C#+FLOOR(A#,0.5)+MAX(Table!$B:$B)",
]  # fmt: skip


def random_formula(generator, depth):
    """Every function keeps its argument inside its domain. Operators are strung together without brackets."""
    if depth == 0:
        return generator.choice(["A#", "B#", "C#", "$A#", "Table!$B$3", "2", "0.7", "1E+1", "35%", "PI()"])
    a, b, c = (random_formula(generator, generator.randrange(depth)) for _ in range(3))
    return generator.choice([
        f"{a}+{b}*{c}", f"{a}-{b}-{c}", f"{a}/(1+ABS({b}))*{c}", f"-({a})^2", f"({a}-{b})*-{c}",
        f"({a})*1000/(4+SIN({b}))/100", f"SQRT(1+({a})^2)", f"EXP(TANH({a}))", f"LN(2+COS({a}))",
        f"ATAN({a})", f"(1+ABS({a}))^TANH({b})", f"A#^0.5^2*{a}", f"AVERAGE({a},{b},A#:C#)",
        f"MIN({a},B#+0.013)", f"MAX(A#:B#,{a}+0.017)", f"IF(A#>B#,{a},{b})", f"SUM(A#:B#)*{a}",
    ])  # fmt: skip


FORMULAS = [*LISTED, *(random_formula(random.Random(seed), 3) + "+A#" for seed in range(80))]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Each point has seven rows: itself, and a step to either side in each of its three readings."""
    shifts = [np.zeros(3), *(sign * STEP * row for row in np.eye(3) for sign in (1, -1))]
    headers = ["a", "b", "c", *(f"y{index}" for index in range(len(FORMULAS)))]
    rows = [[*(point + shift), *(f"={text}" for text in FORMULAS)] for point in POINTS for shift in shifts]
    path = tmp_path_factory.mktemp("random") / "random.xlsx"
    return save(path, {"Runs": [headers, *rows], "Table": TABLE}, {"Gain": "Table!$B$4"})


@pytest.fixture(scope="module")
def calculated(written):
    path = office_convert(written, "xlsx", written.parent)
    rows = list(openpyxl.load_workbook(path, data_only=True)["Runs"].values)[1:]
    return path, np.array(rows, float)[:, 3:].reshape(len(POINTS), 7, -1)


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_values_and_derivatives(written, calculated, ending):
    path, expected = calculated
    path = path if ending == "xlsx" else office_convert(written, ending, written.parent)
    names = [f"y{index}" for index in range(len(FORMULAS))]
    asked = [
        name for name, text in zip(names, FORMULAS, strict=True) if ending != "xls" or "IFERROR" not in text
    ]
    result = follow(path, asked, {name: column(name, 1) for name in "abc"}, {"sheet": "Runs"})
    series = result.series["main"]

    assert said(result, "stale_value", "formula_not_followed", "formula_slip") == []
    for index, name in ((names.index(name), name) for name in asked):
        assert series.column(name)[::7] == pytest.approx(expected[:, 0, index], rel=1e-11), FORMULAS[index]
        parts = {source.quantity: part for source, part in series.estimates[name].parts.items()}
        for at, reading in enumerate("abc"):
            ahead, behind = expected[:, 1 + 2 * at, index], expected[:, 2 + 2 * at, index]
            # A stored number has 15 digits, of which the difference loses six.
            slope = pytest.approx((ahead - behind) / (2 * STEP), rel=1e-5, abs=1e-7 * np.abs(ahead).max())
            assert np.broadcast_to(parts.get(reading, 0), 21)[::7] == slope, (reading, FORMULAS[index])


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_array_formulas_give_what_libreoffice_stores(tmp_path, ending):
    points = [(1000, 0.7, 14.1), (3000, 0.7, 27.0), (2000, 5.0, 41.3), (9000, 3.0, 86.2), (5000, 7.0, 79.9)]
    arrays = {
        "D2:D6": "=A2:A6*B2:B6",
        "G9:I9": "=LINEST(LN(C2:C6),LN(A2:B6))",
        "G10": "=SUM((C2:C6-D2:D6)^2)",
    }

    def add_arrays(book):
        for cells, text in arrays.items():
            book["Runs"][cells.split(":")[0]] = ArrayFormula(cells, text)

    written = save(tmp_path / "a.xlsx", {"Runs": [["Re", "Pr", "Nu", "Pe"], *points]}, change=add_arrays)
    equations = {"Pe": {"column": "Pe"}} | {
        name: {"cell": f"Runs!{name}"} for name in ("G9", "H9", "I9", "G10")
    }
    path = office_convert(written, ending, tmp_path)
    result = follow(path, equations, {"Nu": column("Nu", "2 %")}, {"range": "A1:D6"})

    Re, Pr, Nu = np.log(points).T
    expected = np.linalg.lstsq(np.column_stack([Pr, Re, np.ones(5)]), Nu)[0]
    series = result.series["main"]
    assert said(result, "stale_value", "formula_not_followed") == []
    assert series.column("Pe") == pytest.approx(np.exp(Re + Pr))
    assert [series.column(name)[0] for name in ("G9", "H9", "I9")] == pytest.approx(expected)
    # A gain that all runs share moves the constant of a power law, and neither exponent.
    assert [float(series.estimates[name].u) for name in ("G9", "H9", "I9")] == pytest.approx(
        [0, 0, 0.02], abs=1e-9
    )
