"""From a sensor's raw reading to the quantity that it measures, as steps of the graph."""

from dataclasses import replace
from functools import partial

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Apply, Array, Call, Name, Node, Number
from reduce.physics import thermocouples
from reduce.physics.bounds import Bounds
from reduce.runs.calibrations import FittedCalibration
from reduce.runs.channels import Channel, Coefficient, Stage, total
from reduce.study.amounts import amount_at, in_unit, unit_at
from reduce.study.keys import Key
from reduce.study.schema.inputs import InputSpec
from reduce.study.schema.sensors import CalibrationSpec
from reduce.study.series import Entry
from reduce.uncertainty.sources import Source, Term
from reduce.units import Unit, describe, parse_unit

_JUNCTION = Quantity("cold_junction", "K", display="degC")


def raw_quantity(target: Quantity, spec: InputSpec, key: Key) -> Quantity:
    """Describe the raw reading of an input that is converted, such as a thermocouple's voltage."""
    if spec.thermocouple:
        about = f"voltage of a type {spec.thermocouple} thermocouple"
        return Quantity(target.name, "V", about, display="mV")
    if spec.rtd:
        return Quantity(target.name, "ohm", f"resistance of a {spec.rtd}")
    unit = unit_at(spec.calibration[0].takes, key / "calibration" / "from")
    about = "reading that its calibration starts from"
    return Quantity(target.name, unit.si, about, display=unit.text, difference=target.difference)


def calibration_of(entry: Entry[InputSpec], reference: str) -> tuple[CalibrationSpec, Key] | None:
    """Find a column's own calibration, or else the one that names no column."""
    curves, key = entry.spec.calibration, entry.key / "calibration"
    for column in (reference, None):
        for index, curve in enumerate(curves):
            if curve.column == column and curve.name is not None:
                return curve, Key(key.file, ("calibrations", curve.name))
            if curve.column == column:
                return curve, key / index if len(curves) > 1 else key
    return None


def add_stages(channel: Channel, target: Quantity, entry: Entry[InputSpec], own: bool, several: bool) -> None:
    """Add the steps that convert a channel's raw reading to `target`, and name its leaf in the graph."""
    spec, calibration = entry.spec, calibration_of(entry, channel.reference)

    sensor = channel.reference if several else ""

    def named(quantity: Quantity, stage: str = "") -> Quantity:
        if stage:
            name = f"{stage}[{target.name}: {sensor}]" if sensor else f"{stage}[{target.name}]"
        else:
            name = f"{target.name}[{sensor}]" if sensor else target.name
        input = channel.input if stage or sensor or channel.station else ""
        return replace(quantity, name=name, input=input, sensor=sensor, stage=stage, station=channel.station)

    raw = "emf" if spec.thermocouple else "resistance" if spec.rtd else "reading" if calibration else ""
    channel.quantity = named(channel.quantity, raw)
    if raw and spec.is_constant and not channel.places:
        channel.places = [entry.key.path]
    if spec.thermocouple or spec.rtd:
        key = entry.key / ("rtd" if spec.rtd else "thermocouple")
        unit = parse_unit("K" if target.difference else "degC")
        if calibration:
            quantity = named(
                Quantity("", "K", "temperature before calibration", display=unit.text), "uncalibrated"
            )
        else:
            quantity = named(in_unit(target, unit, key, "What this sensor gives", own))
        quantity = replace(quantity, difference=target.difference)
        channel.stages.append(Stage(quantity, _thermometer(quantity, Name(channel.quantity.name), entry)))
    if calibration:
        curve, key = calibration
        gives = unit_at(curve.gives, key / "to")
        quantity = in_unit(target, gives, key / "to", "What the calibration gives", own)
        _calibrate(channel, named(quantity), curve, key)
    elif spec.calibration and not channel.stages:  # only other columns have one
        called = f'The column "{channel.reference}", which has no calibration,'
        unit = channel.quantity.display_unit
        channel.quantity = named(in_unit(target, unit, entry.key / "calibration", called, own, True))


def _thermometer(quantity: Quantity, raw: Node, entry: Entry[InputSpec]) -> Step:
    spec = entry.spec
    if spec.rtd:
        if quantity.difference:
            text, advice = f"A {spec.rtd} gives no difference.", "Give each temperature as an input."
            raise (entry.key / "rtd").error(text, advice, code="wrong_kind_of_unit")
        convert = partial(thermocouples.pt100_temperature, R0=float(spec.rtd[2:]))
        formula: Node = Call(spec.rtd, convert, (raw,))
        return Step(quantity.name, formula, fails=f"a {spec.rtd} is defined only from -200 °C to 850 °C")
    kind = str(spec.thermocouple)
    low, high = thermocouples.RANGES[kind]
    span = f"from {_JUNCTION.show(low)} to {_JUNCTION.show(high)}"
    if spec.needs:
        junction: Node = Name(spec.needs[0])
    else:
        key = entry.key / "cold_junction"
        number, unit = amount_at(spec.cold_junction or 0.0, key)
        if unit is None or not unit.is_temperature or not low <= unit.to_si(number) <= high:
            advice = "Write it in quotes with its unit, or name the input that measures it."
            raise key.error(
                f'"{spec.cold_junction}" is not a temperature {span}.', advice, code="bad_cold_junction"
            )
        junction = Number(unit.to_si(number))
    formula = Call(f"type_{kind}", partial(thermocouples.junction_temperature, kind), (raw, junction))
    if quantity.difference:  # a differential couple, with its second junction in the other medium
        formula = Apply("-", (formula, junction))
    return Step(quantity.name, formula, fails=f"a type {kind} thermocouple is defined only {span}")


