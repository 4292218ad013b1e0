"""Rewrite the tables in docs/rigs.md from the rigs' steps: python scripts/make_rigs_page.py."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from reduce.graph.quantities import GAS, Choice, How, Lookup, Quantity, Recorded, When
from reduce.graph.steps import rig_step
from reduce.graph.text import to_text
from reduce.rigs import RIGS
from reduce.rigs.rig import Rig

PAGE = Path(__file__).resolve().parent.parent / "docs" / "rigs.md"
START, END = "<!-- Written by scripts/make_rigs_page.py -->", "<!-- End of the written part -->"
# A heading, and the rig, methods and profiles that show what changes.
VARIANTS: tuple[tuple[str, str, dict[str, str], dict[str, str]], ...] = (
    ("a row or a bank", "heated_surface", {"velocity": "net_area", "bank": "in_line"}, {}),
    ("a profile along a plate", "flat_plate", {}, {"T_s": "x"}),
    ("a profile round a cylinder", "heated_surface", {"body": "cylinder"}, {"T_s": "theta"}),
    ("a packed pipe", "heated_pipe", {"packing": "spheres"}, {}),
    ("a profile along a pipe", "heated_pipe", {"wall": "uniform_flux"}, {"T_wall": "x"}),
)
# The look-ups that only scale a given property; and the cold stream, which mirrors the hot one.
LEFT_OUT = re.compile(r"_table$|^(?!Q_).*_cold")
HEADER = ["| Name | Meaning | From |", "|---|---|---|"]


def ways(how: How, rig: Rig) -> Iterator[tuple[list[str], str]]:
    """Each formula, with the conditions under which it is used."""
    if isinstance(how, Choice):
        alike = defaultdict(list)
        for option in rig.methods[how.key]:
            alike[tuple((tuple(when), text) for when, text in ways(how.options.get(option), rig))].append(
                option
            )
        for alternatives, options in alike.items():
            chosen = [", ".join(options)] if len(alike) > 1 else []
            yield from (([*chosen, *when], text) for when, text in alternatives)
    elif lookup := looked_up(how):
        yield [], formula(lookup, rig)
    elif isinstance(how, When):
        condition = "for a gas" if how.fact == GAS else f"if `{how.fact}` is given"
        yield from (([condition, *when], text) for when, text in ways(how.then, rig))
        yield from ((["otherwise", *when], text) for when, text in ways(how.otherwise, rig))
    else:
        yield [], formula(how, rig)


def looked_up(how: How) -> Lookup | None:
    """The look-up that gives a property unless the study does. docs/fluids.md tells of the other ways."""
    while isinstance(how, When):
        how = how.otherwise
    return how if isinstance(how, Lookup) else None


def formula(how: How, rig: Rig) -> str:
    if isinstance(how, Lookup):
        return f"at `{how.T}`" + ("" if how.p == "pressure" else f", `{how.p}`")
    if isinstance(how, Recorded):
        return "fitted to the record"
    step = rig_step(
        Quantity("", "", how=how), {key: options[0] for key, options in rig.methods.items()}, {}, ()
    )
    return f"`{to_text(step.formula)}`" if step else "input"


def meaning(quantity: Quantity) -> str:
    return f"{quantity.description} [{quantity.unit}]" if quantity.unit else quantity.description


def row(quantity: Quantity, rig: Rig) -> str:
    formulas = [(when, text) for when, text in ways(quantity.how, rig) if text != "input"]
    sources = [f"{'; '.join(when)}: {text}" if when else text for when, text in formulas]
    return f"| `{quantity.name}` | {meaning(quantity)} | {'<br>'.join(sources)} |"


def steps(quantities: Iterable[Quantity], rig: Rig, shown: dict[str, str], heading: str) -> str:
    """A table of the steps, in which those that stand under an earlier heading are only named.

    `shown` has the heading under which each row stands, and gains the new ones.
    """
    rows, inputs, earlier = list[str](), list[str](), defaultdict(list)
    for quantity in (quantity for quantity in quantities if not LEFT_OUT.search(quantity.name)):
        line = row(quantity, rig)
        if line in shown:
            earlier[shown[line]].append(f"`{quantity.name}`")
        elif quantity.how is None:
            inputs.append(f"`{quantity.name}` {meaning(quantity)}")
        else:
            rows.append(line)
        shown.setdefault(line, heading)
    same = [f"As in {where}: {', '.join(names)}." for where, names in earlier.items()]
    same += [f"Inputs: {'; '.join(inputs)}."] if inputs else []
    return "\n\n".join([*same, *(["\n".join([*HEADER, *rows])] if rows else [])])


def section(rig: Rig, shown: dict[str, str]) -> str:
    methods = [f"`{key}` ({', '.join(options)})" for key, options in rig.methods.items()]
    methods = [text if shown.setdefault(text, rig.name) == rig.name else text.split()[0] for text in methods]
    opening = f"Methods: {'; '.join(methods)}."
    table = steps(rig.quantities, rig, shown, f"`{rig.name}`")
    return "\n\n".join([f"### Steps of `{rig.name}`", opening, table])


def variant(
    heading: str, name: str, methods: dict[str, str], profiles: dict[str, str], shown: dict[str, str]
) -> str:
    rig = RIGS[name].adapted(methods, profiles)
    changed = [quantity for quantity in rig.quantities if quantity not in RIGS[name].quantities]
    return f"### Steps of {heading}, in `{name}`\n\n{steps(changed, rig, shown, heading)}"


def updated(page: str) -> str:
    shown: dict[str, str] = {}
    sections = [section(rig, shown) for rig in RIGS.values() if rig.quantities]
    sections += [variant(*case, shown) for case in VARIANTS]
    written = "\n\n".join([START, *sections, END])
    return re.sub(f"{START}.*{END}", lambda _: written, page, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
