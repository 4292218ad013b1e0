"""The reference page of the rigs."""

import runpy
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_page_is_current():
    maker = runpy.run_path(str(ROOT / "scripts" / "make_rigs_page.py"))
    page = maker["PAGE"].read_text(encoding="utf-8")
    assert page == maker["updated"](page), "run python scripts/make_rigs_page.py"
