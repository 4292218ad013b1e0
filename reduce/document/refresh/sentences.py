"""Live numbers and heatrig's sentences in the author's file."""

import re
from collections.abc import Iterable, Sequence

from reduce.document.refresh.markup import (
    AUTHORS,
    BOOKMARKS,
    MATH,
    PARAGRAPH,
    TABLE,
    TEXT,
    Bookmark,
    Element,
    Field,
    W,
    add_properties,
    enclosing,
    give_look,
    look_of,
    one_line_text,
    parse_xml,
    put_before,
    remove_nodes,
    visible_text,
)
from reduce.document.refresh.session import RefreshSession
from reduce.document.writers.content import plain
from reduce.document.writers.direction import LEFT_MARK, has_right_to_left
from reduce.document.writers.word.outline import PassageGroup, digest, letters_and_digits
from reduce.document.writers.word.writer import fingerprint, run_xml


def needs_isolating(session: RefreshSession, node: Element) -> bool:
    """Whether a number at this node stands in right-to-left text."""
    paragraph = enclosing(node)
    return session.template.is_right_to_left(paragraph) or has_right_to_left(visible_text([paragraph]))


def update_number(session: RefreshSession, number: Field) -> None:
    """Give a number's field today's value. One that holds the author's own words is marked instead."""
    name, end = number.words[0], number.frame[-1]
    if name not in session.numbers:
        session.mark(end, name)
        return
    value, writer = session.numbers[name], session.inline
    code, shown = writer.number_code(name, value), visible_text(number.result)
    nodes = parse_xml(writer.lone_number(value, needs_isolating(session, end)))
    is_current = number.code.split() == code.split()
    has_math = any(node.tag == MATH for node in nodes)  # LibreOffice spells the signs of one in its own way
    compared = letters_and_digits if has_math else lambda text: "".join(text.split())
    if is_current and compared(shown) == compared(visible_text(nodes)):
        return
    if number.is_tracked or _has_added_words(number, shown, visible_text(nodes)):
        session.mark(end, name, is_edited=True)
        return
    session.report(end, name, one_line_text(number.result), plain(value))
    number.set_result(nodes)
    number.set_code(code)
    session.moved[enclosing(end)] = None


def _has_added_words(number: Field, shown: str, new: str) -> bool:
    """Whether a field holds words that are neither those it was written with, nor those of the new value."""
    letters = "".join(filter(str.isalpha, letters_and_digits(shown)))
    return (
        letters not in "".join(filter(str.isalpha, letters_and_digits(new)))
        and digest(letters) != number.words[-1]
    )


def is_untouched(sentence: Bookmark) -> bool:
    """Whether a sentence is as heatrig wrote it, with no comment, note, citation or tracked change."""
    is_own = all(known.words or known.code.split()[:1] == ["REF"] for known in sentence.fields)
    if (
        sentence.has_authors_markup
        or not is_own
        or any(node.getparent().tag != PARAGRAPH for node in sentence.nodes)
    ):
        return False
    return fingerprint(visible_text(sentence.nodes)) == sentence.keys[3]


def rewrite(session: RefreshSession, sentence: Bookmark, unit: PassageGroup) -> None:
    """Write a heading or a caption anew, within any bookmarks that the author's references point to."""
    old = visible_text(sentence.content)
    nodes = inline_sentences(session, [unit], sentence)
    put_before(sentence.content[0], nodes)
    remove_nodes([*sentence.content, sentence.start, sentence.end])
    session.report(nodes[0], "", old, visible_text(nodes))


def translate_label(session: RefreshSession, label: Bookmark) -> None:
    """Put the word that a new caption would have in place of a label's English "Table" or "Figure"."""
    text = next((text for node in label.nodes for text in node.iter(TEXT)), None)
    if text is not None and (match := re.match(r"(Table|Figure)\s", text.text or "")):
        form = session.writer(enclosing(text)).setting.captions[match[1].lower()]
        mark = run_xml(LEFT_MARK) if session.inline.look.right_to_left else ""  # or 4.3 would read 3.4
        nodes = parse_xml(session.inline.mixed(form.before.rstrip("([")) + mark)
        put_before(label.end, parse_xml(mark))
        give_look(nodes, look_of([text.getparent()]))
        put_before(text.getparent(), nodes)
        text.text = text.text[match.end() :]


def inline_sentences(
    session: RefreshSession, units: Iterable[PassageGroup], beside: Bookmark
) -> list[Element]:
    """The runs of some sentences, in the font of the one `beside` which they will stand.

    Their paragraph is turned if they are in a right-to-left language and it was written in another.
    """
    writer = session.writer(paragraph := enclosing(beside.content[0]))
    if writer.look.right_to_left and not has_right_to_left(visible_text(beside.content)):
        add_properties(paragraph, "pPr", parse_xml("<w:bidi/>"))
    nodes = parse_xml("".join(map(writer.sentence, units)))
    give_look(
        nodes, [part for part in look_of(beside.nodes) if part.tag in (f"{W}rFonts", f"{W}sz", f"{W}szCs")]
    )
    return nodes


def drop_paragraph(paragraph: Element, own: Sequence[Element] = ()) -> None:
    """Remove a paragraph in which only heatrig's `own` nodes are left. Its bookmarks stay in its place."""
    others = [child for child in paragraph if child not in own]
    has_content = any(
        next(child.iter(*AUTHORS, MATH, f"{W}fldChar", f"{W}fldSimple"), None) is not None for child in others
    )
    if paragraph.getparent() is None or has_content or letters_and_digits(visible_text(others)):
        return
    remove_nodes(child for child in own if child.getparent() is paragraph)
    # A cell must end in a paragraph, and Word joins two tables that touch.
    before, after = (
        next(paragraph.itersiblings(PARAGRAPH, TABLE, preceding=way), None) for way in (True, False)
    )
    if (before is not None and before.tag == PARAGRAPH) or (after is not None and after.tag == PARAGRAPH):
        put_before(paragraph, list(paragraph.iter(*BOOKMARKS)))
        remove_nodes([paragraph])
