"""`heatrig run --watch`, as a process."""

import subprocess
import sys
import threading

STUDY = """
    rig = "custom"
    data = { file = "readings.csv" }
    inputs = { x = { column = "x" } }
    equations = { y = "2 * x" }
"""


def test_it_follows_saves_and_keeps_the_last_good_outputs(study, tmp_path):
    folder, runs = study(STUDY, "x // 1 // 2"), tmp_path / "processed" / "lab" / "runs.csv"
    command = [sys.executable, "-m", "reduce", "run", folder, "--watch", "--no-report", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()

        def next_round():
            return next(line for line in process.stdout if "Waiting" in line)

        try:
            next_round()
            assert ",4.0," in runs.read_text("utf-8")
            (folder / "readings.csv").write_text("x\n1\n2\n21\n", "utf-8")
            next_round()
            good = runs.read_text("utf-8")
            assert ",42.0," in good
            study(STUDY[:-6])
            assert "kept" in next_round()
            assert runs.read_text("utf-8") == good
            study(STUDY.replace("2 * x", "3 * x"))
            next_round()
            assert ",63.0," in runs.read_text("utf-8")
        finally:
            watchdog.cancel()
            process.kill()
