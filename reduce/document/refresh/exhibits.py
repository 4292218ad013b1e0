"""Live tables, equations and pictures in the author's file."""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass

from reduce.document.model import Bars
from reduce.document.refresh.markup import (
    AUTHORS,
    MATH,
    PARAGRAPH,
    RUN,
    TABLE,
    Element,
    Field,
    Markup,
    W,
    enclosing,
    give_look,
    look_of,
    parse_xml,
    put_before,
    remove_nodes,
    visible_text,
)
from reduce.document.refresh.session import PICTURE_NAME, RefreshSession
from reduce.document.writers.word.outline import KEY_LENGTH, PassageGroup, digest, letters_and_digits
from reduce.document.writers.word.package import RELATIONSHIPS, SCHEMAS
from reduce.document.writers.word.writer import table_fingerprint

_ROW, _CELL, _LINK = f"{W}tr", f"{W}tc", f"{{{RELATIONSHIPS}}}embed"
_DRAWING = f"{{{SCHEMAS}/drawingml/2006/main}}"
Rows = list[list[Element]]
_EDITED = "0" * KEY_LENGTH  # in place of the checksum of a table's text


@dataclass(eq=False)
class LiveTable:
    """A table or a displayed equation, with the fields that mark it."""

    element: Element
    tags: list[Field]

    @property
    def name(self) -> str:
        return self.tags[0].words[0]

    @property
    def key(self) -> str:
        return self.name[1:] if self.name.startswith("#") else digest(self.name)

    def is_untouched(self) -> bool:
        """Whether it says what heatrig wrote, and holds no comment, note, citation or tracked change."""
        fields = Markup([self.element]).fields
        is_own = all(
            known.words or known.code.split()[:1] in (["REF"], ["SEQ"], ["STYLEREF"]) for known in fields
        )
        is_plain = is_own and next(self.element.iter(*AUTHORS), None) is None
        return is_plain and self.fingerprint() == self.tags[0].words[2]

    def fingerprint(self) -> str:
        in_fields = _field_nodes(self.element)
        return table_fingerprint(
            visible_text(node for node in self.element.iter(RUN, MATH) if node not in in_fields)
        )


def _field_nodes(element: Element) -> set[Element]:
    return {node for known in Markup([element]).fields for node in known.nodes}


def update_table(session: RefreshSession, table: LiveTable, unit: PassageGroup) -> None:
    """Change the cells that differ. In a table that the author has edited, only numbers change."""
    content, (name, was, _) = session.inline.content_of(unit.passage), table.tags[0].words
    if content == was:
        return
    paragraph, is_untouched = next(table.element.iter(PARAGRAPH)), table.is_untouched()
    outside = (
        table.element.getnext() if getattr(table.element.getnext(), "tag", "") == PARAGRAPH else paragraph
    )
    fresh = next(iter(session.written([unit.passage], outside)), None)
    if fresh is None:
        session.mark(paragraph, name)
        return
    old, new = ([row.findall(_CELL) for row in element.findall(_ROW)] for element in (table.element, fresh))
    if fresh.find(f".//{W}tblHeader") is None and len(new) == 1:  # an equation keeps its number
        old, new = [row[:1] for row in old], [new[0][:1]]
    elif is_untouched and (
        list(map(len, old)) != list(map(len, new)) or isinstance(unit.passage.block, Bars)
    ):
        session.report(paragraph, name, f"{len(old)} rows", f"{len(new)} rows")
        _replace_rows(table.element, fresh)
        return
    has_own_digits = table.fingerprint()[KEY_LENGTH:] == table.tags[0].words[2][KEY_LENGTH:]
    if is_untouched:
        pairs = [pair for rows in zip(old, new, strict=True) for pair in zip(*rows, strict=True)]
    else:
        pairs = _matched_cells(old, new, has_own_digits)
    in_fields = _field_nodes(table.element) | _field_nodes(fresh)
    done = [_update_cell(session, name, *pair, in_fields, is_untouched) for pair in pairs]
    if is_untouched or (pairs and all(done) and was[KEY_LENGTH:] == content[KEY_LENGTH:]):
        session.is_changed = True
        written = table.fingerprint()
        if not is_untouched:
            written = _EDITED + (written[KEY_LENGTH:] if has_own_digits else _EDITED)
        for tag in table.tags:
            tag.set_code(f"{session.inline.live} {name} {content} {written}")
    else:
        session.mark(list(table.element.iter(PARAGRAPH))[-1], name, is_edited=True)


