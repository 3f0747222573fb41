from pathlib import Path

import pytest

from sedd.exporters import folder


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
