"""What `review` and `watch` are told to do with each input."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from sedd.engine.judging.decisions.model import Decisions
    from sedd.engine.judging.record import Entry


@dataclass(frozen=True)
class Settings:
    formats: tuple[str, ...]
    project: Path | None = None
    decisions: Path | None = None
    layout: Path | None = None
    date_order: Literal["mdy", "dmy"] | None = None
    xml_comments: bool = False
    database: str | None = field(default=None, repr=False)  # a URL, which may hold a password
    use_record: bool = True
    # `decisions` as read once for a whole run, which may replace the very workbook that they are in.
    decided: "Decisions | None" = field(default=None, repr=False)
    # The database's record, as read by the one process that talks to the database.
    stored: "tuple[Entry, ...]" = field(default=(), repr=False)
