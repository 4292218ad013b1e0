"""The numbers of heatrig's captions, and its references, counted as Word will when it updates its fields."""

import re
from collections import Counter
from collections.abc import Iterator
from string import ascii_uppercase

from reduce.document.refresh.markup import (
    PARAGRAPH,
    Bookmark,
    Element,
    Field,
    Markup,
    W,
    enclosing,
    parse_xml,
    visible_text,
)
from reduce.document.refresh.session import RefreshSession
from reduce.document.writers.content import plain
from reduce.document.writers.word.writer import run_xml


def renumber(session: RefreshSession, markup: Markup) -> None:
    """Set heatrig's own fields. The author's are left to Word, with a note if they are now behind."""
    own = {known for mark in markup.bookmarks if mark.name.startswith("_Ref") for known in mark.fields}
    headings = dict(_heading_numbers(session))
    is_behind = False
    for known, number in _caption_numbers(session, markup, headings):
        shown = visible_text(known.result)
        if known in own and shown != number:
            known.set_result(parse_xml(run_xml(number)))
            session.is_changed = True
        is_behind |= (
            known not in own and shown.isdecimal() and number.isdecimal() and int(shown) != int(number)
        )
    markup = session.markup()  # with the new numbers
    targets = {mark.start.get(f"{W}name"): mark for mark in reversed(markup.bookmarks)}
    anchors = {session.outline.target_name(anchor): anchor for anchor in session.outline.document.labels}
    name = rf"_Ref{session.outline.study_digits}\d{{9}}(?![\d_])"
    for known in markup.fields:  # with one of the switches p, n and w, a reference is the author's
        if match := re.match(rf"\s*(?:REF|{session.inline.live}) ({name})(?!.*\\[pnw])", known.code):
            _update_reference(
                session, known, match[1], targets.get(match[1]), anchors.get(match[1]), headings
            )
    if is_behind and session.is_changed:
        text = "Some of your own captions now need other numbers."
        advice = "In Word, press Ctrl+A and then F9."
        session.account.messages.note(session.file.place, text, advice, code="word_fields")


def _heading_numbers(session: RefreshSession) -> Iterator[tuple[Element, str]]:
    """Each heading of the body with its number, such as "4.1", or "" if it has none."""
    counts: dict[str, list[int]] = {}
    for paragraph in filter(session.template.level, session.file.body.iter(PARAGRAPH)):
        if not (list_id := session.template.list_of(paragraph)):
            yield paragraph, ""
            continue
        level, (start, is_lettered) = session.template.level(paragraph), session.template.first_level(list_id)
        path = [*counts.get(list_id, [start - 1]), *[0] * level][:level]
        counts[list_id] = path = [*path[:-1], path[-1] + 1]
        first = ascii_uppercase[(path[0] - 1) % 26] if is_lettered else str(max(path[0], start))
        yield paragraph, ".".join([first, *map(str, path[1:])])


def _caption_numbers(
    session: RefreshSession, markup: Markup, headings: dict[Element, str]
) -> Iterator[tuple[Field, str]]:
    """Each field of the body that gives a caption's number or its chapter, with what it should show."""
    fields: dict[Element, list[Field]] = {}
    for known in markup.fields:
        fields.setdefault(enclosing(known.frame[0]), []).append(known)
    counts, last_heading, counted_under = Counter[str](), dict[int, Element](), dict[str, Element]()
    for paragraph in session.file.body.iter(PARAGRAPH):
        if paragraph in headings:
            last_heading |= dict.fromkeys(range(session.template.level(paragraph), 10), paragraph)
        for known in fields.get(paragraph, ()):
            if chapter := re.match(r"\s*STYLEREF (\d) \\s", known.code):
                yield known, headings.get(last_heading.get(int(chapter[1]))) or visible_text(known.result)
            elif sequence := re.match(r"\s*SEQ (\S+)", known.code):
                name, switches = sequence[1].casefold(), dict(re.findall(r"\\([rsc]) ?(\d*)", known.code))
                under = last_heading.get(int(switches.get("s") or 1))
                counts[name] = 0 if "s" in switches and counted_under.get(name) is not under else counts[name]
                counts[name] = (
                    int(switches["r"]) if switches.get("r") else counts[name] + ("c" not in switches)
                )
                counted_under[name] = under
                yield known, str(counts[name])


def _update_reference(
    session: RefreshSession,
    reference: Field,
    name: str,
    target: Bookmark | None,
    anchor: str | None,
    headings: dict[Element, str],
) -> None:
    """A reference to what the file lacks names the report, in a field that Word leaves alone."""
    document = session.outline.document
    if target is not None:
        number = (
            headings.get(enclosing(target.start), "") if re.search(r"\\r|section", reference.code) else ""
        )
        code = f"REF {name} \\h" + (r" \r \t" if number else r" \* MERGEFORMAT")
        text = number or visible_text(target.content)
    elif anchor is not None:
        label = document.labels[anchor]
        is_bare = label.number and label.kind not in ("table", "figure")  # the sentence has its word
        text = document.language.elsewhere.format(
            label=label.printed_number if is_bare else plain(document.label_texts[anchor])
        )
        code = f"{session.inline.live} {name}" + (" section" if is_bare and label.kind != "equation" else "")
    else:
        session.mark(reference.frame[-1], "")
        return
    is_same_kind = (code.split()[0], r"\r" in code) == (reference.code.split()[0], r"\r" in reference.code)
    if not is_same_kind or visible_text(reference.result).split() != text.split():
        reference.set_result(parse_xml(session.inline.mixed(text)))
        reference.set_code(code)
        session.is_changed = True
