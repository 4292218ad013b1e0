"""Profiles: quantities with a value at each station of a run.

Each station becomes an ordinary quantity, and a function such as `average` becomes plain arithmetic on
the stations. So evaluation, propagation, Monte Carlo and the live sheet know nothing of profiles.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from types import UnionType

from reduce.graph.parser import ExpressionError
from reduce.graph.quantities import Quantity
from reduce.graph.roots import Root
from reduce.graph.text import to_text
from reduce.graph.tree import Apply, Call, Name, Node, Number, Over, fold, has_branches, names, rebuilt, walk

_OF_POSITION = ("average", "integral", "slope", "intercept")
_NO_VALUE = Apply("/", (Number(0.0), Number(0.0)))  # as a spreadsheet can write it too


def station_name(name: str, station: int) -> str:
    return f"{name}[{station}]"


def at_station(quantity: Quantity, station: int) -> Quantity:
    """A profile's quantity at one of its stations, which count from 1."""
    return replace(quantity, name=station_name(quantity.name, station), input=quantity.name, station=station)


def presence(position: str, station: int) -> Quantity:
    """The leaf that says which runs have a station, where some lack it."""
    description = f"1 if the run has station {station}, 0 if not"
    return Quantity(f"present[{position}: {station}]", "", description, input=position, stage="weight")


def position_of(formula: Node, along: Mapping[str, str]) -> str:
    """The position along which a formula varies, or "" if it has one value in a run.

    `along` gives the position of each name that is a profile.
    """
    if isinstance(formula, Root):
        return position_of(formula.residual, along)

    def visit(node: Node, below: list[str]) -> str:
        if isinstance(node, Root):
            return position_of(node, along)
        if len(positions := sorted(set(below) - {""})) > 1:
            raise ExpressionError(
                f"It joins profiles along {positions[0]} and along {positions[1]}, whose stations differ.",
                "Turn one of them into a number first, as with average(...).",
            )
        if isinstance(node, Name):
            return along.get(node.name, "")
        return positions[0] if positions and not isinstance(node, Over) else ""

    return fold(formula, visit)


def settled(formula: Node, along: Mapping[str, str], of_a_rig: bool = False) -> Node:
    """Add the position as an argument to each function of a profile that needs it, such as `average`.

    In a rig's step, the mean or an extreme of what is no profile is that value itself.
    """

    def visit(node: Node, args: list[Node]) -> Node:
        if isinstance(node, Root):
            return node.with_residual(settled(node.residual, along, of_a_rig=True))
        if not isinstance(node, Over):
            return rebuilt(node, args)
        if not (position := position_of(Apply("*", tuple(args[:2])), along)):
            if of_a_rig and node.name in ("average", "mean", "max", "min"):
                return args[0]
            advice = (
                "Give it two or more values, or a profile" if node.name in ("max", "min") else "Give it one"
            )
            text = f"{node.name} takes a profile, and {to_text(args[0])} has one value in each run."
            raise ExpressionError(text, f'{advice}: an input with along = "x", or what is computed from one.')
        if node.name in _OF_POSITION and len(args) == 1:
            args.append(Name(position))
        if node.name in _OF_POSITION and not position_of(args[1], along):
            text = f"{to_text(args[1])} is the same at every station."
            raise ExpressionError(text, f"Write {node.name}({to_text(args[0])}, {position}).")
        if len(args) > 2 and not of_a_rig:
            raise ExpressionError(f"{node.name} takes a profile and its position, and no more.")
        return node.with_args(args)

    return fold(formula, visit)


@dataclass(frozen=True)
class Stations:
    """The stations along one position.

    places   their numbers by rising position; those that share a position stand together
    lacking  those that some run does not have
    """

    position: str
    places: tuple[tuple[int, ...], ...]
    lacking: frozenset[int] = frozenset()

    @property
    def numbers(self) -> range:
        return range(1, 1 + sum(map(len, self.places)))

    def count(self, numbers: Sequence[int]) -> Node:
        """Build the expression that counts how many of some stations a run has."""
        doubtful = [
            Name(presence(self.position, number).name) for number in numbers if number in self.lacking
        ]
        certain = len(numbers) - len(doubtful)
        return _sum([*([Number(float(certain))] if certain else []), *doubtful])

    def first_present(self, numbers: Sequence[int], value: Node, otherwise: Node) -> Node:
        """Build the expression that is `value` in runs with any of some stations, and else `otherwise`."""
        if not self.lacking.issuperset(numbers):
            return value
        return Apply("where", (Apply(">", (self.count(numbers), Number(0.0))), value, otherwise))

    def total(self, values: Mapping[int, Node]) -> Node:
        return _sum(self.first_present([number], value, Number(0.0)) for number, value in values.items())

    def mean(self, values: Mapping[int, Node]) -> Node:
        if len(values) == 1:
            return next(iter(values.values()))
        return Apply("/", (self.total(values), self.count(list(values))))

    def in_order(self, values: Mapping[int, Node]) -> list[Node]:
        """List the values by rising position. A station that a run lacks repeats the one before it."""
        means = [self.mean({number: values[number] for number in place}) for place in self.places]
        first = means[-1]
        for place, mean in zip(self.places[-2::-1], means[-2::-1], strict=True):
            first = self.first_present(place, mean, first)
        filled = [first]
        for place, mean in zip(self.places[1:], means[1:], strict=True):
            filled.append(self.first_present(place, mean, filled[-1]))
        return filled


