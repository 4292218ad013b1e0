"""What the Constants sheet of a blank workbook states. It is read afresh on each run, as the readings are."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from reduce.messages import Edit, InputError, KeyPath, Place
from reduce.readers import Layout, sheet_texts
from reduce.study.writing import edited

CHOICES = ("Choice", "Meaning", "Option")
CONSTANTS = ("Constant", "Meaning", "Value", "Unit", "± (95 %)", "Typical ±")
INSTRUMENTS = ("Reading", "Meaning", "", "Unit", "± (95 %)", "Typical ±")
OPTIONAL = " (optional)"


def stated_on(rows: Sequence[Sequence[str]], prefix: str) -> Iterator[tuple[KeyPath, Any, bool]]:
    """Yield (key, value, is optional) for each key of the study that the sheet's rows state.

    `prefix` stands before a cell's address, as "Constants!" does. An empty optional constant states nothing.
    """
    section = ""
    for number, row in enumerate(rows, 1):
        name, meaning, value = [*row, "", "", ""][:3]
        error, is_optional = {"cell": f"{prefix}E{number}"}, meaning.endswith(OPTIONAL)
        if meaning == "Meaning" or not name:
            section = name
        elif section == CHOICES[0] and value and name.partition(".")[0] in ("rig", "fluid", "methods"):
            yield tuple(name.split(".")), value, name != "rig"
        elif section == INSTRUMENTS[0]:
            yield ("inputs", name, "systematic"), error, False
        elif section == CONSTANTS[0] and (value or not is_optional):
            yield ("inputs", name), {"cell": f"{prefix}C{number}", "systematic": error}, is_optional


def with_constants_sheet(study: Mapping[str, Any], folder: Path) -> Mapping[str, Any]:
    """Add the fluid, methods and optional constants of `constants_sheet`, unless the study states them."""
    where = study.get("constants_sheet")
    if not isinstance(where, Mapping) or not all(
        isinstance(where.get(key), str) for key in ("file", "sheet")
    ):
        return study  # the schema refuses one that is malformed
    rows = sheet_texts(folder / where["file"], Layout()).get(where["sheet"])
    if rows is None:
        text, advice = f'{where["file"]} has no sheet "{where["sheet"]}".', "Give the sheet's present name."
        raise InputError(Place(key=("constants_sheet", "sheet")), text, advice, code="missing_sheet")
    defined = {name for table in ("methods", "inputs", "equations") for name in _names(study.get(table))}
    prefix = "[{}]'{}'!".format(where["file"], where["sheet"].replace("'", "''"))
    edits = [
        Edit(key, value)
        for key, value, is_live in stated_on(rows, prefix)
        if is_live and not ("fluid" in study if key[0] == "fluid" else key[-1] in defined)
    ]
    return edited(study, edits)


def _names(table: Any) -> Sequence[str]:
    return list(table) if isinstance(table, Mapping) else []
