import os
import signal
import subprocess
import sys

import pytest

from ardeusi import InputError
from ardeusi.engine.files.saving import folder as folders
from ardeusi.engine.files.saving.folder import finish_interrupted
from ardeusi.engine.files.saving.ownership import RECORD
from ardeusi.engine.files.saving.replace import Saving, save_files

NAMES = ("a.txt", "b.txt", "c.txt")
# Writes new files, and sends itself a signal just before the nth call of a function of `os`.
INTERRUPTED = """
import os, sys
from pathlib import Path
from ardeusi.engine.files.saving.replace import Saving, save_files
folder, name, nth, stop = Path(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:])
usual, calls = getattr(os, name), []
def counted(*arguments):
    calls.append(1)
    if len(calls) == nth:
        os.kill(os.getpid(), stop)
    return usual(*arguments)
setattr(os, name, counted)
save_files(folder, {f"{n}.txt": lambda path: path.write_text("new") for n in "abc"}, Saving())
"""


def replace_files(folder, writers, **options):
    return save_files(folder, writers, Saving(**options))


def writers(text, names=NAMES):
    return {name: lambda path: path.write_text(text) for name in names}


def content(folder):
    return {
        path.name: path.read_text() if path.is_file() else "a folder"
        for path in folder.iterdir()
        if path.name != RECORD
    }


@pytest.fixture
def folder(tmp_path):
    replace_files(tmp_path, writers("old"))
    return tmp_path


def interrupt(folder, function, nth, stop):
    done = subprocess.run(
        [sys.executable, "-P", "-c", INTERRUPTED, folder, function, str(nth), str(int(stop))], check=False
    )
    assert done.returncode == (stop if sys.platform == "win32" else -stop)


def test_only_the_named_files_are_replaced_or_removed(folder):
    (folder / "notes.txt").write_text("mine")
    (folder / "a.txt-wal").write_text("belongs to the old file")
    replace_files(folder, writers("new", ["a.txt"]), obsolete=["b.txt", "c.txt"], inputs=[folder / "c.txt"])
    assert content(folder) == {"a.txt": "new", "c.txt": "old", "notes.txt": "mine"}


def test_an_input_is_never_replaced(folder):
    with pytest.raises(InputError, match="inputs are never changed"):
        replace_files(folder, writers("new"), inputs=[folder / "b.txt"])
    assert content(folder) == dict.fromkeys(NAMES, "old")


def test_a_failed_writer_leaves_no_trace(folder):
    failing = writers("new") | {"d.txt": lambda path: 1 / 0}
    for target in (folder, folder / "not" / "there"):
        with pytest.raises(ZeroDivisionError):
            replace_files(target, failing)
    assert content(folder) == dict.fromkeys(NAMES, "old")


def test_a_file_held_open_as_on_windows_undoes_the_renames_before_it(folder, monkeypatch):
    usual = os.replace

    def refusing(source, target):
        if target == folder / "c.txt":
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        usual(source, target)

    monkeypatch.setattr(folders.os, "replace", refusing)
    with pytest.raises(InputError, match=r"Close c\.txt in QGIS"):
        replace_files(folder, writers("new", ("first.txt", *NAMES)))
    assert content(folder) == dict.fromkeys(NAMES, "old")


@pytest.mark.parametrize(
    ("function", "nth", "expected"),
    [
        ("fsync", 1, "old"),
        ("fsync", 3, "old"),
        pytest.param("link", 2, "old", marks=pytest.mark.skipif(sys.platform == "win32", reason="Windows copies")),
        ("replace", 1, "old"),
        ("replace", 2, "new"),
        ("replace", 3, "new"),
        ("replace", 4, "new"),
    ],
)
def test_a_kill_at_any_point_leaves_one_whole_set(folder, function, nth, expected):
    interrupt(folder, function, nth, getattr(signal, "SIGKILL", signal.SIGTERM))
    finish_interrupted(folder)
    assert content(folder) == dict.fromkeys(NAMES, expected)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows kills at once")
def test_a_request_to_stop_waits_for_the_renames(folder):
    interrupt(folder, "replace", 3, signal.SIGTERM)
    assert [(folder / name).read_text() for name in NAMES] == ["new"] * 3


def test_a_run_in_progress_is_not_taken_for_a_killed_one(folder):
    def write_while_another_looks(path):
        path.write_text("new")
        finish_interrupted(folder)

    replace_files(folder, dict.fromkeys(NAMES, write_while_another_looks))
    assert content(folder) == dict.fromkeys(NAMES, "new")


def test_files_get_the_permissions_of_their_folder_and_not_a_private_ones(folder, monkeypatch):
    """On Windows, mode 0o700 cuts a folder off from its parent's access list, and files keep that when moved."""
    usual, modes = os.mkdir, []
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or usual(path, mode))
    replace_files(folder, writers("new"))
    assert set(modes) == {0o777}


def test_a_folder_that_only_its_access_list_denies_is_refused_at_the_first_try(folder, monkeypatch):
    tries = []

    def denied(path, mode=0o777):
        tries.append(path)
        raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match="read-only"):
        replace_files(folder, writers("new"))
    assert len(tries) == 1


def test_an_open_file_that_would_not_change_is_no_obstacle(folder):
    with (folder / "c.txt").open():
        replace_files(folder, writers("new") | writers("old", ["c.txt"]))
    assert content(folder) == {"a.txt": "new", "b.txt": "new", "c.txt": "old"}
