"""Other people's files, unedited. The values are those that their sources describe or show."""

import pytest

CASES = [
    (
        "bed_packed_column_air_xlsx/packed_column_record.xlsx",
        {"sheet": ["干填料"]},
        "U管水柱",
        "mmH2O",
        8,
        224,
        7,
    ),
    ("cooling_spheres_water_bath/Aluminum.xls", {}, "Elapsed Time", "S", 295, 0, 82.89),
    ("cooling_spheres_water_bath/BrassData.txt", {}, "Shape Temp.", "C", 329, 5.4, 54.1),
    ("cooling_stepped_rod_crossflow/v3_thinned.txt", {}, "A", "s", 51, 56482.775, 56695.36),
    ("cooling_stepped_rod_crossflow/v3_thinned.txt", {}, "B", "", 51, 91, 39),
    (
        "copper_plate_duct/Classeur1.xlsx",
        {"sheet": ["Feuil1"], "fill_down": ["Vitesse"]},
        "Vitesse",
        "m/sec",
        12,
        6.52,
        3.52,
    ),
    ("crossflow_rod_manometer/readings.csv", {}, "H_mm", "mm", 8, 10, 64),
    ("exchanger_double_pipe_gunt/readings.csv", {}, "Time", "s", 24, 1928.1, 426.1),
    ("flat_plate_tunnel/flat_plate.txt", {}, "2", "", 16, 28, 34.9),
    ("logger_campbell_toa5/CR1000_Table1.dat", {}, "TIMESTAMP", "s", 30, 68400, 94500),
    ("logger_campbell_toa5/CR1000_Table1.dat", {}, "PTemp_C_Avg", "Deg C", 30, 24.91, 9.74),
    ("logger_keysight_benchlink/level1_charging.csv", {}, "101 <00>", "C", 25, 16.22, 16.232),
    ("logger_labview_lvm/Sphere_Forced.txt", {}, "Temperature_1", "Deg C", 150, 5.058319, 5.446097),
    ("logger_picolog_volts/sample_June3.csv", {}, "A", "s", 61, 0, 60),
    ("pipe_electric_air_warmup/project_data.csv", {}, "A", "", 49, 0.000530929, 0.000530929),
    ("pipe_steam_heated_air_xlsx/heat_transfer_record.xlsx", {}, "Δp孔板", "kPa", 12, 0.77, 2.09),
    ("pipe_steam_heated_air_xlsx/heat_transfer_record.xlsx", {}, "Δp", "", 12, 0.77, 2.09),
    ("vertical_cylinder_fan/innovation_data.xlsx", {"range": ["A11:F19"]}, "T1", "", 8, 29.7, 30.1),
    ("vertical_cylinder_fan/innovation_data.xlsx", {}, "T5", "", 24, 33.7, 39),
]


@pytest.mark.parametrize(("file", "layout", "ref", "unit", "count", "first", "last"), CASES)
def test_a_real_file(shared, read, file, layout, ref, unit, count, first, last):
    found = read(shared / "realdata" / file, [ref], **layout)
    values = found[ref]
    assert (len(values), found.fitting[0].column(ref).unit_text) == (count, unit)
    assert [values[0], values[-1]] == pytest.approx([first, last], abs=1e-9)


def test_sixteen_blocks_on_one_sheet_can_each_be_picked(shared, read):
    path = shared / "realdata/vertical_cylinder_fan/innovation_data.xlsx"
    tables = read(path).tables
    assert len(tables) == 16
    for table in tables:
        assert read(path, range=[table.range]).labels("T2") == table.column("T2").labels()
