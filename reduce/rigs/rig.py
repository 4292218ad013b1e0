"""What a rig is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from reduce.graph.quantities import Choice, How, Lookup, Quantity, Recorded, When
from reduce.physics.constants import Values
from reduce.rigs.expectations import SURFACE, Expectation
from reduce.rigs.experiment import Check, Experiment
from reduce.rigs.kinds import overlay
from reduce.rigs.wording import QUESTIONS, SYMBOLS, Question


class References(NamedTuple):
    """The published correlations that suit a rig.

    margin    how far the exponent of a sound experiment strays from theirs
    anywhere  those whose exponent holds beyond their range
    """

    names: tuple[str, ...]
    margin: float = 0.1
    anywhere: tuple[str, ...] = ()


class Presumption(NamedTuple):
    """A default `option` for a key of `[methods]` that applies where the study states any of `given`.

    `given` names inputs, equations or other method keys. `because` gives the reason, for a note.
    """

    key: str
    option: str
    given: tuple[str, ...]
    because: str


@dataclass(frozen=True)
class Rig:
    """A set of quantities with default methods.

    results            the headline quantities: a study must be able to compute them, and they get budgets
    further_results    those that are results too, where the study gives what they need
    settings           method keys that no Choice names, such as `taps`, with their options
    presumptions       the defaults that follow from what else the study states
    checks             the questions to put to its runs
    default_checks     by method key, the one of them that shows when the key's default does not hold
    references         the published correlations by the option of `body` or `section`, else under ""
    spreads            by input, how far the rig itself may set that input's sensors apart
    needs_named_fluid  it carries water as often as air, so a study must say which
    expectations       the spans outside which its results cannot be
    transitions        by quantity, the value near which the flow turns turbulent
    variants           each gives the rig as some methods or profiles change it: see `adapted`
    hints              for a quantity that only a variant has, how to get it
    title, apparatus   its name in a list, and a sentence that says what the rig is
    """

    name: str
    description: str
    quantities: tuple[Quantity, ...]
    results: tuple[str, ...]
    further_results: tuple[str, ...] = ()
    settings: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    presumptions: tuple[Presumption, ...] = ()
    checks: tuple[Check, ...] = ()
    default_checks: Mapping[str, Check] = field(default_factory=dict)
    references: Mapping[str, References] = field(default_factory=dict)
    spreads: Mapping[str, Callable[[Experiment], Values]] = field(default_factory=dict)
    needs_named_fluid: bool = False
    expectations: tuple[Expectation, ...] = ()
    transitions: Mapping[str, float] = field(default_factory=dict)
    variants: tuple[Callable[["Rig", Mapping[str, str], Mapping[str, str]], "Rig"], ...] = ()
    hints: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    apparatus: str = ""

    def __post_init__(self) -> None:
        """Give each quantity whose name is a word its symbol."""
        quantities = tuple(
            replace(quantity, symbol=SYMBOLS[quantity.name])
            if quantity.name in SYMBOLS and not quantity.symbol
            else quantity
            for quantity in self.quantities
        )
        object.__setattr__(self, "quantities", quantities)

    def adapted(self, methods: Mapping[str, str], profiles: Mapping[str, str]) -> "Rig":
        """The rig under the chosen methods. `profiles` gives the position along which each profile lies."""
        rig = replace(self, variants=(), settings=self.methods)
        for variant in self.variants:
            rig = variant(rig, methods, profiles)
        return rig

    def overlaid(self, *quantities: Quantity) -> "Rig":
        """The rig with these quantities added, or in place of those of the same names."""
        return replace(self, quantities=overlay(*self.quantities, *quantities))

    @property
    def questions(self) -> dict[str, Question]:
        """Each `[methods]` key in words, with the options that this rig has."""
        return {
            key: replace(
                QUESTIONS[key], options={option: QUESTIONS[key].options[option] for option in options}
            )
            for key, options in self.methods.items()
        }

    @property
    def remarks(self) -> tuple[str, ...]:
        """The method keys that shape no step, and only tell the checks what to expect."""
        return tuple(key for key in SURFACE if key in self.settings)

    def references_for(self, methods: Mapping[str, str]) -> References | None:
        return self.references.get(methods.get("body") or methods.get("section", ""))

    @property
    def has_curves(self) -> bool:
        """Whether a run's rows are a curve in time, and not repeats."""
        return any(isinstance(quantity.how, Recorded) for quantity in self.quantities)

    @cached_property
    def methods(self) -> dict[str, tuple[str, ...]]:
        """Each `[methods]` key with its options, the default first."""
        options: dict[str, tuple[str, ...]] = {}
        for how in self._ways():
            if isinstance(how, Choice):
                options[how.key] = tuple(dict.fromkeys([*options.get(how.key, ()), *how.options]))
        return options | dict(self.settings)

    @property
    def streams(self) -> set[str]:
        """The roles of the fluids that it looks up: "fluid", or "hot" and "cold"."""
        return {how.fluid for how in self._ways() if isinstance(how, Lookup)}

    def _ways(self) -> list[How]:
        """Every way to compute a quantity, the alternatives included."""
        ways = [quantity.how for quantity in self.quantities]
        for how in ways:
            if isinstance(how, Choice):
                ways.extend(how.options.values())
            elif isinstance(how, When):
                ways.extend((how.then, how.otherwise))
        return ways
