"""Draw the pictures of docs/gallery.md: python scripts/make_gallery_page.py."""

import re
from pathlib import Path

import reduce

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "gallery.md"
PICTURE = re.compile(r"\(images/gallery_(\w+)\.png\)")


def draw(name: str) -> None:
    """Save the figure that the example's own [[figures]] asks for."""
    result = reduce.run(ROOT / "raw_data" / name)
    figure = result.figure(result.study.file.figures[0].name)
    figure.savefig(PAGE.parent / "images" / f"gallery_{name}.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    for example in PICTURE.findall(PAGE.read_text("utf-8")):
        draw(example)
