"""Output folders are whole, old or new, whatever happens, and the user's files survive."""

import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import pytest

from reduce.messages import InputError, MessageLog
from reduce.output import folder_swap
from reduce.output.folders import replace_folders
from reduce.output.own_files import BESIDE_MARK, LIST_NAME
from tests.output.folder_writer import outputs, targets, write

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, links or POSIX permissions")
ROOT = Path(__file__).resolve().parents[2]
NOTES = {"notes.txt": "mine", "runs/remarks.txt": "mine too"}


def read(folder):
    files = (
        path for path in folder.rglob("*") if path.is_file() and path.name not in (LIST_NAME, BESIDE_MARK)
    )
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def start(out):
    write(out, "old")
    for target in targets(out):
        put(target, NOTES)


def assert_only(out, version, extra=NOTES):
    for target in targets(out):
        assert read(target) == outputs(version) | extra
        assert os.listdir(target.parent) == [target.name]


def writer(*arguments):
    command = [sys.executable, "-m", "tests.output.folder_writer", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def output_of(process):
    text = process.communicate()[0]
    assert process.returncode == 0
    return text


def next_run_fails(out):
    with pytest.raises(KeyError), replace_folders(targets(out)):
        raise KeyError


def test_old_outputs_go_and_the_users_files_stay(tmp_path):
    start(tmp_path)
    (targets(tmp_path)[0] / "empty").mkdir()
    write(tmp_path, "new")
    assert_only(tmp_path, "new")
    assert (targets(tmp_path)[0] / "empty").is_dir()
    assert not (targets(tmp_path)[0] / "old").exists()


def test_the_list_holds_only_sorted_outputs(tmp_path):
    start(tmp_path)
    write(tmp_path, "new")
    listed = json.loads((targets(tmp_path)[0] / LIST_NAME).read_text("utf-8"))
    assert list(listed["files"]) == ["new/", "new/only.txt", "runs.csv", "runs/", "runs/1.html"]


def test_the_users_files_move_where_there_are_no_hard_links(tmp_path, monkeypatch):
    def no_links(*_, **__):
        raise PermissionError(errno.EPERM, "no links on this disk")

    monkeypatch.setattr(os, "link", no_links)
    start(tmp_path)
    write(tmp_path, "new")
    assert_only(tmp_path, "new")


def test_a_note_saved_during_the_swap_survives(tmp_path, monkeypatch):
    start(tmp_path)
    link = folder_swap.link_user_files
    monkeypatch.setattr(
        folder_swap, "link_user_files", lambda old, new: (link(old, new), put(old, {"late.txt": "late"}))[0]
    )
    write(tmp_path, "new")
    assert_only(tmp_path, "new", NOTES | {"late.txt": "late"})


@posix
def test_links_and_pipes_are_carried_and_never_followed(tmp_path):
    start(tmp_path)
    target = targets(tmp_path)[0]
    put(tmp_path / "outside", {"only.txt": "precious"})
    shutil.rmtree(target / "old")
    links = {"old": tmp_path / "outside", "dangling": Path("nowhere"), "near": Path("notes.txt")}
    for name, to in links.items():
        (target / name).symlink_to(to)
    os.mkfifo(target / "pipe")
    write(tmp_path, "new")
    assert {name: (target / name).readlink() for name in links} == links
    assert (target / "pipe").is_fifo()
    assert read(tmp_path / "outside") == {"only.txt": "precious"}


def test_a_users_file_with_an_outputs_name_is_kept_beside_it(tmp_path):
    for target in targets(tmp_path):
        put(target, {"runs.csv": "A", "runs (kept).csv": "B", "runs": "C", "new/only.txt/deep": "D"})
    messages = MessageLog()
    write(tmp_path, "new", messages=messages)
    kept = {"runs (kept 2).csv": "A", "runs (kept).csv": "B", "runs (kept)": "C"}
    assert_only(tmp_path, "new", kept | {"new/only (kept).txt/deep": "D"})
    assert any('"runs (kept 2).csv"' in warning for warning in messages.warnings)


def test_identical_outputs_without_their_list_are_adopted(tmp_path):
    for target in targets(tmp_path):
        put(target, outputs("new"))
    write(tmp_path, "new")
    assert_only(tmp_path, "new", {})


@pytest.mark.parametrize(
    "text", [b"\xff\x00", b"7", b'{"notes.txt": 1}', b'["../../raw.csv", ".", "", "runs", [1]]', b"[" * 9999]
)
def test_a_damaged_list_deletes_nothing(tmp_path, text):
    start(tmp_path)
    put(tmp_path, {"raw.csv": "readings"})
    target = targets(tmp_path)[0]
    (target / LIST_NAME).write_bytes(text)
    write(tmp_path, "new")
    assert read(target).items() >= (outputs("new") | NOTES).items()
    assert (tmp_path / "raw.csv").read_text("utf-8") == "readings"


@pytest.mark.parametrize("name", ["runs.csv", "old/only.txt"])
def test_an_input_is_never_replaced(tmp_path, name):
    start(tmp_path)
    with pytest.raises(InputError, match="The study reads this file"):
        write(tmp_path, "new", protect=[targets(tmp_path)[1] / name])
    assert_only(tmp_path, "old")


def test_an_input_that_is_in_nobodys_way_is_carried_over(tmp_path):
    start(tmp_path)
    write(tmp_path, "new", protect=[targets(tmp_path)[0] / "notes.txt", tmp_path / "gone.csv"])
    assert_only(tmp_path, "new")


@posix
def test_a_target_may_be_a_link_but_not_to_the_other_target(tmp_path):
    first, second = targets(tmp_path)
    put(tmp_path / "drive", NOTES)
    first.parent.mkdir()
    first.symlink_to(tmp_path / "drive")
    write(tmp_path, "new")
    assert first.is_symlink()
    assert read(tmp_path / "drive") == outputs("new") | NOTES
    shutil.rmtree(second)
    second.symlink_to(first)
    with pytest.raises(InputError, match="Two output folders"):
        write(tmp_path, "newer")


@pytest.mark.parametrize("name", ["reports", "reports/rod"])
def test_a_file_in_place_of_a_folder_is_refused(tmp_path, name):
    put(tmp_path, {name: "mine"})
    with pytest.raises(InputError, match="Found a file") as refusal:
        write(tmp_path, "new")
    assert Path(refusal.value.where) == tmp_path / name
    assert read(tmp_path) == {name: "mine"}


def test_a_failed_first_run_leaves_nothing(tmp_path):
    next_run_fails(tmp_path / "out")
    assert os.listdir(tmp_path) == []


@posix
def test_folders_have_normal_permissions_and_keep_the_users(tmp_path):
    start(tmp_path)
    first, second = targets(tmp_path)
    (tmp_path / "plain").mkdir()
    first.chmod(0o750)
    write(tmp_path, "new")
    assert first.stat().st_mode & 0o777 == 0o750
    assert second.stat().st_mode == (tmp_path / "plain").stat().st_mode


@posix
@pytest.mark.parametrize(
    ("name", "version"), [("reports", "old"), ("reports/rod", "old"), ("reports/rod/mine", "new")]
)
def test_read_only_folders(name, version):
    # Not tmp_path: the writer may run as another user, who cannot enter pytest's folders.
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        start(out)
        for target in targets(out):
            put(target, {"mine/a.txt": "a"})
        said = output_of(writer("read_only", out, name))
        assert ("read-only" in said) == (version == "old")
        assert_only(out, version, NOTES | {"mine/a.txt": "a"})


def hold(monkeypatch, *held):
    """As Windows does while a program has a file open in these folders."""
    monkeypatch.undo()
    rename = os.rename

    def as_windows(source, destination):
        if source in held:
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        rename(source, destination)

    monkeypatch.setattr(os, "rename", as_windows)


def test_outputs_in_use_stay_whole_and_the_new_set_goes_beside_them(tmp_path, monkeypatch):
    start(tmp_path)
    extra = {"~$runs.csv": "Excel", ".~lock.runs.csv#": "LibreOffice"}
    for target in targets(tmp_path):
        put(target, extra)
    hold(monkeypatch, targets(tmp_path)[1])
    messages = MessageLog()
    beside = write(tmp_path, "new", messages=messages)
    assert [folder.name for folder in beside] == ["rod (new)"] * 2
    assert [read(folder) for folder in beside] == [outputs("new")] * 2
    assert [read(target) for target in targets(tmp_path)] == [outputs("old") | NOTES | extra] * 2
    (message,) = messages
    assert (message.code, message.level) == ("output_in_use", "warning") and "runs.csv" in message.advice

    put(beside[1], {"comments.txt": "mine"})
    hold(monkeypatch, targets(tmp_path)[1], beside[1])
    assert read(write(tmp_path, "newer")[1]) == outputs("newer")
    assert read(beside[1]) == outputs("new") | {"comments.txt": "mine"}

    hold(monkeypatch)
    write(tmp_path, "newest")
    assert (targets(tmp_path)[1] / "comments.txt").read_text("utf-8") == "mine"
    (targets(tmp_path)[1] / "comments.txt").unlink()
    assert_only(tmp_path, "newest", NOTES | extra)


def test_a_folder_that_only_looks_like_a_set_beside_is_left_alone(tmp_path):
    put(tmp_path / "reports/rod (new)", outputs("other"))
    write(tmp_path, "new")
    assert read(tmp_path / "reports/rod (new)") == outputs("other")


def test_office_lock_files_survive(tmp_path):
    write(tmp_path, "old")
    locks = {"~$tables.xlsx": "Excel", ".~lock.tables.xlsx#": "LibreOffice"}
    for target in targets(tmp_path):
        put(target, locks)
    write(tmp_path, "new")
    assert_only(tmp_path, "new", locks)


def test_a_target_that_holds_the_current_folder_counts_as_in_use(tmp_path, monkeypatch):
    start(tmp_path)
    monkeypatch.chdir(here := targets(tmp_path)[0] / "runs")
    assert read(write(Path("../../.."), "new")[0]) == outputs("new")
    assert Path.cwd() == here


@posix
def test_a_current_folder_that_is_gone(tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    with pytest.raises(InputError, match="no longer exists"):
        write(Path(), "new")
    write(tmp_path, "new")
    assert_only(tmp_path, "new", {})


def test_a_full_disk_while_writing_names_the_output(tmp_path):
    start(tmp_path)
    with pytest.raises(InputError, match="disk is full") as refusal, replace_folders(targets(tmp_path)) as to:
        raise OSError(errno.ENOSPC, "No space left on device", str(to.folders[1] / "runs.csv"))
    assert refusal.value.where == str(targets(tmp_path)[1] / "runs.csv")
    assert_only(tmp_path, "old")


@posix
def test_a_real_limit_on_file_size(tmp_path):
    start(tmp_path)
    assert "larger than" in output_of(writer("size_limit", tmp_path))
    assert_only(tmp_path, "old")


@posix
@pytest.mark.parametrize("fault", ["kill", "full", "interrupt", "kill_undoing"])
def test_a_fault_at_every_step_leaves_whole_outputs(tmp_path, fault):
    whole = {version: outputs(version) | NOTES for version in ("old", "new")}
    seen = set()
    with writer("faults", fault) as process:
        for step in count():
            out = tmp_path / str(step)
            start(out)
            print(step, out, file=process.stdin, flush=True)
            ending = process.stdout.readline().strip()
            assert ending in ("killed", "refused", "interrupted", "done", "unharmed")
            for target in targets(out):
                # Between two renames a folder is missing; it is never partly there.
                if target.exists() or ending != "killed":
                    assert read(target) in whole.values(), step
            present = [read(target) for target in targets(out) if target.exists()]
            assert all(files == present[0] for files in present), step
            if ending in ("refused", "done"):
                expected = whole["old" if ending == "refused" else "new"]
                assert [read(target) for target in targets(out)] == [expected] * 2, step
            next_run_fails(out)
            version = (targets(out)[0] / "runs.csv").read_text("utf-8")
            if fault == "kill_undoing":  # what was put beside the folders goes at the next whole run
                assert [read(target) for target in targets(out)] == [whole["old"]] * 2, step
                assert write(out, "old") == targets(out)
            assert_only(out, version)
            seen.add(version)
            if ending == "unharmed":
                break
    assert step > 30
    assert seen == ({"old"} if fault == "kill_undoing" else {"old", "new"})


def test_writers_at_once_take_turns(tmp_path):
    start(tmp_path)
    processes = [writer("repeat", tmp_path, name) for name in "abc"]
    assert [output_of(process) for process in processes] == [""] * 3
    assert_only(tmp_path, (targets(tmp_path)[0] / "runs.csv").read_text("utf-8"))


def test_waiting_for_another_writer_ends_in_a_refusal(tmp_path, monkeypatch):
    monkeypatch.setattr(folder_swap, "PATIENCE", 0)
    with replace_folders(targets(tmp_path)) as staged:
        for folder in staged.folders:
            put(folder, outputs("first"))
        with pytest.raises(InputError, match="Another heatrig run"):
            write(tmp_path, "second")
    assert_only(tmp_path, "first", {})
