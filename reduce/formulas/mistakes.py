"""Finds the mistakes in followed formulas, and what each does to the results.

Each check proposes a mended formula. The results are followed again with it: that gives the mistake's effect,
and clears a cell whose mending would change nothing or make no sense.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Literal

import numpy as np

from reduce.formulas.book import BLANK, NO_CELL, ROW, SHEET, TYPED, WORDS, Split, row_and_column
from reduce.formulas.following import Follower, Part, SheetStep
from reduce.formulas.syntax import CellFormula, Expression, NotFollowed, parse_formula, pinned, tokens_of
from reduce.formulas.values import KELVIN, SheetValue, is_conversion
from reduce.graph.dimensions import PURE, powers_of
from reduce.graph.tree import Array
from reduce.messages import InputError, Message, Place
from reduce.physics.constants import ICE_POINT, SIGMA
from reduce.uncertainty.rounding import percent, significant

Kind = Literal[
    "celsius", "slid_reference", "conversion", "constant", "typed_over", "unlike_column", "unlike_sheets",
    "empty_reference", "logarithm",
]  # fmt: skip
LEAST_EFFECT = 0.001  # a result that is off by less is right for any experiment in heat transfer
_USUAL, _FEWEST = 0.7, 3  # a column's formula is that of this share of its cells, and of so many at least
_RESEMBLES = 0.5  # the share of its tokens that a slip leaves as they were; any other formula is deliberate
_BTU = 3.412  # Btu/h in a watt, which has the digits of π
_LENGTH = powers_of("m")
_ROW_AND_COLUMN = (lambda cell: cell // ROW, lambda cell: cell % ROW)
# Constants whose digits get swapped: what each is, its SI unit, and how it is usually typed.
_CONSTANTS = {
    "π": ("", ("3.14", "3.142", "3.1416", "3.14159")),
    "g": ("m/s2", ("9.81", "9.807", "9.80665")),
    "the Stefan-Boltzmann constant": ("W/(m2 K4)", ("5.67e-08", "5.669e-08", "5.6704e-08")),
    "the gas constant of air": ("J/(kg K)", ("287", "287.05")),
    "the specific heat of water": ("J/(kg K)", ("4186", "4180", "4187")),
    "the standard atmosphere": ("Pa", ("101325",)),
}


@dataclass(frozen=True)
class Mistake:
    """A mistake in the cells of one step.

    positions  the rows of the runs that have it; once it is weighed, those whose results it spoils
    mend       the formula that the cells should have, if that is known; `mended` is its text in the first
    is_sure    otherwise it may be deliberate
    effects    for each result that it moves, the least and the greatest fraction by which that is too high
    """

    kind: Kind
    step: SheetStep
    positions: Array
    text: str
    mend: CellFormula | None = None
    is_sure: bool = True
    place: Place = field(default_factory=Place)
    mended: str = ""
    effects: dict[str, tuple[float, float]] = field(default_factory=dict)

    def message(self, matters: bool = True) -> Message:
        """Word the mistake. Only one that is sure and `matters` puts its runs in doubt."""
        effects = [f"{name} {_too_high(*span)}" for name, span in list(self.effects.items())[:3]]
        text = self.text + (f" That makes {', and '.join(effects)}." if effects else "")
        cells = "in its first cell, and fill it on" if ":" in self.place.cell else "there"
        advice = (
            f"Write {self.mended} {cells}." if self.mended else "Fill in that cell, or correct the formula."
        )
        if matters and self.is_sure and len(self.positions):
            return Message("formula_slip", "warning", text, advice, self.place)
        advice = advice if self.is_sure else f"If that is not meant: {advice[0].lower()}{advice[1:]}"
        return Message(
            "formula_differs", "warning" if len(self.positions) else "note", text, advice, self.place
        )


def _too_high(low: float, high: float) -> str:
    if low > 1 or high < -0.5:
        return (
            " to ".join(dict.fromkeys(significant(1 + end, 3) for end in (low, high)))
            + " times what it should be"
        )
    if low * high < 0:
        return f"wrong by up to {percent(max(-low, high))}"
    sizes = dict.fromkeys(map(percent, sorted((abs(low), abs(high)))))
    return f"{' to '.join(sizes)} too {'high' if high > 0 else 'low'}"


def find_mistakes(follower: Follower, results: Sequence[SheetStep]) -> list[Mistake]:
    """Check every step behind some results. A cell is named once, for the most telling reason."""
    mistakes = list[Mistake]()
    for step in follower.behind(results):
        named = np.zeros(len(step.cells), bool)
        for suspect in _suspects(follower, step):
            if (fresh := suspect.positions[~named[suspect.positions]]).size and (
                mistake := _weighed(replace(suspect, positions=fresh), follower, results)
            ):
                named[fresh] = True
                mistakes.append(mistake)
    return _without_those_that_cancel(mistakes, follower, results)


def _suspects(follower: Follower, step: SheetStep) -> Iterator[Mistake]:
    if step.role in ("typed", "input") and not step.stands_in and follower.reference(step):
        yield from (_mistyped_cell if step.is_one_cell else _slipped_point)(follower, step)
    if step.role != "formula":
        return
    blocks = [
        np.flatnonzero((follower.block_of == b) & (step.cells != NO_CELL))
        for b in range(len(follower.blocks))
    ]
    blocks = [] if step.is_one_cell else [block for block in blocks if len(block) > 1]
    for positions in blocks:
        yield from _slid(follower, step, positions)
    for part in step.parts:
        for check in (_celsius, _left_over_conversion, _unlike_units, _mistyped_number, _common_logarithm):
            yield from check(follower, step, part)
    for positions in blocks:
        yield from _unlike_its_column(follower, step, positions)
        yield from _unlike_its_sisters(follower, step, positions)
    for part in step.parts:
        yield from _empty(follower, step, part)


# What a mistake does


def _followed_again(
    follower: Follower, mistakes: Sequence[Mistake], results: Sequence[SheetStep]
) -> list[SheetStep]:
    """Follow the results with the mistakes mended. The last step is that of the first mistake."""
    mends = [
        (each.step.cells[each.positions], follower.book.number_of(each.mend))
        for each in mistakes
        if each.mend
    ]
    again = Follower(follower.book, follower.blocks, follower.given, follower.taken, follower.of_row, mends)
    return [again.follow(again.like(step)) for step in (*results, mistakes[0].step)]


def _errors(results: Sequence[SheetStep], mended: Sequence[SheetStep]) -> dict[str, Array]:
    """Give the fraction by which each result is too high in each row."""
    with np.errstate(all="ignore"):
        return {
            result.name: result.in_sheet / right.in_sheet - 1
            for result, right in zip(results, mended, strict=False)
        }


def _weighed(suspect: Mistake, follower: Follower, results: Sequence[SheetStep]) -> Mistake | None:
    step, positions = suspect.step, suspect.positions
    suspect = replace(suspect, place=follower.place(step, positions))
    if (sheets := len(np.unique(step.cells[positions] // SHEET))) > 1:
        suspect = replace(suspect, text=f"{suspect.text} So it is on {sheets} sheets.")
    if suspect.mend is None:
        return suspect
    try:
        *mended, own = _followed_again(follower, [suspect], results)
    except InputError:
        return None
    doubtful = [part.calculation.positions for part in own.parts if part.calculation.blanks]
    doubtful += [*own.unfollowed.values(), np.flatnonzero(~np.isfinite(own.values))]
    if np.isin(positions, np.concatenate(doubtful)).all() or _is_rounded_copy(suspect, own):
        return None
    errors = _errors(results, mended)
    moved = {name: error[np.abs(error) > 1e-9] for name, error in errors.items()}
    effects = {name: (float(some.min()), float(some.max())) for name, some in moved.items() if some.size}
    if not effects:
        return None
    spoilt = np.flatnonzero(np.any([np.abs(error) > LEAST_EFFECT for error in errors.values()], axis=0))
    text = "=" + suspect.mend.at(*row_and_column(int(step.cells[positions[0]])))
    return replace(
        suspect, positions=spoilt, effects=effects, mended=text if step.role == "formula" else text[1:]
    )


def _is_rounded_copy(suspect: Mistake, mended: SheetStep) -> bool:
    """Tell whether numbers typed over a formula are its own results, to the digits that they have."""
    if suspect.kind != "typed_over":
        return False
    typed, right = (step.in_sheet[suspect.positions] for step in (suspect.step, mended))
    places = np.array([len(f"{number:.12f}".rstrip("0").partition(".")[2]) for number in typed])
    return bool(np.all(np.abs(typed - right) <= np.minimum(0.51 * 10.0**-places, 0.005 * np.abs(right))))


def _without_those_that_cancel(
    mistakes: list[Mistake], follower: Follower, results: Sequence[SheetStep]
) -> list[Mistake]:
    """Drop missing conversions that cancel each other, since then only a header is wrong."""
    conversions = [mistake for mistake in mistakes if mistake.kind == "conversion"]
    if len(conversions) < 2:
        return mistakes
    whole = [replace(each, positions=np.flatnonzero(each.step.cells != NO_CELL)) for each in conversions]
    errors = _errors(results, _followed_again(follower, whole, results))
    right = {name for name, error in errors.items() if not (np.abs(error) > 1e-9).any()}
    return [each for each in mistakes if each.kind != "conversion" or not right.issuperset(each.effects)]


# Mistakes within one formula


def _in_part(
    kind: Kind, follower: Follower, step: SheetStep, part: Part, text: str, *edits: tuple[Expression, str]
) -> Mistake:
    """Make a mistake that is mended by replacing parts of the formula; {} stands for what is there."""
    formula, mended = part.calculation.formula, part.calculation.formula.text
    for expression, new in sorted(edits, key=lambda edit: -edit[0].start):
        old = mended[expression.start : expression.end]
        mended = mended[: expression.start] + new.replace("{}", old) + mended[expression.end :]
    text = f"The formula {follower.formula_at(part.calculation.origin[0])} {text}"
    return Mistake(kind, step, part.calculation.positions, text, replace(formula, text=mended))


def _operations(part: Part, *operators: str) -> Iterator[tuple[Expression, SheetValue, SheetValue]]:
    """List a formula's operations of some kinds, each with the values of its two sides."""
    values = part.calculation.values
    for expression in parse_formula(part.calculation.formula.text).walk():
        sides = [values[side] for side in expression.arguments if side in values]
        if expression.text in operators and len(sides) == 2:
            yield expression, sides[0], sides[1]


