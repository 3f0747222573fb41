"""One input, from its file to its output folder."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sedd import _api
from sedd._errors import OutputError, SeddError, SettingsError
from sedd._jobs.faults import may_pass
from sedd._jobs.loader import Loader
from sedd._jobs.settings import Settings
from sedd._readers import Input, LayoutInDoubt, ReadOptions, read_input
from sedd._record import store
from sedd._record.applying import decided
from sedd._record.keeping import Keeper
from sedd._record.results import results_of
from sedd.engine.judging.record import Entry, Record
from sedd.engine.pipeline import review_deliverable
from sedd.engine.review import Review
from sedd.exporters.database.rows import Rows, rows_of
from sedd.exporters.database.superseding.contest import Standing
from sedd.exporters.folder import LAYOUT, is_untouched, write_files
from sedd.exporters.formats import WriteOptions
from sedd.exporters.summary import describe

__all__ = ["decided"]


@dataclass(frozen=True)
class Outcome:
    """`summary` is as in review.json, or empty where there is an `error`."""

    input: Input
    folder: Path
    summary: dict[str, Any] = field(default_factory=dict)
    error: str | None = None
    may_pass: bool = False  # the error is not the input's own, so trying again may work
    layout: Path | None = None  # if it was worked out from the input
    is_database_away: bool = False
    rows: Rows | None = None  # on their way to the database
    standing: Standing | None = None  # in the database


def verify(settings: Settings) -> None:
    """Raises SettingsError for a wrong setting, before any input is touched."""
    for path in (settings.project, settings.decisions, settings.layout):
        if path is not None and not path.is_file() and not (path == settings.layout and path.is_dir()):
            raise SettingsError(f"{path}: no such file")
    if settings.project is not None:
        from sedd._project.load import load_project

        load_project(settings.project)
    if settings.layout is not None:
        from sedd._readers.flat.layouts.layout_file import layouts

        layouts(settings.layout)
    _api.load_decisions(settings.decisions)


def review_automatically(input: Input, settings: Settings) -> Review:
    deliverable = read_input(input, ReadOptions(layout=settings.layout, date_order=settings.date_order))
    return review_deliverable(deliverable, _api.load_criteria(settings.project))


def record_of(automatic: Review, folder: Path, settings: Settings) -> Record:
    """What only the database has is added to the output folder's record."""
    if settings.database is None:
        return Keeper(automatic, folder).read()
    record = Keeper(automatic, folder, Loader(settings.database).entries).read()
    store.add(folder.parent, record.entries)
    return record


def append(automatic: Review, folder: Path, entries: Iterable[Entry], expected: str) -> Record:
    """Raises Conflict unless the record is still at the revision that `record_of` gave."""
    return Keeper(automatic, folder).append(entries, expected)


def write(
    automatic: Review, input: Input, folder: Path, settings: Settings, sha256: str | None = None
) -> Outcome:
    """Applies the decisions and writes the folder. With `sha256`, only if the input still holds that content."""

    def fill(review: Review, draft: Path) -> None:
        write_files(review, draft, settings.formats, WriteOptions(settings.xml_comments))
        if sha256 and not sha256 == review.deliverable.sha256 == input.sha256():
            raise OutputError(f"{input.paths[0]}: changed while it was reviewed")

    file = settings.decided or _api.load_decisions(settings.decisions, shared=True)
    keeper = Keeper(automatic, folder, settings.stored)
    review = keeper.write(file, fill, use=settings.use_record, watched=sha256 is not None)
    rows = None
    if settings.database or sha256:
        scope = results_of(automatic).scope if settings.database and settings.use_record else None
        rows = replace(rows_of(review), scope=scope, modified=_modified(input))
    is_inferred = (folder / LAYOUT).is_file() and is_untouched(folder / LAYOUT)
    return Outcome(
        input, folder, describe(review), rows=rows, layout=folder / LAYOUT if is_inferred else None
    )


def _modified(input: Input) -> str | None:
    try:
        latest = max(path.stat().st_mtime for path in input.paths)
        return datetime.fromtimestamp(latest, UTC).isoformat(timespec="microseconds")
    except (OSError, ValueError, OverflowError):
        return None


def _drafted(draft: str, folder: Path) -> str:
    """Saves the draft of a layout, but never over one that the user may have edited, and says where it is."""
    path = folder.with_name(f"{folder.name}.layout.toml")
    with suppress(OSError):
        if draft:
            with suppress(FileExistsError), path.open("x", encoding="utf-8", newline="\n") as file:
                file.write(draft)
            return (
                f"\nThat draft is already in {path}: check the lines marked CHECK, then give it to --layout."
            )
    return ""


def process(input: Input, folder: Path, settings: Settings, sha256: str | None = None) -> Outcome:
    """Never raises: one input's failure must not cost the others."""
    try:
        return write(review_automatically(input, settings), input, folder, settings, sha256)
    except LayoutInDoubt as error:
        return Outcome(input, folder, error=f"{error}{_drafted(error.draft, folder)}")
    except SeddError as error:
        return Outcome(input, folder, error=str(error), may_pass=may_pass(error, input))
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in polars is no Exception
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return Outcome(
            input,
            folder,
            error=f"{input.paths[0]}: sedd-review itself failed on this input ({cause})",
            may_pass=isinstance(error, MemoryError | OSError),
        )
