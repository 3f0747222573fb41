"""Keeps the reports of a file that has been overwritten, since they cannot be made again."""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

from sedd.exporters import summary
from sedd.exporters.folder import UNFINISHED, patiently

FOLDER = ".history/"
_LONGEST_NAME = 24


def place_for(folder: str, sha256: str) -> str:
    """The name is cut, so that no path in here is much longer than the one that it is a copy of."""
    return f"{FOLDER}{folder[:_LONGEST_NAME].rstrip('. ')}/{sha256[:12]}"


def keep(folder: Path, successor: str) -> None:
    """Copies the folder, if it holds the review of some other content than the one with this hash."""
    try:
        held = json.loads((folder / summary.FILE).read_text(encoding="utf-8"))["input"]["sha256"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return
    if held == successor or not str(held).isalnum():
        return
    kept, draft = folder.parent / place_for(folder.name, held), folder.with_name(UNFINISHED + token_hex(6))
    shutil.copytree(folder, draft)
    flush(draft)
    kept.parent.mkdir(parents=True, exist_ok=True)
    if kept.exists():
        patiently(kept.rename, folder.with_name(UNFINISHED + token_hex(6)))
    patiently(draft.rename, kept)


def flush(folder: Path) -> None:
    """Puts its files on the disk, so that a power cut cannot leave them empty and recorded as done."""
    for path in folder.iterdir():
        with suppress(PermissionError, IsADirectoryError), path.open("r+b") as file:
            os.fsync(file.fileno())
