"""Rows that sum up other rows: averages, totals, standard deviations."""

import re
from collections.abc import Sequence

import numpy as np

from reduce.readers.grid import Area
from reduce.readers.kinds import NUMBER, TEXT

_SURE = (
    r"averages?|avg|ave|means?|totals?|subtotal|grand total|sum|median|variance|uncertainty"
    r"|st(?:d|andard)?[. _]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|std|s\.?d"
    r"|moyennes?|moy|[ée]cart[- ]type|somme|mittel(?:wert)?|durchschnitt|summe|standardabweichung"
    r"|promedio|m[ée]dia|suma|ortalama|среднее|итого|平均值?|均值|合计|总计|평균|(?:ال)?(?:متوسط|معدل|مجموع)|میانگین"
)
_WHOLE = re.compile(rf"(?i)(?:{_SURE})[.:= ]*")
_WITHIN = re.compile(rf"(?i)(?:{_SURE})[.:]?[ (_].{{0,24}}|.{{1,16}}[ (_](?:{_SURE})[.:)]*")
# These may as well be a fan's setting.
_DOUBTFUL = re.compile(r"(?i)(?:min|max)(?:imum)?[.:]?|range|count|n|σ|cv|rsd|sem|m[ée]dia|std|sd|mittel")


def summary_rows(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """Those of the rows that are labelled as a summary, in the table or just to its left."""
    sure, doubtful = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    leading = np.ones(len(rows), bool)
    margin = [(columns[0] - 1, True)] if columns[0] else []
    for column, is_numeric in [*margin, *zip(columns, numeric, strict=True)]:
        kinds = area.kinds[:, column][rows]
        at = np.flatnonzero(kinds == TEXT)
        texts = area.texts(rows[at], column)
        hits = {
            text
            for text in set(texts)
            if _WHOLE.fullmatch(text) or _WITHIN.fullmatch(text) or _DOUBTFUL.fullmatch(text)
        }
        found = (
            [(index, text) for index, text in zip(at.tolist(), texts, strict=True) if text in hits]
            if hits
            else []
        )
        # A word in the first row, or in most, describes the runs themselves.
        for index, text in (
            found
            if found and found[0][0] and len(found) < len(rows) - 1 + is_numeric + (len(rows) == 3)
            else ()
        ):
            if _DOUBTFUL.fullmatch(text) and not is_numeric:
                doubtful[index] |= leading[index]
            elif leading[index] or (_WHOLE.fullmatch(text) and (is_numeric or column <= columns[0] + 2)):
                sure[index] = True
        leading &= kinds < NUMBER
    for index in np.flatnonzero(doubtful).tolist():
        after_summary = sure[index - 1] and doubtful[index]
        sure[index] |= after_summary or _is_extreme(
            area, columns, rows[:index][~sure[:index]][-10_000:], rows[index], numeric
        )
    return rows[sure]


def _numbers(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    chosen = [column for column, is_numeric in zip(columns, numeric, strict=True) if is_numeric]
    return np.array([area.pick(area.grid.values, rows, column) for column in chosen]).reshape(
        len(chosen), len(rows)
    )


def _is_extreme(area: Area, columns: Sequence[int], above: np.ndarray, row: int, numeric: np.ndarray) -> bool:
    """Whether the row is the least or the greatest of each column above it."""
    values = _numbers(area, columns, np.append(above, row), numeric)
    values = values[~np.isnan(values).any(axis=1)]
    if len(above) < 2 or not np.any(np.ptp(values, axis=1) > 0):
        return False
    return any(np.array_equal(extreme(values[:, :-1], axis=1), values[:, -1]) for extreme in (np.min, np.max))


def ends_in_mean(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> bool:
    """Whether the last row has no label and is the mean of the rest, in every column that varies."""
    if (
        not 3 <= len(rows) <= 10_000
        or area.kinds[rows[-1], columns[0]]
        or not area.kinds[rows[:-1], columns[0]].all()
    ):
        return False
    values = _numbers(area, columns, rows, numeric)
    values = values[~np.isnan(values).any(axis=1)]
    spread = np.ptp(values[:, :-1], axis=1)
    return bool(
        spread.any() and np.all(abs(values[:, :-1].mean(axis=1) - values[:, -1]) <= 0.02 * spread + 1e-12)
    )
