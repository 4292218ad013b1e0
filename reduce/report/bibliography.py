"""The list of references, and the same as BibTeX."""

import re
from collections.abc import Iterable

from reduce.document.math.tex_text import tex_text
from reduce.document.model import Emphasis, Rich
from reduce.physics.publications import PUBLICATIONS, Publication

KLINE = Publication(
    "kline1953", "article", ("Kline, S. J.", "McClintock, F. A."), 1953,
    "Describing uncertainties in single-sample experiments", "Mechanical Engineering", "75", "3-8",
)  # fmt: skip
WEBB = Publication(
    "webb1972", "article", ("Webb, R. L.", "Eckert, E. R. G."), 1972,
    "Application of rough surfaces to heat exchanger design",
    "International Journal of Heat and Mass Transfer", "15", "1647-1658",
)  # fmt: skip
_BIPM = "Joint Committee for Guides in Metrology"
GUM = Publication(
    "jcgm100", "techreport", ("JCGM 100",), 2008,
    "Evaluation of measurement data: Guide to the expression of uncertainty in measurement", _BIPM,
)  # fmt: skip
MONTE_CARLO = Publication(
    "jcgm101", "techreport", ("JCGM 101",), 2008,
    "Evaluation of measurement data: Supplement 1 to the Guide to the expression of uncertainty in "
    "measurement. Propagation of distributions using a Monte Carlo method", _BIPM,
)  # fmt: skip
_CONTAINERS = {
    "article": "journal", "book": "publisher", "incollection": "booktitle", "mastersthesis": "school",
    "techreport": "institution",
}  # fmt: skip


def in_order(publications: Iterable[Publication]) -> list[Publication]:
    return sorted(publications, key=lambda paper: (paper.authors, paper.year, paper.key))


def publications_named(text: str) -> list[Publication]:
    """Find the known publications that a user's text cites, as "Ergun (1952)" does."""
    named = []
    for publication in PUBLICATIONS.values():
        authors = re.escape(publication.citation.rpartition(" (")[0])
        if re.search(rf"(?<!and )\b{authors}\b(?! and| et al)[^.;\d]{{0,50}}{publication.year}", text):
            named.append(publication)
    return named


def reference_text(paper: Publication) -> Rich:
    """Write a reference, as in 'Hilpert, R. (1933). Title. Journal 4, 215–224.'"""
    *first, last = paper.authors
    authors = f"{', '.join(first)} and {last}" if first else last
    whole = paper.kind not in ("article", "incollection")
    title, container = (
        (Emphasis(paper.title), paper.container) if whole else (paper.title, Emphasis(paper.container))
    )
    rest = (paper.volume and f" {paper.volume}") + (paper.pages and f", {paper.pages.replace('-', '–')}")
    kind = "Master's thesis, " if paper.kind == "mastersthesis" else ""
    doi = paper.doi and f" doi:{paper.doi}"
    return [f"{authors} ({paper.year}). ", title, ". ", kind, container, rest, ".", doi]


def bibtex(publications: Iterable[Publication]) -> str:
    entries = []
    for paper in in_order(publications):
        # Braces keep an organisation's name whole, and a title's capitals.
        authors = (tex_text(name) if "," in name else f"{{{tex_text(name)}}}" for name in paper.authors)
        fields = {
            "author": " and ".join(authors),
            "title": f"{{{tex_text(paper.title)}}}",
            "year": str(paper.year),
        }
        fields[_CONTAINERS[paper.kind]] = tex_text(paper.container)
        fields |= {
            "volume": paper.volume,
            "pages": paper.pages.replace("–", "-").replace("-", "--"),
            "doi": paper.doi,
        }
        body = "".join(f"  {key} = {{{text}}},\n" for key, text in fields.items() if text)
        entries.append(f"@{paper.kind}{{{paper.key},\n{body}}}\n")
    return "\n".join(["% Written by heatrig, and replaced by its next run.\n", *entries])
