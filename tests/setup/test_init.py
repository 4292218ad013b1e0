"""`heatrig init` as a command and as a library: its text, its answers, and that its study runs."""

import re
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reduce
from reduce.messages import InputError
from reduce.rigs import RIGS
from reduce.setup import guess_study, typical_errors
from tests.setup.drafts import MARK, completed, origins

HEATED = "Run,Voltage (V),Current (A),T1 (°C),T2 (°C),T air (°C)"
ONE_RUN = f"{HEATED},U (m/s) // a,20,0.5,70,71,22,3"


@pytest.mark.parametrize(
    ("rig", "readings", "columns", "missing"),
    [
        (
            "heated_surface",
            ONE_RUN,
            {"V": "Voltage (V)", "I": "Current (A)", "T_s": ["T1 (°C)", "T2 (°C)"], "T_inf": "T air (°C)",
             "velocity": "U (m/s)"},
            "D L emissivity",
        ),
        (
            "natural_convection",
            "Power (W),Te (°C),Td (°C) // 3,22,70",
            {"Q_in": "Power (W)", "T_s": "Td (°C)", "T_inf": "Te (°C)"},
            "D L emissivity",
        ),
        (
            "heated_pipe",
            "Flow (L/min),Inlet (°C),Outlet (°C),Wall (°C) // 200,20,30,80",
            {"flow_rate": "Flow (L/min)", "T_in": "Inlet (°C)", "T_out": "Outlet (°C)",
             "T_wall": "Wall (°C)"},
            "D L",
        ),
        (
            "heated_pipe",
            "Velocity (m/s),Inlet (°C),Outlet (°C),Wall (°C) // 20,20,30,80",
            {"velocity": "Velocity (m/s)", "T_in": "Inlet (°C)", "T_out": "Outlet (°C)",
             "T_wall": "Wall (°C)"},
            "D L",
        ),
        (
            "heated_pipe",
            "Manometer (mm),Inlet (°C),Outlet (°C),Wall (°C) // 20,20,30,80",
            {"head": "Manometer (mm)", "T_in": "Inlet (°C)", "T_out": "Outlet (°C)", "T_wall": "Wall (°C)"},
            "D L d_orifice D_pipe C_d rho_manometer",
        ),
        (
            "exchanger",
            "Thi,Tho,Tci,Tco,m hot (g/s),m cold (g/s) // 60,50,15,25,50,50",
            {"T_hot_in": "Thi", "T_hot_out": "Tho", "T_cold_in": "Tci", "T_cold_out": "Tco",
             "m_hot": "m hot (g/s)", "m_cold": "m cold (g/s)"},
            "",
        ),
        (
            "cooling_curve",
            "t (s),Rod (°C),Room (°C)" + "".join(f" // {t},{20 + 60 * 0.99**t:.3f},20" for t in range(99)),
            {"time": "t (s)", "T_s": "Rod (°C)", "T_inf": "Room (°C)"},
            "D L rho_s cp_s k_s",
        ),
        ("custom", "Load (N),2nd // 1,2 // 3,4", {"Load": "Load (N)", "column_2nd": "2nd"}, ""),
    ],
)  # fmt: skip
def test_the_rig_and_the_roles_are_guessed_and_nothing_is_invented(
    guessed, tmp_path, rig, readings, columns, missing
):
    draft = guessed(readings)
    study = tomllib.loads(draft.text)
    inputs = study["inputs"]
    assert study == draft.study
    assert (study["rig"], origins(study)) == (rig, columns)
    assert {n: e["value"] for n, e in inputs.items() if "value" in e} == dict.fromkeys(missing.split(), MARK)
    assert not any("systematic" in entry for entry in inputs.values() if entry != MARK)
    assert reduce.run(completed(draft, tmp_path)).series["main"].usable.all()


@pytest.mark.parametrize("rig", RIGS)
def test_any_rig_may_be_asked_for_and_then_lacks_nothing(guessed, tmp_path, rig):
    result = reduce.run(completed(guessed(f"t (s),{HEATED} // 0,a,20,0.5,70,71,22", rig=rig), tmp_path))
    assert set(RIGS[rig].results) <= set(result.runs)
    assert rig == "custom" or not [m for m in result.messages if m.code.startswith("unused")]


