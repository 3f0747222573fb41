from pathlib import Path

import pytest

from sedd import OutputError
from sedd.exporters import folder
from tests.store.cases import drop, sedd


def write(path, text):
    with folder.replacing(path) as draft:
        (draft / "review.json").write_text(text, encoding="utf-8")


@pytest.mark.parametrize("renames", [0, 1, 2])
def test_a_kill_between_any_two_renames_leaves_a_whole_folder_with_the_users_file(
    tmp_path, monkeypatch, renames
):
    write(tmp_path / "a", "old")
    (tmp_path / "a" / "notes.txt").write_text("mine", encoding="utf-8")
    left, rename = iter(range(renames)), Path.rename

    def rename_or_die(source, target):
        if next(left, None) is None:
            raise SystemExit
        return rename(source, target)

    with monkeypatch.context() as dying, pytest.raises(SystemExit):
        dying.setattr(Path, "rename", rename_or_die)
        dying.setattr(folder.shutil, "rmtree", lambda *_, **__: None)
        write(tmp_path / "a", "new")
    folder.tidy(tmp_path)
    found = {
        path.relative_to(tmp_path).as_posix(): path.read_text(encoding="utf-8")
        for path in tmp_path.glob("*/*")
    }
    assert found == {"a/review.json": "new" if renames == 2 else "old", "a/notes.txt": "mine"}


def hold_open(monkeypatch, times):
    """As on Windows, where a folder that holds an open file cannot be renamed."""
    refusals, rename = iter(range(times)), Path.rename

    def rename_or_refuse(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", rename_or_refuse)
    monkeypatch.setattr(folder.time, "sleep", lambda _: None)


def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    hold_open(monkeypatch, 3)
    write(tmp_path / "a", "new")
    assert (tmp_path / "a" / "review.json").read_text(encoding="utf-8") == "new"


def test_a_file_that_stays_open_keeps_the_old_folder_and_gets_advice(tmp_path, monkeypatch):
    write(tmp_path / "a", "old")
    hold_open(monkeypatch, 100)
    with pytest.raises(OutputError, match=r"Access is denied.*close that"):
        write(tmp_path / "a", "new")
    assert [path.read_text(encoding="utf-8") for path in tmp_path.glob("*/*")] == ["old"]


def test_a_header_with_no_samples_is_not_passed_as_reviewed(tmp_path):
    path = drop(tmp_path / "a.xml", "<Header><Project>Foreign</Project></Header>")
    ran = sedd("review", path, "-o", tmp_path / "out")
    assert (ran.status, "a.xml: holds no SamplePlusMethod" in ran.said) == (3, True)
    assert not (tmp_path / "out" / "a").exists()
    assert sedd("check", path).status == 1
