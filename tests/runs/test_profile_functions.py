"""Functions of profiles, against hand calculations, NumPy and GTC."""

import random

import GTC
import numpy as np
import pandas as pd
import pytest

import reduce
from reduce import InputError

AT = [0.0, 0.1, 0.3, 0.6]


def study(equations, at=AT, inputs=None, **more):
    columns = [f"T{number}" for number in range(len(at))]
    T = {"columns": columns, "along": "x", "at": [f"{x} m" for x in at]} | more
    return {"rig": "custom", "inputs": {"T": T} | (inputs or {}), "equations": equations}


def table(*rows):
    return pd.DataFrame(np.array(rows, dtype=float), columns=[f"T{n} (K)" for n in range(len(rows[0]))])


def codes(result):
    return [message.code for message in result.messages if message.level == "warning"]


def test_each_function_agrees_with_numpy_in_any_order_of_the_stations():
    at, T = np.array([0.3, 0.0, 0.6, 0.1]), np.array([310.0, 300, 305, 304])
    names = ("integral", "average", "slope", "intercept", "mean", "max", "min")
    result = reduce.run(study({f"{name}_T": f"{name}(T)" for name in names}, at), table(T))
    area = 0.1 * 302 + 0.2 * 307 + 0.3 * 307.5
    expected = [area, area / 0.6, *np.polyfit(at, T, 1), T.mean(), 310, 300]
    assert [result.runs[f"{name}_T"][0] for name in names] == pytest.approx(expected)
    assert [result.series["main"].quantity(f"{name}_T").unit for name in names[:3]] == ["m K", "K", "K/m"]


def test_sensors_at_one_position_are_averaged_for_the_trapezoid():
    result = reduce.run(study({"y": "average(T, x)"}, [0, 1, 1, 4]), table([300, 310, 320, 300]))
    assert result.runs.y[0] == pytest.approx(307.5)


def test_a_profile_may_read_its_own_mean():
    series = reduce.run(study({"r": "T / mean(T)", "top": "max(r)"}), table([100, 200, 300, 400])).series[
        "main"
    ]
    assert [series.column(node)[0] for node in series.nodes("r")] == pytest.approx([0.4, 0.8, 1.2, 1.6])
    assert (series.names, series.results, series.profile_results) == (["top"], ["top"], ["r"])
    assert [view.column("r")[0] for view in series.stations(["top", "r"])] == pytest.approx(
        [0.4, 0.8, 1.2, 1.6]
    )


def test_runs_may_have_different_stations():
    rows = [("a", 0, 1), ("a", 1, 3), ("a", 3, 3), ("b", 2, 9), ("b", 0, 5)]
    inputs = {"x": {"column": "x"}, "q": {"column": "q", "along": "x", "random": {"standard": 0.2}}}
    equations = {f"{name}_q": f"{name}(2 * q)" for name in ("average", "mean", "slope", "min")}
    equations["root"] = {"solve": "average(q * root) = 1", "between": [0, 10]}
    source = {"rig": "custom", "data": {"run": "Run"}, "inputs": inputs, "equations": equations}
    result = reduce.run(source, pd.DataFrame(rows, columns=["Run", "x", "q"]))
    run = result.runs.iloc[1]
    assert [run.average_q, run.mean_q, run.slope_q, run.min_q, run.root] == pytest.approx(
        [14, 14, 4, 10, 1 / 7]
    )
    assert [run.average_q_u, run.mean_q_u, run.slope_q_u] == pytest.approx([0.4 / 2**0.5] * 3)
    assert result.runs.average_q[0] == pytest.approx(16 / 3)
    assert not result.runs["flags"][1]


def test_a_sensor_that_is_excluded_from_one_run_leaves_the_others_to_span_the_gap():
    exclude = {"T0": {"reason": "loose", "runs": ["1"]}, "T2": {"reason": "loose", "runs": ["2"]}}
    result = reduce.run(study({"y": "integral(T)"}, exclude=exclude), table([9, 1, 2, 3], [1, 1, 9, 3]))
    assert list(result.runs.y) == pytest.approx([0.2 * 1.5 + 0.3 * 2.5, 0.1 + 0.5 * 2])


def test_a_fault_at_many_stations_is_flagged_once():
    result = reduce.run(
        study({"y": "log(T / T_0 - 1)", "m": "mean(y)"}, inputs={"T_0": "305 K"}), table([300] * 4)
    )
    assert [len(flags) for flags in result.series["main"].flags.reasons.values()] == [1]


