"""Rows that sum up other rows: averages, totals, standard deviations."""

import re
from collections.abc import Sequence

import numpy as np

from reduce.readers.grid import Area
from reduce.readers.kinds import NUMBER, TEXT

_PLAIN = (
    r"averages?|avg|totals?|subtotal|grand total|uncertainty|moyennes?|mittelwert|durchschnitt|promedio"
    r"|st(?:d|andard)?[. _]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|[ée]cart[- ]type|standardabweichung"
    r"|ortalama|среднее|итого|平均值?|均值|合计|总计|평균|(?:ال)?(?:متوسط|معدل|مجموع)|میانگین"
)
_SHORT = r"means?|ave|sum|median|variance|moy|somme|summe|suma|s\.d"
# These may as well be labels: a fan's setting, or a medium.
_DOUBTFUL = r"(?:min|max)(?:imum)?|range|count|n|σ|cv|rsd|sem|m[ée]dia|std|sd|mittel"
_WORDS = [
    re.compile(rf"(?i)(?:{_PLAIN}|{_SHORT})[.:= ]*"),
    re.compile(rf"(?i)(?:{_PLAIN})[.:]?[ (_].{{0,24}}|.{{1,16}}[ (_](?:{_PLAIN})[.:)]*"),
    re.compile(rf"(?i)(?:{_SHORT})[.:]?[ (_].{{0,24}}|.{{1,16}}[ (_](?:{_SHORT})[.:)]*|(?:{_DOUBTFUL})[.:]?"),
]
_ANY = re.compile(rf"(?i){_PLAIN}|{_SHORT}|^(?:{_DOUBTFUL})")
_WHOLE, _WITHIN, _MAYBE = range(3)
_MOST_ROWS = 1000


def names_summary(text: str) -> bool:
    """Whether a caption says that what follows is a summary."""
    return _sureness(text) in (_WHOLE, _WITHIN)


def _sureness(text: str) -> int | None:
    return next((level for level, words in enumerate(_WORDS) if words.fullmatch(text)), None)


def summary_rows(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """Those of the rows that are labelled as a summary. A doubtful label needs the numbers to agree."""
    sure, doubtful = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    leading = np.ones(len(rows), bool)
    places = [(columns[0] - 1, True), *zip(columns, numeric, strict=True), (columns[-1] + 1, False)]
    for column, is_numeric in places:
        if not 0 <= column < area.kinds.shape[1]:
            continue
        kinds = area.kinds[:, column][rows]
        at = np.flatnonzero(kinds == TEXT)
        texts = area.texts(rows[at], column)
        levels = {text: _sureness(text) for text in filter(_ANY.search, set(texts))}
        pairs = zip(at.tolist(), texts, strict=True) if levels else ()
        found = [(index, levels[text]) for index, text in pairs if levels.get(text) is not None]
        if found and found[0][0]:  # a word that the first row has too describes the runs themselves
            for index, level in found:
                text, before = area.texts(rows[[index - 1, index]], column)[::-1]
                of_run = not {"of", "run", "value", before.casefold()}.isdisjoint(text.casefold().split()[1:])
                labels_row = leading[index] and (is_numeric or level != _MAYBE or of_run)
                (sure if labels_row or (is_numeric and level == _WHOLE) else doubtful)[index] = True
        leading &= kinds < NUMBER
    for index in np.flatnonzero(doubtful & ~sure).tolist():
        start = max(index - _MOST_ROWS, 0)
        above = rows[start:index][~sure[start:index]]
        since = rows[start + int(np.flatnonzero(sure[start:index]).max(initial=-1)) + 1 : index]
        sure[index] = sure[index - 1] or any(
            _sums_up(_numbers(area, columns, np.append(part, rows[index]), numeric))
            for part in (above, since)
        )
    return rows[sure]


def _numbers(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """A row of the result for each column that has a number in all these rows."""
    chosen = [column for column, is_numeric in zip(columns, numeric, strict=True) if is_numeric]
    values = np.array([area.pick(area.grid.values, rows, column) for column in chosen])
    values = values.reshape(len(chosen), len(rows))
    return values[np.isfinite(values).all(axis=1)]


def _sums_up(values: np.ndarray) -> bool:
    above, last = values[:, :-1], values[:, -1]
    if above.shape[1] < 2 or not np.ptp(above, axis=1).any():
        return False
    return _is_mean(values) or any(np.array_equal(f(above, axis=1), last) for f in (np.min, np.max))


def _is_mean(values: np.ndarray) -> bool:
    spread = np.ptp(values[:, :-1], axis=1)
    misses = abs(values[:, :-1].mean(axis=1) - values[:, -1]) > 0.02 * spread + 1e-9 * abs(values[:, -1])
    return bool(spread.any() and not misses.any())


def ends_in_mean(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> bool:
    """Whether the last row is the mean of the rest, and lacks their label or stands apart from them."""
    if not 3 <= len(rows) <= _MOST_ROWS:
        return False
    labels = area.kinds[rows, columns[0]]
    unlabelled = labels[:-1].all() and not labels[-1]
    apart = (
        len(rows) > 3
        and rows[-1] > rows[-2] + 1 == rows[0] + len(rows) - 1
        and numeric[0]
        and numeric.sum() > 1
    )
    return bool(unlabelled or apart) and _is_mean(_numbers(area, columns, rows, numeric))
