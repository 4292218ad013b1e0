"""What a sheet holds besides values, found before it is loaded: its extent, hidden parts and errors."""

from dataclasses import dataclass, field

from reduce.readers.grid import Merge


@dataclass
class Scan:
    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)
    filled: int = 0
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # errors, and formulas with no result
    percents: list[tuple[int, int]] = field(default_factory=list)  # cells that show 0.05 as 5 %
    formulas: list[tuple[int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int, cells: int = 1) -> None:
        """Count filled cells that end at this one."""
        self.filled += cells
        self.lowest = max(self.lowest, (row, column))
        if column >= self.rightmost[1]:
            self.rightmost = (row, column)
