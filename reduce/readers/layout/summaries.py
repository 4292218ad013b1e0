"""Rows that sum up other rows: averages, totals, standard deviations."""

import re
from collections.abc import Sequence

import numpy as np

from reduce.readers.cells.grid import Area
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT
from reduce.readers.layout.blocks import stretch_starts

_PLAIN = (
    r"averages?|avg|totals?|subtotal|grand total|uncertainty|moyennes?|mittelwert|durchschnitt|promedio"
    r"|st(?:d|andard)?[. _]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|[ée]cart[- ]type|standardabweichung"
    r"|ortalama|среднее|итого|平均值?|均值|合计|总计|평균|(?:ال)?(?:متوسط|معدل|مجموع)|میانگین"
)
_SHORT = (
    r"means?|ave|sum|median|variance|moy|somme|summe|suma|s\.d|x̄|slope|intercept|accuracy|resolution|±|\+/-"
)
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


def may_name_run(text: str) -> bool:
    """Whether a word for a summary, such as "max", is also a likely label of a run."""
    return _sureness(text) == _MAYBE


def _sureness(text: str) -> int | None:
    return next((level for level, words in enumerate(_WORDS) if words.fullmatch(text)), None)


def summary_rows(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """Those of the rows that are labelled as a summary. A doubtful label needs the numbers to agree."""
    sure, doubtful = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    extreme = np.zeros(len(rows), bool)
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
        worded = [(index, levels[text]) for index, text in pairs if levels.get(text) is not None]
        if not is_numeric and [index for index, _ in worded] == [1] and len(rows) > 2:
            continue  # "low, mean, high": one row has nothing to sum up
        if worded and worded[0][0]:  # a word that the first row has too describes the runs themselves
            for index, level in worded:
                text, before = area.texts(rows[[index - 1, index]], column)[::-1]
                of_run = not {"of", "run", "value", before.casefold()}.isdisjoint(text.casefold().split()[1:])
                extreme[index] = is_setting = text[:3].casefold() in ("min", "max")
                labels_row = leading[index] and ((is_numeric and not is_setting) or level != _MAYBE or of_run)
                (sure if labels_row or (is_numeric and level == _WHOLE) else doubtful)[index] = True
        leading &= kinds < NUMBER
    for index in np.flatnonzero(doubtful & ~sure).tolist():
        start = max(index - _MOST_ROWS, 0)
        above = rows[start:index][~sure[start:index]]
        since = rows[start + int(np.flatnonzero(sure[start:index]).max(initial=-1)) + 1 : index]
        sure[index] = sure[index - 1] or any(
            _sums_up(_numbers(area, columns, np.append(part, rows[index]), numeric), extreme[index])
            for part in (above, since)
        )
    if numeric[0]:  # among numbered runs, a word that goes on from a summary is more of it
        for index in np.flatnonzero(area.kinds[:, columns[0]][rows[1:]] == TEXT).tolist():
            if sure[index] and rows[index + 1] == rows[index] + 1:
                sure[index + 1] |= not area.text(rows[index + 1], columns[0])[0].isdigit()
    return rows[sure]


def _numbers(area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """Give the numbers of some rows, as columns by rows, for the columns that have no gap in them."""
    chosen = [column for column, is_numeric in zip(columns, numeric, strict=True) if is_numeric]
    values = np.array([area.pick(area.grid.values, rows, column) for column in chosen])
    values = values.reshape(len(chosen), len(rows))
    return values[np.isfinite(values).all(axis=1)]


def _sums_up(values: np.ndarray, extreme: bool) -> bool:
    above, last = values[:, :-1], values[:, -1]
    if above.shape[1] < 2 or not np.ptp(above, axis=1).any():
        return False
    if extreme:
        return any(np.array_equal(f(above, axis=1), last) for f in (np.min, np.max))
    return _is_mean(values)


def _is_mean(values: np.ndarray) -> bool:
    spread = np.ptp(values[:, :-1], axis=1)
    misses = abs(values[:, :-1].mean(axis=1) - values[:, -1]) > 0.02 * spread + 1e-9 * abs(values[:, -1])
    return bool(spread.any() and not misses.any())


def is_borne_out(
    area: Area, columns: Sequence[int], row: int, readings: np.ndarray, numeric: np.ndarray
) -> bool:
    """Tell whether a row's numbers mostly equal one statistic, such as the mean, of the readings above."""
    above = readings[: np.searchsorted(readings, row)]
    starts = stretch_starts(above)
    for start in {0, *starts[-1:].tolist()}:
        values = _numbers(area, columns, np.append(above[start:], row), numeric)
        if not values.size or values.shape[1] < 2:
            continue
        part, last = values[:, :-1], values[:, -1]
        step = np.array([10.0 ** -len(f"{value:f}".rstrip("0").partition(".")[2]) for value in last])
        statistics = [f(part, axis=1) for f in (np.mean, np.sum, np.min, np.max, np.median, np.std)]
        statistics += [statistics[-1] * np.sqrt(part.shape[1] / max(part.shape[1] - 1, 1)), part.shape[1]]
        if any(2 * np.sum(abs(value - last) <= 0.51 * step) > len(last) for value in statistics):
            return True
    return False


def unlabelled_summaries(
    area: Area, columns: Sequence[int], rows: np.ndarray, numeric: np.ndarray
) -> np.ndarray:
    """Rows that are the mean or the sum of those above, and are set off from them.

    Such a row lacks their label, or follows a gap at the end, or has formulas where they have typed numbers.
    """
    if not 3 <= len(rows) <= _MOST_ROWS:
        return rows[:0]
    marked = area.kinds[rows, columns[0]] == EMPTY
    marked[2:] &= ~marked[1:-1] & ~marked[:-2]
    if area.grid.formulas is not None:
        formulas = np.array([area.pick(area.grid.formulas, rows, column) for column in columns])[numeric] > 0
        marked[1:] |= 2 * np.sum(formulas[:, 1:] & ~formulas[:, :-1], axis=0) > len(formulas)
    if len(rows) > 3 and numeric[0] and numeric.sum() > 1:
        marked[-1] |= rows[-1] > rows[-2] + 1 == rows[0] + len(rows) - 1
    sums, start = [], 0
    for index in np.flatnonzero(marked).tolist():
        if index - start > 1:
            values = _numbers(area, columns, rows[start : index + 1], numeric)
            is_sum = len(values) > 1 and np.allclose(values[:, :-1].sum(axis=1), values[:, -1], 1e-6, 0)
            if _is_mean(values) or (is_sum and values[:, -1].all()):
                sums.append(index)
                start = index + 1
    return rows[sums]
