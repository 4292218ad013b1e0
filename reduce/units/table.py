"""The units that heatrig knows: symbols, sizes and other spellings.

Sizes are the exact or conventional ones of NIST Special Publication 811. The Btu and the calorie are
those of the International Table, the gallon is the US one, and columns of water and mercury are the
conventional ones (1000 and 13595.1 kg/m3 under standard gravity).
"""

import math

from reduce.units.unit import DIMENSIONLESS, TEMPERATURE, Dimension, dimension

_G, _INCH, _FOOT, _POUND, _BTU = 9.80665, 0.0254, 0.3048, 0.45359237, 1055.05585262
_GALLON, _MMHG = 231 * _INCH**3, 13.5951 * _G

# Each entry is "symbol other spellings" and the size in SI.
_FAMILIES: dict[Dimension, dict[str, float]] = {
    DIMENSIONLESS: {"% percent pct": 0.01, "ppm": 1e-6, "rev revs revolution revolutions": 1},
    dimension(m=1): {
        "m meter meters metre metres": 1,
        "km": 1e3,
        "dm": 0.1,
        "cm centimeter centimeters centimetre centimetres": 0.01,
        "mm millimeter millimeters millimetre millimetres": 1e-3,
        "um micron microns": 1e-6,
        "nm": 1e-9,
        "in inch inches": _INCH,
        "ft foot feet": _FOOT,
    },
    dimension(m=3): {
        "L l lt ltr lit liter liters litre litres": 1e-3,
        "mL ml cc": 1e-6,
        "uL": 1e-9,
        "gal gallon gallons USgal": _GALLON,
        "UKgal impgal": 4.54609e-3,
    },
    dimension(kg=1): {
        "kg kilogram kilograms": 1,
        "g gm gram grams": 1e-3,
        "mg": 1e-6,
        "tonne tonnes": 1e3,
        "lb lbm lbs": _POUND,
    },
    dimension(s=1): {
        "s sec secs second seconds": 1,
        "ms msec millisecond milliseconds": 1e-3,
        "us": 1e-6,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "day days": 86400,
    },
    TEMPERATURE: {
        "K kelvin kelvins degK": 1,
        "mK": 1e-3,
        "degC C celsius centigrade": 1,
        "degF F fahrenheit": 5 / 9,
        "degR rankine": 5 / 9,
    },
    dimension(A=1): {"A amp amps ampere amperes Adc Aac Arms": 1, "mA milliamp milliamps": 1e-3, "uA": 1e-6},
    dimension(mol=1): {"mol": 1, "kmol": 1e3, "mmol": 1e-3, "umol": 1e-6},
    dimension(rad=1): {"rad radian radians": 1, "mrad": 1e-3, "deg degree degrees": math.pi / 180},
    dimension(s=-1): {"Hz hertz rps": 1, "kHz": 1e3, "rpm": 1 / 60},
    dimension(m=1, s=-1): {"fpm": _FOOT / 60, "fps": _FOOT, "mph": 0.44704, "kph kmph": 1 / 3.6},
    dimension(m=2, s=-1): {"St stokes": 1e-4, "cSt centistokes": 1e-6},
    dimension(m=3, s=-1): {
        "lpm": 1e-3 / 60,
        "lph": 1e-3 / 3600,
        "lps": 1e-3,
        "gpm": _GALLON / 60,
        "gph": _GALLON / 3600,
        "cfm acfm": _FOOT**3 / 60,
        "cfh": _FOOT**3 / 3600,
        "cfs": _FOOT**3,
        "cmh": 1 / 3600,
    },
    dimension(kg=1, m=1, s=-2): {"N newton newtons": 1, "kN": 1e3, "mN": 1e-3, "kgf": _G, "lbf": _POUND * _G},
    dimension(kg=1, m=-1, s=-2): {
        "Pa pascal pascals": 1,
        "uPa": 1e-6,
        "mPa": 1e-3,
        "hPa": 100,
        "kPa": 1e3,
        "MPa": 1e6,
        "GPa": 1e9,
        "bar bars bara": 1e5,
        "mbar millibar": 100,
        "atm": 101325,
        "Torr": 101325 / 760,
        "psi psia psid": _POUND * _G / _INCH**2,
        "psf": _POUND * _G / _FOOT**2,
        "mmH2O": _G,
        "cmH2O": 10 * _G,
        "mH2O": 1000 * _G,
        "inH2O": 1000 * _G * _INCH,
        "ftH2O": 1000 * _G * _FOOT,
        "mmHg": _MMHG,
        "cmHg": 10 * _MMHG,
        "inHg": 25.4 * _MMHG,
    },
    dimension(kg=1, m=-1, s=-1): {"poise": 0.1, "cP centipoise": 1e-3},
    dimension(kg=1, m=2, s=-2): {
        "J joule joules": 1,
        "kJ": 1e3,
        "MJ": 1e6,
        "cal": 4.1868,
        "kcal": 4186.8,
        "Btu": _BTU,
        "Wh": 3600,
        "kWh": 3.6e6,
    },
    dimension(kg=1, m=2, s=-3): {
        "W watt watts": 1,
        "uW": 1e-6,
        "mW": 1e-3,
        "kW kilowatt kilowatts": 1e3,
        "MW": 1e6,
        "hp": 550 * _FOOT * _POUND * _G,
        "Btuh": _BTU / 3600,
    },
    dimension(kg=1, m=2, s=-3, A=-1): {
        "V volt volts Vdc Vac Vrms": 1,
        "mV millivolt millivolts": 1e-3,
        "uV microvolt microvolts": 1e-6,
        "kV": 1e3,
    },
    dimension(kg=1, m=2, s=-3, A=-2): {"ohm ohms": 1, "mohm": 1e-3, "kohm": 1e3, "Mohm": 1e6},
}

