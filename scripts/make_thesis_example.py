"""Remake the thesis example's workbook, and the outputs that are kept with it."""

from pathlib import Path

import reduce
from reduce.models.thesis import simulate
from reduce.models.thesis_workbook import write_workbook

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    write_workbook(simulate(), ROOT / "raw_data" / "thesis" / "readings.xlsx")
    reduce.run(ROOT / "raw_data" / "thesis").write(ROOT)