def _replace_rows(table: Element, fresh: Element) -> None:
    """Replace a table's rows with fresh ones. It keeps its style, and its widths if its columns stay."""
    if len(table.findall(f"{W}tblGrid/*")) != len(fresh.findall(f"{W}tblGrid/*")):
        for path in (f"{W}tblGrid", f"{W}tblPr/{W}tblW"):
            for part in table.findall(path):
                part.getparent().replace(part, fresh.find(path))
    remove_nodes(table.findall(_ROW))
    table.extend(fresh.findall(_ROW))


def _matched_cells(old: Rows, new: Rows, has_own_digits: bool) -> list[tuple[Element, Element]]:
    """Pair the cells of an edited table with today's, by the headings of their rows and columns.

    Rows and columns that the author has added are left out. Nothing is paired if one may be either that or
    one of heatrig's under a new heading. Only a table that `has_own_digits`, and no others, shows which.
    """
    if len(new) == 1:
        return [(old[0][0], new[0][0])] if len(old) == 1 and old[0] else []
    old_rows, new_rows = (_heads(row[0] for row in table[1:] if row) for table in (old, new))
    rows = _matches(old_rows, new_rows, has_own_digits)
    columns = _matches(_heads(old[0]), _heads(new[0]), has_own_digits)
    if rows is None or columns is None or any(1 < len(row) != len(columns) for row in old):
        return []
    return [
        (cell, new[match + 1][column])
        for row, match in zip(old[1:], rows, strict=False)
        for cell, column in zip(row, columns, strict=False)
        if match is not None and column is not None and column < len(new[match + 1])
    ]


def _heads(cells: Iterable[Element]) -> list[tuple[str, int]]:
    """Give each cell's text, and how many cells before it have the same text."""
    texts = [letters_and_digits(visible_text([cell])) for cell in cells]
    return [(text, texts[:index].count(text)) for index, text in enumerate(texts)]


def _matches(
    old: list[tuple[str, int]], new: list[tuple[str, int]], may_be_renamed: bool
) -> list[int | None] | None:
    """Find the index in `new` of each old heading; None if they cannot be matched for sure."""
    unmoved = all(a == b or (a not in new and b not in old) for a, b in zip(old, new, strict=False))
    if old == new or (may_be_renamed and len(old) == len(new) and unmoved):
        return list(range(len(old)))
    is_repeated = any(count for _, count in (*old, *new))
    if is_repeated or (set(old) - set(new) and set(new) - set(old)):
        return None
    return [new.index(head) if head in new else None for head in old]


def _update_cell(
    session: RefreshSession,
    name: str,
    cell: Element,
    fresh: Element,
    in_fields: set[Element],
    is_untouched: bool,
) -> bool:
    """Give a cell today's text, in its own look. Says whether its numbers are now current."""
    old, new = ([n for n in side.iter(RUN, MATH) if n not in in_fields] for side in (cell, fresh))
    old = [node for node in old if visible_text([node]) or node.find(f"{W}t") is not None]
    before, after = ("".join(visible_text(nodes).split()) for nodes in (old, new))
    if before == after:
        return True
    if not is_untouched:
        words, digits = (
            [list(filter(test, letters_and_digits(t))) for t in (before, after)]
            for test in (str.isalpha, str.isdigit)
        )
        if words[0] != words[1] or next(cell.iter(f"{W}ins", f"{W}del"), None) is not None:
            return digits[0] == digits[1] or not digits[1]
    row = enclosing(cell, _ROW)
    label = visible_text(row.findall(_CELL)[:1])
    session.report(
        cell, name + (f", {label}" if name[0] != "#" and label else ""), visible_text(old), visible_text(new)
    )
    give_look(new, look_of(old))
    if is_untouched and not (_is_simple(cell) and _is_simple(fresh)):
        tags, surplus = (
            [n for f in Markup([side]).fields if is_tag(f) for n in f.frame] for side in (cell, fresh)
        )
        remove_nodes([*surplus, *cell.findall(PARAGRAPH)])
        fresh.find(PARAGRAPH).extend(tags)
        cell.extend(fresh.findall(PARAGRAPH))
    elif old:
        put_before(old[0], new)
        remove_nodes(old)
    return bool(old) or is_untouched


