"""Headers and labels whose unit has two meanings: gauge pressure, standard litres, MW, a factor of ten."""

import re

from reduce.graph.quantities import Quantity
from reduce.messages import Edit, Fix
from reduce.readers.cells.heading import factor_in, read_heading
from reduce.study.keys import Key
from reduce.study.schema.inputs import InputSpec
from reduce.units.table import GAUGE_UNITS, STANDARD_UNITS

_GAUGE = re.compile(
    r"(?i)(?<![a-z])(?:gau?ge|relati[vf]|rel\b|p_?g\b|manom[eé]tri[cq]|überdruck|vacuum)"
    r"|(?:bar|pa|psi) ?\(?g\b|\(g\)|избыточ|表压|نسبي|نسبی"
)
_STANDARD = re.compile(r"(?i)(?<![a-z])(?:standard|std|normal|stp|ntp|anr)(?![a-z])|قياسي|استاندارد")
_STANDARD_TEMPERATURES = (0, 20, 25)  # °C; what makers of flow meters take as standard, at 101.325 kPa
_SAY_WHICH = "Add header_is_wrong = true, and unit = "


def refuse_second_meaning(label: str, quantity: Quantity, spec: InputSpec, key: Key) -> None:
    """Refuse an input whose unit has two meanings, such as gauge or absolute, with a fix for each."""
    if spec.header_is_wrong:
        return
    unit = spec.unit or read_heading(label).unit_text
    words = set(re.findall(r"[a-z\d/]+", label.lower().replace("³", "3")))
    if quantity.description.startswith("absolute pressure") and _GAUGE.search(label):
        text = f'"{label}" speaks of a gauge pressure, but {quantity.name} is the absolute one.'
        advice, fixes = _gauge(
            quantity.name, GAUGE_UNITS.get(unit.lower(), unit), "vacuum" in words, spec, key
        )
    elif quantity.description.startswith("volume flow") and (
        words & {*STANDARD_UNITS} or _STANDARD.search(label)
    ):
        text = f'"{label}" is a flow at standard conditions, but {quantity.name} is the volume that passes.'
        advice, fixes = _standard(quantity.name, STANDARD_UNITS.get(unit.lower(), unit), key)
    elif spec.unit is None and re.match(r"MW(?![A-Za-z])[^a-z]*$", unit):
        text, advice = f'The MW of "{label}" may be milliwatts or megawatts.', _SAY_WHICH
        fixes = [_in_unit(meant, key) for meant in ("m" + unit[1:], unit)]
    elif spec.unit is None and (power := factor_in(read_heading(label).name)):
        text, advice = f'The factor in "{label}" is written both ways round.', _SAY_WHICH
        fixes = [_in_unit(f"{factor} {unit}".strip(), key) for factor in (f"10^{-power}", f"10^{power}", "")]
    else:
        return
    if advice == _SAY_WHICH:
        advice += " or ".join(f'"{fix.edits[0].value}"' for fix in fixes) + "."
    raise key.error(text, advice, code="second_meaning", fix=fixes)


def _in_unit(unit: str, key: Key, label: str = "", *others: Edit) -> Fix:
    edits = Edit((*key.parts, "unit"), unit), Edit((*key.parts, "header_is_wrong"), True), *others
    return Fix(label or (f"It is in {unit}" if unit else "The numbers are as written"), edits)


def _gauge(name: str, unit: str, is_vacuum: bool, spec: InputSpec, key: Key) -> tuple[str, list[Fix]]:
    series, formula = key.parts[:-2], f"p_atmosphere {'-' if is_vacuum else '+'} {name}_gauge"
    edits = (
        Edit(key.parts, action="remove"),
        Edit(
            (*series, "inputs", f"{name}_gauge"),
            spec.model_dump(exclude_unset=True, by_alias=True) | {"unit": unit},
        ),
        Edit((*series, "inputs", "p_atmosphere"), {"value": "101.325 kPa"}),
        Edit((*series, "equations", name), formula),
    )
    advice = (
        f"Call this input {name}_gauge, give the barometer's reading as the input p_atmosphere, and add "
        f'{name} = "{formula}" under [equations]. If it is absolute after all, add header_is_wrong = true.'
    )
    return advice, [Fix("It is gauge: add 101.325 kPa", edits), _in_unit(unit, key, "It is absolute")]


def _standard(name: str, unit: str, key: Key) -> tuple[str, list[Fix]]:
    actual = _in_unit(unit, key, "It is the volume that passes")
    if name != "flow_rate":
        advice = "Give it another name, and get the mass flow from it and the meter's standard density."
        return advice, [actual]
    advice = (
        f'Add unit = "{unit}" and header_is_wrong = true, and under [equations] the density at the '
        'meter\'s standard conditions, as in rho_meter = "rho_fluid(273.15, 101325)".'
    )
    density = (*key.parts[:-2], "equations", "rho_meter")
    return advice, [
        *(
            _in_unit(
                unit,
                key,
                f"Standard is {celsius} °C",
                Edit(density, f"rho_fluid({celsius + 273.15:g}, 101325)"),
            )
            for celsius in _STANDARD_TEMPERATURES
        ),
        actual,
    ]
