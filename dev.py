"""Run heatrig, its tests or its checks from a clone, installing what they need into .venv.

python3 dev.py app                    the app, in your browser
python3 dev.py run raw_data/thesis    or any other heatrig command
python3 dev.py test [PYTEST ARGS]     the tests, on every core
python3 dev.py lint                   ruff, mypy and the layers of imports
python3 dev.py benchmark [ARGS]       the benchmarks
python3 dev.py bundle [--try]         the zip for Windows, in dist/; and try it, under wine if need be
"""

import hashlib
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

OLDEST = (3, 11)
# This file keeps to the syntax of Python 3.6, so that an old Python gets as far as the message.
if sys.version_info < OLDEST:
    sys.exit(
        f"error: heatrig needs Python 3.11 or later, and this is {sys.version.split()[0]}.\n"
        "  Install a newer one from https://www.python.org/downloads/ and run dev.py with it."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
RECORD = VENV / "installed.json"  # what is installed; empty while an install is under way
CONSTRAINTS = ROOT / "constraints.txt"
MODULES = {  # for each command, the extra that it needs and what Python runs
    "test": ["test", "pytest", "-n", "auto"],
    "benchmark": ["test", "tests.benchmarks"],
    "bundle": ["bundle", "scripts.windows"],
}


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__)
        return 0
    command, rest = arguments[0], arguments[1:]
    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", os.defpath)])
    if command == "lint":
        install({"lint", "test"})
        checks = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"]]
        statuses = [subprocess.call([str(PYTHON), "-m", *check], cwd=ROOT) for check in checks]
        statuses.append(subprocess.call([str(PROGRAMS / "lint-imports"), "--no-cache"], cwd=ROOT))
        return next((status for status in statuses if status), 0)
    if command in MODULES:
        extra, *module = MODULES[command]
        install({extra})
        os.chdir(ROOT)
        return hand_over([str(PYTHON), "-m", *module, *rest])
    install({"pdf"})
    return hand_over([str(PROGRAMS / "heatrig"), *arguments])


def install(extras: set[str]) -> None:
    """Have the project installed, editable, with these extras and those it had before."""
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()).hexdigest()
    record = read_record()
    # A venv cannot be moved, and one whose install was cut short may hold half a package.
    if not PYTHON.exists() or (RECORD.exists() and record.get("root") != str(ROOT)):
        make_venv()
        record = {}
    had = set(record.get("extras", []))
    if record.get("project") == project and extras <= had:
        return
    wanted = sorted(extras | had)
    target = f".[{','.join(wanted)}]" if wanted else "."
    print(f"Installing {target} into {VENV}. This is done once, and may take minutes.", file=sys.stderr)
    if not RECORD.exists():  # The user made this venv, perhaps with a tool that leaves out pip.
        subprocess.call([str(PYTHON), "-m", "ensurepip"], stdout=subprocess.DEVNULL)
    RECORD.write_text("", encoding="utf-8")
    point_at_the_clone()
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--constraint", CONSTRAINTS.name]
    # Standard output is the command's own: `read` prints a table there.
    status = subprocess.call([*pip, "--editable", target], cwd=ROOT, stdout=sys.stderr)
    point_at_the_clone()
    if status == 0:
        record = {"root": str(ROOT), "project": project, "extras": wanted}
    # When pip gives up by itself, say offline, what worked before should go on working.
    if status >= 0:
        RECORD.write_text(json.dumps(record), encoding="utf-8")
    if status:
        sys.exit("error: the install failed; pip says why above.\n  Put that right, and run this again.")


def point_at_the_clone() -> None:
    """Make the editable install's path relative, and so ASCII.

    Python 3.11 reads a .pth file in the system's code page, and cannot start if a folder's name is not in it.
    """
    for pattern in ("Lib/site-packages", "lib/*/site-packages"):
        for file in VENV.glob(f"{pattern}/*heatrig*.pth"):
            file.write_text(os.path.relpath(ROOT, file.parent) + "\n", encoding="ascii")


def read_record() -> dict[str, Any]:
    try:
        return dict(json.loads(RECORD.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def make_venv() -> None:
    if not all(importlib.util.find_spec(name) for name in ("venv", "ensurepip")):
        sys.exit(
            "error: this Python cannot make a virtual environment, as its venv module is missing.\n"
            f"  On Debian or Ubuntu: sudo apt install python3.{sys.version_info.minor}-venv"
        )
    import venv

    if RECORD.exists() or (VENV / "pyvenv.cfg").exists():
        shutil.rmtree(VENV)
    VENV.mkdir(exist_ok=True)
    RECORD.write_text("", encoding="utf-8")
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")


def hand_over(command: list[str]) -> int:
    """Let the command take this process's place, so that Ctrl-C and the exit status are its own."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}\n  Check that {ROOT} is writable, delete .venv there, and run this again.")
