"""Try the unpacked bundle as a student would: on Windows itself, or else under wine.

Wine needs Debian's wine, wine64 and binutils-mingw-w64-x86-64.
"""

import os
import shutil
import subprocess
import sys
import tomllib
import urllib.request
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import docx

from scripts.windows.build import ROOT, install_for_windows

_FORMATS = ("report.html", "report.docx", "report.pdf", "report.tex", "tables.xlsx", "review.html")
# Wine 8 lacks this library, from which the wheels that are written in Rust take their random numbers.
_RANDOM_NUMBERS = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


@dataclass(frozen=True)
class Bundle:
    """An unpacked bundle. `launcher` is what stands before a Windows program's name to run it here."""

    folder: Path
    work: Path
    launcher: tuple[str, ...]
    environment: dict[str, str]

    def start(self, *command: str, folder: Path | None = None) -> subprocess.Popen[str]:
        """Start a Windows program. Wine needs all three of its streams to be pipes."""
        return subprocess.Popen(
            [*self.launcher, *command],
            cwd=folder or self.work,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def start_heatrig(self, *arguments: str) -> subprocess.Popen[str]:
        return self.start("cmd", "/c", r"..\heatrig\heatrig.cmd", *arguments)

    def heatrig(self, *arguments: str) -> None:
        process = self.start_heatrig(*arguments)
        output, _ = process.communicate(timeout=900)
        _expect(process.returncode == 0, f"heatrig {' '.join(arguments)}", output)


@contextmanager
def unpacked(archive: Path, scratch: Path) -> Iterator[Bundle]:
    """Unpack the zip into a folder whose name has a space and Arabic letters."""
    top = scratch / "رسالة ماجستير"
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(top)
    (top / "work").mkdir()
    if os.name == "nt":
        yield Bundle(top / "heatrig", top / "work", (), dict(os.environ))
        return
    environment = _wine_prefix(scratch / "wine")
    try:
        yield Bundle(top / "heatrig", top / "work", ("wine",), environment)
    finally:
        subprocess.run(["wineserver", "--kill"], env=environment, check=False)


def try_bundle(bundle: Bundle) -> None:
    """Write the thesis example in every format, refresh a Word file, and open the app."""
    bundle.heatrig("example", "thesis", "thesis")
    bundle.heatrig("run", "thesis")
    for name in _FORMATS:
        _expect((bundle.work / "reports" / "thesis" / name).is_file(), f"{name} is written")

    thesis = docx.Document()
    thesis.add_paragraph("The exponent is {{fit.free.Re.value}}.")
    thesis.add_paragraph("{{figure.curve-free}}")
    thesis.save(str(bundle.work / "thesis.docx"))
    bundle.heatrig("refresh", "thesis", "thesis.docx")
    thesis = docx.Document(str(bundle.work / "thesis.docx"))
    text = thesis.paragraphs[0].text
    _expect("0.8" in text and len(thesis.inline_shapes) == 1, "the Word file has its number and figure", text)

    app = bundle.start_heatrig("app", "thesis", "--no-browser")
    try:
        assert app.stdout is not None
        address = app.stdout.readline().strip()
        _expect(address.startswith("http://127.0.0.1:"), "the app starts", address)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for page, words in ((address, "heatrig"), (address.replace("?token=", "") + "/plotly.js", "plotly")):
            with direct.open(page, timeout=120) as answer:
                _expect(words.encode() in answer.read(), f"the app serves {words}")
    finally:
        app.kill()


def run_tests(bundle: Bundle, arguments: Sequence[str]) -> int:
    """Run the clone's tests on the bundle's Python, after adding whole libraries and what only tests need."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [name for extra in ("test", "pdf", "fluids") for name in project["optional-dependencies"][extra]]
    wanted = [name for name in [*project["dependencies"], *extras] if not name.startswith("heatrig")]
    site = bundle.folder / "python" / "Lib" / "site-packages"
    for ours in ("reduce", "heatrig"):
        shutil.rmtree(site / ours)
    install_for_windows(["--reinstall", *wanted], site)
    (site / "clone.pth").write_text(str(ROOT) if os.name == "nt" else f"Z:{ROOT}", encoding="ascii")
    python = str(bundle.folder / "python" / "python.exe")
    process = bundle.start(python, "-m", "pytest", "-p", "no:cacheprovider", *arguments, folder=ROOT)
    assert process.stdout is not None
    shutil.copyfileobj(process.stdout, sys.stdout, 80)
    return process.wait()


def _wine_prefix(prefix: Path) -> dict[str, str]:
    """Make a Windows for wine that reaches none of the user's folders, and return its environment."""
    if not (shutil.which("wine") and shutil.which("x86_64-w64-mingw32-ld")):
        sys.exit("error: wine is missing.\n  sudo apt install wine wine64 binutils-mingw-w64-x86-64")
    home = prefix.with_name("home")  # a new prefix links Desktop and Documents to the home folder
    home.mkdir()
    environment = {"PATH": os.defpath, "HOME": str(home), "LANG": "C.UTF-8", "WINEPREFIX": str(prefix)}
    environment |= {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml="}
    subprocess.run(["wine", "wineboot", "--init"], env=environment, check=True, capture_output=True)
    subprocess.run(["wine", "winecfg", "-v", "win10"], env=environment, check=True, capture_output=True)
    (home / "random.def").write_text(_RANDOM_NUMBERS, encoding="ascii")
    library = prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
    link = ["x86_64-w64-mingw32-ld", "--shared", "-e", "0", "-o", str(library), str(home / "random.def")]
    subprocess.run(link, check=True)
    return environment


def _expect(holds: bool, what: str, seen: str = "") -> None:
    print(f"{'ok' if holds else 'FAILED'}: {what}", flush=True)
    if not holds:
        sys.exit(seen or 1)
