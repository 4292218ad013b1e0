"""Model files for the tests: a bundled example, with some of its text replaced."""

import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "raw_data"


@pytest.fixture
def example(tmp_path):
    def copy(name, changes=None):
        path = tmp_path / name
        shutil.copytree((EXAMPLES / name).parent, path.parent, dirs_exist_ok=True)
        text = path.read_text("utf-8")
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text, "utf-8")
        return path

    return copy