def _has_number(follower: Follower, part: Part, low: float, high: float) -> bool:
    first = part.calculation.positions[:1]
    return any(
        low < follower.numbers(value.tree, first)[0] < high for value in part.calculation.values.values()
    )


def _celsius(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    """Find °C or °F where radiation or the gas law needs an absolute temperature."""
    powers = [
        (e.arguments[0], base, n.literal)
        for e, base, n in _operations(part, "^", "POWER")
        if base.is_in_degrees
    ]
    wrong = [(expression, base) for expression, base, _ in powers]
    text = "raises a temperature in degrees to a power"
    if {n for *_, n in powers} != {4} and not _has_number(follower, part, 0.99 * SIGMA, 1.01 * SIGMA):
        is_gas = _has_number(follower, part, 286, 288) or _has_number(follower, part, 352, 354)  # R; p / R
        is_buoyancy = _has_number(follower, part, 9.79, 9.82)
        sides = _operations(part, "/", "*") if is_gas else _operations(part, "/")
        wrong = [
            (expression.arguments[1], right)
            for expression, left, right in sides
            if right.is_in_degrees and (is_gas or is_buoyancy or left.literal == 1)
        ]
        wrong = wrong if not is_gas or not _has_number(follower, part, 273, 273.2) else []
        text = "divides by a temperature in degrees"
    if wrong:
        edits = [(expression, f"({{}}+{-value.offset:g})") for expression, value in wrong]
        yield _in_part("celsius", follower, step, part, f"{text}, and not in kelvin.", *edits)


def _common_logarithm(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    """The logarithm in a log mean, or in conduction through a tube's wall, is the natural one."""
    for expression, left, _ in _operations(part, "/"):
        divisor = expression.arguments[1]
        is_of_a_ratio = [argument.text for argument in divisor.arguments] == ["/"]
        if divisor.text in ("LOG", "LOG10") and is_of_a_ratio and left.powers not in (None, PURE):
            written = part.calculation.formula.text[divisor.start : divisor.end]
            text = f"divides by {divisor.text}, which is to base 10, where the natural logarithm belongs."
            yield _in_part(
                "logarithm", follower, step, part, text, (divisor, "LN" + written[len(divisor.text) :])
            )


def _left_over(step: SheetStep, part: Part) -> float:
    """Give the factor by which a formula's conversions fall short of its own unit; 1 if there is none."""
    scale = float(np.broadcast_to(step.scale, step.cells.shape)[part.calculation.positions[0]])
    return 1.0 if part.value.has_offset or math.isclose(part.value.scale, scale) else part.value.scale / scale


def _left_over_conversion(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    """Find a formula whose factors do not lead from the units of its cells to its own.

    That is sure if its dimension is known and right. Otherwise a cell in mm may be meant to stay so, and
    there is only a hint: another formula converts it.
    """
    factor, read = _left_over(step, part), {name: follower.steps[name].unit for name in part.needs}
    units = [unit for unit in read.values() if unit and unit.si]
    if factor == 1 or (not step.unit and (math.isclose(factor, 100) or "10" in step.label or not units)):
        return  # a percentage, or a scale that the header tells
    if is_sure := part.value.powers == (step.powers if step.unit else PURE):
        scales = [unit.scale for unit in (*units, step.unit) if unit and unit.scale != 1]
        is_several = len(scales) > 1 and is_conversion(factor) and not 0.05 < factor < 20
        scales += [1e3, factor] if is_several else [1e3]
    elif math.isclose(factor, 1000) and any(unit.si.startswith("m3") for unit in units):
        return  # a litre of water is taken for a kilogram
    else:
        others = [(other, each) for other in follower.steps.values() for each in other.parts]
        converted = {name for other, each in others if _left_over(other, each) == 1 for name in each.needs}
        scales = [unit.scale for name, unit in read.items() if unit and name in converted]
        scales = list(filter(is_conversion, scales)) if part.value.powers is None else []
    size = max(factor, 1 / factor)
    if any(
        math.isclose(size, max(scale, 1 / scale) ** power) for scale in scales for power in (0.5, 1, 2, 3)
    ):
        text = f"lacks or doubles a conversion by {size:g}: its cells are in "
        text += ", ".join(dict.fromkeys(unit.pretty for unit in units))
        text += f", and its result in {step.unit.pretty}." if step.unit and step.unit.si else "."
        formula = part.calculation.formula
        mended = f"({formula.text})" if parse_formula(formula.text).text in "+-" else formula.text
        mend = replace(formula, text=f"{mended}{'/' if factor > 1 else '*'}{size:.12g}")
        yield replace(_in_part("conversion", follower, step, part, text), mend=mend, is_sure=is_sure)


def _unlike_units(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    for expression, left, right in _operations(part, "+", "-"):
        ratio = right.scale / left.scale
        if (
            left.powers == right.powers
            and left.powers not in (None, PURE)
            and is_conversion(ratio)
            and not 0.005 < ratio < 200
        ):
            is_left = math.isclose(right.scale, float(step.scale.flat[0]))
            edit = (expression.arguments[not is_left], f"({{}})*{ratio if is_left else 1 / ratio:.12g}")
            text = f"adds or subtracts numbers whose units differ by a factor of {max(ratio, 1 / ratio):g}."
            yield _in_part("conversion", follower, step, part, text, edit)


def _swapped(number: float, unit: str | None = None) -> tuple[str, str] | None:
    """Find the constant of which a number is the same digits, with two of them changed round."""
    for name, (own, spellings) in _CONSTANTS.items():
        for spelling in spellings if unit is None or powers_of(unit) == powers_of(own) else ():
            digits = [at for at, digit in enumerate(spelling.partition("e")[0]) if digit.isdigit()]
            for a, b in pairwise(digits):
                slip = float(
                    spelling[:a] + spelling[b] + spelling[a + 1 : b] + spelling[a] + spelling[b + 1 :]
                )
                if math.isclose(number, slip) and not math.isclose(slip, float(spelling), rel_tol=0.001):
                    return name, spelling
    return None


def _not_sigma(number: float) -> bool:
    """Tell whether a factor of a fourth power can be neither sigma nor sigma times an emissivity."""
    if not 1e-12 < number < 1e-4 or math.isclose(number, SIGMA, rel_tol=0.006):
        return False
    return SIGMA < number < 2 * SIGMA or math.isclose(
        10 ** (math.log10(number / SIGMA * 1.1) % 1), 1.1, rel_tol=0.002
    )


def _mistyped_number(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    values, radiates = (
        part.calculation.values,
        any(n.literal == 4 for *_, n in _operations(part, "^", "POWER")),
    )
    shifts = {e.arguments[1] for e, left, _ in _operations(part, "+", "-") if left.powers == KELVIN}
    factors = {side for e, *_ in _operations(part, "*", "/") for side in e.arguments}
    typed = {
        expression: value.literal
        for expression, value in values.items()
        if value.literal is not None and (expression.kind == "number" or expression.text == "^")
    }
    for expression, number in typed.items():
        meant = None
        if expression in shifts and (0.16 < abs(number - ICE_POINT) < 3 or number in (237, 237.15, 723.15)):
            meant = "the ice point", "273.15"
        elif radiates and expression.text == "^":
            is_wrong = 5.67 in typed.values() and _not_sigma(5.67 * number)
            meant = ("the power of ten of the Stefan-Boltzmann constant", "10^-8") if is_wrong else None
        elif radiates and (_not_sigma(number) or number == 5.76):
            meant = "the Stefan-Boltzmann constant", "5.67E-8" if number < 1 else "5.67"
        elif expression in factors and not (number == _BTU or "btu" in step.label.lower()):
            meant = _swapped(number)
        if meant:
            text = f"has {number:g} where {meant[0]}, {meant[1]}, seems to be meant."
            yield _in_part("constant", follower, step, part, text, (expression, meant[1]))


def _mistyped_cell(follower: Follower, step: SheetStep) -> Iterator[Mistake]:
    number, unit = float(step.values.flat[0]), step.unit.si if step.unit else None
    meant = _swapped(number, unit) if unit or number < 1e-6 else None
    is_sigma = unit == "W/(m2 K4)" or (not unit and step.name.lower().startswith("sigma"))
    if is_sigma and not math.isclose(number, SIGMA, rel_tol=0.006) and (unit or _not_sigma(number)):
        meant = "the Stefan-Boltzmann constant", "5.67E-8"
    if meant and step.scale.flat[0] == 1:
        text = f"The cell holds {number:g}, where {meant[0]}, {meant[1]}, seems to be meant."
        yield Mistake("constant", step, np.arange(len(step.cells)), text, CellFormula(meant[1], 0, 0))


def _slipped_point(follower: Follower, step: SheetStep) -> Iterator[Mistake]:
    """A constant that is the same on all sheets but one, where it has the same digits."""
    cells, numbers = np.unique(step.cells), follower.book.numbers(step.cells)
    values, counts = np.unique(follower.book.numbers(cells), return_counts=True)
    if len(cells) >= _FEWEST and sorted(counts) == [1, len(cells) - 1] and values.all():
        odd, usual = values[np.argsort(counts)]
        if is_conversion(odd / usual):
            text = f"The cell holds {odd:g}, where all the other sheets have {usual:g}."
            mend, is_sure = (
                CellFormula(f"{usual:.15g}", 0, 0),
                len(cells) > _FEWEST and step.powers == _LENGTH,
            )
            yield Mistake("constant", step, np.flatnonzero(numbers == odd), text, mend, is_sure)


def _empty(follower: Follower, step: SheetStep, part: Part) -> Iterator[Mistake]:
    """Find a formula that reads an empty cell as 0. In a sum where most runs do so, it may be meant."""
    calculation = part.calculation
    for expression in calculation.blanks[:1]:
        cells = calculation.read.get(expression)
        name = follower.book.address(cells.corner[0]) if cells else expression.text
        formula = follower.formula_at(calculation.origin[0])
        text = f"The formula {formula} reads {name}, which is empty and counts as 0."
        is_added = any(expression in operation.arguments for operation, *_ in _operations(part, "+", "-"))
        is_optional = is_added and len(step.cells) > len(calculation.positions) > len(step.cells) / 2
        yield Mistake("empty_reference", step, calculation.positions, text, is_sure=not is_optional)


# Mistakes that show beside other formulas


def _usual(follower: Follower, step: SheetStep, positions: Array) -> tuple[Array, int]:
    """Give what some cells hold, and the formula that most of them have; negative if there is none."""
    contents = follower.contents(step.cells[positions])
    numbers, counts = np.unique(contents[contents >= TYPED], return_counts=True)
    is_usual = len(counts) and counts.max() >= _USUAL * counts.sum()
    return contents, int(numbers[counts.argmax()]) if is_usual else TYPED


def _references(
    follower: Follower, formula: CellFormula, origin: Array
) -> Iterator[tuple[Expression, list[Array]]]:
    """List a formula's references, each with its cells as seen from each of the cells `origin`."""
    rows, columns = row_and_column(origin)
    try:
        for expression in parse_formula(formula.text).walk():
            if expression.kind == "reference" and not formula.spills:
                cells = follower.book.referred(
                    expression.text, origin, rows - formula.row, columns - formula.column
                )
                yield expression, [cells.corner + step for step in cells.inside()[:1000] - cells.corner[0]]
    except (NotFollowed, Split):
        return


def _slid(follower: Follower, step: SheetStep, positions: Array) -> Iterator[Mistake]:
    """Find a reference to a constant that lacks its $, and so slid over other cells when filled down."""
    contents, usual = _usual(follower, step, positions)
    positions, book = positions[contents == usual], follower.book
    if usual < 0 or len(positions) < 2:
        return
    formula, slid = book.formulas[usual], []
    for expression, (cells, *more) in _references(follower, formula, step.cells[positions]):
        held = follower.contents(cells)
        if more or held[0] < TYPED or cells[0] == cells[1] or follower.is_column(cells):
            continue
        units = {
            unit.si if (unit := book.heading(cell).unit) else "" for cell in cells[:12][held[:12] >= TYPED]
        }
        if len(units) > 1 or 2 * np.count_nonzero(held < TYPED) >= len(held) - 1:
            slid.append((expression, cells))
    if slid:
        text, first = formula.at(*row_and_column(int(step.cells[positions[0]]))), step.cells[positions[0]]
        starts = [at for at, part in enumerate(parse_formula(formula.text).walk()) if part in dict(slid)]
        parts = list(parse_formula(text).walk())
        for part in (parts[at] for at in reversed(starts)):
            text = text[: part.start] + pinned(part.text) + text[part.end :]
        start, end = (book.address(slid[0][1][at]) for at in (0, -1))
        words = f"The reference to {start} has no $, so filling the formula on slid it as far as {end}"
        words += ", which is empty." if follower.contents(slid[0][1])[-1] == BLANK else "."
        yield Mistake(
            "slid_reference", step, positions[1:], words, CellFormula(text, *row_and_column(int(first)))
        )


def _cells_read(follower: Follower, formula: CellFormula, cell: int) -> tuple[set[int], set[int]]:
    """Give the cells that a formula would read from one cell, and those of them that lie in ranges."""
    read = [{int(each[0]) for each in cells} for _, cells in _references(follower, formula, np.array([cell]))]
    return set().union(*read), set().union(*(cells for cells in read if len(cells) > 1))


def _is_deliberate(follower: Follower, own: CellFormula, usual: CellFormula, cell: int) -> bool:
    """Tell whether a formula that is unlike its neighbours looks meant: another law, or a resized range."""
    (read, _), (expected, ranges) = (_cells_read(follower, formula, cell) for formula in (own, usual))
    ours, theirs = (tokens_of(formula.at(*row_and_column(cell))) for formula in (own, usual))
    if read < expected and expected - read <= ranges:
        return True
    lines = (len({line(each) for each in read - expected | ranges}) for line in _ROW_AND_COLUMN)
    if ranges and read > expected and len(ours) == len(theirs) and 1 in lines:
        filled = [
            each for each in read - expected | ranges if follower.contents(np.array([each]))[0] >= TYPED
        ]
        return len({follower.book.heading(each).unit for each in filled[:50]}) == 1
    differences = sum(a != b for a, b in zip(ours, theirs, strict=False))
    is_near = len(ours) == len(theirs) and differences <= max(2, len(ours) / 2)
    return not is_near and SequenceMatcher(None, ours, theirs, autojunk=False).ratio() < _RESEMBLES


def _unlike_its_column(follower: Follower, step: SheetStep, positions: Array) -> Iterator[Mistake]:
    contents, usual = _usual(follower, step, positions)
    if usual < 0 or np.count_nonzero(contents == usual) < _FEWEST:
        return
    formulas = follower.book.formulas
    for other in np.unique(contents[(contents >= TYPED) & (contents != usual)]).tolist():
        odd = np.flatnonzero(contents == other)
        cell = int(step.cells[positions[odd[0]]])
        if other == TYPED:
            for at in odd[:10].tolist():
                number = follower.book.text(step.cells[positions[at]])
                text = f"The number {number} is typed where the other runs have a formula."
                yield Mistake("typed_over", step, positions[[at]], text, formulas[usual])
            text = "Numbers are typed where most runs have a formula."
            yield Mistake("typed_over", step, positions[odd[10:]], text, formulas[usual])
        elif not _is_deliberate(follower, formulas[other], formulas[usual], cell):
            text = f"The formula {follower.formula_at(cell)} is not that of the other runs."
            # An unbroken stretch may well be another day, with its own constants.
            is_stretch = len(odd) >= _FEWEST and np.ptp(odd) == len(odd) - 1
            if not (is_stretch and _differ_in_constants(formulas[other], formulas[usual], cell)):
                yield Mistake("unlike_column", step, positions[odd], text, formulas[usual], not is_stretch)


def _differ_in_constants(own: CellFormula, usual: CellFormula, cell: int) -> bool:
    ours, theirs = (tokens_of(formula.at(*row_and_column(cell))) for formula in (own, usual))
    changed = [token for a, b in zip(ours, theirs, strict=False) if a != b for token in (a, b)]
    return len(ours) == len(theirs) and all("$" in token or token[0] in ".0123456789" for token in changed)


def _sisters(follower: Follower, step: SheetStep, block: int, cell: int) -> Array:
    """Give a cell's counterparts in the tables that have the same headers over it and over what it reads.

    Those stand in the same place on any sheet, or are the other blocks of runs on the cell's own sheet.
    """
    book, (file, table, _) = follower.book, follower.blocks[block]
    tops = {
        index: int(book.of_column(file, column)[0])
        for index, column in enumerate(step.columns)
        if column and (follower.blocks[index].file, follower.blocks[index].table.sheet) == (file, table.sheet)
    }
    if block not in tops:
        return np.zeros(0, int)
    top, stride, in_line = tops[block], 1 if table.transposed else ROW, _ROW_AND_COLUMN[table.transposed]
    formula = book.formulas[follower.contents(np.array([cell]))[0]]
    line = [top, *(each + top - cell for each in _cells_read(follower, formula, cell)[0])]
    above = [each - up * stride for each in line if in_line(each) == in_line(top) for up in (1, 2)]
    above = [each for each in above if each // SHEET == top // SHEET]
    headers = [each for each in above if book.contents(np.array([each]))[0] == WORDS]
    sheets = [book.first_cell(file, sheet) + top % SHEET for sheet in file.sheets] if headers else []
    alike = {other for other in sheets if all(book.text(other - top + at) == book.text(at) for at in headers)}
    return np.array(sorted(alike.union(tops.values()))) + cell - top


def _unlike_its_sisters(follower: Follower, step: SheetStep, positions: Array) -> Iterator[Mistake]:
    (contents, own), book = _usual(follower, step, positions), follower.book
    if own < 0:
        return
    positions = positions[contents == own]
    cell = int(step.cells[positions[0]])
    sisters = _sisters(follower, step, follower.block_of[positions[0]], cell)
    held = book.contents(sisters)
    numbers, counts = np.unique(held[held > BLANK], return_counts=True)
    if (
        not len(counts)
        or (usual := numbers[counts.argmax()]) in (own, TYPED, WORDS)
        or 3 * counts.max() < 2 * counts.sum()
    ):
        return
    if not _is_deliberate(follower, book.formulas[own], book.formulas[usual], cell):
        sister = book.place(sisters[held == usual][0])
        is_beside = sister.sheet == book.place(cell).sheet
        others = f"{sister.cell} and the blocks" if is_beside else f'"{sister.sheet}" and the sheets'
        text = f"The formula {follower.formula_at(cell)} is not that of {others} like it."
        is_sure = not _differ_in_constants(book.formulas[own], book.formulas[usual], cell)
        yield Mistake("unlike_sheets", step, positions, text, book.formulas[usual], is_sure)
