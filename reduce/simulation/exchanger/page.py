"""The report on an exchanger."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from reduce.document.math.symbols import symbol
from reduce.document.model import Bars, Block, Column, Facts, Notice, Paragraph, Rich, Section, Table, Value
from reduce.document.plotting import PAGE, Canvas, axis_label, draw, label, line, markers
from reduce.graph.tree import Array
from reduce.messages import MessageLog
from reduce.models.exchanger import Exchanger, Transient
from reduce.physics.constants import ICE_POINT

STREAMS = {"hot": 2, "cold": 1}  # each one's place in the palette
OUTLETS = ("T_hot_out", "T_cold_out")
MOST_MARKERS = 60
W_M2K = "W/(m2 K)"


def exchanger_page(
    case: Exchanger,
    response: Transient,
    measured: Mapping[str, Array],
    summary: Mapping[str, Any],
    banner: str,
    messages: MessageLog,
) -> list[Block]:
    figure = partial(draw, banner=banner, messages=messages)
    fit = summary.get("fit")
    readings = "synthetic" if fit and fit["synthetic_readings"] else "measured"
    history = figure(
        "transient",
        "Inlet and outlet temperatures." + (f" Markers are {readings}, and thinned if many." if fit else ""),
        "The inlet and outlet temperatures of both streams against time.",
        partial(_paint_history, case=case, response=response, measured=measured, readings=readings),
        size=(PAGE, 4.0 if measured else 3.0),
    )
    profile = figure(
        "profile",
        "Temperatures along the exchanger at the end.",
        "The temperature of each stream against the distance from the hot inlet.",
        partial(_paint_profile, response=response),
    )
    final: list[tuple[Rich, Rich]] = [("Arrangement", f"{case.arrangement} flow")]
    final += [("End of the time", Value(summary["time"], unit="s", digits=6))]
    final += [([symbol(name), " at the end"], _celsius(summary[name], 2, "degC")) for name in OUTLETS]
    final += [([symbol("U"), " at the end"], Value(summary["U"], unit=W_M2K))]
    final += [("Its area, inside the tubes", Value(case.area, unit="m2"))]
    return [
        *([Section("The fit of U", "fit", _fit(fit))] if fit else []),
        Section("Response", "response", [Facts(final), history, profile, _streams(summary)]),
        Section("Checks", "checks", _checks(summary)),
    ]


def _celsius(T: float, decimals: int, unit: str = "") -> Value:
    return Value(T - ICE_POINT, unit=unit, decimals=decimals)


def _fit(fit: Mapping[str, Any]) -> list[Block]:
    facts = Facts([
        (["Fitted ", symbol("U"), ", with its 95 % bound"], Value(fit["U"], fit["U_U95"], W_M2K)),
        ([symbol("U"), " before the fit"], Value(fit["U_before"], unit=W_M2K)),
        ("Root mean square of the residuals", Value(fit["rms"], unit="K", digits=2)),
    ])  # fmt: skip
    shares = sorted(fit["budget"].items(), key=lambda pair: -pair[1])
    bars = Bars([(name, (u / fit["U_u"]) ** 2) for name, u in shares], "Shares of the variance of U.")
    synthetic = Notice(
        ["The readings are synthetic. This fit shows the method, and confirms nothing."], title="Note"
    )
    return [*([synthetic] if fit["synthetic_readings"] else []), facts, bars]


def _streams(summary: Mapping[str, Any]) -> Table:
    units = {
        "mass_flow": "kg/s",
        "rho": "kg/m3",
        "cp": "J/(kg K)",
        "transit": "s",
        "Re": "",
        "Pr": "",
        "h": W_M2K,
    }
    names = [name for name in units if any(summary[side][name] is not None for side in STREAMS)]
    columns = [Column("Stream"), Column("Side"), *(Column(symbol(name), units[name]) for name in names)]
    rows = [
        [
            side,
            facts["side"],
            *(None if facts[name] is None else Value(facts[name]) for name in names),
            facts["film"],
        ]
        for side in STREAMS
        for facts in [summary[side]]
    ]
    caption = "The streams at the end" + (", with their films before the fit." if "fit" in summary else ".")
    return Table("streams", caption, [*columns, Column("Film from")], rows)


def _checks(summary: Mapping[str, Any]) -> list[Block]:
    energy, cells = summary["energy"], summary["cells"]
    method = Paragraph(
        f"Both streams are in plug flow with constant properties, in {cells} cells. The shell is insulated, "
        "and no heat is conducted along it. A sharp front is spread over a few cells, so the outlets "
        "depend most on the grid while one passes."
    )
    facts = Facts([
        ("Heat from the hot stream", Value(energy["heat_from_hot"] / 1e3, unit="kJ", digits=6)),
        ("Heat to the cold stream", Value(energy["heat_to_cold"] / 1e3, unit="kJ", digits=6)),
        ("Heat stored", Value(energy["heat_stored"] / 1e3, unit="kJ", digits=6)),
        ("Error of that balance, as a fraction", Value(abs(energy["closure"]), digits=1)),
        ("Largest change on half the cells", Value(summary["grid_change"], unit="K", digits=2)),
    ])  # fmt: skip
    if not (steady := summary["steady"]):
        return [method, facts]
    rows: list[list[Any]] = [
        [str(level["cells"]), *(_celsius(level[name], 4) for name in OUTLETS),
         Value(100 * level["error"], digits=2), level["order"] and Value(level["order"], decimals=2)]
        for level in steady["grid_study"]
    ]  # fmt: skip
    rows.append(["Effectiveness-NTU", *(_celsius(steady[name], 4) for name in OUTLETS), None, None])
    columns = [Column("Cells"), *(Column(symbol(name), "degC") for name in OUTLETS)]
    columns += [Column("Error of the heat flow", "%"), Column("Order")]
    return [method, facts, Table("steady", "The steady state of the last inputs.", columns, rows)]


def _paint_history(
    canvas: Canvas, case: Exchanger, response: Transient, measured: Mapping[str, Array], readings: str
) -> None:
    time, some = response.time, slice(None, None, -(-len(response.time) // MOST_MARKERS))
    flows = any(np.ptp(case.signals[f"m_{side}"].values) for side in STREAMS)
    heights = [3, *[1] * (flows + bool(measured))]
    panels = canvas.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for side, index in STREAMS.items():
        inlet, outlet, style = f"T_{side}_in", f"T_{side}_out", line(index)
        T = getattr(response, outlet)
        thin = style | {"linewidth": 0.6}
        panels[0].plot(time, case.signals[inlet].at(time) - ICE_POINT, **thin, label=label(symbol(inlet)))
        panels[0].plot(time, T - ICE_POINT, **style, linewidth=1.6, label=label(symbol(outlet)))
        if flows:
            panels[1].plot(time, case.signals[f"m_{side}"].at(time), **style)
            panels[1].set_ylabel(axis_label(symbol("mass_flow"), "kg/s"))
        if outlet in measured:
            dots, text = markers(index) | {"markersize": 2.5}, label([symbol(outlet), f", {readings}"])
            panels[0].plot(time[some], measured[outlet][some] - ICE_POINT, **dots, label=text, zorder=1)
            panels[-1].plot(time[some], (measured[outlet] - T)[some], **dots)
    if measured:
        panels[-1].axhline(0, color="k", linewidth=0.5)
        panels[-1].set_ylabel(axis_label("Residual", "K"))
    panels[0].set_ylabel(axis_label("Temperature", "degC"))
    panels[-1].set(xlabel=axis_label("Time", "s"), xlim=(time[0], time[-1]))
    panels[0].legend(loc="upper left", bbox_to_anchor=(1, 1))


def _paint_profile(canvas: Canvas, response: Transient) -> None:
    axes, cells = canvas.subplots(), len(response.profile)
    for T, (name, index) in zip(response.profile.T, (STREAMS | {"wall": 0}).items(), strict=False):
        # The cell at an outlet holds the outlet's temperature, not that of its own middle.
        axes.plot(((np.arange(cells) + 0.5) / cells)[1:-1], T[1:-1] - ICE_POINT, **line(index), label=name)
    axes.set(xlabel="Fraction of the length, from the hot inlet", xlim=(0, 1))
    axes.set_ylabel(axis_label("Temperature", "degC"))
    axes.legend()
