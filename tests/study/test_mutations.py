"""A mutated study file gives a result or a refusal. HEATRIG_MUTATIONS sets how many are tried."""

import copy
import datetime
import os
import random
import tomllib
from contextlib import suppress

import pytest

import reduce
from reduce import InputError
from reduce.output.tables import runs_table
from reduce.rigs import RIGS

COUNT = int(os.environ.get("HEATRIG_MUTATIONS", 40))
STUDY = """
rig = "heated_surface"
results = ["Nu", "j"]
[data]
file = "readings.csv"
constants = { readings = { n = 2 } }
[methods]
Q_nc = "subtract"
Q_end = "conductance"
[instruments]
logger = "0.3 K"
[inputs]
D = { values = ["12.7 mm", "12.8 mm"], systematic = { limit = "0.05 mm", per = "S_D" } }
L = "100 mm"
emissivity = { value = 0.1, systematic = { expanded = 0.05, k = 2, dof = 9 } }
UA_end = { value = "0.004 W/K", systematic = "25 %" }
V = { first_of = ["V", "V2"], systematic = "0.5 %", random = { resolution = "0.1 V" } }
I = { cell = "E2", unit = "A" }
T_inf = { column = "R", rtd = "Pt100", instrument = "logger" }
velocity = { column = "U", calibration = { table = [[0, 0], [9, 10]], from = "m/s", to = "m/s" } }
S_D = { column = "S/D" }
fan = { column = "Fan" }
kind = { file_name = "{}" }
[inputs.T_s]
columns = ["E1", "E2"]
thermocouple = "K"
cold_junction = "T_inf"
systematic = ["0.5 K", "2 uV"]
calibration = { column = "E1", polynomial = [0.1, 1], from = "degC", to = "degC", range = [0, 200] }
exclude = { E2 = { reason = "loose", runs = ["2"] } }
[model_uncertainty]
Q_nc = "20 %"
[equations]
j = "Nu / (Re * Pr**(1/3))"
q = { formula = "max(Q_net, 0) / A_s", unit = "W/m2" }
[series.a.data]
run = "Run"
where = "S_D > 1 and fan != 'off'"
exclude = { "5" = "stalled" }
[series.b.data]
time = "t"
windows = [{ from = "0 s", to = "7 s" }, { run = "2", rows = [10, 17] }]
[series.c.data]
time = "t"
steady = { drift = { T_s = "0.5 K" }, over = "6 s" }
[[fits]]
name = "main"
y = "Nu"
x = ["Re"]
fixed = { Pr = 0.3333 }
at = [{ Re = 3000, Pr = 0.71 }]
[[compare]]
y = "Nu"
with = "churchill_bernstein"
[[compare]]
y = "Nu"
baseline = "main"
"""
READINGS = "Run,t (s),V (V),V2 (V),I (A),E1 (mV),E2 (mV),R (ohm),U (m/s),S/D,Fan" + "".join(
    f" // {i // 8 + 1},{i},{18 + i // 8},,0.5,{2 + i // 8 / 9 + i % 3 / 999:.4f},2.1,108,{2 + i // 8},1.5,top"
    for i in range(40)
)
ODD = [
    0, -1, 1, 2.5, 1e-320, 1e299, 10**30, float("nan"), float("inf"), True, None, "", " ", "\0", "°",
    "{}", "*", "0 K", "-5 K", "1e308 km", "1e-300 s", "1e300 s", "5 %", "0 %", "3 rows",
    "10:30", "2024-13-45 1:00", "9" * 400,
    "A1:B2", "x!A1", "run", "series", "Nu", "dT", "nu", "Nu_nc", "tau", "time", "water", "power", "linear",
    "weighted", "nonlinear",
    datetime.date(2024, 1, 1), datetime.time(10, 30), [], {}, [[]], [{}], [0, 0], *RIGS,
]  # fmt: skip
KEYS = """value values column columns unit difference fit parameter random systematic of per
sheet range header_rows transpose decimal missing fill_down skip_rows where by form method start table
sheet_name fluid rig x y series"""
WORDS = "( ) + - * / ** ^ , . e 0 1e400 1e-400 pi sqrt( log( min( Nu fan kind run j q dT < == not and ' = ["


def tables(node):
    """Every dict and list in a study."""
    if isinstance(node, dict | list):
        yield node
        for child in node.values() if isinstance(node, dict) else node:
            yield from tables(child)


def retyped(text, rng, pieces):
    at = rng.randrange(len(text) + 1)
    return text[:at] + rng.choice(["", *pieces]) + text[at + rng.choice([0, 0, 1, 3]) :]


