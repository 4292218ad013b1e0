"""One refresh of an author's Word file, from its bytes to its new bytes."""

from reduce.document.refresh.author_file import AuthorFile
from reduce.document.refresh.exhibits import is_tag, live_pictures, live_tables, update_picture, update_table
from reduce.document.refresh.marks import put_marks, take_out_marks
from reduce.document.refresh.markup import MATH, PARAGRAPH, RUN, TEXT, Markup, enclosing, visible_text
from reduce.document.refresh.numbering import renumber
from reduce.document.refresh.placeholders import fill_placeholders
from reduce.document.refresh.sentences import is_untouched, rewrite, translate_label, update_number
from reduce.document.refresh.session import PICTURE_NAME, Account, Pieces, RefreshSession, shortened
from reduce.document.refresh.structure import Restructuring
from reduce.document.writers.word.outline import letters_and_digits
from reduce.document.writers.word.writer import SENTENCE


def refreshed(file: AuthorFile, pieces: Pieces) -> tuple[bytes | None, Account]:
    """The file with today's pieces, or None if nothing in it has to change; and what was done."""
    session = RefreshSession(file, pieces)
    earlier_marks = take_out_marks(session.markup())
    Restructuring(session, session.markup()).run()
    _rewrite_captions(session, session.markup())
    _update_values(session, markup := session.markup())
    _list_paragraphs_to_read(session, session.markup() if session.moved else markup)
    fill_placeholders(session)
    renumber(session, session.markup())
    marks = put_marks(session, markup := session.markup())
    session.account.is_live = bool(
        markup.bookmarks or any(known.words for known in markup.fields) or live_pictures(session)
    )
    _name_other_studies(session, markup)
    _name_broken_fields(session)
    _sort_by_heading(session)
    return file.to_bytes() if session.is_changed or marks != earlier_marks else None, session.account


def _sort_by_heading(session: RefreshSession) -> None:
    """Put the account in the order of the file. A heading that has been taken out comes last."""
    headings = ["", *map(session.heading, filter(session.template.level, session.file.body.iter(PARAGRAPH)))]
    ranks = {heading: rank for rank, heading in enumerate(dict.fromkeys(headings))}
    session.account.changes.sort(key=lambda change: ranks.get(change.heading, len(ranks)))
    session.account.to_read.sort(key=lambda paragraph: ranks.get(paragraph[0], len(ranks)))


def _name_broken_fields(session: RefreshSession) -> None:
    """LibreOffice turns a field in a content control into text, with its code."""
    code = f"{session.inline.live} "
    texts = (text for root in session.file.stories.values() for text in root.iter(TEXT))
    for paragraph in dict.fromkeys(enclosing(text) for text in texts if code in (text.text or "")):
        start = shortened(visible_text([paragraph]))
        text = f'A piece in "{start}" has become plain text, and is no longer live.'
        advice = "Delete it, and type its placeholder again, outside any content control."
        session.warn(paragraph, text, advice, "piece_edited")


def _name_other_studies(session: RefreshSession, markup: Markup) -> None:
    """Tell the author of pieces in the file that belong to other studies, which this refresh leaves alone."""
    pictures = (named.get("name", "").partition(" figure.") for named in session.file.body.iter(PICTURE_NAME))
    brands = {known.brand for known in markup.fields} | {brand for brand, is_live, _ in pictures if is_live}
    for brand in sorted(b for b in brands if b.startswith("heatrig") and b != session.outline.brand):
        name = brand.partition(":")[2]
        text = f'Its pieces from the study "{name}" were left as they are.'
        advice = f'Refresh it with that study too. If this is that study, renamed, give it name = "{name}".'
        session.account.messages.warn(session.file.place, text, advice, code="other_study")


def _rewrite_captions(session: RefreshSession, markup: Markup) -> None:
    """A heading or caption keeps its key when its words change. An edited one is then to be read again."""
    labels = {enclosing(mark.start): mark for mark in markup.bookmarks if mark.name.startswith("_Ref")}
    for sentence in markup.bookmarks:
        unit = session.outline.units.get(sentence.keys[0]) if sentence.name.startswith(SENTENCE) else None
        if not unit or not sentence.content or unit.wording == sentence.keys[2]:
            continue
        paragraph = enclosing(sentence.content[0])
        if not is_untouched(sentence):
            session.moved[paragraph] = None
            continue
        rewrite(session, sentence, unit)
        if unit.passage.role == "Caption" and paragraph in labels:
            translate_label(session, labels[paragraph])


def _update_values(session: RefreshSession, markup: Markup) -> None:
    for known in markup.fields:
        if len(known.words) == 3 and not is_tag(known):
            update_number(session, known)
    for table in live_tables(markup):
        if unit := session.outline.units.get(table.key):
            update_table(session, table, unit)
    pictures = [
        (element, name.removeprefix("figure."), source) for element, name, source in live_pictures(session)
    ]
    stale = [
        (element, name)
        for element, name, source in pictures
        if session.pieces.sources.get(name, source) != source
    ]
    session.draw([name for _, name in stale])
    for element, name in stale:
        update_picture(session, element, name)


def _list_paragraphs_to_read(session: RefreshSession, markup: Markup) -> None:
    """List for rereading the paragraphs whose numbers changed and that hold words of the author's."""
    own = {
        node
        for mark in markup.bookmarks
        if not mark.name.startswith(SENTENCE) or is_untouched(mark)
        for node in mark.content
    }
    own |= {node for known in markup.fields if known.words for node in known.nodes}
    for paragraph in session.moved:
        authors = (
            node for node in paragraph.iter(RUN, MATH) if node not in own and enclosing(node) is paragraph
        )
        if letters_and_digits(visible_text(authors)):
            session.account.to_read.append(
                (session.heading(paragraph), shortened(visible_text([paragraph]), 200))
            )
