"""A wall temperature that is measured at several stations: local results, and the mean on the mean wall.

The flux is taken as uniform, and conduction along the wall is ignored. A run keeps one Re.
"""

import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from reduce.graph.quantities import Choice, How, Lookup, Quantity, When, Wired, by
from reduce.physics.bounds import NOT_NEGATIVE, POSITIVE, Bounds
from reduce.rigs import checks, heating
from reduce.rigs.experiment import Concern, Experiment
from reduce.rigs.kinds import difference, length, pick, positive, temperature
from reduce.rigs.properties import at_another_temperature
from reduce.rigs.rig import Rig
from reduce.uncertainty.rounding import percent

ANGLES = ("theta", "phi", "angle")  # the names that say that the stations go round a cylinder or a sphere
_LEAST_SPAN = 0.25  # of the heated length
_CLOSES_THE_CIRCLE = 3.2  # rad; stations that span more than half the circle stand for all of it
_OFF = "there is no mean: the stations must be distinct, and lie on the heated length"
_HOTTER = Bounds(0.0, why="a heated surface must be hotter than the fluid")


def hints(wall: str) -> dict[str, str]:
    """How to get the local results, for a study that asks for one without a profile of `wall`."""
    return dict.fromkeys(("h_x", "Nu_x"), f"For local results, give {wall} as a profile, with along.")


def along_a_plate(rig: Rig, _methods: Mapping[str, str], profiles: Mapping[str, str]) -> Rig:
    """Local results on the distance from the leading edge, and the mean over the whole heater."""
    if not (x := profiles.get("T_s")):
        return rig
    rig = _with_local_h(rig, f"average({{}}, {x}, xi, L)").overlaid(
        length(x, "distance from the leading edge", bounds=NOT_NEGATIVE, plausible=(0, 20)),
        heated_share(x, closed=True),
        Quantity("Nu_x", "", "local Nusselt number", f"h_x * {x} / k"),
        Quantity("Re_x", "", "local Reynolds number", f"velocity * {x} / nu"),
    )
    return _with_span(replace(rig, results=(*rig.results, "Re_x")), "x_heated")


def heated_share(x: str, closed: bool = False) -> Quantity:
    on_the_heater = Bounds(0.0, 1 + 1e-9, closed, why=f"{x} must lie on the heater, between xi and L")
    about = "share of the heater that lies upstream"
    return Quantity("x_heated", "", about, f"({x} - xi) / (L - xi)", bounds=on_the_heater)


def over_a_body(rig: Rig, methods: Mapping[str, str], profiles: Mapping[str, str]) -> Rig:
    """Local results on the body's own length, and the mean round it or from the first station to the last."""
    if not (along := profiles.get("T_s")):
        return rig
    mean = f"average({{}}, {along})"
    if along in ANGLES:
        rig = rig.overlaid(Quantity(along, "rad", "angle from the front of the body", display="deg"))
        if methods.get("body") == "sphere":  # a ring's area goes with the sine
            mean = f"integral({{}} * sin({along}), {along}) / integral(sin({along}), {along})"
        else:
            span = f"(max({along}) - min({along}))"
            rest = f"where({span} > {_CLOSES_THE_CIRCLE}, pi - {span} / 2, 0)"
            about = "angle from an outer station to its limit of the mean"
            rig = rig.overlaid(Quantity("theta_end", "rad", about, rest, display="deg"))
            mean = f"average({{}}, {along}, min({along}) - theta_end, max({along}) + theta_end)"
    k = "k_ref" if any(quantity.name == "k_ref" for quantity in rig.quantities) else "k"
    return _with_local_h(rig, mean).overlaid(Quantity("Nu_x", "", "local Nusselt number", f"h_x * L_c / {k}"))


def _with_local_h(rig: Rig, mean: str) -> Rig:
    """Put the rig's steps on the mean surface temperature, and add `h_x`. `mean` averages its {}."""
    (radiation,) = pick(rig.quantities, "Q_rad")
    on_the_mean = [replace(step, how=_reading(step.how, "T_s", "T_s_mean")) for step in rig.quantities]
    rig = rig.overlaid(
        *on_the_mean,
        temperature("T_s", "local surface temperature"),
        temperature("T_s_mean", "mean surface temperature", mean.format("T_s"), supplied=True, fails=_OFF),
        temperature("T_s_max", "highest surface temperature", "max(T_s)"),
        difference("dT_x", "local temperature difference", "T_s - T_inf", bounds=_HOTTER),
    )
    local = "Q_net"
    if isinstance(radiation.how, Choice):  # each station radiates at its own temperature
        about = "radiation loss at the local temperature"
        local = "Q_net + Q_rad - Q_rad_x"
        rig = rig.overlaid(
            Quantity("Q_rad_x", "W", about, When("Q_rad", "Q_rad", radiation.how)),
            replace(radiation, how=by("Q_rad", grey=mean.format("Q_rad_x"), none=0.0), fails=_OFF),
        )
    rig = rig.overlaid(
        Quantity("q_x", "W/m2", "local convective heat flux", f"({local}) / A_s",
                 bounds=heating.NET_IS_POSITIVE, supplied=True),
        Quantity("h_x", "W/(m2 K)", "local heat-transfer coefficient", "q_x / dT_x"),
    )  # fmt: skip
    results = (*rig.results, "h_x", "Nu_x")
    return replace(rig, results=results, checks=(*rig.checks, checks.boiling("T_s_max")))


