"""Text for a CSV file that a spreadsheet will open."""

import re

_NUMBER = re.compile(r"[-+](?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|-", re.ASCII)


def safe_text(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula.

    A signed number, such as the label "-5", runs nothing and is left as it is.
    """
    runs = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if runs and not _NUMBER.fullmatch(text) else text