@pytest.mark.parametrize(
    ("equations", "inputs"),
    [
        ({"y": "mean(a)"}, {"a": 1}),
        ({"y": "slope(T, a)"}, {"a": 1}),
        ({"y": "T - p"}, {"p": {"columns": ["T0", "T1"], "along": "z", "at": [1, 2]}}),
        ({"y": "T - p"}, {"p": {"columns": ["T0", "T1"], "along": "x", "at": [1, 2]}}),
        ({"y": {"solve": "y + mean(y * T) = T", "between": [0, 1]}}, {}),
    ],
)
def test_a_misused_profile_has_one_message(equations, inputs):
    with pytest.raises(InputError) as refusal:
        reduce.run(study(equations | {"later": "mean(y * T)"}, inputs=inputs), table([1, 2, 3, 4]))
    assert [fault.code for fault in refusal.value.messages] == ["bad_profile"]


@pytest.mark.parametrize(
    ("errors", "off", "warned"),
    [
        ({"systematic": "0.2 K"}, 0.2, False),
        ({"systematic": "0.2 K"}, 1.5, True),
        ({"systematic": "3 K"}, 1.5, False),
        ({}, 1.5, False),
        ({}, 6, True),
    ],
)
def test_points_that_stray_from_their_line_draw_one_warning(errors, off, warned):
    data = table([300, 305, 315, 330], [300, 305, 315 + off, 330])
    result = reduce.run(study({"a": "slope(T, x)", "b": "intercept(T, x)"}, **errors), data)
    assert [one.place.runs for one in result.messages if one.code == "not_a_line"] == [
        (("main", "2"),)
    ] * warned


def test_sound_lines_seldom_draw_the_warning():
    readings = 300 + 10 * np.array(AT) + np.random.default_rng(0).normal(0, 0.1, (300, 4))
    assert (
        codes(
            reduce.run(study({"a": "slope(T)"}, random={"standard": "0.1 K"}, systematic=0), table(*readings))
        )
        == []
    )


def trapezoid(values, at):
    return sum((values[i] + values[i + 1]) * (at[i + 1] - at[i]) / 2 for i in range(len(at) - 1))


@pytest.mark.parametrize("seed", range(12))
def test_profiles_and_implicit_steps_agree_with_gtc(seed):
    rng = random.Random(seed)
    at = np.cumsum([rng.uniform(0.1, 0.5) for _ in range(rng.randint(3, 7))]).round(3).tolist()
    readings = [rng.uniform(1, 3) for _ in at]
    own, noise, shared, place, model = (round(rng.uniform(0.001, 0.01), 4) for _ in range(5))
    dof = rng.choice([3, 20])
    equations = {
        "q": {"formula": "K * T**2", "empirical": True},
        "root": {"solve": "root * exp(root) = q", "between": [0, 10]},
        "disc": "integral(root * x, x) / integral(x, x)",
        "lean": {"formula": "slope(q / mean(q), log(x))", "empirical": True},
        "edge": {"formula": "intercept(T, x) + max(q)", "empirical": True},
        "heated": "gain * q + gain**3",
        "gain": {"solve": "average(heated, x) = 5", "between": [0, 10]},
    }
    inputs = {
        "K": {"value": 1.5, "systematic": {"standard": 0.02}},
        "x": {"systematic": {"standard": f"{place} m"}},
    }
    errors = {"systematic": {"standard": f"{own} K", "dof": dof}, "random": {"standard": f"{noise} K"}}
    source = study(equations, at, inputs, instrument="logger", **errors)
    source |= {
        "instruments": {"logger": {"standard": f"{shared} K"}},
        "model_uncertainty": {"q": {"standard": model}},
    }
    series = reduce.run(source, table(readings)).series["main"]

    K, logger, bias = GTC.ureal(1.5, 0.02), GTC.ureal(0, shared), GTC.ureal(0, model)
    x = [GTC.ureal(one, place) for one in at]
    T = [GTC.ureal(one, own, dof) + GTC.ureal(0, noise) + logger for one in readings]
    q = [K * one**2 + bias for one in T]
    roots = [GTC.function.implicit(lambda r, one=one: r * GTC.exp(r) - one, 0, 10, 1e-13) for one in q]
    expected = {
        "root[2]": roots[1],
        "disc": trapezoid([r * one for r, one in zip(roots, x, strict=True)], x) / trapezoid(x, x),
        "lean": GTC.type_b.line_fit([GTC.log(one) for one in x], [one * len(q) / sum(q) for one in q]).slope,
        "edge": GTC.type_b.line_fit(x, T).intercept + max(q, key=GTC.value),
        "gain": GTC.function.implicit(
            lambda g: trapezoid([g * one + g**3 for one in q], x) / (x[-1] - x[0]) - 5, 0, 10, 1e-13
        ),
    }
    for name, known in expected.items():
        found = series.estimates[name].take(np.array([0]))
        assert [found.value[0], found.u[0]] == pytest.approx([known.x, known.u], rel=1e-8)
        assert min(found.dof[0], 1e5) == pytest.approx(min(known.df, 1e5), rel=1e-6)
