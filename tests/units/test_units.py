"""Units against pint, an independent library, and against hand calculation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduce.units import UnitError, describe, parse_unit, parse_value
from reduce.units.table import SIZES

# What pint calls a unit, and the ways that labs write it.
SPELLINGS = {
    "degC": "°C|ºC|˚C|oC|deg C|Deg C|degC|DEG C|C|℃|° C|degrees Celsius|deg. C|C°|⁰C|°c|°С",
    "degF": "°F|F|deg F|℉|oF",
    "K": "K|°K|kelvin",
    "mK": "mK",
    "degR": "°R",
    "mV": "mV|mv|millivolts",
    "uV": "µV|μV|uV",
    "V": "Volts|v|VDC",
    "A": "amps|Amp",
    "ohm": "ohm|Ω|Ω|Ohms",
    "kohm": "kΩ",
    "s": "S|sec|Seconds",
    "ms": "ms",
    "Hz": "Hz|1/s|s-1|/s",
    "1/min": "rpm|RPM|rev/min",
    "mmH2O": "mmH2O|mm H2O|mmH₂O|mm of water|mmWC|mm w.g.|mmAq",
    "inH2O": 'inH2O|in. H2O|inches of water|"WC',
    "mmHg": "mmHg|mm Hg|mm of Hg",
    "kgf/cm**2": "kgf/cm2|kg/cm²",
    "kPa": "kPa|KPa|kpa|kN/m2",
    "L/min": "L/min|lpm|LPM|l/min|litres per minute|L min-1",
    "L/hour": "L/hr|LPH|l/h|L/H",
    "gallon/min": "gpm|GPM|gal/min",
    "ft**3/min": "cfm|CFM|cu ft/min",
    "m**3/hour": "m3/h|m³/h|m^3/hr|CMH",
    "m/s": "m/s|m/sec|ms-1|m s⁻¹|m·s^-1|M/S|[m/s]",
    "ft/min": "ft/min|fpm",
    "kg/hour": "kg/h|Kg/hr",
    "kg/m**3": "kg/m3|kgm-3|kg m^-3|kg/m**3",
    "W/m**2/K": "W/m²K|W/m2K|W/(m2 K)|W/m2/K|W/m2 °C|W/m^2.K|W/m2-K|Wm-2K-1|W·m⁻²·K⁻¹|w/m2k|W/m2oC|W/(m^2*K)",
    "W/m/K": "W/mK|W/m K|W/m°C|W/m-K|W/mC|Wm-1K-1|W/(mK)|w/mk",
    "kJ/kg/K": "kJ/kgK|kJ/kg°C|kJ/(kg·K)|KJ/Kg K",
    "Pa*s": "Pa s|Pa.s|Pas|kg/ms|kg/(m s)|Ns/m2|N s/m²",
    "m**2*K/W": "m2K/W|m² K/W",
    "1e-6*m**2/s": "cSt|mm2/s|10^-6 m2/s|10⁻⁶ m²/s|1e-6 m2/s",
    "Btu_it/hour/ft**2/degR": "Btu/(h ft2 F)|BTU/hr-ft2-°F|Btu/h·ft²·°F|Btu/hr ft^2 R",
    "kcal_it/hour": "kcal/h",
    "degree": "deg|°|degrees",
}
IN_PINT = {"Btu": "Btu_it", "cal": "cal_it", "kcal": "kcal_it", "UKgal": "imperial_gallon", "Torr": "torr"}
IN_PINT |= {"rpm": "1/min", "fpm": "ft/min", "fps": "ft/s", "lpm": "L/min", "lph": "L/hour", "lps": "L/s"}
IN_PINT |= {"gpm": "gal/min", "gph": "gal/hour", "cfm": "ft**3/min", "cfh": "ft**3/hour", "cfs": "ft**3/s"}
IN_PINT |= {"cmh": "m**3/hour", "psf": "lbf/ft**2", "Btuh": "Btu_it/hour", "rev": "count", "%": "percent"}


@pytest.fixture(scope="module")
def pint():
    return pytest.importorskip("pint").UnitRegistry()


def assert_agrees(pint, text, theirs):
    ours = parse_unit(text)
    factor = 1.0
    if theirs.startswith("1e-6*"):
        factor, theirs = 1e-6, theirs.removeprefix("1e-6*")
    expected = pint.Quantity(37.0 * factor, theirs).to_base_units()
    assert ours.to_si(37.0) == pytest.approx(expected.magnitude, rel=1e-9), text
    powers = dict(expected.unit_items())
    bases = ("kilogram", "meter", "second", "kelvin", "ampere", "mole", "radian")
    assert ours.dimension == tuple(powers.get(base, 0) for base in bases), text


@pytest.mark.parametrize("theirs", SPELLINGS)
def test_lab_spellings_agree_with_pint(pint, theirs):
    for text in SPELLINGS[theirs].split("|"):
        assert_agrees(pint, text, theirs)


def test_every_symbol_agrees_with_pint(pint):
    for symbol in SIZES:
        assert_agrees(pint, symbol, IN_PINT.get(symbol, symbol))


def test_a_difference_takes_no_offset():
    fahrenheit = parse_unit("degF")
    assert fahrenheit.to_si(122.0) == pytest.approx(323.15)
    assert fahrenheit.to_si(0.9, difference=True) == pytest.approx(0.5)
    assert fahrenheit.from_si(np.array([273.15, 373.15])) == pytest.approx([32, 212])
    assert parse_unit("degC/min").offset == 0


@pytest.mark.parametrize(
    ("text", "si", "pretty", "words"),
    [
        ("W/m2K", "W/(m2 K)", "W/(m² K)", "a heat-transfer coefficient"),
        ("Deg C", "K", "°C", "a temperature"),
        ("um", "m", "µm", "a length"),
        ("kohm", "ohm", "kΩ", "an electrical resistance"),
        ("mm of water", "Pa", "mmH₂O", "a pressure"),
        ("-", "", "", "a pure number"),
        ("%", "", "%", "a pure number"),
        ("deg", "rad", "°", "an angle"),
        ("degC/min", "K/s", "°C/min", "a quantity in K/s"),
    ],
)
def test_spellings_for_programs_and_people(text, si, pretty, words):
    unit = parse_unit(text)
    assert (unit.si, unit.pretty, describe(unit)) == (si, pretty, words)
    assert parse_unit(si).dimension == unit.dimension
    assert parse_unit(pretty).same_as(unit)


def test_same_as_tells_size_and_offset():
    assert parse_unit("lpm").same_as(parse_unit("dm3/min"))
    assert not parse_unit("K").same_as(parse_unit("degC"))
    assert not parse_unit("mm").same_as(parse_unit("m"))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("mw", "MW or mW"),
        ("psig", "gauge"),
        ("Nm3/h", "standard"),
        ("mK/W", "m K/W"),
        ("kPaa", 'Did you mean "kPa"'),
        ("L/minn", 'Did you mean "L/min"'),
        ("W/(m2 K", "not known"),
        ("m/", "not known"),
    ],
)
def test_refusals_give_advice(text, advice):
    with pytest.raises(UnitError, match=advice):
        parse_unit(text)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("12.7 mm", 12.7, "mm"),
        ("12.7mm", 12.7, "mm"),
        ("−5\u00a0°C", -5, "°C"),
        ("12,7 mm", 12.7, "mm"),
        ("0,250 A", 0.25, "A"),
        ("1.250 m", 1.25, "m"),
        ("101 325 Pa", 101325, "Pa"),
        ("1,013.25 hPa", 1013.25, "hPa"),
        ("3.4e-3 1/K", 0.0034, "1/K"),
        ("1.5×10⁻⁵ m2/s", 1.5e-5, "m2/s"),
        ("1 1/4 in", 1.25, "in"),
        ("٢٥٫٥ mm", 25.5, "mm"),
        ("2%", 2, "%"),
        (".5", 0.5, None),
    ],
)
def test_values(text, value, unit):
    number, found = parse_value(text)
    assert (number, found and found.text) == (value, unit)


@pytest.mark.parametrize(
    "text", ["1,250 mm", "mm", "", "nan", "1e999 m", "12.7 ± 0.1 mm", "1.2.3 m", "3-4 m"]
)
def test_unclear_values_are_refused(text):
    with pytest.raises(UnitError):
        parse_value(text)


@given(st.text("0123456789.,e-+^/() mkWKCsH°%²×", max_size=14) | st.text(max_size=8))
def test_any_text_gives_a_finite_value_or_a_sentence(text):
    try:
        value, unit = parse_value("1 " + text)
    except UnitError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(value)
        assert unit is None or (unit.scale > 0 and isinstance(unit.pretty, str))
