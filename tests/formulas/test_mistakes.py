"""Mistakes planted in a sound workbook, changes that are no mistakes, and the gap to the rig's own result."""

import numpy as np
import pytest

from tests.formulas.books import column, follow, said, save
from tests.programs import office_convert

HEADERS = [
    "Q (W)",
    "T1 (°C)",
    "T2 (°C)",
    "T3 (°C)",
    "Air (°C)",
    "Ts (°C)",
    "Qrad (W)",
    "h (W/m2K)",
    "k (W/mK)",
    "Nu",
]
SOUND = {
    "F": "=AVERAGE(B#:D#)",
    "G": "=Rig!$B$3*Rig!$B$5*Rig!$B$4*((F#+273.15)^4-(E#+273.15)^4)",
    "H": "=(A#-G#)/Rig!$B$4/(F#-E#)",
    "I": "=0.0241+0.000075*(F#+E#)/2",
    "J": "=H#*Rig!$B$1/1000/I#",
}
RIG = [
    ["D", 20, "mm"],
    ["L", 10, "cm"],
    ["eps", 0.8, "-"],
    ["A", "=PI()*B1/1000*B2/100", "m2"],
    ["sigma", 5.67e-8, "W/m2K4"],
]
INPUTS = {"Q": column("Q", "1 %"), "T_s": {"columns": ["T1", "T2", "T3"]}, "T_inf": column("Air", "0.2 K")}


def workbook(folder, changes):
    """Three sheets of six runs. A change is its cells, such as "b!G2:G7", and their entry."""
    sheets = {
        name: [
            HEADERS,
            *([10 + run + day, 60 + run, 61 + run, 63 + run, 20 + day, *SOUND.values()] for run in range(6)),
        ]
        for day, name in enumerate("abc")
    }

    def change(book):
        for address, entry in changes.items():
            sheet, cells = address.split("!")
            for (cell,) in book[sheet][cells if ":" in cells else f"{cells}:{cells}"]:
                cell.value = entry.replace("#", str(cell.row)) if isinstance(entry, str) else entry

    return save(folder / "book.xlsx", sheets | {"Rig": RIG}, change=change)


def reduced(folder, changes, sheet="?"):
    return follow(workbook(folder, changes), ["Nu"], INPUTS, {"sheet": sheet})


def everywhere(letter, formula):
    return {f"{sheet}!{letter}2:{letter}7": formula for sheet in "abc"}


@pytest.mark.parametrize(
    ("changes", "kind", "cell", "runs"),
    [
        ({"b!H4": "=(A4+G4)/Rig!$B$4/(F4-E4)"}, "unlike_column", "H4", 1),
        ({"b!H2": "=A2/Rig!$B$4/(F2-E2)"}, "unlike_column", "H2", 1),
        ({"b!F5": "=AVERAGE(B4:D4)"}, "unlike_column", "F5", 1),
        ({"b!F5": "=AVERAGE(C5:E5)"}, "unlike_column", "F5", 1),
        ({"b!F5": "=AVERAGE(B4:D5)"}, "unlike_column", "F5", 1),
        ({"b!H5": 55}, "typed_over", "H5", 1),
        ({"b!H2:H7": "=A#/Rig!$B$4/(F#-E#)"}, "unlike_sheets", "H2:H7", 6),
        ({"b!G2:G7": "=Rig!$B$3*Rig!$B$5*Rig!$B$4*(F#^4-E#^4)"}, "celsius", "G2:G7", 6),
        (
            everywhere("G", "=Rig!$B$3*Rig!$B$5*Rig!$B$4*(POWER(F#+273.15,4)-POWER(E#,4))"),
            "celsius",
            "G2:G7",
            18,
        ),
        (everywhere("J", "=H#*Rig!$B$1/I#"), "conversion", "J2:J7", 18),
        (everywhere("H", "=(A#-G#)/Rig!$B$4/(F#-E#)/1000"), "conversion", "H2:H7", 18),
        ({"Rig!B4": "=PI()*B1/1000*B2/1000"}, "conversion", "B4", 18),
        ({"Rig!B4": "=3.41*B1/1000*B2/100"}, "constant", "B4", 18),
        (everywhere("H", "=(A#-G#)/Rig!$B$4/((F#-B#)/LOG((F#-E#)/(B#-E#)))"), "logarithm", "H2:H7", 18),
        (everywhere("I", "=0.02+0.0003*353/E#"), "celsius", "I2:I7", 18),
        ({"Rig!B5": 5.76e-8}, "constant", "B5", 18),
        (everywhere("G", "=0.8*5.67*10^-7*Rig!$B$4*((F#+273.15)^4-(E#+273.15)^4)"), "constant", "G2:G7", 18),
        (everywhere("G", "=0.8*5.67E-7*Rig!$B$4*((F#+273.15)^4-(E#+273.15)^4)"), "constant", "G2:G7", 18),
        (everywhere("G", "=0.8*5.67E-8*Rig!$B$4*((F#+237.15)^4-(E#+273.15)^4)"), "constant", "G2:G7", 18),
        (everywhere("G", SOUND["G"].replace("$B$3", "$B$9")), "empty_reference", "G2:G7", 18),
        (
            {f"b!J{row}": f"=H{row}*Rig!B{row - 1}/1000/I{row}" for row in range(2, 8)},
            "slid_reference",
            "J3:J7",
            5,
        ),
    ],
)
def test_a_mistake_is_named_once_and_its_runs_are_in_doubt(tmp_path, changes, kind, cell, runs):
    result = reduced(tmp_path, changes)

    mistakes = result.series["main"].readings.followed.mistakes
    assert [(mistake.kind, mistake.place.cell) for mistake in mistakes] == [(kind, cell)]
    assert [doubt.cause.code for doubt in result.doubts] == ["formula_slip"] * runs


