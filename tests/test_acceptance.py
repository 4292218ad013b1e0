"""Cases that were worked out independently, where they are at hand."""

import shlex
import subprocess
import sys


def test_every_case_passes(shared):
    command = shlex.join([sys.executable, "-m", "reduce"])
    check = [sys.executable, shared / "acceptance" / "check.py", "--command", command]
    done = subprocess.run(check, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
