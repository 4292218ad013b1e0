"""Lines whose fields are set apart by spaces, rewritten with tabs."""

import re
from collections import Counter

from reduce.readers.dialect import count_readings

_WORD = re.compile(r'"[^"]*"|\S+')
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|[^\s(\[]*(?: ?(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]))(?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_UP_TO_UNIT = re.compile(r"\S.*?(?:[)\]](?!\S)|$)")
_STAMP = re.compile(r"\S+[-/.]\d+ \d+:\S+|\S+")


class Spaced:
    """Learns the number of columns from a sample, and their positions if they are lined up."""

    def __init__(self, sample: list[str]) -> None:
        rows = [line for line in sample if self._is_data(line)] or sample
        self.word = _WORD
        self.width = self._usual_count(rows, _WORD)
        headers = {len(_WORD_WITH_UNIT.findall(line)) for line in sample if not self._is_data(line)}
        for word in (_STAMP, _PHRASE):
            if (
                self.width not in headers
                and (count := self._usual_count(rows, word)) > 1
                and count in headers
            ):
                self.word, self.width = word, count
        spans = [[cell.span() for cell in self.word.finditer(line)] for line in rows]
        full = [row for row in spans if len(row) == self.width]
        columns = list(zip(*full, strict=True))
        self.extents = [(min(a for a, _ in cells), max(b for _, b in cells)) for cells in columns]
        apart = all(one[1] < two[0] for one, two in zip(self.extents, self.extents[1:], strict=False))
        if not (apart and any("  " in line.strip() for line in rows)):
            self.extents = []

    @staticmethod
    def _is_data(line: str) -> bool:
        words = line.split()
        return bool(words) and 3 * count_readings(words) >= len(words)

    @staticmethod
    def _usual_count(rows: list[str], word: re.Pattern[str]) -> int:
        counts = Counter(len(word.findall(line)) for line in rows)
        return max(counts, key=lambda count: (counts[count], count))

    def tabbed(self, line: str) -> str:
        words = line.split()
        if (
            len(words) == self.width
            and self.word is _WORD
            and words[-1][-1].isdigit()
            and words[0] not in "#%"
        ):
            return "\t".join(words)
        is_data = self._is_data(line)
        if not is_data:
            line = re.sub(r"^\s*[#%](?=\s)", lambda mark: " " * len(mark[0]), line)
        for word in (self.word, _PHRASE) if is_data else (_WORD_WITH_UNIT, _PHRASE, _UP_TO_UNIT, _WORD):
            cells = [cell.strip() for cell in word.findall(line)]
            if len(cells) == self.width:
                return "\t".join(cells)
        if placed := self._by_position(line):
            return "\t".join(placed)
        return "\t".join(self.word.findall(line)) if is_data else " ".join(words)

    def _by_position(self, line: str) -> list[str]:
        """The fields of a line with blanks, if each of the others stands over exactly one column."""
        cells = [""] * len(self.extents)
        for found in _PHRASE.finditer(line):
            over = [
                i
                for i, (start, end) in enumerate(self.extents)
                if found.start() < end and start < found.end()
            ]
            if len(over) != 1 or cells[over[0]]:
                return []
            cells[over[0]] = found[0]
        return cells
