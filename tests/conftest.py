"""Settings and fixtures for the whole suite."""

from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of acceptance cases and other people's measurements, which is not in the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "acceptance").is_dir():
        pytest.skip("../shared is not there")
    return folder


@pytest.fixture
def heatrig(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder; gives its exit status, stdout and stderr."""
    from reduce.cli import main

    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code, out=printed.out, err=printed.err)

    return command


@pytest.fixture
def study(tmp_path):
    """Writes tmp_path/lab/study.toml, and readings.csv with " // " between rows; gives the folder."""

    def write(toml, readings=None):
        folder = tmp_path / "lab"
        folder.mkdir(exist_ok=True)
        (folder / "study.toml").write_text(dedent(toml), encoding="utf-8")
        if readings is not None:
            (folder / "readings.csv").write_text(readings.replace(" // ", "\n") + "\n", encoding="utf-8")
        return folder

    return write
