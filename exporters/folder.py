"""Writes a review's folder so that it appears whole or not at all, and costs the user no file of their own."""

import json
import os
import re
import shutil
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from secrets import token_hex
from typing import Any

from sedd import _progress
from sedd._errors import OutputError, SeddError

from ..engine.review import Review
from . import summary
from .formats import WriteOptions, writer

LAYOUT = "layout.toml"  # where it was worked out from the deliverable
UNFINISHED = ".sedd-unfinished-"  # how the name of a folder starts while it is written or removed
_SET_ASIDE = (
    ".sedd-replaced-"  # before the name of a whole folder, for the moment that its successor moves in
)
_UNWATCHED = UNFINISHED + "by-hand-"
_ABANDONED_AFTER = 24 * 3600
_LARGE = 50_000  # results
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds


def write_files(review: Review, draft: Path, formats: Iterable[str], options: WriteOptions) -> None:
    """The formats are written side by side. All have ended by the time that the first one's error is raised."""
    writers = {name: writer(name) for name in formats if name != "json"}
    # Each writer of a large review holds hundreds of megabytes. The slowest start first.
    with ThreadPoolExecutor(2 if review._trail.results.height > _LARGE else None) as threads:
        in_turn = sorted(writers, key=lambda name: name not in ("sqlite", "xml"))
        started = {name: threads.submit(writers[name], review, draft, options) for name in in_turn}
        for name in writers:
            _progress.at(f"writing {name}")
            with _as_os_error():
                started[name].result()
    if review.deliverable.format != "sedd":
        from sedd._readers.flat.edd import inferred_layout

        if layout := inferred_layout(review.deliverable):
            (draft / LAYOUT).write_text(layout, encoding="utf-8", newline="\n")
    summary.write(review, draft, options)


@contextmanager
def _as_os_error() -> Iterator[None]:
    """Libraries put a full disk or a lost network into errors of their own, which would be taken for bugs."""
    try:
        yield
    except (SeddError, OSError):
        raise
    except Exception as error:
        if cause := next(
            (each for each in (*error.args, error.__context__) if isinstance(each, OSError)), None
        ):
            raise cause from None
        if found := re.search(r"\(os error \d+\)|\[(Errno|WinError) \d+\]|underlying IO error", str(error)):
            raise OSError(found.string.splitlines()[0]) from None
        raise


@contextmanager
def replacing(
    folder: Path, moving: Callable[[], AbstractContextManager[object]] = nullcontext, watched: bool = True
) -> Iterator[Path]:
    """An empty folder that takes this one's place, inside `moving`, if the block ends well.

    A watcher takes any draft that is `watched` for one that a killed watcher left.
    """
    folder = Path(os.path.realpath(folder))
    draft = folder.parent / ((UNFINISHED if watched else _UNWATCHED) + token_hex(6))
    old = folder.parent / (_SET_ASIDE + folder.name)
    try:
        _settle(old)
        if not is_replaceable(folder):
            raise OutputError(f"{folder}: is in use for something other than a review. Name another folder.")
        draft.mkdir(parents=True)
        yield draft
        with moving():
            if folder.exists():
                _keep_users_files(folder, draft)
                patiently(folder.rename, old)
            try:
                patiently(draft.rename, folder)
            finally:
                with suppress(OSError):
                    _settle(old)
    except OSError as error:
        raise _unwritable(folder, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """Where to write a file that takes this one's place if the block ends well."""
    draft = path.parent / (UNFINISHED + token_hex(6))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        patiently(draft.replace, path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def patiently(move: Callable[[Path], Path], target: Path) -> None:
    """Windows moves nothing that holds an open file, and a virus scanner opens each new one for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            move(target)
            return
        time.sleep(pause)
    move(target)


def _unwritable(path: Path, error: OSError) -> OutputError:
    is_held = isinstance(error, PermissionError) and os.path.lexists(path)
    advice = ". If Excel or another program has it or one of its files open, close that and try again"
    return OutputError(f"{path}: cannot be written: {error.strerror or error}{advice * is_held}")


def tidy(output: Path) -> None:
    """Clears up after a process that was killed while it wrote a folder in here."""
    for path in list(output.iterdir()):
        with suppress(OSError):
            if path.name.startswith(_UNWATCHED) and time.time() - path.stat().st_mtime < _ABANDONED_AFTER:
                continue
            if path.name.startswith(_SET_ASIDE):
                _settle(path)
            elif path.name.startswith(UNFINISHED) and path.is_file():
                path.unlink()
            elif path.name.startswith(UNFINISHED):
                _discard(path)


def _settle(old: Path) -> None:
    """Puts a folder that was set aside back, unless its successor arrived."""
    folder = old.with_name(old.name.removeprefix(_SET_ASIDE))
    if old.exists() and folder.exists():
        _discard(old)
    elif old.exists():
        old.rename(folder)


def _discard(folder: Path) -> None:
    # Renamed first, so that what is left of it can never be moved into place.
    shutil.rmtree(folder.rename(folder.with_name(UNFINISHED + token_hex(6))), ignore_errors=True)


def is_replaceable(folder: Path) -> bool:
    return not folder.exists() or (
        folder.is_dir() and ((folder / summary.FILE).is_file() or not any(folder.iterdir()))
    )


def is_untouched(path: Path) -> bool:
    """Whether it is a file of a review's folder, as it was written."""
    return _is_as_written(path, path.name, path.parent, _described(path.parent))


def _described(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / summary.FILE).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _is_as_written(path: Path, name: str, folder: Path, described: dict[str, Any]) -> bool:
    if "checksums" in described:
        return name in described["checksums"] and summary.checksum(path) == described["checksums"][name]
    # An earlier release kept no checksums. A spreadsheet at least notes in a workbook when it saved it.
    if (
        name not in described.get("files", ())
        or path.stat().st_mtime_ns > (folder / summary.FILE).stat().st_mtime_ns
    ):
        return False
    if path.suffix != ".xlsx":
        return True
    try:
        with zipfile.ZipFile(path) as book:
            return len(set(re.findall(rb"<dcterms:\w+[^>]*>([^<]*)", book.read("docProps/core.xml")))) == 1
    except (zipfile.BadZipFile, KeyError):
        return False


def _keep_users_files(folder: Path, draft: Path) -> None:
    """Carries over what the user added, and what they edited, such as a workbook with its judgments filled in."""
    described = _described(folder)
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if (
            not path.is_file()
            or name == Path(summary.FILE)
            or _is_as_written(path, name.as_posix(), folder, described)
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
