"""Typed placeholders, such as {{fit.free.Re.value}} or {{section.validation}}, turned into live pieces."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import accumulate

from reduce.document.model import Figure, Section, Table
from reduce.document.refresh.markup import (
    AUTHORS,
    MATH,
    PARAGRAPH,
    TEXT,
    Element,
    M,
    W,
    add_properties,
    enclosing,
    give_look,
    look_of,
    parse_xml,
    put_after,
    put_before,
    remove_nodes,
    visible,
    visible_text,
)
from reduce.document.refresh.sentences import drop_paragraph, needs_isolating
from reduce.document.refresh.session import RefreshSession
from reduce.document.writers.content import plain
from reduce.document.writers.word.outline import CHAPTER
from reduce.document.writers.word.writer import field

_MARKS = "[\u200e\u200f]*"
_NAME = rf"{_MARKS}([A-Za-z]+\.[^{{}}\s]{{1,120}}|[Cc]hapter){_MARKS}"
_TWO = f"[{{}}]{_MARKS}[{{}}]"
# Around what looks like a name, a brace may be missing, or mirrored by a right-to-left keyboard.
_PLACEHOLDER = re.compile(
    rf"\{{{_MARKS}\{{([^{{}}]{{1,120}})\}}{_MARKS}\}}|{_TWO}{_NAME}(?:{_TWO}|[{{}}])|[{{}}]{_NAME}{_TWO}"
)
_TEXTS = TEXT, f"{M}t"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def fill_placeholders(session: RefreshSession) -> None:
    """Fill every placeholder whose name is known. The others stay as they were typed, with a warning."""
    typed = list(_typed(session))
    blocks = {
        name: session.outline.blocks.get(name)
        for _, names in typed
        for _, name in names
        if name not in session.numbers
    }
    passages = [passage for block in blocks.values() for passage in session.outline.passages_of(block)]
    session.draw([passage.block.name for passage in passages if isinstance(passage.block, Figure)])
    mentioned: dict[str, Element] = {}
    for paragraph, names in typed:
        is_alone = not _PLACEHOLDER.sub("", visible_text([paragraph])).strip() and _can_hold_blocks(
            session, paragraph
        )
        is_alone = is_alone and all(name in blocks for _, name in names)
        places = [(_cut_out(paragraph, *span), name) for span, name in reversed(names)][::-1]
        if is_alone:
            _put_blocks(session, paragraph, places)
            continue
        for runs, name in places:
            _put_inline(session, runs, name)
            if name in blocks and _can_hold_blocks(session, paragraph):
                mentioned.setdefault(name, paragraph)
    _put_mentioned(session, mentioned)


def _texts(paragraph: Element) -> list[Element]:
    """List a paragraph's text elements, without those of any text box inside it."""
    return [text for text in paragraph.iter(*_TEXTS) if enclosing(text) is paragraph]


def _typed(session: RefreshSession) -> Iterator[tuple[Element, list[tuple[tuple[int, int], str]]]]:
    """Each paragraph with placeholders, and for each of those its span and the name of its piece."""
    by_spelling = {name.casefold(): name for name in session.names}  # Word capitalizes a line's first letter
    copies = {node for known in session.markup().fields for node in known.result}  # in a table of contents
    texts = (text for root in session.file.stories.values() for text in root.iter(*_TEXTS))
    braces = (text for text in texts if re.search("[{}]", text.text or "") and text.getparent() not in copies)
    for paragraph in dict.fromkeys(map(enclosing, braces)):
        names, holders = [], [text for text in _texts(paragraph) for _ in text.text or ""]
        for match in _PLACEHOLDER.finditer("".join(text.text or "" for text in _texts(paragraph))):
            spelling = re.sub("[–‑]", "-", visible(match[match.lastindex or 1]).strip())
            name = spelling if spelling in session.names else by_spelling.get(spelling.casefold())
            if name is None:
                advice = f"{session.nearest(spelling)}The command heatrig pieces lists the names."
                text = f"There is no piece {{{{{spelling}}}}}, so it stays as it was typed."
                session.warn(paragraph, text, advice, "piece_unknown")
            elif all(map(_can_hold_a_field, holders[match.start() : match.end()])):
                names.append((match.span(), name))
            else:
                text = f"{{{{{name}}}}} stays as it was typed: it is in an equation or a plain-text control."
                session.warn(paragraph, text, "Type it in ordinary text.", "piece_misplaced")
        if names:
            yield paragraph, names


def _can_hold_a_field(text: Element) -> bool:
    """An equation holds none, nor does a content control for plain text."""
    kinds = (control.find(f"{W}sdtPr/{W}text") for control in text.iterancestors(f"{W}sdt"))
    return text.tag == TEXT and all(kind is None for kind in kinds)


