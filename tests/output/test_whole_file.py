"""A file is replaced whole or not at all."""

import os

import pytest

from reduce.output.whole_file import replace_file, replacing


def test_the_bytes_are_on_disk_before_they_take_the_name(tmp_path, monkeypatch):
    path, synced = tmp_path / "thesis.docx", []
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_size, path.read_bytes())))
    replace_file(path, b"newer")
    assert (synced[0], path.read_bytes(), os.listdir(tmp_path)) == ((5, b"old"), b"newer", [path.name])


def test_a_failure_leaves_the_file_as_it_was(tmp_path):
    path = tmp_path / "thesis.docx"
    path.write_bytes(b"old")
    with pytest.raises(OSError, match="full"), replacing(path) as file:
        file.write(b"half")
        raise OSError("disk full")
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"old", [path.name])
