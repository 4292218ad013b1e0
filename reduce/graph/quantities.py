"""What a named quantity is: its unit, the values it can take, and how a rig computes it."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from reduce.physics.bounds import Bounds
from reduce.units import Unit, parse_unit


@dataclass(frozen=True)
class Wired:
    """A physics function with some arguments given as expressions; the rest go by name."""

    function: Callable[..., Any]
    arguments: Mapping[str, str]


@dataclass(frozen=True)
class Lookup:
    """A property of a fluid at a temperature and a pressure.

    ends  the temperatures between which T is a mean. Unless the fluid is in range at these too, it may
          have changed phase on the way, and the property has no value.
    """

    property: str
    T: str
    p: str = "pressure"
    fluid: str = "fluid"
    ends: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice:
    """Alternatives that a `[methods]` key picks among; the first is the default."""

    key: str
    options: Mapping[str, "How"]


@dataclass(frozen=True)
class When:
    """Chooses between two ways to compute a quantity, by whether the study has the input `fact`."""

    fact: str
    then: "How"
    otherwise: "How" = None


@dataclass(frozen=True)
class Recorded:
    """Marks a quantity that comes from the whole record of some inputs, and not their means (runs/curves)."""

    needs: tuple[str, ...]


GAS = "the fluid is a gas"

# An expression, a constant, or a function whose parameters are named as quantities (or as method keys,
# to receive the chosen option). None: only the user can supply it.
How = str | float | Callable[..., Any] | Wired | Lookup | Choice | When | Recorded | None


def wired(function: Callable[..., Any], **arguments: str) -> Wired:
    return Wired(function, arguments)


def by(key: str, **options: How) -> Choice:
    return Choice(key, options)


@dataclass(frozen=True)
class Quantity:
    """A named quantity of a rig or of the user, with its SI unit and the way to compute it.

    unit        the SI unit
    display     the unit that people read it in, if not SI
    difference  a temperature difference, which takes no offset
    plausible   the SI range outside which an input draws a warning
    fails       why the step has no value, for the run's flag
    supplied    users often give it themselves, so replacing its step is a note, not a warning
    on_demand   computed only if something needs it
    symbol      how reports write it, if not by its name
    inferred    its unit was found from its equation, and not stated

    A part of another quantity has a name such as `emf[T_s: T1]`, which is for people. Code goes by:

    input       the input or profile that it is a part of, "T_s"; "" for an ordinary quantity
    sensor      its column as the study names it, "T1", if the input has several
    stage       what it is before it is converted ("emf", "resistance", ...), or "weight"
    station     its place along a profile, from 1; otherwise 0
    """

    name: str
    unit: str
    description: str = ""
    how: How = None
    _: KW_ONLY
    bounds: Bounds | None = None
    display: str = ""
    difference: bool = False
    plausible: tuple[float, float] | None = None
    fails: str = ""
    supplied: bool = False
    on_demand: bool = False
    symbol: str = ""
    inferred: bool = False
    input: str = ""
    sensor: str = ""
    stage: str = ""
    station: int = 0

    @property
    def display_unit(self) -> Unit:
        return parse_unit(self.display or self.unit)

    def displayed(self, value: Any, difference: bool = False) -> Any:
        """An SI value in the display unit. Pass `difference` for an uncertainty."""
        return self.display_unit.from_si(value, difference=difference or self.difference)

    def show(self, value: float) -> str:
        """Write an SI value in the display unit, as in '105 °C'."""
        return f"{float(self.displayed(value)):.6g} {self.display_unit.pretty}".strip()
