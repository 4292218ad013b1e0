"""Inputs that come from a cell, from a name, or from `data.constants`."""

import openpyxl
import pytest

import reduce
from reduce import InputError


@pytest.fixture
def run(study):
    """Reduces a workbook whose sheets each have a constant in B1 and the runs 1 and 2, and a sheet Setup."""

    def reduced(inputs, sheets=("SD 1,5", "SD 2"), data=""):
        folder = study(f'rig = "custom"\n[data]\nfile = "b.xlsx"\nrun = "Run"\n{data}\n[inputs]\n'
                       f'V.column = "V"\n{inputs}')  # fmt: skip
        book = openpyxl.Workbook()
        book.active.title = "Setup"
        book.active.append(["Diameter", 12.7, "mm"])
        for number, name in enumerate(sheets):
            sheet = book.create_sheet(name)
            for row in (["Air (°C)", 20 + number], [], ["Run", "V (V)"], [1, 10], [2, 20]):
                sheet.append(row)
        book.save(folder / "b.xlsx")
        return reduce.run(folder)

    return reduced


def test_a_cell_is_on_the_named_sheet_or_else_on_each_tables_own(run):
    result = run('D = { cell = "Setup!B1", systematic = { standard = "0.1 mm" } }\nT.cell = "B1"')
    assert list(result.runs.D) == pytest.approx([0.0127] * 4)
    assert list(result.runs.D_u) == pytest.approx([1e-4] * 4)
    assert list(result.runs["T"]) == pytest.approx([293.15, 293.15, 294.15, 294.15])
    cells = {cell.header: cell.cell for cell in result.series["main"].readings.cells(2)}
    assert cells["D"] == 'b.xlsx, sheet "Setup", B1'
    assert cells["T"] == 'b.xlsx, sheet "SD 2", B1'


@pytest.mark.parametrize(
    ("entry", "message"),
    [('cell = "Setup!F9"', "empty"), ('cell = "Setup!B1", unit = "m"', "not in the stated unit")],
)
def test_a_cell_that_does_not_hold_the_value_is_refused(run, entry, message):
    with pytest.raises(InputError, match=message):
        run(f"D = {{ {entry} }}")


@pytest.mark.parametrize(
    ("pattern", "name", "value"),
    [
        ("SD {}", "sd1,5", 1.5),
        ("SD{}", "rods SD 1p25 n3", 1.25),
        ("n{}", "run3_n2", 2),
        ("SD{}_", "SD1_2", 1),
        ("SD{}_{}", "SD1_2", 1.2),
        ("SD-{}", "SD-1.5", 1.5),
        ("{} deg", "tilt -30 deg", -30),
        ("{} deg", "tilt-30deg", 30),
        ("rod*n={}", "rod (a+b) n=٣", 3),
        ("fan {}", "fan top 2", "top"),
        ("fan_{}", "fan_top", "top"),
    ],
)
def test_a_value_is_taken_from_a_name(run, pattern, name, value):
    result = run(f'x.sheet_name = "{pattern}"', [name])
    assert result.runs.x[0] == value
    assert f'in "{name}"' in result.notes[-1]


@pytest.mark.parametrize(
    ("pattern", "name", "message"),
    [
        ("SD{}", "SD1_2", "may mean 1 or 1.2"),
        ("{}", "SD1.5 n3", "fits both 1.5 and 3"),
        ("SD{}", "SD-1.5", "does not fit"),
        ("v {}", "v 1.2.3", "does not fit"),
        ("SD", "SD 2", "with {} once"),
    ],
)
def test_a_name_that_can_be_read_in_two_ways_or_none_is_refused(run, pattern, name, message):
    with pytest.raises(InputError, match=message.replace("{}", "..")):
        run(f'x.sheet_name = "{pattern}"', [name])


def test_files_are_joined_in_natural_order_with_a_value_from_each_name(study):
    folder = study(
        """rig = "custom"
        data.file = "at *.csv"
        inputs.V.column = "V"
        inputs.x = { file_name = "at {}mm", unit = "mm" }"""
    )
    for position in ("10", "2.5", "9"):
        (folder / f"at {position}mm.csv").write_text("V (V)\n1\n", "utf-8")
    assert list(reduce.run(folder).runs.x) == pytest.approx([0.0025, 0.009, 0.010])


def test_a_value_is_taken_from_the_title_of_each_table(study):
    toml = (
        'rig = "custom"\ndata.file = "readings.csv"\ninputs = { V.column = "V", x.table_name = "S/D = {}" }'
    )
    table = "V (V),I (A) // 1,2 // 3,4"
    runs = reduce.run(study(toml, f"S/D = 1.2, // {table} // , // S/D = 1.6, // {table}")).runs
    assert list(runs.x) == [1.2, 1.2, 1.6, 1.6]


def test_a_sheets_constants_beat_its_files_and_a_stray_key_is_refused(run):
    result = run("", data='constants = { "SD 2".n = 2, b.n = 1 }')
    assert list(result.runs.n) == [1, 1, 2, 2]
    with pytest.raises(InputError, match=r'called "SD 1.5".\s+Did you mean "SD 1,5"'):
        run("", data='constants = { "SD 2".n = 2, b.n = 1, "SD 1.5".n = 7 }')
    with pytest.raises(InputError, match=r'No n is given for b.xlsx, sheet "SD 1,5"'):
        run("", data='constants = { "SD 2".n = 2 }')


def test_constants_and_an_input_of_the_same_name_follow_the_rule_of_levels(run):
    with pytest.raises(InputError, match=r"n is also defined by inputs.n"):
        run("n = 5", data="constants.b.n = 1")
    runs = run("n = 5\n[series.a]\n[series.b]\ndata.constants.b.n = 1\n[equations]\nm = 'n'", ["SD 2"]).runs
    assert list(runs.m) == [5, 5, 1, 1]


def test_labels_that_recur_get_their_sheet_in_front_and_are_excluded_so(run):
    runs = run("", data='exclude = { "SD 2:1" = "fan stalled" }').runs
    assert list(runs.run) == ["SD 1,5: 1", "SD 1,5: 2", "SD 2: 1", "SD 2: 2"]
    assert list(runs["flags"].str.startswith("excluded: fan stalled")) == [False, False, True, False]
    alone = run("", ["SD 2"], 'exclude = { "SD 2: 1" = "fan stalled" }').runs
    assert list(alone["flags"]) == ["excluded: fan stalled", ""]
    with pytest.raises(InputError, match='Say which: "SD 1,5: 1", "SD 2: 1"'):
        run("", data='exclude = { 1 = "fan stalled" }')
