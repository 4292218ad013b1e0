"""An equation in lines that fit the page, for a format that does not break them."""

from dataclasses import replace

from reduce.document.math.layout import BLANK, Notation
from reduce.document.math.notations import EXTENT
from reduce.document.math.symbols import Symbol
from reduce.document.model import Equation, Formula, Value
from reduce.document.writers.content import typeset_side
from reduce.graph.tree import Apply, Node, Number

_LINE = 76  # characters of a typeset formula that fit across the page


def equation_lines(notation: Notation, equation: Equation, room: int = _LINE) -> list[str]:
    """Lines of `room` characters break before an equals sign or, in a long side, a term or a factor."""
    sides, lines, used = list(equation.sides), list[str](), 0
    if sides and isinstance(law := sides[0], Formula) and isinstance(law.node, Apply) and law.node.op == "==":
        sides[:1] = (replace(law, node=side) for side in law.node.args)
    for index, side in enumerate(sides):
        for number, stretch in enumerate(_stretches(side, room - 8) if isinstance(side, Formula) else [side]):
            width = _extent(stretch) + 3
            text = (notation.sign("=") if index and not number else "") + typeset_side(notation, stretch)
            if lines and not number and (used + width <= room or (index == 1 and used < 12)):
                lines[-1], used = lines[-1] + text, used + width
            else:  # LibreOffice needs something before a sign
                lines.append((notation.text(BLANK.name) if lines and not number else "") + text)
                used = width
    return lines


def _extent(side: Formula | Symbol | Value) -> int:
    return len(typeset_side(EXTENT, side))


def _stretches(formula: Formula, room: int) -> list[Formula]:
    """Cut a long sum or product into formulas that fit `room`; each later one starts with a blank."""
    if _extent(formula) <= room:
        return [formula]
    node = _opened(formula.node)
    if isinstance(node, Apply) and node.op == "/" and formula.values and _extent(formula) > 1.3 * room:
        node = Apply("*", (node.args[0], Apply("/", (Number(1), node.args[1]))))
    match node:
        case Apply("*", (Apply("+" | "-"), _)):  # it would lose its brackets
            return [formula]
        case Apply("+" | "-" | "*" as sign, (left, right)):
            *earlier, last = _stretches(replace(formula, node=left), room)
            longer = replace(formula, node=Apply(sign, (last.node, right)))
            if _extent(longer) <= room:
                return [*earlier, longer]
            return [*earlier, last, replace(formula, node=Apply(sign, (BLANK, right)))]
    return [formula]


def _opened(node: Node) -> Node:
    """Rewrite a fraction or exponential of a sum as several terms, between which a line can break."""
    match node:
        case Apply("/", (Apply("+" | "-" as sign, terms), below)):
            return Apply(sign, tuple(_opened(Apply("/", (term, below))) for term in terms))
        case Apply("exp", (Apply("+" | "-" as sign, (left, right)),)):
            last = right if sign == "+" else Apply("neg", (right,))
            return Apply("*", (_opened(Apply("exp", (left,))), Apply("exp", (last,))))
    return node