SIZES = {
    names.split()[0]: (float(size), kind)
    for kind, family in _FAMILIES.items()
    for names, size in family.items()
}
SYMBOLS = {
    name: names.split()[0] for family in _FAMILIES.values() for names in family for name in names.split()
}
OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}

# Symbols that people run together, as in "W/m2K", "kJ/kgK" and "Wm-2K-1".
_JOINABLE = "W kW J kJ kg g m cm mm K C F degC degF s sec h hr min N Pa mPa ft lb lbm Btu kcal mol L"
JOINABLE = {name: SYMBOLS[name] for name in _JOINABLE.split()} | {
    "R": "degR",
    "k": "K",
    "c": "degC",
    "w": "W",
    "Kg": "kg",
    "KJ": "kJ",
    "KW": "kW",
    "BTU": "Btu",
}

# Whole spellings that mean something other than their parts. Keys are in lower case.
IDIOMS = {
    "kg/cm2": "kgf/cm2",
    "lb/in2": "psi",
    "pas": "Pa s",
    "mpas": "mPa s",
    "r/min": "rpm",
    "tr/min": "rpm",
    "t/h": "tonne/h",
    "%rh": "%",
    "% rh": "%",
    "rh%": "%",
    '"': "in",
}
# Units written in Arabic, Cyrillic, Chinese and Turkish. The look-alike С and К have become Latin by now.
IDIOMS |= {
    word: unit
    for unit, words in {
        "V": "ولت فولت в 伏",
        "mV": "мв",
        "A": "أمبير امبير а 安",
        "mA": "ма",
        "W": "واط وات вт 瓦",
        "ohm": "أوم اوم اهم ом",
        "kohm": "ком",
        "kW": "квт",
        "degC": "مئوية سيليزية 摄氏度",
        "K": "كلفن",
        "m": "متر м 米",
        "cm": "سم см",
        "mm": "مم ملم мм 毫米",
        "s": "ثانية ث сек 秒",
        "min": "دقيقة мин 分钟",
        "m/s": "م/ث متر/ثانية м/с m/sn",
        "L/min": "لتر/دقيقة л/мин l/dk l/dak lt/dk lt/dak",
        "kg/s": "kg/sn",
        "kg": "كغ كجم كغم кг",
        "Pa": "باسكال па",
        "kPa": "кпа",
    }.items()
    for word in words.split()
}

_GAUGE = (
    "is a gauge pressure. Write {0} for a pressure difference; for an absolute pressure add the atmosphere"
)
_STANDARD = (
    "is a flow at standard conditions, which differ from meter to meter. "
    "Multiply by the meter's standard density to get a mass flow"
)
# These have a second meaning. Each stands with the unit that gives its size.
GAUGE_UNITS = {
    f"{unit.lower()}{mark}": unit
    for unit in ("psi", "bar", "mbar", "Pa", "kPa", "MPa")
    for mark in ("g", " g", "(g)", " (g)", " gauge", " (gauge)")
}
STANDARD_UNITS = {
    spelling: unit
    for unit, spellings in {
        "L/min": "slpm slm nlpm nl/min sl/min ln/min",
        "L/h": "nl/h slph",
        "mL/min": "sccm nml/min",
        "m3/h": "nm3/h nm3/hr sm3/h scmh",
        "m3/min": "nm3/min sm3/min",
        "m3/s": "nm3/s sm3/s",
        "cfm": "scfm",
        "cfh": "scfh",
    }.items()
    for spelling in spellings.split()
}
AMBIGUOUS = {
    **{spelling: _GAUGE.format(unit) for spelling, unit in GAUGE_UNITS.items()},
    **dict.fromkeys(STANDARD_UNITS, _STANDARD),
    "ton": "may be metric, short, long or of refrigeration. Write tonne, kg or kW",
    "oz": "may be a mass or a volume. Write g or mL",
    "mil": "may be a thousandth of an inch or a millimetre. Write in or mm",
    "mk/w": 'may be metre kelvin or millikelvin per watt. Write "m K/W" or "K/kW"',
}