@dataclass(frozen=True)
class Expansion:
    """Writes formulas on profiles as formulas on their stations.

    along     the position of each profile, by its name
    stations  the stations of each position
    """

    along: Mapping[str, str]
    stations: Mapping[str, Stations]

    def at(self, formula: Node, station: int = 0, known: Mapping[Node, Node] | None = None) -> Node:
        """The formula at one station; or as it is, if it is no profile. `known` branches are replaced."""

        def visit(node: Node, args: list[Node]) -> Node:
            if isinstance(node, Name) and node.name in self.along:
                return Name(station_name(node.name, station))
            return rebuilt(node, args)

        memo = dict(known or {})
        for node in outermost(formula, Over | Root):
            if isinstance(node, Root):
                memo[node] = node.with_residual(self.at(node.residual, station))
            elif isinstance(node, Over) and node not in memo:
                memo[node] = self._over(node)
        return fold(formula, visit, memo)

    def renamed(self, written: Node, station: int) -> Node:
        """Write a formula at one station for display, leaving functions such as `average` unexpanded."""
        return self.at(written, station, {node: node for node in outermost(written, Over)})

    def shared_functions(self, formula: Node) -> list[Node]:
        """The outermost calls in a formula that have one value for all stations.

        A look-up stays inside a `where`, which may guard it.
        """
        kind = Over if has_branches(formula) else Call

        def visit(node: Node, below: list[list[Node]]) -> list[Node]:
            if isinstance(node, kind) and not position_of(node, self.along):
                return [node]
            return [function for some in below for function in some]

        return list(dict.fromkeys(fold(formula, visit)))

    def stations_of(self, function: Over) -> Stations:
        return self.stations[position_of(Apply("*", function.args[:2]), self.along)]

    def each(self, formula: Node, stations: Stations) -> dict[int, Node]:
        """The formula at every station. The functions of profiles in it are written out only once."""
        known: dict[Node, Node] = {node: self.at(node) for node in outermost(formula, Over)}
        return {number: self.at(formula, number, known) for number in stations.numbers}

    def _over(self, function: Over) -> Node:
        stations = self.stations_of(function)
        values, *positions = (self.each(arg, stations) for arg in function.args[:2])
        if function.name == "mean":
            return stations.mean(values)
        if function.name in ("max", "min"):
            alone = replace(stations, places=tuple((number,) for number in stations.numbers))
            return _extreme(function.name, alone.in_order(values))
        if function.name in ("slope", "intercept"):
            return _line(function.name, values, positions[0], stations)
        ordered = stations.in_order(values), stations.in_order(positions[0])
        if ends := [self.at(end) for end in function.args[2:]]:
            return _out_to_ends(function.name, *ordered, *ends)
        return _trapezoid(function.name, *ordered)


def outermost(formula: Node, kind: type | UnionType) -> list[Node]:
    """The nodes of a kind that lie in no other function of a profile."""
    if not any(isinstance(node, kind) for node in walk(formula)):
        return []

    def visit(node: Node, below: list[list[Node]]) -> list[Node]:
        return [node] if isinstance(node, Over | Root) else [function for some in below for function in some]

    inside = fold(formula, visit)
    return [node for node in dict.fromkeys(inside) if isinstance(node, kind)]


def couples_stations(root: Root, along: Mapping[str, str]) -> bool:
    """Whether an equation for each station also needs its root at the other stations."""
    summed = any(root.unknown in names(node) for node in outermost(root.residual, Over))
    return summed and bool(position_of(root, along))


def _operator(op: str) -> Callable[[Node, Node], Node]:
    return lambda a, b: Apply(op, (a, b))


_plus, _minus, _times, _divided = map(_operator, "+-*/")


def _sum(terms: Iterable[Node]) -> Node:
    return reduce(_plus, terms)


def _extreme(name: str, values: Sequence[Node]) -> Node:
    """The greatest or least, taken in halves, since a spreadsheet nests no more than 64 functions."""
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    return Apply(name, (_extreme(name, values[:half]), _extreme(name, values[half:])))


def _line(name: str, values: Mapping[int, Node], positions: Mapping[int, Node], stations: Stations) -> Node:
    """The slope or the intercept of the least-squares line."""
    centre = stations.mean(positions)
    offsets = {number: _minus(position, centre) for number, position in positions.items()}
    products = stations.total({number: _times(offset, values[number]) for number, offset in offsets.items()})
    squares = stations.total(
        {number: Apply("**", (offset, Number(2.0))) for number, offset in offsets.items()}
    )
    slope = _divided(products, squares)
    return slope if name == "slope" else _minus(stations.mean(values), _times(slope, centre))


def _trapezoid(name: str, values: list[Node], positions: list[Node]) -> Node:
    """The integral, or the average over its span."""
    if len(values) == 1:
        return values[0] if name == "average" else _NO_VALUE
    strips = zip(pairwise(values), pairwise(positions), strict=True)
    doubled = _sum(_times(_plus(a, b), _minus(end, start)) for (a, b), (start, end) in strips)
    area = _divided(doubled, Number(2.0))
    return _divided(area, _minus(positions[-1], positions[0])) if name == "average" else area


def _out_to_ends(name: str, values: list[Node], positions: list[Node], low: Node, high: Node) -> Node:
    """Integrate or average from `low` to `high`, holding the outermost values constant out to the ends."""
    whole = _trapezoid(name, [values[0], *values, values[-1]], [low, *positions, high])
    beyond = Apply("max", (_minus(low, positions[0]), _minus(positions[-1], high)))
    # The margin lets a station at the very end keep its Monte Carlo trials.
    inside = Apply("<=", (beyond, _times(Number(0.02), _minus(high, low))))
    return Apply("where", (inside, whole, _NO_VALUE))
