"""Build the zip for Windows on any system: conda-forge's Python, heatrig's libraries and two launchers."""

import json
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from reduce.version import __version__

ROOT = Path(__file__).resolve().parents[2]
PYTHON = "3.11"  # later versions crash wine 8, under which the bundle is tried
LONGEST_PATH = 130  # Windows allows 260 characters, and the rest is left for the folder that the user picks

# Of conda's folder, only what runs is kept. python.exe finds the libraries of Library/bin by itself.
_KEPT_OF_PYTHON = (
    "python*.exe", "python3*.dll", "api-ms-*.dll", "ucrtbase.dll", "vcruntime*.dll", "msvcp140*.dll",
    "zlib.dll", "DLLs", "Lib", "Library/bin/ffi*.dll", "Library/bin/lib*.dll",
)  # fmt: skip
_NOT_SHIPPED = (
    "pip", "setuptools", "wheel", "packaging", "tk", "libsqlite", "ca-certificates", "tzdata", "vc",
)  # fmt: skip
_UNUSED_OF_PYTHON = (
    "Lib/site-packages/*", "Lib/test", "Lib/idlelib", "Lib/tkinter", "Lib/turtledemo", "Lib/ensurepip",
    "Lib/lib2to3", "Lib/distutils", "Lib/venv", "Lib/pydoc_data", "Lib/sqlite3", "DLLs/_tkinter.pyd",
    "DLLs/_sqlite3.pyd", "DLLs/*test*.pyd", "**/*.pdb", "**/__pycache__",
)  # fmt: skip
# The app serves one script of plotly's, and never imports it.
_KEPT_OF_PLOTLY = ("__init__.py", "package_data", "plotly.min.js")
_UNUSED_OF_LIBRARIES = (
    "bin", "share", "**/tests", "**/*.pyi", "**/*.pxd", "**/*.pyx", "**/*.h", "**/*.lib", "**/*.a",
    "**/*.whl",
    "matplotlib/mpl-data/sample_data", "matplotlib/mpl-data/images",
    "PIL/_avif*.pyd", "PIL/_webp*.pyd", "lxml/objectify*", "scipy/io", "scipy/signal", "scipy/stats",
)  # fmt: skip

_UNPACK_FIRST = r"""@echo off
if not exist "%~dp0python\python.exe" (
    echo Unpack the whole zip file first: right-click it and choose Extract All.
    pause
    exit /b 1
)
"""
_START_APP = '-I -c "from reduce.cli.app import windowed; windowed()"'
_FILES = {
    "Start heatrig.cmd": _UNPACK_FIRST + rf'start "" "%~dp0python\pythonw.exe" {_START_APP} %*' + "\n",
    "heatrig.cmd": _UNPACK_FIRST + r'"%~dp0python\python.exe" -I -m heatrig %*' + "\n",
    "Read me.txt": f"""heatrig {__version__} for 64-bit Windows 10 or later

Double-click "Start heatrig", or drop a workbook on it. heatrig opens in your browser; the first start is the
slowest. It needs no internet and no administrator. To remove it, delete this folder.

heatrig.cmd is the same program for a terminal. The folder "manual" has the manual, and "licences" has the
licences of heatrig, of Python and of every library here.
""",
}


def build_bundle() -> Path:
    """Write dist/heatrig-VERSION-windows.zip, and print its size."""
    archive = ROOT / "dist" / f"heatrig-{__version__}-windows.zip"
    with TemporaryDirectory() as name:
        scratch = Path(name)
        folder = scratch / "heatrig"
        _add_python(folder, scratch / "conda")
        _add_libraries(folder, scratch / "wheel")
        shutil.copytree(ROOT / "docs", folder / "manual")
        for file, text in _FILES.items():
            (folder / file).write_text(text, encoding="ascii", newline="\r\n")
        unpacked_bytes = _zip(folder, archive)
    print(f"{archive}: {archive.stat().st_size / 1e6:.0f} MB, and {unpacked_bytes / 1e6:.0f} MB unpacked")
    return archive


def install_for_windows(requirements: Iterable[str], target: Path) -> None:
    """Put the tested versions of some packages' Windows wheels into a folder."""
    command = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--link-mode", "copy"]
    command += ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    command += ["--only-binary", ":all:", "--constraint", "constraints.txt", "--target", str(target)]
    subprocess.run([*command, *requirements], cwd=ROOT, check=True)


def _add_python(folder: Path, conda: Path) -> None:
    if not shutil.which("micromamba"):
        sys.exit(
            "error: the bundle's Python comes from conda-forge.\n  Install micromamba, and run this again."
        )
    command = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(conda), "--platform", "win-64"]
    subprocess.run([*command, "--channel", "conda-forge", f"python={PYTHON}"], check=True)
    for source in (path for pattern in _KEPT_OF_PYTHON for path in conda.glob(pattern)):
        _copy(source, folder / "python" / source.relative_to(conda))
    _remove(folder / "python", _UNUSED_OF_PYTHON)
    for record in (conda / "conda-meta").glob("*.json"):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] not in _NOT_SHIPPED and not package["name"].startswith("vcomp"):
            licences = Path(package["extracted_package_dir"], "info", "licenses")
            _copy(licences, folder / "licences" / package["name"])


def _add_libraries(folder: Path, wheels: Path) -> None:
    site = folder / "python" / "Lib" / "site-packages"
    build = [sys.executable, "-m", "uv", "build", "--quiet", "--wheel", "--out-dir", str(wheels)]
    subprocess.run(build, cwd=ROOT, check=True)
    install_for_windows([f"heatrig[pdf] @ {next(wheels.glob('*.whl')).as_uri()}"], site)
    for library in metadata.distributions(path=[str(site)]):
        _add_licences(library, folder / "licences" / library.name)
    _remove(site, [*_UNUSED_OF_LIBRARIES, "*.dist-info/direct_url.json", "*.dist-info/RECORD", ".lock"])
    for pattern in ("plotly/*", "plotly/package_data/*"):
        for path in [path for path in site.glob(pattern) if path.name not in _KEPT_OF_PLOTLY]:
            _remove(path.parent, [path.name])


def _add_licences(library: metadata.Distribution, target: Path) -> None:
    """Copy a library's licence files. One that has none states its licence in its metadata."""
    words = ("licen", "copying", "notice")
    files = [file for file in library.files or () if any(word in file.name.lower() for word in words)]
    files = [file for file in files if file.suffix != ".py"]
    for number, file in enumerate(files, 1):
        _copy(Path(str(library.locate_file(file))), target / f"{number} {file.name}")
    if not files:
        target.mkdir(parents=True)
        (target / "METADATA.txt").write_text(library.read_text("METADATA") or "", encoding="utf-8")


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target)
    else:
        shutil.copyfile(source, target)


def _remove(folder: Path, patterns: Iterable[str]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _zip(folder: Path, archive: Path) -> int:
    """Write the folder with deflate, the one method that Windows' Explorer unpacks. Returns its size."""
    files = {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    if len(longest := max(files, key=len)) > LONGEST_PATH:
        sys.exit(f"error: {longest} is too long a path to unpack on Windows.")
    archive.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=9, strict_timestamps=False) as out:
        for name in sorted(files):
            out.write(files[name], name)
    return sum(path.stat().st_size for path in files.values())
