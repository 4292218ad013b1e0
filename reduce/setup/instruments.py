"""The usual instruments, from instruments.toml: their errors and units are offered, and never assumed."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from reduce.messages import KeyPath
from reduce.setup.guesses import Alternative, Guess
from reduce.units.parse import known_unit


@cache
def usual_for(name: str, unit: str = "") -> dict[str, Any]:
    """Look up what is usual for the input `name`, which is measured in `unit`."""
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    known = known_unit(unit) if unit else None
    return dict(tables.get(known.si if known else "", {}) | tables["by_name"].get(name, {}))


def typical_errors(name: str, unit: str = "") -> tuple[Alternative, ...]:
    """List typical 95 % bounds for the input `name`, which is measured in `unit`."""
    return tuple(Alternative(*pair) for pair in usual_for(name, unit).get("errors", {}).items())


def unknown_error(key: KeyPath, name: str, unit: str = "") -> Guess:
    """Leave the systematic error of the entry at `key` unstated, and offer the typical ones."""
    typical = typical_errors(name, unit)
    hint = "add its systematic error" + (", typically" if typical else "")
    return Guess((*key, "systematic"), None, alternatives=typical, hint=hint)
