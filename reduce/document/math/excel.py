"""An expression as the formula of a spreadsheet cell."""

import math
from collections.abc import Mapping
from functools import lru_cache

from reduce.graph.text import ATOM, BINDING, PRODUCT, Line, join, raised
from reduce.graph.tree import Apply, Call, Name, Node, Number, Text, fold, names, walk

_LONGEST = 8192  # characters in a formula, by Excel's specifications
_SPELLING = {"log": "LN", "where": "IF", "==": "=", "!=": "<>"}


def to_excel(node: Node, addresses: Mapping[str, str]) -> str | None:
    """Write an expression like '=B2/(C2*D2)', given each name's address; None if a spreadsheet cannot."""
    template, holes = _template(node)
    if template is None:
        return None
    formula = "=" + template.format(*(addresses[name] for name in holes))
    return formula if len(formula) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _template(root: Node) -> tuple[str | None, tuple[str, ...]]:
    if any(isinstance(n, Call) or (isinstance(n, Number) and not math.isfinite(n.value)) for n in walk(root)):
        return None, ()
    holes = names(root)

    def visit(node: Node, args: list[Line]) -> Line:
        match node:
            case Name(name):
                return Line(f"{{{holes.index(name)}}}")
            case Number(_, "pi"):
                return Line("PI()")
            case Number(value):
                text = repr(float(value)).removesuffix(".0").upper()
                return Line(f"({text})" if text.startswith("-") else text)
            case Text(label):
                return Line('"' + label.replace('"', '""').replace("{", "{{").replace("}", "}}") + '"')
            case Apply("neg"):
                # A spreadsheet takes -x^2 for (-x)^2.
                return Line("-" + args[0].inside(ATOM), PRODUCT)
            case Apply("**", (_, exponent)):
                # And a^b^c for (a^b)^c.
                return raised(args[0], args[1], exponent, "^")
        assert isinstance(node, Apply)
        spelling = _SPELLING.get(node.op, node.op.upper())
        if node.op in BINDING and not node.op.isalpha():
            return join(node.op, args[0], args[1], spelling)
        return Line(f"{spelling}({','.join(arg.text for arg in args)})")

    return fold(root, visit).text, holes
