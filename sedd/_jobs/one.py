"""One input, from its file to its output folder."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sedd import _api
from sedd._errors import InputError, OutputError, SeddError, SettingsError
from sedd._jobs.settings import Settings
from sedd._readers import Input, ReadOptions, read_input
from sedd._record.applying import decided
from sedd._record.keeping import Keeper
from sedd.engine.judging.record import Entry, Record
from sedd.engine.pipeline import review_deliverable
from sedd.engine.review import Review
from sedd.exporters.database.rows import Rows, rows_of
from sedd.exporters.database.superseding import Standing
from sedd.exporters.folder import write_files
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
    rows: Rows | None = None  # on their way to the database
    standing: Standing | None = None  # in the database


def verify(settings: Settings) -> None:
    """Raises SettingsError for a wrong setting, before any input is touched."""
    for path in (settings.project, settings.decisions, settings.layout):
        if path is not None and not path.is_file():
            raise SettingsError(f"{path}: no such file")
    if settings.project is not None:
        from sedd._project.load import load_project

        load_project(settings.project)
    _api.load_decisions(settings.decisions)


def may_pass(error: SeddError) -> bool:
    """Whether the fault lies elsewhere than in the input's content, as when its file is locked."""
    cause = error.__context__
    while cause is not None and not isinstance(cause, OSError):
        cause = cause.__context__
    # A damaged zip makes its reader seek to where no file reaches.
    return not isinstance(error, InputError) or (
        cause is not None and cause.errno not in (None, errno.EINVAL)
    )


def review_automatically(input: Input, settings: Settings) -> Review:
    deliverable = read_input(input, ReadOptions(layout=settings.layout, date_order=settings.date_order))
    return review_deliverable(deliverable, _api.load_criteria(settings.project))


def record_of(automatic: Review, folder: Path, settings: Settings) -> Record:
    return Keeper(automatic, folder, settings.stored or ()).read()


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
    keeper = Keeper(automatic, folder, settings.stored or ())
    review = keeper.write(file, fill, use=settings.use_record, watched=sha256 is not None)
    rows = rows_of(review) if settings.database or sha256 else None
    return Outcome(input, folder, describe(review), rows=rows)


def process(input: Input, folder: Path, settings: Settings, sha256: str | None = None) -> Outcome:
    """Never raises: one input's failure must not cost the others."""
    try:
        return write(review_automatically(input, settings), input, folder, settings, sha256)
    except SeddError as error:
        return Outcome(input, folder, error=str(error), may_pass=may_pass(error))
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
