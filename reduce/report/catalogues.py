"""Reading the catalogue that `[report] language` names: one of heatrig's own, or a user's .po file."""

import gettext
import io
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from reduce.report.language import SLOT, UNTRANSLATED, Catalogue
from reduce.study.study import Study

if TYPE_CHECKING:
    from babel.messages.catalog import Message as Entry

LOCALES = Path(__file__).with_name("locales")
_LARGEST = 5_000_000  # bytes; a whole catalogue has about 200,000


def catalogue_of(study: Study) -> Catalogue:
    """Read the study's language. A file that cannot be used is refused with its key."""
    spec, key = study.file.report, study.key / "report" / "language"
    if spec.language == "en":
        return UNTRANSLATED
    path = study.folder / spec.catalogue if spec.catalogue else LOCALES / f"{spec.language}.po"
    if not path.is_file() or path.stat().st_size > _LARGEST:
        advice = f"Copy {LOCALES / 'heatrig.pot'} beside the study under that name, and translate it."
        raise key.error(f'There is no catalogue "{spec.language}".', advice, code="catalogue")
    try:
        return _read(path.read_bytes())
    except ValueError as error:
        text = f'The catalogue "{spec.language}" cannot be used. {error}'
        raise key.error(
            text, "Mend it in an editor of .po files, such as Poedit.", code="catalogue"
        ) from None


@lru_cache(maxsize=4)
def _read(content: bytes) -> Catalogue:
    from babel.messages import mofile, pofile

    try:
        entries = pofile.read_po(io.StringIO(content.decode("utf-8-sig"), newline=None), abort_invalid=True)
    except UnicodeError:
        raise ValueError("It is not saved as UTF-8.") from None
    except pofile.PoFileError as error:
        raise ValueError(f"Line {error.lineno + 1} cannot be read.") from None
    if not entries.locale_identifier:
        raise ValueError('Its header lacks the language, as in "Language: tr\\n".')
    for entry in entries:
        _check_slots(entry)
    entries.charset, compiled = "utf-8", io.BytesIO()
    mofile.write_mo(compiled, entries)
    right_to_left = entries.locale is not None and entries.locale.text_direction == "rtl"
    code = entries.locale_identifier.replace("_", "-")
    if not code.replace("-", "").isalnum() or not code.isascii():
        raise ValueError(f'Its language, "{code}", is no code such as "tr" or "pt_BR".')
    return Catalogue(code, right_to_left, gettext.GNUTranslations(io.BytesIO(compiled.getvalue())))


def _check_slots(entry: "Entry") -> None:
    """Refuse a translation that loses a number or invents a slot. A plural form may spell out its count."""
    original = entry.id if isinstance(entry.id, str) else entry.id[-1]
    slots, optional = set(SLOT.findall(original)), {"count"} if entry.pluralizable else set()
    for text in [entry.string] if isinstance(entry.string, str) else entry.string or ():
        if original and text and not entry.fuzzy and not slots - optional <= set(SLOT.findall(text)) <= slots:
            names = ", ".join(f"{{{name}}}" for name in sorted(slots)) or "none"
            raise ValueError(
                f'The translation at line {entry.lineno} must have the slots of "{original}": {names}.'
            )