def _is_simple(cell: Element) -> bool:
    """Whether a cell is one paragraph of text, with no reference in it."""
    return (
        len(cell.findall(PARAGRAPH)) == 1
        and visible_text([cell]) != ""
        and all(map(is_tag, Markup([cell]).fields))
    )


def live_pictures(session: RefreshSession) -> list[tuple[Element, str, str]]:
    """For each of heatrig's pictures: the element with its name, that name, and the checksum of its chart."""
    elements = (element for root in session.file.stories.values() for element in root.iter(PICTURE_NAME))
    named = (
        (
            element,
            re.match(
                rf"{session.outline.brand} (figure\.[\w-]+) ?([0-9a-f]{{16}})?", element.get("name", "")
            ),
        )
        for element in elements
    )
    return [
        (element, match[1], match[2])
        for element, match in named
        if match and enclosing(element, f"{W}del") is None
    ]


def update_picture(session: RefreshSession, name_element: Element, name: str) -> None:
    """Show today's figure in a picture, which keeps its width, its place and its wrapping."""
    frame, story = name_element.getparent(), session.file.story_of(name_element)
    if (old := frame.find(f".//{_DRAWING}blip")) is None:
        session.mark(enclosing(name_element, RUN), f"figure.{name}", is_edited=True)
        return
    figure = session.draw([name])[name]
    fresh = parse_xml(session.writer(enclosing(name_element)).picture(figure))[0]
    stretch = _aspect(figure.png) / (
        _aspect(session.file.image(story, old.get(_LINK))) or _aspect(figure.png)
    )
    for size in frame.iter("{*}extent", f"{_DRAWING}ext"):
        if size.get("cy") and abs(stretch - 1) > 0.01:  # the figure has gained or lost a row of panels
            size.set("cy", str(round(int(size.get("cy")) * stretch)))
    links = image_links(old)
    old.getparent().replace(old, fresh.find(f".//{_DRAWING}blip"))
    for link in links:
        session.file.drop_image(story, link)
    for named in frame.iter(name_element.tag, "{*}cNvPr"):
        named.set("name", fresh.find(f".//{name_element.tag}").get("name"))
    session.report(name_element, f"figure.{name}", "the old figure", "drawn anew")


def image_links(element: Element) -> list[str]:
    """The ids of the pictures that an element shows."""
    return [node.get(_LINK) for node in element.iter() if node.get(_LINK)]


def _aspect(png: bytes) -> float:
    """The height of a picture over its width, or 0 if it is no PNG."""
    across, down = (
        struct.unpack_from(">II", png, 16) if png.startswith(b"\x89PNG") and len(png) > 24 else (1, 0)
    )
    return down / max(across, 1)


def live_tables(markup: Markup) -> list[LiveTable]:
    """The tables that heatrig's fields mark. One that the author has joined from two counts as both."""
    tags: dict[tuple[Element, str], list[Field]] = {}
    for known in markup.fields:
        if is_tag(known) and (table := enclosing(known.frame[0], TABLE)) is not None:
            tags.setdefault((table, known.words[0]), []).append(known)
    return [LiveTable(table, fields) for (table, _), fields in tags.items()]


def is_tag(known: Field) -> bool:
    """Tell whether a field marks a table, and not a number: its first checksum has double length."""
    return len(known.words) == 3 and len(known.words[1]) == 2 * KEY_LENGTH
