"""The checks of an experiment that several rigs list. A check of one rig alone is in that rig's module."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.physics.constants import Array
from reduce.physics.flow import iso5167_limits
from reduce.rigs.experiment import Check, Concern, Experiment, allowance, worst
from reduce.uncertainty.rounding import percent, significant, text_with_unit
from reduce.uncertainty.sources import CREEP, DRIFT

MOST_LOSS = 0.3
MOST_ERROR_OF_DT = 0.1
MOST_BUOYANCY = 0.1
LEAST_DENSITY_GAP = 0.02
LEAST_IMBALANCE, LEAST_IMBALANCE_WITHOUT_ERRORS = 0.03, 0.1

_LOSSES = {
    "Q_rad": ("radiation", "Polish the surface, or measure its emissivity"),
    "Q_nc": ("natural convection", "Raise the velocity"),
    "Q_end": ("the end loss", "Insulate or guard the ends, or measure their loss in runs without flow"),
}


def heater_losses(series: Experiment) -> Iterator[Concern]:
    if series.has("Q_in", "Q_net"):
        yield from large_losses(series, "the heater power", series.column("Q_in"))


def large_losses(series: Experiment, whole: str, power: Array) -> Iterator[Concern]:
    """Find the runs in which the losses take much of `power`, which is called `whole`."""
    shares = {name: series.column(name) / power for name in _LOSSES if series.has(name)}
    total = np.sum(list(shares.values()), axis=0)
    if len(runs := series.runs_where(series.usable & (total > MOST_LOSS))):
        run = worst(runs, total)
        largest = max(shares, key=lambda name: shares[name][run])
        words, remedy = _LOSSES[largest]
        yield Concern(
            "losses",
            runs,
            f"the losses take more than {percent(MOST_LOSS)} of {whole}: {percent(total[run])} in "
            f"run {series.labels[run]}, where {words} alone takes {percent(shares[largest][run])}.",
            f"h then rests on the estimate of {largest}, so see that its error is stated. {remedy}.",
        )


def small_difference(first: str, second: str = "") -> Check:
    """A check that the temperature difference `first`, or `first - second`, is well above its error."""
    names = [first, second] if second else [first]

    def check(series: Experiment) -> Iterator[Concern]:
        if not series.has(*names):
            return
        estimate = series.difference(first, second) if second else series.estimates[first]
        # A rig that had not settled has a message of its own, and a larger difference would not help it.
        parts = {source: part for source, part in estimate.parts.items() if source not in (CREEP, DRIFT)}
        estimate = replace(estimate, parts=parts) if len(parts) < len(estimate.parts) else estimate
        size, U95 = (np.broadcast_to(x, series.count) for x in (np.abs(estimate.value), estimate.U95))
        if len(runs := series.runs_where(series.usable & (MOST_ERROR_OF_DT * size < U95) & (size > 0))):
            run = worst(runs, U95 / size)
            yield Concern(
                "small_difference",
                runs,
                f"{' - '.join(names)} is uncertain by more than {percent(MOST_ERROR_OF_DT)}: it is "
                f"{significant(size[run], 3)} K ± {percent(U95[run] / size[run])} "
                f"in run {series.labels[run]}.",
                f"Work with a difference of {significant(U95[run] / MOST_ERROR_OF_DT, 2)} K or more, "
                "or calibrate the sensors against each other.",
            )

    return check


def mixed_convection(series: Experiment) -> Iterator[Concern]:
    if series.has("Ri"):
        yield from strong_buoyancy(series, "Ri = Gr/Re²", np.abs(series.column("Ri")))


def strong_buoyancy(series: Experiment, name: str, figure: Array) -> Iterator[Concern]:
    """Find the runs in which `figure`, a ratio of buoyant to forced flow called `name`, is not small."""
    if not len(runs := series.runs_where(series.usable & (figure > MOST_BUOYANCY) & np.isfinite(figure))):
        return
    run, method = worst(runs, figure), series.methods.get("Q_nc")
    text = (
        f"buoyancy matters: {name} is above {MOST_BUOYANCY}, and reaches {significant(figure[run], 2)} "
        f"in run {series.labels[run]}."
    )
    if method == "blend":
        advice = "The blend allows for it, unless buoyancy opposes the stream."
    else:
        advice = "Nu there is not that of forced convection. Raise the velocity, lower dT, "
        advice += "or leave these runs out of the fit."
        advice += ' Q_nc = "blend" allows for buoyancy.' if method else ""
    yield Concern("mixed_convection", runs, text, advice, "note" if method == "blend" else "warning")


def boiling(name: str) -> Check:
    """A check that the surface temperature `name` is below a liquid's boiling point."""

    def check(series: Experiment) -> Iterator[Concern]:
        if series.fluid.gas or not series.has(name, "pressure"):
            return
        surface = series.column(name)
        limit = np.broadcast_to(series.fluid.boiling_point(series.estimates["pressure"].value), series.count)
        if len(runs := series.runs_where(surface > limit)):
            run, quantity = worst(runs, surface - limit), series.quantities[name]
            yield Concern(
                "boiling",
                runs,
                f"the surface is above the liquid's boiling point: {name} is "
                f"{text_with_unit(quantity, surface[run], 4)} in run {series.labels[run]}, "
                f"and {series.fluid.name} boils at {text_with_unit(quantity, limit[run], 4)}.",
                "Bubbles raise h far above that of one phase. Lower the surface temperature, "
                "or give pressure if the rig is pressurised.",
            )

    return check


