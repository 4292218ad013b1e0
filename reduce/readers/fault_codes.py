"""Numbers that a logger writes when it has no reading: 9999, -999.9, 9.9E+37."""

import numpy as np

_OVERLOAD = 1e30
_NINES = [
    999,
    999.9,
    999.99,
    9999,
    9999.9,
    9999.99,
    9999.999,
    99999,
    99999.9,
    999999,
    9999999,
    99999999,
    999999999,
]
_OTHERS = [6999, 7999, 8888, 32767, 32768, 3276.7, 3276.8, 65535]
_UNPLUGGED = -127  # what the usual library for a DS18B20 thermometer returns
_CODES = np.array(_NINES + _OTHERS)


def fault_codes(values: np.ndarray, is_temperature: bool) -> np.ndarray:
    """Which values are codes. A Reynolds number may well be 9999, so a code must lie far from the rest."""
    if np.fmax.reduce(values) < _CODES.min() and np.fmin.reduce(values) > _UNPLUGGED:
        return np.zeros(len(values), bool)
    size = np.abs(values)
    faults = size >= _OVERLOAD
    suspect = np.zeros(len(values), bool)
    for code in _CODES:  # np.isin would sort the column
        suspect |= size == code
    if is_temperature:
        faults |= suspect & ((size > 3000) | (values < 0))
    suspect |= is_temperature & (values == _UNPLUGGED)
    if not suspect.any():
        return faults
    rest = values[~suspect & (size < _OVERLOAD)]
    if not len(rest):
        return faults | (suspect & ((values < 0) | (size >= 9999)))
    low, high = rest.min(), rest.max()
    nearest = np.clip(values, low, high)
    distance = np.abs(values - nearest)
    far = (distance > 4 * (high - low)) & (distance > 2 * np.minimum(size, np.abs(nearest)))
    return faults | (suspect & (far | ((values < 0) & (low >= 0))))