def test_a_guess_has_its_evidence_and_a_typical_error_is_only_offered(guessed):
    draft = guessed(ONE_RUN)
    voltage, error = draft.at(("inputs", "V")), draft.at(("inputs", "V", "systematic"))
    assert voltage.sure and '"Voltage"' in voltage.evidence and voltage.place.column == "Voltage (V)"
    assert error in draft.unknown_errors and error.alternatives == typical_errors("V", "mV") != ()
    assert not draft.at(("methods", "body")).sure
    assert re.search(r'^body = "cylinder"  # guess: unsure: ', draft.text, flags=re.M)
    assert "unsure_guess" in [message.code for message in draft.messages]


def test_answers_change_what_is_asked(guessed):
    answers = {
        ("methods", "body"): "sphere",
        ("methods", "Q_rad"): "none",
        ("inputs", "V", "systematic"): "1 %",
        ("inputs", "T_s"): {"column": "T2"},
        ("inputs", "D", "value"): "20 mm",
        ("data", "run"): None,
        ("title",): "A sphere",
    }
    study = tomllib.loads(guessed(ONE_RUN, answers=answers).text)
    inputs = study["inputs"]
    assert not {"L", "emissivity"} & inputs.keys() and "run" not in study["data"]
    assert inputs["V"] == {"column": "Voltage (V)", "systematic": "1 %"}
    assert inputs["T_s"] == {"column": "T2"}
    assert (inputs["D"], study["title"]) == ({"value": "20 mm"}, "A sphere")


def test_the_command_takes_answers_and_refuses_bad_ones(heatrig, tmp_path):
    (tmp_path / "a.csv").write_text(ONE_RUN.replace(" // ", "\n"), encoding="utf-8")
    done = heatrig("init", "a.csv", "--set", "methods.body=plate", "--set", "inputs.I.systematic=0")
    inputs = tomllib.loads(done.out)["inputs"]
    assert "W" in inputs and inputs["I"]["systematic"] == 0
    for wrong in (["--set", "body"], ["--rig", "fin"], ["--set", "methods.body=cube"], ["--set", "rig=3"]):
        assert heatrig("init", "a.csv", *wrong).status == 2, wrong


def test_out_writes_a_new_file_that_is_refused_until_it_is_filled_in(heatrig, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "readings.csv").write_text(f"{HEATED}\na,20,0.1,70,71,22\n", encoding="utf-8")
    assert heatrig("init", "readings.csv", "--out", "lab").out == ""
    with pytest.raises(InputError) as refusal:
        reduce.run(tmp_path / "lab")
    assert [message.code for message in refusal.value.messages] == ["not_filled_in"] * 3

    path = tmp_path / "lab/study.toml"
    text = path.read_text(encoding="utf-8")
    text = re.sub(f'^([DL] = . value = )"{MARK}"', r'\1"50 mm"', text, flags=re.M).replace(f'"{MARK}"', "0.1")
    path.write_text(text, encoding="utf-8")
    assert heatrig("run", "lab", "--no-report").status == 0
    assert pd.read_csv(tmp_path / "processed/lab/runs.csv").Q_in[0] == pytest.approx(2)

    again = heatrig("init", "readings.csv", "--out", path)
    assert (again.status, path.read_text(encoding="utf-8")) == (2, text)
    assert heatrig("init", "readings.csv", "--out", "absent/study.toml").status == 2
    assert heatrig("init", "absent.csv").status == 2


def test_each_kind_of_sheet_of_the_thesis_example_becomes_a_series(tmp_path):
    path = shutil.copy(Path(reduce.__file__).parents[1] / "raw_data/thesis/readings.xlsx", tmp_path)
    draft = guess_study([Path(path)], tmp_path)
    rigs = {series["data"]["sheet"]: series["rig"] for series in draft.study["series"].values()}
    assert (rigs["Free"], rigs["Embedded"]) == ("heated_surface", "embedded_surface")
    assert draft.study["series"]["Embedded"]["inputs"]["m_bed"]["cell"] == "Bed!B4"


_HEADER = st.text(st.sampled_from(list("\"'\\#=[]{}\n\r\t\x7f\x1b\u2028 .,°Δ温Tr1_")), min_size=1, max_size=8)


@settings(max_examples=25)
@given(
    st.lists(
        _HEADER | st.sampled_from(["run", "pi", "x_u", "result", "V (V)", "T (K)"]), min_size=2, max_size=5
    )
)
def test_the_study_is_valid_whatever_the_headers_hold(tmp_path_factory, headers):
    path = tmp_path_factory.mktemp("init") / "it's #1 [a].csv"
    pd.DataFrame([[301.5] * len(headers), [302.5] * len(headers)], columns=headers).to_csv(path, index=False)
    try:
        draft = guess_study([path], path.parent)
    except InputError:  # the file itself is refused
        return
    assert len(reduce.run(completed(draft, path.parent)).runs) >= 1