def with_other_values(rng):
    study = tomllib.loads(STUDY)
    entries = [(k, v) for t in tables(copy.deepcopy(study)) if isinstance(t, dict) for k, v in t.items()]
    names = [key for key, _ in entries]
    for _ in range(rng.choice([1, 1, 2, 3])):
        slots = [(t, k) for t in tables(study) for k in (t if isinstance(t, dict) else range(len(t)))]
        table, key = rng.choice(slots)
        alike = [value for _, value in entries if type(value) is type(table[key])] or ODD
        value = copy.deepcopy(rng.choice(rng.choice([ODD, ODD, alike, names])))
        action = rng.random()
        if action < 0.2:
            del table[key]
        elif action < 0.45 and isinstance(table, dict):
            table[rng.choice(rng.choice([KEYS.split(), names]))] = value
        else:
            table[key] = value
    return study


def with_other_equations(rng):
    study = tomllib.loads(STUDY)
    table, key = rng.choice([(study["equations"], "j")] * 2 + [(study["series"]["a"]["data"], "where")])
    for _ in range(rng.choice([1, 2, 4])):
        words = table[key].replace("(", "( ").replace(")", " )").split()
        words[rng.randrange(len(words))] = rng.choice([*WORDS.split(), *words, *study["inputs"]])
        table[key] = " ".join(words) if rng.random() < 0.8 else retyped(table[key], rng, WORDS.split()) or "1"
    return study


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["values", "equations", "text"])
def test_a_mutated_study_gives_a_result_or_a_refusal(study, monkeypatch, kind):
    monkeypatch.chdir(study(STUDY, READINGS))
    assert len(reduce.run(".").runs) == 12
    results, crashes = 0, {}
    for seed in range(COUNT):
        rng = random.Random(seed)
        if kind == "text":
            source = study(retyped(STUDY, rng, "\"'[]{}=#,.\\\n0-e%°"))
        else:
            source = with_other_values(rng) if kind == "values" else with_other_equations(rng)
        try:
            results += bool(list(runs_table(reduce.run(source)).pieces))
        except InputError as refusal:
            assert refusal.where and refusal.text
        except Exception as crash:
            place = pytest.ExceptionInfo.from_exception(crash).traceback[-1]
            crashes.setdefault(f"{place.path}:{place.lineno + 1}", f"seed {seed}: {crash!r:.200}")
    assert crashes == {}
    assert 0 < results < COUNT


PROFILED = """
rig = "custom"
data.file = "readings.csv"
fluid = { base = "water", k = "k * (1 + 3 * phi)", rho = "1050 kg/m3" }
model_uncertainty.eta = "2 %"
[inputs]
phi = 0.02
q = { column = "q", systematic = "1 %" }
x = { systematic = "0.1 mm" }
T = { columns = ["a", "b", "c"], along = "x", at = ["0 mm", "5 mm", "12 mm"], random = "0.1 K" }
[equations]
rise = "T - min(T) + slope(T, x) * max(x)"
eta = "where(h > 0, tanh(h / 500) / (h / 500), 1)"
h = { solve = "q = h * eta * average(rise, x)", between = [1, 1e4], empirical = true }
Nu = "h * x / k_fluid(T)"
"""
MORE_WORDS = f"{WORDS} mean( slope( where( integral( k_air( T x h eta rise phi >"


@pytest.mark.filterwarnings("error")
def test_a_mutated_study_of_profiles_and_roots_gives_a_result_or_a_refusal(study, monkeypatch):
    monkeypatch.chdir(study(PROFILED, "q (W/m2),a (K),b (K),c (K) // 900,300,305,312 // 1500,300,308,319"))
    assert reduce.run(".").runs.h.notna().all()
    results = 0
    for seed in range(COUNT // 2):
        rng, source = random.Random(seed), tomllib.loads(PROFILED)
        slots = [(t, k) for t in tables(source) for k in (t if isinstance(t, dict) else range(len(t)))]
        formulas = [(t, k) for t, k in slots if k in ("rise", "Nu", "solve", "k") or t is source["equations"]]
        table, key = rng.choice(rng.choice([slots, formulas]))
        if isinstance(table[key], str) and (table, key) in formulas:
            words = table[key].replace("(", "( ").replace(")", " )").replace(",", " ,").split()
            words[rng.randrange(len(words))] = rng.choice([*MORE_WORDS.split(), *words])
            table[key] = " ".join(words)
        elif rng.random() < 0.3:
            del table[key]
        else:
            table[key] = copy.deepcopy(rng.choice([*ODD, *(t[k] for t, k in slots)]))
        with suppress(InputError):
            results += len(reduce.run(source).runs) > 0
    assert 0 < results < COUNT // 2
