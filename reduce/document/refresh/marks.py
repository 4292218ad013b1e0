"""The marks that heatrig adds to the author's text: on synthetic numbers, and on pieces that are in doubt.

Each refresh takes them all out, and puts in those that then hold.
"""

from collections import Counter
from collections.abc import Iterator

from reduce.document.model import Equation, Table
from reduce.document.refresh.exhibits import is_tag
from reduce.document.refresh.markup import (
    AUTHORS,
    PARAGRAPH,
    TABLE,
    Element,
    Field,
    Markup,
    enclosing,
    give_look,
    in_paragraph,
    parse_xml,
    put_after,
    remove_nodes,
    visible_text,
)
from reduce.document.refresh.session import RefreshSession
from reduce.document.writers.word.writer import SENTENCE, field, fingerprint

MARK = "!"  # stands for the name in the field of a mark
Marks = Counter[tuple[Element, str]]  # each with its paragraph and its fingerprint


def take_out_marks(markup: Markup) -> Marks:
    """Remove the marks, and say which there were. One that the author has typed into stays, as their text."""
    marks = Marks()
    for mark in (known for known in markup.fields if known.words[:1] == [MARK]):
        is_plain = not any(next(node.iter(*AUTHORS), None) is not None for node in mark.result)
        if is_plain and not mark.is_tracked and fingerprint(visible_text(mark.result)) == mark.words[-1]:
            marks[enclosing(mark.frame[0]), mark.words[-1]] += 1
            remove_nodes(mark.nodes)
    return marks


def put_marks(session: RefreshSession, markup: Markup) -> Marks:
    """Add the marks that hold today, and say which they are."""
    word = session.outline.document.language.synthetic
    wanted = [(node, f"[{name}?]", '<w:highlight w:val="yellow"/>') for node, name in session.doubts.items()]
    if session.outline.document.banner:
        raised = '<w:vertAlign w:val="superscript"/>'
        wanted += [
            (paragraph, f" [{word}]", raised) for paragraph in dict.fromkeys(_synthetic(session, markup))
        ]
    marks = Marks()
    for node, text, look in wanted:
        nodes = parse_xml(
            field(f"{session.inline.live} {MARK} {fingerprint(text)}", session.inline.mixed(text))
        )
        give_look([run for run in nodes if visible_text([run])], parse_xml(look))
        if node.tag == PARAGRAPH:
            node.extend(nodes)
        else:
            put_after(in_paragraph(node), nodes)
        marks[enclosing(nodes[0]), fingerprint(text)] += 1
    return marks


def _is_method(session: RefreshSession, known: Field) -> bool:
    """Whether a field marks an equation that holds no result."""
    unit = session.outline.units.get(known.words[0].removeprefix("#"))
    block = unit.passage.block if unit and is_tag(known) else None
    return isinstance(block, Equation) and not (
        block.values or block.result or getattr(block.node, "values", None)
    )


def _synthetic(session: RefreshSession, markup: Markup) -> Iterator[Element]:
    """Yield the places that must be marked as synthetic: tables' captions, and paragraphs with numbers.

    A figure has the mark in its picture.
    """
    own, captions, covered = set(), set(), set()
    for sentence in (mark for mark in markup.bookmarks if mark.name.startswith(SENTENCE) and mark.content):
        unit = session.outline.units.get(sentence.keys[0])
        own.update(sentence.fields)
        if unit and unit.passage.role == "Caption" and isinstance(unit.passage.block, Table):
            captions.add(caption := enclosing(sentence.content[0]))
            yield caption
    for known in markup.fields:
        paragraph = enclosing(known.frame[0])
        if len(known.words) != 3 or paragraph in captions or _is_method(session, known):
            continue
        if is_tag(known) and (table := enclosing(paragraph, TABLE)) is not None:
            if table in covered or next(table.itersiblings(PARAGRAPH, preceding=True), None) in captions:
                continue
            covered.add(table)
        heading = next(session.template.headings_before(paragraph), None)
        if heading not in covered or not (known in own or known.words[0].startswith("#") or is_tag(known)):
            covered.add(heading)
            yield paragraph