def test_a_mistakes_effect_and_its_mend(tmp_path):
    sound = reduced(tmp_path, {}).series["main"].column("Nu")
    series = reduced(tmp_path, {"b!G2:G7": "=Rig!$B$3*Rig!$B$5*Rig!$B$4*(F#^4-E#^4)"}, "b").series["main"]

    (mistake,), too_high = series.readings.followed.mistakes, series.column("Nu") / sound[6:12] - 1
    assert mistake.effects["Nu"] == pytest.approx((too_high.min(), too_high.max()))
    assert mistake.mended == SOUND["G"].replace("#", "2")


def test_a_second_mistake_in_the_same_runs_is_named_too(tmp_path):
    result = reduced(tmp_path, {"b!G2:G7": "=Rig!$B$3*Rig!$B$5*Rig!$B$4*(F#^4-E#^4)", "b!J5": 55})

    assert sorted(message.place.cell for message in said(result, "formula_slip")) == ["G2:G7", "J5"]


def test_a_block_is_set_beside_the_other_blocks_of_its_sheet(tmp_path):
    rows = []
    for block in range(3):
        rows += [[f"Angle {block}"], ["Q (W)", "Ts (°C)", "Air (°C)", "UA (W/K)"]]
        air = [f"C{3 + run}" if block == 1 else "C#" for run in range(3)]  # copied from the first block
        rows += [*([10 + run, 60, 20 + block, f"=A#/(B#-{air[run]})"] for run in range(3)), []]

    (slip,) = said(follow(save(tmp_path / "a.xlsx", {"S": rows}), ["UA"]), "formula_slip")
    assert slip.place.cell == "D9:D11" and "=A9/(B9-C9)" in slip.advice


@pytest.mark.parametrize(("last", "cells"), [(0.125, ["B1"]), (0.0125, []), (0.025, [])])
def test_a_size_with_a_slipped_point_on_one_sheet(tmp_path, last, cells):
    runs = [["h (W/m2K)", "Nu"], *([h, "=A#*$B$1/0.027"] for h in (20, 30, 40))]
    sizes = zip("abcd", (0.0125, 0.0125, 0.0125, last), strict=True)
    path = save(tmp_path / "a.xlsx", {name: [["D", size, "m"], [], *runs] for name, size in sizes})

    result = follow(path, ["Nu"], data={"sheet": "?"})
    assert [message.place.cell for message in said(result, "formula_slip", "formula_differs")] == cells


def test_a_constant_of_nature_needs_no_error(tmp_path):
    unknown = reduced(tmp_path, {}).series["main"].taken_as_exact

    assert "eps" in unknown and "sigma" not in unknown


