"""From the bytes of a text file to UTF-8 with one kind of line end."""

import codecs
import re

from reduce.messages import InputError
from reduce.readers.options import ENCODING_ADVICE, bad_option

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def to_utf8(data: bytes, stated: str | None, name: str) -> tuple[bytes, bool]:
    """The text as UTF-8, and whether cp1252 had to be assumed for it."""
    encoding = stated or next((named for mark, named in _MARKS.items() if data.startswith(mark)), None)
    is_assumed = False
    try:
        data = data if not encoding and data.isascii() else data.decode(encoding or "utf-8").encode()
    except LookupError:
        raise bad_option("encoding", f'"{encoding}" is not a known encoding.', ENCODING_ADVICE) from None
    except ValueError:
        if encoding:
            text = f"The file is not {encoding} text, or is cut short."
            raise InputError(name, text, ENCODING_ADVICE, code="wrong_encoding") from None
        data, is_assumed = data.decode("cp1252", "replace").encode(), True
    start = data[:4096].rstrip(b"\0")
    if start.startswith(b"%PDF") or len(re.findall(rb"[\0-\x08\x0e-\x19]", start)) > 2 + len(start) / 25:
        advice = 'Export the readings as CSV or xlsx. If it is text, give data.encoding, such as "utf-16-le".'
        raise InputError(name, "This is neither text nor a workbook.", advice, code="not_a_table")
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b""), is_assumed
