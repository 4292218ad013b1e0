"""Watching reruns after each settled save. Edits are scripted poll by poll, so nothing is timed."""

import os

import pytest

from reduce.cli.watch import watch
from reduce.messages import InputError


class Desk:
    """A folder of CSV files, and a job that records what it read."""

    def __init__(self, folder):
        self.folder, self.seen, self.refusals = folder, [], []
        self.save("1")

    def save(self, text, name="a.csv"):
        (self.folder / name).write_text(text, "utf-8")

    def files(self):
        return sorted(self.folder.glob("*.csv"))

    def job(self):
        text = "+".join(path.read_text("utf-8") for path in self.files())
        if "half" in text:
            raise InputError("a.csv", "The file is cut short.")
        self.seen.append(text)

    def watch(self, *script, job=None, files=None):
        """Take one step before each poll (a text to save, a function, or None), then three idle polls."""
        steps = [*script, None, None, None]

        def stop():
            if not steps:
                return True
            if step := steps.pop(0):
                self.save(step) if isinstance(step, str) else step()
            return False

        watch(job or self.job, files or self.files, self.refusals.append, interval=0, stop=stop)
        return self.seen


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_runs_at_once_and_then_waits(desk):
    assert desk.watch() == ["1"]


def test_runs_once_for_each_save(desk):
    assert desk.watch("22", None, None, "333") == ["1", "22", "333"]


def test_waits_for_a_growing_file_to_settle(desk):
    assert desk.watch("22", "333", "4444") == ["1", "4444"]


def test_follows_a_log_that_never_stops_growing(desk):
    seen = desk.watch(*("x" * size for size in range(2, 16)))
    assert [len(text) for text in seen] == [1, 7, 13, 15]


def test_sees_an_older_file_of_the_same_size_put_back(desk):
    def restore():
        desk.save("2")
        os.utime(desk.folder / "a.csv", (1e9, 1e9))

    assert desk.watch(restore) == ["1", "2"]


def test_sees_files_come_and_go(desk):
    assert desk.watch(lambda: desk.save("2", "b.csv"), None, (desk.folder / "a.csv").unlink) == [
        "1",
        "1+2",
        "2",
    ]


def test_sees_a_named_file_that_was_missing(desk):
    assert desk.watch(lambda: desk.save("2", "b.csv"), files=lambda: [desk.folder / "b.csv"]) == ["1", "1+2"]


def test_a_save_during_a_run_is_not_missed(desk):
    later = ["22", "333"]

    def slow_job():
        desk.job()
        if later:
            desk.save(later.pop(0))

    assert desk.watch(None, None, job=slow_job) == ["1", "22", "333"]


def test_a_refusal_is_reported_once_and_watching_goes_on(desk):
    desk.save("half")
    assert desk.watch(None, None, "22", None, "half again", None, None, "333") == ["22", "333"]
    assert [error.where for error in desk.refusals] == ["a.csv", "a.csv"]


@pytest.mark.parametrize(("first", "seen"), [("1", ["1", "22"]), ("half", ["22"])])
def test_survives_a_study_too_broken_to_list_its_files(desk, first, seen):
    def files():
        if "half" in (desk.folder / "a.csv").read_text("utf-8"):
            raise InputError("study.toml", "Not valid TOML.")
        return desk.files()

    desk.save(first)
    assert desk.watch("half", None, None, "22", files=files) == seen
    assert len(desk.refusals) == 1


def test_ctrl_c_ends_it_while_waiting_or_running(desk):
    def interrupt():
        raise KeyboardInterrupt

    assert desk.watch(job=interrupt) == []
    assert desk.watch(interrupt, "22") == ["1"]


def test_a_fault_in_the_job_is_not_hidden(desk):
    with pytest.raises(ZeroDivisionError):
        desk.watch(job=lambda: 1 / 0)