def imbalance(series: Experiment) -> Iterator[Concern]:
    """Find the runs in which the heat given and the heat taken up differ by more than their errors."""
    if not series.has("imbalance"):
        return
    estimate, value = series.estimates["imbalance"], series.column("imbalance")
    U95 = np.broadcast_to(estimate.U95, series.count)
    least = np.where(U95 > 0, LEAST_IMBALANCE, LEAST_IMBALANCE_WITHOUT_ERRORS)
    if len(runs := series.runs_where(np.abs(value) > np.maximum(allowance(estimate, series.count), least))):
        run = worst(runs, np.abs(value))
        error = f"the stated errors explain ±{percent(U95[run])}" if U95[run] > 0 else "no error is stated"
        cause = "More heat is given than taken up: look for a loss to the room, and check"
        yield Concern(
            "imbalance",
            runs,
            f"the heat balance does not close: imbalance is {percent(value[run])} in run "
            f"{series.labels[run]}, where {error}.",
            f"{cause if value[run] > 0 else 'More heat is taken up than given: check'} the flow meters, "
            "the mixing at the outlet sensors, and that the rig was steady.",
        )


def orifice(series: Experiment) -> Iterator[Concern]:
    """Find the runs in which the orifice is outside ISO 5167-2."""
    method, fluid = series.methods.get("flow_rate"), series.fluid
    needs = ("flow_rate", "rho_inf", "d_orifice", "D_pipe", "dp", "T_meter", "p_meter")
    if method not in ("orifice", "iso5167") or not series.has(*needs):
        return
    flow, rho, bore, pipe, dp, T, p = map(series.column, needs)
    Re, taps = 4 * rho * flow / (np.pi * fluid.mu(T, p) * pipe), series.methods["taps"]
    limits = iso5167_limits(
        Re_pipe=Re, d_orifice=bore, D_pipe=pipe, taps=taps, dp=dp if fluid.gas else None, p_meter=p
    )
    broken = [why for why, where in limits.items() if len(series.runs_where(where & (flow > 0)))]
    if not broken:
        return
    runs = series.runs_where(np.any([limits[why] for why in broken], axis=0) & (flow > 0))
    run = worst(runs, -Re)
    text = (
        f"the orifice is outside ISO 5167-2: {'; '.join(broken)}. In run {series.labels[run]}, the bore is "
        f"{significant(1000 * bore[run], 3)} mm, the pipe {significant(1000 * pipe[run], 3)} mm "
        f"and the pipe Re {significant(Re[run], 3)}."
    )
    if method == "iso5167" and "C_d" not in series.replaced:
        advice = "The standard's C_d does not hold there. Calibrate the orifice and give C_d, "
        yield Concern("orifice", runs, text, advice + "or use another plate.")
    else:
        advice = "A handbook's C_d does not hold there: see that yours comes from a calibration."
        yield Concern("orifice", runs, text, advice, "note")


def unused_density(series: Experiment) -> Iterator[Concern]:
    """Find a gas's given density that its flow meter does not use, and that is not that of its state."""
    meter = next((name for name in ("rho_meter", "rho_inf") if series.has(name)), None)
    if not series.fluid.gas or meter is None or not series.has("rho", "T_ref", "pressure"):
        return
    if "rho" not in series.replaced or {"rho_meter", "rho_inf"} & set(series.replaced):
        return
    if meter == "rho_inf" and not series.has("dp"):
        return
    given, used = series.column("rho"), series.column(meter)
    tabulated = series.fluid.rho(series.column("T_ref"), series.column("pressure"))
    off = np.minimum(np.abs(given / tabulated - 1), np.abs(given / used - 1))
    if len(runs := series.runs_where(off > LEAST_DENSITY_GAP)):
        run, name = worst(runs, off), "rho_inf" if series.has("rho_inf") else "rho_meter"
        yield Concern(
            "unused_density",
            runs,
            f"the flow meter does not use the given rho, {significant(given[run], 4)} kg/m³, but "
            f"{significant(used[run], 4)} kg/m³, since a gas's density follows its temperature and pressure.",
            f"Give pressure, or name the gas, and leave rho out; or give the density at the meter as {name}.",
        )


OF_A_HEATER = (heater_losses, small_difference("dT"), boiling("T_s"))
OF_A_METER = (orifice, unused_density)