def _calibrate(channel: Channel, quantity: Quantity, curve: CalibrationSpec, key: Key) -> None:
    takes, gives, given = unit_at(curve.takes, key / "from"), quantity.display_unit, channel.result
    if takes.dimension != given.display_unit.dimension:
        text = f"The calibration takes {describe(takes)}, but is given {describe(given.display_unit)}."
        advice = "Write the unit in which its own readings are."
        raise (key / "from").error(text, advice, code="wrong_kind_of_unit")
    x = _rescaled(Name(given.name), "-", 0.0 if given.difference else takes.offset)
    x = _rescaled(x, "/", takes.scale)
    if curve.table:
        readings, values = np.array(sorted(curve.table)).T
        y: Node = Call("calibration", partial(_interpolate, readings, values), (x,))
        covered = [float(readings[0]), float(readings[-1])]
    elif isinstance(curve, FittedCalibration):
        channel.coefficients = _coefficients(curve, calibration_name(channel, curve), channel.input, key)
        y, covered = (
            _polynomial([Name(coefficient.quantity.name) for coefficient in channel.coefficients], x),
            [],
        )
    else:
        y = _polynomial([Number(coefficient) for coefficient in curve.polynomial], x)
        covered = curve.range if isinstance(curve.range, list) else []
    y = _rescaled(_rescaled(y, "*", gives.scale), "+", 0.0 if quantity.difference else gives.offset)
    if covered:
        bounded = replace(given, bounds=_range(covered, takes, given))
        if channel.stages:
            channel.stages[-1] = Stage(bounded, channel.stages[-1].step)
        else:
            channel.quantity = bounded
    channel.stages.append(Stage(quantity, Step(quantity.name, y)))


def calibration_name(channel: Channel, curve: CalibrationSpec) -> str:
    """Say what a calibration is called in budgets: by its own name, or else by what it serves."""
    if curve.name is not None:
        return curve.name
    return (
        f"{channel.input}[{channel.reference}]"
        if curve.column and (channel.quantity.sensor or channel.station)
        else channel.input
    )


def _coefficients(curve: FittedCalibration, name: str, input: str, key: Key) -> list[Coefficient]:
    where = f" in {curve.own_file}" if curve.own_file else ""
    whole = Source(f"{name} (calibration fit{where})", "systematic", key.path, dof=curve.dof)
    sources = [replace(whole, component=number) for number in range(1, len(curve.polynomial) + 1)]
    return [
        Coefficient(
            Quantity(
                f"c{power}[{name}]",
                "",
                f"coefficient {power} of its calibration",
                input=input,
                stage="coefficient",
            ),
            value,
            [Term(source, shifts[power]) for source, shifts in zip(sources, curve.components, strict=True)],
            curve.origin,
        )
        for power, value in enumerate(curve.polynomial)
    ]


def _range(covered: list[float], unit: Unit, quantity: Quantity) -> Bounds:
    low, high = (unit.to_si(end, quantity.difference) for end in covered)
    rounding = 1e-9 * (high - low)
    why = f"its calibration covers only {quantity.show(low)} to {quantity.show(high)}"
    return Bounds(low - rounding, high + rounding, closed=True, why=why)


def _rescaled(node: Node, op: str, number: float) -> Node:
    """Build the expression `node op number`; or give `node` itself if the number would not change it."""
    return node if number == (op in "*/") else Apply(op, (node, Number(number)))


def _polynomial(coefficients: list[Node], x: Node) -> Node:
    powers = [x, *(Apply("**", (x, Number(float(n)))) for n in range(2, len(coefficients)))]
    products = [Apply("*", (c, power)) for c, power in zip(coefficients[1:], powers, strict=True)]
    return total([coefficients[0], *products])


def _interpolate(readings: Array, values: Array, x: Array) -> Array:
    """Join the points by straight lines. The outer ones go on, so that the ends have a slope too."""
    i = np.clip(np.searchsorted(readings, x) - 1, 0, len(readings) - 2)
    return values[i] + (x - readings[i]) * (values[i + 1] - values[i]) / (readings[i + 1] - readings[i])
