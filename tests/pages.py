"""The examples printed in the README and the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def blocks(page, language):
    """The code blocks in one language of a page, which is named from the project's root."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)
