"""`heatrig fit`."""

import pytest

# Nu = 0.5 Re^0.5 (S/D)^2, and h = 3 / sqrt(D in m).
TABLE = """Re,S/D,Nu (-),D (mm),h (W/m2K),Ts-Ta (°C),Fluid,C
100,1,5,10,30,10,air,1
400,2,40,40,15,40,air,2
1600,1,20,90,10,90,air,1
6400,2,160,250,6,250,air,2
2500,3,225,1000,3,1000,oil,3
900,3,135,360,5,360,oil,3
10000,3,450,2250,2,2250,oil,3
"""


@pytest.fixture
def fit(heatrig, tmp_path):
    (tmp_path / "t.csv").write_text(TABLE, encoding="utf-8")
    return lambda *arguments: heatrig("fit", "t.csv", *arguments)


def test_headers_need_not_be_names_and_nothing_is_written(fit, tmp_path):
    done = fit("Nu (-)", "Re", "S/D")
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("Fit Nu: Nu = 0.5") and " S_D^2" in done.out
    assert 'S_D: the column "S/D"' in done.out and "only the scatter" in done.out
    assert "100 % lie within ±5 %" in done.out
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]


def test_a_zero_is_left_out_and_the_rest_match_a_hand_calculation(heatrig, tmp_path):
    # Least squares in logarithms through the last four rows: C 0.562684, exponent 0.482903.
    (tmp_path / "z.csv").write_text("Re,Nu\n0,3\n1000,16\n2000,21\n4000,33\n8000,42\n", "utf-8")
    done = heatrig("fit", "z.csv", "Nu", "Re")
    assert "Nu = 0.563 Re^0.4829" in done.out and "no logarithm" in done.err


def test_it_says_which_units_c_is_for(fit):
    out = fit("h", "D").out
    assert out.startswith("Fit h: h = 3") and 'D: the column "D (mm)", in m, converted from mm' in out


def test_a_temperature_may_be_a_difference(fit):
    assert "--difference" in fit("h", "Ts-Ta").err
    done = fit("h", "Ts-Ta", "--difference", "Ts-Ta")
    assert "h = 94.868" in done.out and "as a difference" in done.out and not done.err  # 3 sqrt(1000)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Re", "--fixed", "S/D=4/2"], "Nu = 0.5"),
        (["Re", "--where", "S_D == 3"], "Nu = 4.5"),
        (["Re", "C"], 'C1: the column "C"'),
        (["Re", "--by", "Fluid"], "Fit Nu[Fluid=oil]: Nu = 4.5"),
        (["Re", "--skip-rows", "2", "--form", "linear"], "6 runs"),
        (["Re", "S/D", "--form", "a * sqrt(Re) * S_D**b", "--start", "b=1"], "The parameters are for"),
    ],
)
def test_options(fit, arguments, words):
    done = fit("Nu", *arguments)
    assert done.status == 0 and words in done.out


def test_an_outlier_is_named_by_its_line(heatrig, tmp_path):
    rows = [f"{x},{x * (1.5 if x == 7 else 1 + 0.01 * (-1) ** x)}" for x in range(1, 15)]
    (tmp_path / "o.csv").write_text("\n".join(["x,y", *rows]), "utf-8")
    err = heatrig("fit", "o.csv", "y", "x").err
    assert "o.csv, line 8" in err and "--skip-rows" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Ree"], 'Did you mean "Re"?'),
        (["Fluid"], 'line 2, column "Fluid"'),
        (["Nu (-)"], "both Y and X"),
        (["S/D", "C"], "out of X"),
        (["Re", "--where", "Re > 1e9"], "error: --where"),
        (["Re", "--where", "Re >"], "error: --where"),
        (["Re", "--form", "lin"], "error: --form"),
        (["Re", "--method", "weighted"], "error: --method"),
        (["Re", "--fixed", "Pr"], "error: --fixed"),
        (["Re", "--decimal", "x"], "error: --decimal"),
        (["Re", "--difference", "h"], "error: --difference"),
    ],
)
def test_refusals_speak_of_the_file_and_the_options(fit, arguments, words):
    done = fit("Nu", *arguments)
    assert done.status == 2 and words in done.err
    assert not any(word in done.err for word in ("the study", "inputs.", "fits[", "data."))


def test_a_missing_file(heatrig):
    done = heatrig("fit", "none.csv", "Nu", "Re")
    assert done.status == 2 and "none.csv" in done.err


def test_a_simulated_table_keeps_its_label(heatrig, tmp_path):
    (tmp_path / "sweep.csv").write_text(
        "Gr,Nu,origin\n1,2,simulated\n4,4.1,simulated\n16,8,simulated\n", "utf-8"
    )
    assert "SYNTHETIC" in heatrig("fit", "sweep.csv", "Nu", "Gr").out
