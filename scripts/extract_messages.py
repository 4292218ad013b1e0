"""Gather the chapter's texts into reduce/report/locales/heatrig.pot, and bring the catalogues up to date.

Run it from the project's root, after any change to a text: python -m scripts.extract_messages
Give it the code of a new language, such as tr, to start that catalogue.
"""

import io
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from babel.messages import extract, pofile
from babel.messages.catalog import Catalog

from reduce.physics.correlations import CORRELATIONS
from reduce.report.catalogues import LOCALES
from reduce.report.language import SLOT
from reduce.rigs import RIGS
from reduce.rigs.rig import Rig
from reduce.rigs.wording import FUNCTION_WORDS, QUESTIONS

TEMPLATE = LOCALES / "heatrig.pot"
_KEYWORDS = {"say": None, "say_count": (1, 2), "translate": None, "translatable": None}
_HEADER = """\
# The words of heatrig's results chapter. docs/report.md says how to translate them.
# Keep each {slot} as it is written; it may stand anywhere in the sentence.
# Numbers, symbols and units are filled in, and keep their direction: add no direction marks."""
_QUANTITY = 'The name of a quantity. It stands in tables, and fills {name} in "the {name} {symbol}".'

# For the translator, where a text alone does not say how it is used.
_NOTES = {
    "the {name} {symbol}": "As in: the Nusselt number Nu. Drop the article if the names have one.",
    "{name} {symbol}": "A quantity in a legend: Nusselt number Nu.",
    "{first}, {second}": "Only the separator of a list counts here. Keep the order of the slots.",
    "{first}; {second}": "Only the separator of a list counts here. Keep the order of the slots.",
    "{subject}.": "Ends a caption or a sentence.",
    "(a) {first}; (b) {second}": "Keep the letters a and b, which the panels bear.",
    "{count} run": "A run is one measurement at one steady setting of the rig.",
    "{quantity} of the series {titles}": "A series is a set of runs on one rig, such as the empty tube.",
    "{y} against {x}": "What a figure plots, or what is compared with what.",
    "{quantity}, adjusted": "An axis whose points were moved along a fit.",
    "{quantity}, about": "The heading of a legend whose values are approximate.",
    "a factor of {factor}": "Fills {change} in: rises by {change}. Otherwise that is a percentage.",
    "the baseline": "The plain case against which a gain is measured, such as the empty tube.",
    "mean of": "A number follows it: mean of 5.",
    "fixed": "Of a parameter that was held, and not fitted.",
    "Source": "A source of error.",
    "Origin": "Where an input was read.",
    "Product": "The result of a multiplication.",
    "Reading": "What an instrument showed.",
    "Fit": "A fitted curve.",
    "Holds": "What a sheet contains.",
    "The class": "A class of students.",
}


def _variants(rig: Rig) -> Iterator[Rig]:
    """Yield the rig under each of its methods, without a profile and with each."""
    defaults = {key: options[0] for key, options in rig.methods.items()}
    choices = [{key: option} for key, options in rig.methods.items() for option in options]
    choices.append({"velocity": "net_area", "bank": "in_line"})
    for choice, along in product(choices, ({}, {"T_s": "x", "T_wall": "x"}, {"T_s": "theta"})):
        yield rig.adapted(defaults | choice, along)


def _texts_of_the_data() -> Iterator[tuple[str, str]]:
    """Yield each text that the rigs and the correlations hold as data, with a note for its translator."""
    for rig in RIGS.values():
        yield rig.title, "The title of a report."
        yield rig.apparatus, "It describes a rig."
        yield from ((q.description, _QUANTITY) for variant in _variants(rig) for q in variant.quantities)
    for question in QUESTIONS.values():
        for sentence in question.given_sentence, *(option.sentence for option in question.options.values()):
            yield sentence, "It states a method."
    yield from ((words, "It says what a function in an equation is.") for words in FUNCTION_WORDS.values())
    for correlation in CORRELATIONS.values():
        if correlation.source[0].islower() or not correlation.source.endswith(")"):
            yield correlation.source, "The source of a correlation."
    for assumption in "Normal scatter", "Equal scatter", "Independent successive runs":
        yield assumption, "What a test of the residuals assumes."
    yield from ((fluid, "A fluid.") for fluid in ("air", "water"))


def template() -> Catalog:
    """Gather the texts of report/, and those that it takes from the rigs."""
    catalogue = Catalog(project="heatrig", header_comment=_HEADER, fuzzy=False, charset="utf-8")
    for path in sorted(LOCALES.parent.rglob("*.py")):
        place = path.relative_to(LOCALES.parent).as_posix()
        for _, text, *_ in extract.extract_from_file("python", path, _KEYWORDS):
            note = _NOTES.get(text if isinstance(text, str) else text[0])
            catalogue.add(text, locations=[(place, 0)], auto_comments=[note] if note else [])
    for text, note in _texts_of_the_data():
        if text:
            catalogue.add(text, auto_comments=[note])
    return catalogue


def _save(catalogue: Catalog, path: Path) -> None:
    """Write a catalogue without its dates, so that it changes only with its texts."""
    for entry in catalogue:
        entry.flags -= {"python-format", "python-brace-format"}  # "95 % interval" is no format
        entry.flags |= {"python-brace-format"} if SLOT.search(str(entry.id)) else set()
    content = io.BytesIO()
    pofile.write_po(content, catalogue, width=0, include_lineno=False, ignore_obsolete=True)
    unwanted = (b'"POT-Creation-Date', b'"PO-Revision-Date', b'"Generated-By', b'"Report-Msgid', b'"Last-Tra')
    lines = [line for line in content.getvalue().splitlines() if not line.startswith(unwanted)]
    path.write_bytes(b"\n".join(line for line in lines if not line.startswith(b'"Language-Team')) + b"\n")


def main() -> None:
    _save(template(), TEMPLATE)
    for code in (code for code in sys.argv[1:] if not (LOCALES / f"{code}.po").exists()):
        _save(Catalog(code, project="heatrig", header_comment=_HEADER, fuzzy=False), LOCALES / f"{code}.po")
    for path in sorted(LOCALES.glob("*.po")):
        catalogue = pofile.read_po(io.BytesIO(path.read_bytes()))
        catalogue.update(template(), no_fuzzy_matching=True)
        _save(catalogue, path)
        missing = [e for e in catalogue if e.id and not (all(e.string or "") and e.string)]
        print(f"{path.name}: {len(missing)} of {len(catalogue)} texts are not translated")


if __name__ == "__main__":
    main()
