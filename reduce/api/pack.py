"""A study, its data and its outputs in one zip file, from which an examiner can run it again."""

import os
import platform
import shutil
import zipfile
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from reduce.api.functions import run
from reduce.api.result import Result
from reduce.messages import InputError, Message
from reduce.version import __version__

_LIBRARIES = ("numpy", "scipy", "pandas", "python-calamine", "CoolProp")


def pack(
    study: Path, target: Path | None = None, *, monte_carlo: int | str | None = None, seed: int = 0
) -> tuple[Path, Result, tuple[Message, ...]]:
    """Write the zip file, by default <name>.zip. Returns its path, the result, and what writing had to say.

    The outputs are made from the packed copies, which proves that nothing is missing from them.
    """
    original = run(study)
    target = target or Path(f"{original.study.name}.zip")
    _check_target(target)
    try:
        with TemporaryDirectory() as scratch:
            top = Path(scratch).resolve() / "packed"
            copy = _copy_inputs(original, top / "raw_data")
            result = run(copy, monte_carlo=monte_carlo, seed=seed)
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
        found = f"The file cannot be written: {error.strerror or error}."
        advice = "Put that right, or give another with --out."
        raise InputError(str(target), found, advice, code="output_not_written") from None
    return target, result, written.messages


def _check_target(target: Path) -> None:
    """Only an earlier pack is replaced, so that no file of readings can be."""
    try:
        with zipfile.ZipFile(target) as earlier:
            ours = earlier.comment == b"heatrig pack"
    except FileNotFoundError:
        return
    except (OSError, zipfile.BadZipFile):
        ours = False
    if not ours:
        found = "This exists, and heatrig did not write it."
        raise InputError(str(target), found, "Give another file with --out.", code="output_blocked")


def _copy_inputs(result: Result, folder: Path) -> Path:
    """Copy the files as they lie to one another. The study's folder keeps its name, which may be its own."""
    assert result.study.path is not None
    study = Path(os.path.abspath(result.study.path))
    files = [Path(os.path.abspath(path)) for path in result.files]
    files = [path for path in files if path.anchor == study.anchor]  # another drive is refused later
    common = Path(os.path.commonpath([study.parent.parent, *(path.parent for path in files)]))
    for path in files:
        (folder / path.relative_to(common)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / path.relative_to(common))
    return folder / study.relative_to(common)


def _instructions(result: Result, study: str, options: str) -> str:
    installed = {one.name.lower(): one.version for one in metadata.distributions()}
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
    """The file appears whole or not at all, and has the same bytes on every run."""
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        with zipfile.ZipFile(partial, "w") as archive:
            archive.comment = b"heatrig pack"
            for path in sorted(path for path in top.rglob("*") if path.is_file()):
                entry = zipfile.ZipInfo(path.relative_to(top).as_posix())
                entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
                with (
                    path.open("rb") as source,
                    archive.open(entry, "w", force_zip64=path.stat().st_size > 2**30) as packed,
                ):
                    shutil.copyfileobj(source, packed)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)
