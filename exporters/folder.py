"""Writes a review's folder so that it appears whole or not at all, and costs the user no file of their own."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from secrets import token_hex

from sedd._errors import OutputError
from sedd.engine.review import Review
from sedd.exporters import summary
from sedd.exporters.formats import WriteOptions, writer

UNFINISHED = ".sedd-unfinished-"  # how the name of a folder starts while it is written or removed


def write_folder(review: Review, folder: Path, formats: Iterable[str], options: WriteOptions) -> None:
    with replacing(folder) as draft:
        for name in formats:
            if name != "json":
                writer(name)(review, draft, options)
        summary.write(review, draft, options)


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder that takes this one's place if the block ends well."""
    folder = Path(os.path.realpath(folder))
    draft, old = (folder.with_name(UNFINISHED + token_hex(6)) for _ in range(2))
    try:
        if not is_replaceable(folder):
            raise OutputError(f"{folder}: is in use for something other than a review. Name another folder.")
        draft.mkdir(parents=True)
        yield draft
        if folder.exists():
            _keep_users_files(folder, draft)
            folder.rename(old)
        try:
            draft.rename(folder)
        except OSError:
            if old.exists() and not folder.exists():
                old.rename(folder)
            raise
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise OutputError(f"{folder}: cannot be written: {error.strerror or error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def is_replaceable(folder: Path) -> bool:
    return not folder.exists() or (
        folder.is_dir() and ((folder / summary.FILE).is_file() or not any(folder.iterdir()))
    )


def _keep_users_files(folder: Path, draft: Path) -> None:
    """Carries over what the user added, and what they edited, such as a workbook with its judgments filled in."""
    record = folder / summary.FILE
    try:
        ours, written = (
            set(json.loads(record.read_text(encoding="utf-8"))["files"]),
            record.stat().st_mtime_ns,
        )
    except (OSError, ValueError, KeyError, TypeError):
        ours, written = set(), 0
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if (
            not path.is_file()
            or path == record
            or (name.as_posix() in ours and path.stat().st_mtime_ns <= written)
        ):
            continue
        names = (name.with_stem(f"{name.stem}-edited{f'-{n}' * (n > 1)}") if n else name for n in count())
        free = next(
            each
            for each in names
            if not (draft / each).exists() and (each == name or not (folder / each).exists())
        )
        (draft / free).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, draft / free)
