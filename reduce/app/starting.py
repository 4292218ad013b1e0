"""The ways to a new study: from a file in the open folder, a copy, an example or a blank sheet."""

import glob
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tomllib import loads
from typing import IO, Any

from reduce.api.examples import bundled, copy_example, description
from reduce.app.consequences import inputs_to_ask
from reduce.app.folder import OpenFolder, safe_name, unused, writing_in
from reduce.app.outline import COPY, SeriesOutline
from reduce.app.study_file import StudyHistory
from reduce.messages import Edit, InputError, Place
from reduce.readers import Layout
from reduce.setup import blank_workbook, guess_study
from reduce.study.writing import edited, rewritten, study_text

Uploads = Sequence[tuple[str, IO[bytes]]]  # each file's name and content


def guessed_text(
    files: Sequence[Path],
    folder: Path,
    rig: str | None = None,
    is_copy: bool = False,
    so_far: SeriesOutline | None = None,
    name: str | None = None,
) -> str:
    """Guess a study as `heatrig init` does, reading the files with the options of the series `so_far`."""
    text = guess_study(files, folder, rig=rig, layout=so_far.layout if so_far else None).text
    study = loads(text)
    reading = [entry for key, entry in so_far.data.items() if hasattr(Layout, key)] if so_far else []
    edits = [Edit(entry.key, entry.value) for entry in reading if entry.key[-1] not in ("sheet", "range")]
    edits += [*inputs_to_ask({}, study), *([Edit(("name",), name)] if name else [])]
    return rewritten(text, edited(study, edits), {("data", "file"): COPY} if is_copy else {})


def study_for(
    folder: OpenFolder, files: Sequence[Path], rig: str | None = None, is_copy: bool = False
) -> Path:
    """The study of these readings: the one nearby that reads them and was saved last, or else a new one."""
    beside = files[0].parent
    if studies := [path for path in _studies_near(folder, beside) if _reads(folder, path, files)]:
        return max(studies, key=lambda path: path.stat().st_mtime_ns)
    path = unused(beside / f"{safe_name(files[0].stem)}.toml")
    # A Word file tells the pieces of one study from another's by the name alone, which is limited in bytes.
    name = path.stem.encode()[-150:].decode(errors="ignore").strip(". ")
    try:
        text = guessed_text(files, beside, rig, is_copy, name=name)
    except InputError as error:
        if not any(fault.fixes or fault.place.cell or fault.place.rows for fault in error.messages):
            raise
        # A study of the files alone shows their sheets, where the fault can be seen and settled.
        names = [Path(os.path.relpath(file, beside)).as_posix() for file in files]
        text = study_text(
            {"name": name, "data": {"file": names}}, {("data", "file"): COPY} if is_copy else {}
        )
    with writing_in(beside), path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path


def study_for_copies(folder: OpenFolder, parent: Path, uploads: Uploads, earlier_study: str = "") -> Path:
    """Keep dropped or pasted readings in a new folder, and start their study there.

    If files of these names were dropped before, `earlier_study` must say "keep" or "leave".
    """
    names = [safe_name(name) for name, _ in uploads]
    studies = [
        path
        for path in _studies_near(folder, parent)
        if earlier_study != "leave"
        and COPY in StudyHistory(path).current().text
        and _reads(folder, path, [path.parent / name for name in names])
    ]
    if not studies:
        with _new_folder(parent, Path(names[0]).stem) as target:
            files = [_save(unused(target / safe_name(name)), content) for name, content in uploads]
            return study_for(folder, files, is_copy=True)
    study = max(studies, key=lambda path: path.stat().st_mtime_ns)
    if earlier_study != "keep":
        text = f"You made the study {folder.name(study)} for a file of this name."
        raise InputError(Place(names[0]), text, "Is this a newer version of it?", code="study_exists")
    with writing_in(study.parent):
        for name, (_, content) in zip(names, uploads, strict=True):
            copy = study.parent / name
            copy.rename(unused(copy.with_stem(f"{copy.stem} earlier")))
            _save(copy, content)
    return study


def _save(path: Path, content: IO[bytes]) -> Path:
    with path.open("xb") as file:
        shutil.copyfileobj(content, file)
    return path


def study_for_blank_sheet(folder: OpenFolder, parent: Path, rig: str) -> Path:
    content = blank_workbook(rig)
    with _new_folder(parent, rig.replace("_", " ")) as target:
        workbook = target / f"{rig}.xlsx"
        workbook.write_bytes(content)
        return study_for(folder, [workbook], rig)


def examples() -> list[dict[str, Any]]:
    """The bundled studies, the thesis first. Models for `heatrig simulate` are not among them."""
    studies = [
        {"name": name, "title": loads(path.read_text(encoding="utf-8")).get("title") or description(path)}
        for name, path in bundled().items()
        if path.name == "study.toml"
    ]
    return sorted(studies, key=lambda example: example["name"] != "thesis")


def study_for_example(parent: Path, name: str) -> Path:
    with _new_folder(parent, f"{safe_name(name)} example") as target:
        return copy_example(name, target)


def _studies_near(folder: OpenFolder, place: Path) -> list[Path]:
    """List the TOML files in a folder, in the folders just below it, and in those above it."""
    above = [parent for parent in place.parents if parent.is_relative_to(folder.root)]
    patterns = [(place, "*/*.toml"), *((parent, "*.toml") for parent in [place, *above])]
    paths = [root / name for root, pattern in patterns for name in glob.glob(pattern, root_dir=root)]
    return [path for path in paths if folder.holds(path) and path.is_file()]


def _reads(folder: OpenFolder, study: Path, files: Sequence[Path]) -> bool:
    """Say whether a study reads these files. One that cannot be followed counts if it names them."""
    revision = StudyHistory(study).current()
    if revision.tables is not None:
        with suppress(InputError):
            return set(files) <= set(folder.files_of(revision.tables, study.parent))
    names = [Path(os.path.relpath(file, study.parent)).as_posix() for file in files]
    return all(re.search(rf"(?<![\w./-]){re.escape(name)}", revision.text) for name in names)


@contextmanager
def _new_folder(parent: Path, name: str) -> Iterator[Path]:
    """Make a new folder for the `with` block, and remove it again if the block fails."""
    target = unused(parent / name, keep_ending=False)
    with writing_in(parent):
        target.mkdir()
        try:
            yield target
        except BaseException:
            shutil.rmtree(target, ignore_errors=True)
            raise