def along_a_pipe(rig: Rig, methods: Mapping[str, str], profiles: Mapping[str, str]) -> Rig:
    """Local results under a uniform flux. At a uniform wall temperature there is only the mean."""
    if not (x := profiles.get("T_wall")):
        return rig
    heated = Bounds(0.0, 1 + 1e-9, closed=True, why=f"{x} must lie within the heated length")
    bulk, mean = "(T_in + T_out) / 2", f"average(T_wall, {x}, 0, L)"
    rig = rig.overlaid(
        *(replace(step, how=_reading(step.how, "T_wall", "T_wall_mean")) for step in rig.quantities),
        length(x, "distance from the start of heating", bounds=NOT_NEGATIVE, plausible=(0, 100)),
        Quantity("x_L", "", "share of the heated length that lies upstream", f"{x} / L", bounds=heated),
        temperature("T_wall", "local wall temperature"),
        temperature("T_wall_mean", "mean wall temperature", mean, supplied=True, fails=_OFF),
        temperature("T_wall_max", "highest wall temperature", "max(T_wall)"),
    )  # fmt: skip
    rig = _with_span(replace(rig, checks=(*rig.checks, checks.boiling("T_wall_max"))), "x_L")
    if methods.get("wall") == "uniform_temperature":
        return rig.overlaid(
            difference("dT_wall", "range of the wall temperature", "max(T_wall) - min(T_wall)")
        )
    # The wall warms with the fluid, so it is the difference that holds beyond the end stations.
    across = f"average(dT_x, {x}, 0, L)"
    rig = rig.overlaid(
        temperature("T_bulk", "bulk temperature", bulk),
        temperature("T_bulk_x", "local bulk temperature", "T_in + (T_out - T_in) * x_L", supplied=True),
        difference("dT_x", "local temperature difference", "T_wall - T_bulk_x"),
        difference("dT", "mean temperature difference", by("wall", uniform_flux=across, local=across),
                   supplied=True, fails=_OFF),
        temperature("T_wall_mean", "mean wall temperature", "T_bulk + dT", supplied=True),
        *at_another_temperature("k", "k_x", "T_bulk_x", "local thermal conductivity", always_scaled=True),
        Quantity("q_x", "W/m2", "local heat flux", by("heat", fluid="Q_fluid / A_s", heater="Q_net / A_s"),
                 supplied=True),
        Quantity("h_x", "W/(m2 K)", "local heat-transfer coefficient", "q_x / dT_x",
                 bounds=replace(POSITIVE, why="a hotter wall must warm the fluid, and a colder one cool it")),
        positive("Nu_x", "", "local Nusselt number", "h_x * D / k_x"),
    )  # fmt: skip
    return replace(rig, results=(*rig.results, "h_x", "Nu_x"))


def _with_span(rig: Rig, share: str) -> Rig:
    """Add the check of how much of the heated length the stations span. `share` is where each one lies."""
    about, span = "share of the heated length that the stations span", f"max({share}) - min({share})"
    rig = rig.overlaid(Quantity("x_span", "", about, span, symbol="zeta_span"))
    return replace(rig, checks=(*rig.checks, _short_profile))


def _short_profile(series: Experiment) -> Iterator[Concern]:
    if series.has("x_span") and len(runs := series.runs_where(series.column("x_span") < _LEAST_SPAN)):
        yield Concern(
            "short_profile",
            runs,
            f"the stations span only {percent(series.column('x_span')[runs].min())} of the heated length, "
            "and the mean takes the rest to be as the nearest of them.",
            "Check the unit of the positions and of L. If they are right, quote the local results only.",
        )


def _reading(how: How, old: str, new: str) -> How:
    """The same step, reading the quantity `new` wherever it read `old`."""

    def text(formula: str) -> str:
        return re.sub(rf"\b{old}\b", new, formula)

    if isinstance(how, str):
        return text(how)
    if isinstance(how, Lookup):
        return replace(how, T=text(how.T))
    if isinstance(how, Choice):
        return Choice(how.key, {option: _reading(way, old, new) for option, way in how.options.items()})
    if isinstance(how, When):
        return When(how.fact, _reading(how.then, old, new), _reading(how.otherwise, old, new))
    if isinstance(how, Wired):
        return Wired(how.function, {name: text(formula) for name, formula in how.arguments.items()})
    if callable(how) and old in inspect.signature(how).parameters:
        return Wired(how, {old: new})
    return how
