"""A block of readings cut into tables, each with its caption."""

from dataclasses import dataclass

import numpy as np

from reduce.readers.cells.kinds import EMPTY, TEXT
from reduce.readers.layout.body import BlockRows


@dataclass
class CaptionedRows:
    """The readings under one caption."""

    rows: np.ndarray
    title: str
    top: int  # the row of its header or caption


def captioned_rows(body: BlockRows) -> list[CaptionedRows]:
    """The block cut at its captions, and at repeated headers where the first column starts again."""
    start, at = body.block.start, np.flatnonzero(body.data)
    if not len(at):
        return []
    others = body.filled & ~body.data & ~body.repeated
    others[body.summaries - start] = False
    captions = {int(np.searchsorted(at, index)): index for index in np.flatnonzero(others).tolist()}
    headers = {
        int(np.searchsorted(at, index)): index for index in np.flatnonzero(body.repeated)[::-1].tolist()
    }
    top = max(
        (row for row in body.block.header if {row - 1, row - 2}.isdisjoint(body.block.header)),
        default=start,
    )
    lone = len(body.block.header) > 1 and len(body.texts(top - start)) == 1
    title = " ".join(body.texts(captions[0])) if 0 in captions else _title_above(body, top + lone)
    cuts = [(0, title, top)]
    for position in sorted({*captions, *headers} - {0, len(at)}):
        first, before, here = body.area.texts(at[[0, position - 1, position]] + start, body.block.columns[0])
        caption = " ".join(body.texts(captions[position])) if position in captions else ""
        if first == here != before or (
            caption and (0 in captions or position in headers or "=" in caption or _alike(title, caption))
        ):
            heading = min(captions.get(position, at[-1]), headers.get(position, at[-1]))
            cuts.append((position, caption, start + heading))
            others[captions.get(position, at[0])] = False
        elif caption and _heads_rows(body, captions[position], at[position]):
            text = f'The rows under "{caption[:40]}" may be no runs.'
            under = at[position : min((after for after in captions if after > position), default=len(at))]
            advice = "If they are something else, choose the runs with data.range."
            body.remarks.warn(body.area.at(under + start), text, advice, code="doubtful_rows")
    others[captions.get(0, at[0])] = False
    notes = np.flatnonzero(others[: at[-1] + 2] & ~body.told[: at[-1] + 2])
    if body.block.stop < len(body.area.kinds):  # the last may be the next table's caption
        notes = notes[notes < at[-1]]
    body.leave_out(notes[body.count[notes] == 0] + start, "as a remark", code="rows_left_out")
    why, advice = "as a remark, though with numbers", "If it is a run, label it like the others."
    body.leave_out(notes[body.count[notes] > 0] + start, why, advice, code="rows_left_out")
    pieces = np.split(at + start, [position for position, _, _ in cuts[1:]])
    return [CaptionedRows(rows, title, int(top)) for rows, (_, title, top) in zip(pieces, cuts, strict=True)]


def _heads_rows(body: BlockRows, caption: int, following: int) -> bool:
    return following == caption + 1 and not body.filled[caption - 1] and not body.told[caption]


def _title_above(body: BlockRows, top: int) -> str:
    for row in range(top - 1, max(top - 3, -1), -1):
        kinds = body.area.kinds[row, body.block.columns]
        if kinds.any():
            alone = row == 0 or not body.area.kinds[row - 1, body.block.columns].any()
            most = 3 if alone else max(1, min(3, len(kinds) - 1))
            is_title = kinds[kinds != EMPTY][0] == TEXT and np.count_nonzero(kinds) <= most
            return " ".join(body.texts(row - body.block.start)) if is_title else ""
    return ""


def _alike(title: str, caption: str) -> bool:
    """Whether two captions share a word, as "Plain rod" and "Finned rod" do."""
    return bool(set(title.casefold().split()) & set(caption.casefold().split()))
