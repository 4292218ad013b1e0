"""Rewrite docs/correlations.md and references.bib: python scripts/make_correlations_page.py."""

import inspect
from pathlib import Path

from reduce.physics.correlations import CORRELATIONS, Correlation
from reduce.physics.publications import PUBLICATIONS
from reduce.report.bibliography import bibtex

PAGE = Path(__file__).resolve().parent.parent / "docs" / "correlations.md"
REFERENCES = PAGE.with_name("references.bib")
START, END = "<!-- Written by scripts/make_correlations_page.py -->", "<!-- End of the written part -->"
HEADINGS = {
    "external": "Cylinders, tube banks and spheres",
    "plate": "Flat plates",
    "natural": "Natural convection",
    "pipe": "Pipes and ducts",
    "bed": "Packed beds",
}


def row(entry: Correlation) -> str:
    parameters = inspect.signature(entry.function).parameters.values()
    required = ", ".join(p.name for p in parameters if p.default is p.empty)
    optional = "".join(f", {p.name}" for p in parameters if p.default is not p.empty)
    cells = [
        f"`{entry.name}({required}{f'[{optional}]' if optional else ''})`",
        entry.title if entry.gives == "Nu" else f"{entry.title}: `{entry.gives}`",
        entry.ranges,
        f"`{entry.properties_at}`" if entry.properties_at else "",
        entry.source[0].upper()
        + entry.source[1:]
        + (" [*](#what-is-unverified)" if entry.unverified else ""),
    ]
    return f"| {' | '.join(cells)} |"


def unverified() -> str:
    doubts: dict[str, list[str]] = {}
    for entry in CORRELATIONS.values():
        if entry.unverified:
            doubts.setdefault(entry.unverified, []).append(f"`{entry.name}`")
    rows = [f"| {', '.join(names)} | {doubt} |" for doubt, names in doubts.items()]
    return "\n".join(["### What is unverified", "", "| Correlations | What |", "|---|---|", *rows])


def references() -> str:
    entries = bibtex(PUBLICATIONS.values()).partition("\n")[2]
    return f"% Written by scripts/make_correlations_page.py\n{entries}"


def updated(page: str) -> str:
    families: dict[str, list[str]] = {}
    for entry in CORRELATIONS.values():
        families.setdefault(HEADINGS[entry.function.__module__.rpartition(".")[2]], []).append(row(entry))
    header = ["| Function | Case | Range | Properties at | Source |", "|---|---|---|---|---|"]
    tables = ["\n".join([f"### {heading}", "", *header, *rows]) for heading, rows in families.items()]
    return "\n\n".join([page[: page.index(START)] + START, *tables, unverified(), page[page.index(END) :]])


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
    REFERENCES.write_text(references(), encoding="utf-8", newline="\n")
