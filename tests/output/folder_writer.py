"""A writer of small output folders for test_folders.py, and the mishaps it meets as a process."""

import errno
import os
import signal
import sys
import tempfile
from itertools import count
from pathlib import Path

from reduce.messages import InputError
from reduce.output.folders import replace_folders

CHANGES = {"os.mkdir", "os.rename", "os.link", "os.remove", "os.rmdir", "os.chmod", "open"}
ENDINGS = ["unharmed", "crashed", "done", "refused", "interrupted"]


def targets(out):
    return [out / "processed" / "rod", out / "reports" / "rod"]


def outputs(version):
    return {"runs.csv": version, "runs/1.html": version, f"{version}/only.txt": version}


def write(out, version, **options):
    with replace_folders(targets(out), **options) as staging:
        for folder in staging.folders:
            assert os.listdir(folder) == []
            for name, text in outputs(version).items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_text(text, "utf-8")
    return staging.final


def write_with_fault(out, fault, step):
    """Meet the fault just before the `step`-th call that touches the disk. Returns the ending."""
    calls = count()

    def hook(event, arguments):
        if fault == "kill_undoing" and event == "os.rename" and Path(arguments[0]) == targets(out)[1]:
            raise PermissionError(errno.EACCES, "Access is denied")
        if event in CHANGES and next(calls) == step:
            if fault.startswith("kill"):
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, "No space") if fault == "full" else KeyboardInterrupt

    sys.addaudithook(hook)
    try:
        write(out, "new")
        ending = "done"
    except InputError:
        ending = "refused"
    except KeyboardInterrupt:
        ending = "interrupted"
    return ending if next(calls) > step else "unharmed"


def faults(fault):
    """For each 'STEP FOLDER' read, fork a writer and print how it ended. Forking is the quick way."""
    for line in sys.stdin:
        step, out = line.rstrip("\n").split(" ", 1)
        if (child := os.fork()) == 0:
            os._exit(ENDINGS.index(write_with_fault(Path(out), fault, int(step))))
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        print("killed" if status == -signal.SIGKILL else ENDINGS[status], flush=True)


def repeat(out, version):
    for _ in range(25):
        write(Path(out), version)


def size_limit(out):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))
    write(Path(out), "new")


def read_only(out, name):
    # Permissions do not bind root, so root first hands the folder to an ordinary user.
    with tempfile.TemporaryDirectory() as other:
        write(Path(other), "first")  # loads what is needed: that user may not be able to read Python's files

    Path(out, name).chmod(0o555)
    if os.getuid() == 0:
        for path in (Path(out), *Path(out).rglob("*")):
            os.chown(path, 65534, 65534)
        os.setuid(65534)
    write(Path(out), "new")


if __name__ == "__main__":
    try:
        globals()[sys.argv[1]](*sys.argv[2:])
    except InputError as refusal:
        print(refusal)