def _can_hold_blocks(session: RefreshSession, paragraph: Element) -> bool:
    return session.file.story_of(paragraph) == session.file.main and enclosing(paragraph) is None


def _cut_out(paragraph: Element, start: int, end: int) -> list[Element]:
    """Split runs so that some hold these characters of the paragraph and nothing else, and give those."""
    runs, texts = [], _texts(paragraph)
    offsets = list(accumulate((len(text.text or "") for text in texts), initial=0))
    for text, offset in zip(texts, offsets, strict=False):
        whole, run = text.text or "", text.getparent()
        low, high = max(start - offset, 0), min(end - offset, len(whole))
        if low >= high:
            continue
        later = list(text.itersiblings())
        middle, after = (_run_like(run, part) for part in (whole[low:high], whole[high:]))
        after.extend(later)
        text.text = whole[:low]
        text.set(_SPACE, "preserve")
        put_after(run, [middle, after] if later or whole[high:] else [middle])
        remove_nodes([] if low else [text])
        remove_nodes([] if any(child.tag != f"{W}rPr" for child in run) else [run])
        runs.append(middle)
    return runs


def _run_like(run: Element, words: str) -> Element:
    twin = run.makeelement(run.tag, run.attrib)
    twin.extend(map(deepcopy, run.findall(f"{W}rPr")))
    if words:
        twin.append(run.makeelement(TEXT, {_SPACE: "preserve"}))
        twin[-1].text = words
    return twin


def _put_inline(session: RefreshSession, runs: Sequence[Element], name: str) -> None:
    """Replace a placeholder inside a sentence by its number, or by a reference to its table or figure."""
    writer, block = session.inline, session.outline.blocks.get(name)
    if name in session.numbers:
        number = session.numbers[name]
        xml = field(
            writer.number_code(name, number), writer.lone_number(number, needs_isolating(session, runs[0]))
        )
    else:
        xml = (
            writer.reference(block.anchor, writer.look)
            if block
            else writer.text(session.outline.document.title)
        )
    nodes = parse_xml(xml)
    give_look(nodes, look_of(runs[:1]))
    put_before(runs[0], nodes)
    remove_nodes(runs)
    shown = plain(session.numbers[name]) if name in session.numbers else "a reference to it"
    session.report(nodes[0], name, "", shown)


def _put_blocks(
    session: RefreshSession, paragraph: Element, places: Sequence[tuple[list[Element], str]]
) -> None:
    """Put pieces in place of a paragraph that holds nothing but their placeholders."""
    blocks = [block for _, name in places for block in _blocks(session, name, paragraph)]
    first = places[0][0][0]
    follows = any(
        next(run.iter(*AUTHORS, MATH), None) is not None
        for run in first.itersiblings(preceding=True)
        if run.tag != f"{W}pPr"
    )
    remove_nodes(run for runs, _ in places for run in runs)
    if follows and paragraph.find(f"{W}pPr/{W}sectPr") is None:  # a page break, say
        put_after(paragraph, blocks)
        return
    add_properties(blocks[0], "pPr", paragraph.findall(f"{W}pPr/{W}pageBreakBefore"))
    put_before(paragraph, blocks)
    drop_paragraph(paragraph)


def _blocks(session: RefreshSession, name: str, paragraph: Element) -> list[Element]:
    """Write the blocks of a piece, with its headings one level below a heading that it directly follows."""
    block, template = session.outline.blocks.get(name), session.template
    passages = session.outline.passages_of(block)
    before = next(
        (p for p in paragraph.itersiblings(PARAGRAPH, preceding=True) if visible_text([p]).strip()), None
    )
    above = 0 if before is None else template.level(before)
    top = above + 1 if above else 2
    if isinstance(block, Section):
        top = top if next(template.headings_before(paragraph), None) is not None else 1
        top -= session.outline.document.depths[block.anchor] - 1
    is_untitled = name == CHAPTER and above > 0
    blocks = session.written(
        passages if name != CHAPTER or is_untitled else [session.outline.passages[0], *passages],
        paragraph,
        top,
    )
    if is_untitled and blocks:
        blocks[0].extend(parse_xml(session.inline.record(CHAPTER)))
    caption = (
        block.caption
        if isinstance(block, Table | Figure)
        else block.title
        if block
        else session.outline.document.title
    )
    session.report(paragraph, name, "", plain(caption, session.outline.document.label_texts))
    return blocks


def _put_mentioned(session: RefreshSession, mentioned: dict[str, Element]) -> None:
    """Put a piece that a sentence names after that paragraph, unless the file has it elsewhere."""
    for name, paragraph in reversed(mentioned.items()):
        block = session.outline.blocks.get(name)
        if session.outline.target_name(block.anchor if block else CHAPTER) not in session.inline.targets:
            put = put_after if paragraph.find(f"{W}pPr/{W}sectPr") is None else put_before
            put(paragraph, _blocks(session, name, paragraph))