def test_a_sheet_is_set_beside_its_sisters_in_other_series(tmp_path):
    result = reduced(tmp_path, {"b!H2:H7": "=A#/Rig!$B$4/(F#-E#)"}, "b")

    assert [mistake.kind for mistake in result.series["main"].readings.followed.mistakes] == ["unlike_sheets"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"b!F4": "=AVERAGE(B4:C4)"},
        {"b!F4": "=(B4+D4)/2"},
        {"b!F2:F7": "=AVERAGE(B#,D#)"},
        {"b!J4": "=H4/I4*(Rig!B1*0.001)"},
        {"b!F4": 63.3},
        everywhere("I", "=0.0241+7.5E-5*F#-3E-8*F#^2+1E-11*F#^3-1E-15*F#^4"),
        everywhere("G", "=0.05*0.1*A#"),
        everywhere("G", "=A#*0.1"),
        everywhere("G", "=A#*0.3/3.412"),
        everywhere("G", "=4.5E-8*Rig!$B$4*((F#+273)^4-(E#+273)^4)"),
        {"Rig!B4": "=PI()*B1*B2/100"} | everywhere("H", "=A#/Rig!$B$4*1000/(F#-E#)"),
        {"b!A1": "Q (kW)", "b!H2:H7": "=(A#*1000-G#)/Rig!$B$4/(F#-E#)"},
    ],
)
def test_what_is_deliberate_or_harmless_is_no_mistake(tmp_path, changes):
    assert said(reduced(tmp_path, changes), "formula_slip", "formula_differs") == []


def test_a_litre_of_water_may_stand_for_a_kilogram(tmp_path):
    rows = [[flow, 16, "=B#/1000*PI()", "=4*A#/60/(PI()*B#/1000*0.00085)", "=D#*C#/C#"] for flow in (4, 6, 8)]
    path = save(tmp_path / "a.xlsx", {"S": [["Flow (L/min)", "D (mm)", "P (m)", "Re", "y"], *rows]})

    assert said(follow(path, ["y"]), "formula_slip", "formula_differs") == []


def test_millimetres_that_another_formula_converts_are_asked_about(tmp_path):
    result = reduced(tmp_path, everywhere("J", "=H#*Rig!$B$1/0.027"))

    assert [message.place.cell for message in said(result, "formula_differs")] == ["J2:J7"]


def test_another_number_on_one_sheet_is_only_asked_about(tmp_path):
    result = reduced(tmp_path, everywhere("J", "=H#*0.02/I#") | {"b!J2:J7": "=H#*0.03/I#"})

    assert [message.place.sheet for message in said(result, "formula_differs")] == ["b"]
    assert result.doubts == ()


CYLINDER = {
    "rig": "heated_surface",
    "methods": {"body": "cylinder", "Q_nc": "none", "Q_end": "none"},
}
OF_THE_RIG = {"Q_in": INPUTS["Q"], "T_s": INPUTS["T_s"], "T_inf": INPUTS["T_inf"], "velocity": "5 m/s"}
OF_THE_RIG |= {"D": {"cell": "Rig!B1"}, "L": {"cell": "Rig!B2"}, "emissivity": {"cell": "Rig!B3"}}


@pytest.mark.parametrize("way", ["input", "equation", "in place of the rig's"])
def test_the_gap_is_shared_out_among_the_steps(tmp_path, way):
    path = workbook(tmp_path, everywhere("H", "=A#/Rig!$B$4/(F#-E#)") | everywhere("I", "=0.025+0*E#"))
    own, compare = {"own": {"column": "Nu"}}, [{"y": "Nu", "with": "own"}]
    rigs = follow(path, {}, OF_THE_RIG, {"sheet": "a"}, **CYLINDER).series["main"]
    if way == "input":
        path = office_convert(path, "xlsx", tmp_path)  # an input reads the stored numbers
    equations, inputs = {"input": ({}, own), "equation": (own, {})}.get(way, (["Nu"], {}))
    result = follow(
        path,
        equations,
        OF_THE_RIG | inputs,
        {"sheet": "a"},
        compare=compare * ("in place" not in way),
        **CYLINDER,
    )

    (gap,) = result.gaps
    losses, k = rigs.column("Q_in") / rigs.column("Q_net"), rigs.column("k") / 0.025
    shares = {share.quantity: share.share for share in gap.shares}
    assert gap.total == pytest.approx(np.mean(losses * k) - 1)
    assert shares == pytest.approx({"h": np.mean((losses - 1) * k), "k": np.mean(k - 1)})
    assert "H2:H7" in said(result, "own_result_differs")[0].text


def test_a_wide_gap_that_no_mistake_explains_is_a_warning(tmp_path):
    path = workbook(tmp_path, everywhere("J", "=H#*Rig!$B$1/2/1000/I#"))  # the radius
    result = follow(path, ["Nu"], OF_THE_RIG, {"sheet": "a"}, **CYLINDER)

    assert [message.level for message in said(result, "own_result_differs")] == ["warning"]
