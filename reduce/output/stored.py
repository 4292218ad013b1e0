"""A processed folder, read back."""

import csv
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reduce.messages import InputError, listing
from reduce.version import FORMAT

Run = tuple[str, str]  # series, label


@dataclass(frozen=True)
class Stored:
    """The contents of manifest.json, fits.json and runs.csv."""

    folder: Path
    manifest: dict[str, Any]
    fits: dict[str, Any]
    runs: dict[Run, dict[str, str]]

    def number(self, run: Run, column: str) -> float:
        """NaN for an empty or absent cell."""
        text = self.runs[run].get(column) or "nan"
        try:
            return float(text)
        except ValueError:
            raise _damaged(self.folder / "runs.csv", f'Found "{text[:40]}" under {column}') from None


def studies_in(path: Path) -> dict[str, Path]:
    """The processed folders that `path` may mean: itself, those of an --out folder, or that of a report."""
    whole = path.resolve()
    for candidates in (
        [path],
        sorted(path.glob("processed/*")),
        [whole.parent.parent / "processed" / whole.name] if whole.parent.name == "reports" else [],
        sorted(path.glob("*")),
    ):
        folders = [at for at in candidates if (at / "manifest.json").is_file() and at.name[:1] != "."]
        if folders:
            return {folder.name: folder for folder in folders}
    raise InputError(
        str(path),
        "This folder holds no outputs of heatrig run." if path.is_dir() else "There is no such folder.",
        "Give a folder processed/NAME, or the one that was given as --out.",
        code="no_outputs",
    )


def paired(old: Path, new: Path) -> list[tuple[Path, Path]]:
    """The studies to set against each other: the only ones, or those of one name."""
    before, after = studies_in(old), studies_in(new)
    if len(before) == len(after) == 1:
        return list(zip(before.values(), after.values(), strict=True))
    if not before.keys() & after.keys():
        raise InputError(
            str(new),
            f"It holds {listing(after)}, and {old} holds {listing(before)}.",
            "Give two folders processed/NAME.",
            code="no_outputs",
        )
    return [(before[name], after[name]) for name in before if name in after]


def load(folder: Path) -> Stored:
    manifest = _json(folder / "manifest.json")
    if manifest.get("format") != FORMAT:
        raise InputError(
            str(folder / "manifest.json"),
            f"Found format {manifest.get('format')}; this heatrig reads format {FORMAT}.",
            "Upgrade heatrig, or run the study again.",
            code="format_unknown",
        )
    fits, path = _json(folder / "fits.json"), folder / "runs.csv"
    if not all(
        isinstance(manifest.get(key), dict) for key in ("inputs", "methods", "given", "results", "units")
    ):
        raise _damaged(folder / "manifest.json", "A key is missing")
    if not all(isinstance(fit, dict) and isinstance(fit.get("parameters"), dict) for fit in fits.values()):
        raise _damaged(folder / "fits.json", "A fit has no parameters")
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            runs = {(row["series"], row["run"]): row for row in csv.DictReader(file, restval="")}
    except (OSError, ValueError, KeyError, csv.Error):
        raise _damaged(path, "It cannot be read as heatrig wrote it") from None
    return Stored(folder, manifest, fits, runs)


def _json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(
            path.read_bytes(), object_hook=lambda d: {k: math.nan if v is None else v for k, v in d.items()}
        )
    except (OSError, ValueError):
        content = None
    if not isinstance(content, dict):
        raise _damaged(path, "It cannot be read as heatrig wrote it")
    return content


def _damaged(path: Path, text: str) -> InputError:
    return InputError(str(path), f"{text}.", "Run the study again to rewrite it.", code="outputs_damaged")
