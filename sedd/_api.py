"""The Python API."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal
from weakref import WeakKeyDictionary

from sedd._errors import InputError, SettingsError
from sedd._model.deliverable import Deliverable
from sedd._readers import ReadOptions, find_inputs, read_input
from sedd._record import store
from sedd._record.keeping import Keeper
from sedd.engine.criteria.lookup import Criteria
from sedd.engine.judging.decisions.model import Decision, Decisions
from sedd.engine.pipeline import review_deliverable, with_decisions
from sedd.engine.review import Review
from sedd.exporters.folder import write_files
from sedd.exporters.formats import WriteOptions, choose

_Path = str | os.PathLike[str]
_made_from: WeakKeyDictionary[Review, tuple[Review, Decisions]] = WeakKeyDictionary()


def read(
    path: _Path, *, layout: _Path | None = None, date_order: Literal["mdy", "dmy"] | None = None
) -> Deliverable:
    """Reads one deliverable: a file, a zip, or the folder of a multi-file EDD."""
    if date_order not in (None, "mdy", "dmy"):
        raise SettingsError(f"date_order is 'mdy' or 'dmy', not {date_order!r}")
    options = ReadOptions(layout=_optional(layout), date_order=date_order)
    inputs = find_inputs([Path(path)], layout=options.layout)
    if len(inputs) != 1:
        raise InputError(f"{path}: holds {len(inputs)} deliverables. Name one.")
    return read_input(inputs[0], options)


def review(
    path: _Path | Deliverable,
    *,
    project: _Path | None = None,
    decisions: _Path | None = None,
    layout: _Path | None = None,
    date_order: Literal["mdy", "dmy"] | None = None,
) -> Review:
    """Checks and qualifies one deliverable. Nothing is written."""
    criteria = load_criteria(_optional(project))
    decided = load_decisions(_optional(decisions))
    deliverable = path if isinstance(path, Deliverable) else read(path, layout=layout, date_order=date_order)
    automatic = review_deliverable(deliverable, criteria)
    if decided is None:
        return automatic
    made = with_decisions(automatic, decided)
    _made_from[made] = automatic, decided
    return made


def write(
    review: Review,
    folder: _Path,
    *,
    formats: Iterable[str] | None = None,
    xml_comments: bool = False,
    use_record: bool = True,
) -> None:
    """Writes the reports and the qualified data as this folder, in place of an earlier review there.

    The decisions that are recorded there are applied too, unless `use_record` is false.
    """
    chosen, options, place = choose(formats), WriteOptions(xml_comments), Path(os.path.realpath(folder))
    automatic, decisions = _made_from.get(review, (review, None))
    keeper = Keeper(automatic, place, alone=not (place.parent / store.FILE).exists())
    keeper.write(decisions, lambda done, draft: write_files(done, draft, chosen, options), use=use_record)


def load_decisions(path: Path | None, shared: bool = False) -> Decisions | None:
    if path is None:
        return None
    from sedd._readers.decisions import read_decisions

    sha256, rows = read_decisions(path)
    decisions = (Decision(row.line, cas_numbers=row.cas_numbers, **row.cells) for row in rows)
    return Decisions(path.name, sha256, tuple(decisions), shared)


def load_criteria(project: Path | None) -> Criteria:
    if project is None:
        return Criteria()
    from sedd._project.load import load_project

    return Criteria(load_project(project))


def _optional(path: _Path | None) -> Path | None:
    return None if path is None else Path(path)
