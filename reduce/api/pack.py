"""A study, its data and its outputs in one zip file, from which an examiner can run it again."""

import os
import platform
import shutil
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from reduce.api.functions import run
from reduce.api.result import Result
from reduce.messages import InputError, Message, MessageLog, Place
from reduce.output.private_parts import without_private_parts
from reduce.output.whole_file import replacing
from reduce.readers import DataFile, Layout
from reduce.runs.decisions import anchor_edits
from reduce.study.loading import load_toml
from reduce.study.writing import edited, rewritten
from reduce.version import __version__

_LIBRARIES = ("numpy", "scipy", "pandas", "python-calamine", "CoolProp")


def pack(
    study: Path,
    target: Path | None = None,
    *,
    monte_carlo: int | str | None = None,
    seed: int = 0,
    as_is: bool = False,
) -> tuple[Path, Result, tuple[Message, ...]]:
    """Write the zip file, by default <name>.zip. Returns its path, the result, and what writing had to say.

    The outputs are made from the packed copies, which proves that nothing is missing from them.
    Workbooks lose their comments, properties and unused hidden sheets, unless they are packed `as_is`.
    """
    original = run(study)
    target = target or Path(f"{original.study.name}.zip")
    _check_target(target)
    try:
        with TemporaryDirectory() as scratch:
            top = Path(scratch).resolve() / "packed"
            copy = _copy_inputs(original, top / "raw_data")
            _write_anchors(original, copy)
            notes = [] if as_is else _make_workbooks_public(copy, top)
            result = run(copy, monte_carlo=monte_carlo, seed=seed, out=top)
            for path, name in result.files.items():
                if not Path(os.path.abspath(path)).is_relative_to(top):
                    raise result.study.key.error(
                        f'The file "{name}" is named by a path that holds only on this computer.',
                        "Give its path from the folder of the study file.",
                        code="absolute_path",
                    )
            written = result.write(top)
            options = f" --monte-carlo {monte_carlo} --seed {seed}" if monte_carlo else ""
            text = _instructions(result, copy.relative_to(top).as_posix(), options)
            (top / "README.txt").write_text(text, encoding="utf-8")
            _zip(top, target)
    except OSError as error:
        text = f"The file cannot be written: {error.strerror or error}."
        advice = "Put that right, or give another with --out."
        raise InputError(str(target), text, advice, code="output_not_written") from None
    return target, result, (*notes, *written.messages)


def _check_target(target: Path) -> None:
    """Refuse to replace any file but an earlier pack, so that no readings can be lost."""
    try:
        with zipfile.ZipFile(target) as earlier:
            ours = earlier.comment == b"heatrig pack"
    except FileNotFoundError:
        return
    except (OSError, zipfile.BadZipFile):
        ours = False
    if not ours:
        text = "This exists, and heatrig did not write it."
        raise InputError(str(target), text, "Give another file with --out.", code="output_blocked")


def _copy_inputs(result: Result, folder: Path) -> Path:
    """Copy a study and its data into `folder`, keeping their relative paths. Give the copied study."""
    assert result.study.path is not None
    study = Path(os.path.abspath(result.study.path))
    files = [Path(os.path.abspath(path)) for path in result.files]
    files = [path for path in files if path.anchor == study.anchor]  # another drive is refused later
    common = Path(os.path.commonpath([study.parent.parent, *(path.parent for path in files)]))
    for path in files:
        (folder / path.relative_to(common)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / path.relative_to(common))
    return folder / study.relative_to(common)


def _write_anchors(result: Result, copy: Path) -> None:
    """Write moved rows and their anchors into the study's copy, since the last run's record is not packed."""
    if any(decision.has_moved for decision in result.decisions):
        text = copy.read_text(encoding="utf-8-sig")
        copy.write_text(rewritten(text, edited(load_toml(copy), anchor_edits(result))), encoding="utf-8")


def _make_workbooks_public(study: Path, top: Path) -> list[Message]:
    """Take the private parts out of the workbooks under `top`. A hidden sheet stays if it is needed."""
    whole, notes = run(study, out=top), MessageLog()

    def gives_the_same(path: Path, workbook: bytes) -> bool:
        path.write_bytes(workbook)
        with suppress(InputError):
            return bool(run(study, out=top).runs.equals(whole.runs))
        return False

    for path, name in whole.files.items():
        if (
            not Path(os.path.abspath(path)).is_relative_to(top)
            or not (file := DataFile(path, Layout(), name)).is_workbook
        ):
            continue
        left_out = list[str]()
        if not file.data.startswith(b"PK") or not gives_the_same(
            path, without_private_parts(file.data, left_out)
        ):
            text = "This workbook cannot be packed without its author's name, comments and hidden sheets."
            advice = "Save it as xlsx; or look through it, and give --as-is."
            raise InputError(name, text, advice, code="private_parts")
        for sheet in file.hidden_sheets:
            left_out += (
                [sheet] if gives_the_same(path, without_private_parts(file.data, [*left_out, sheet])) else []
            )
        path.write_bytes(without_private_parts(file.data, left_out))
        text = "The packed copy has the cells and formulas, but no comments, charts, macros or properties."
        for sheet in file.hidden_sheets:
            fate = "left out" if sheet in left_out else "packed, since the study reads it"
            text += f' The hidden sheet "{sheet}" was {fate}.'
        notes.note(Place(name), text, "To pack the file itself, give --as-is.", code="private_parts")
    return list(notes)


def _instructions(result: Result, study: str, options: str) -> str:
    installed = {library.name.lower(): library.version for library in metadata.distributions()}
    versions = [f"{name} {installed[name.lower()]}" for name in _LIBRARIES if name.lower() in installed]
    name = result.study.name
    lines = (
        [result.study.title, "SYNTHETIC DATA: simulated, not measured."]
        if result.synthetic
        else [result.study.title]
    )
    lines += [
        "",
        "raw_data/    the study file and the readings",
        f"processed/   the numbers; processed/{name}/manifest.json has the SHA-256 of each input",
        f"reports/     the report; start with reports/{name}/report.html",
        "",
        "To get the same numbers, install heatrig, and run in this folder:",
        "",
        f'    heatrig run "{study}" --out again{options}',
        "    heatrig diff . again",
        "",
        f"Made with heatrig {__version__}, Python {platform.python_version()}, {', '.join(versions)}.",
    ]
    return "\n".join(lines) + "\n"


def _zip(top: Path, target: Path) -> None:
    """Write the zip file whole or not at all, with the same bytes on every run."""
    with replacing(target) as file, zipfile.ZipFile(file, "w") as archive:
        archive.comment = b"heatrig pack"
        for path in sorted(path for path in top.rglob("*") if path.is_file()):
            entry = zipfile.ZipInfo(path.relative_to(top).as_posix())
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
