"""One input, from its file to its output folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sedd import _api
from sedd._errors import OutputError, SeddError, SettingsError
from sedd._jobs.settings import Settings
from sedd._readers import Input, ReadOptions, read_input
from sedd.engine.review import Review
from sedd.exporters.summary import describe


@dataclass(frozen=True)
class Outcome:
    """`summary` is as in review.json, or empty where there is an `error`."""

    input: Input
    folder: Path
    summary: dict[str, Any] = field(default_factory=dict)
    error: str | None = None
    may_pass: bool = False  # the error is not the input's own, so trying again may work


def verify(settings: Settings) -> None:
    """Raises SettingsError for a wrong setting, before any input is touched."""
    for path in (settings.project, settings.decisions, settings.layout):
        if path is not None and not path.is_file():
            raise SettingsError(f"{path}: no such file")


def review_input(input: Input, settings: Settings) -> Review:
    deliverable = read_input(input, ReadOptions(layout=settings.layout, date_order=settings.date_order))
    return _api.review(deliverable, project=settings.project, decisions=settings.decisions)


def process(input: Input, folder: Path, settings: Settings) -> Outcome:
    """Never raises: one input's failure must not cost the others."""
    try:
        review = review_input(input, settings)
        _api.write(review, folder, formats=settings.formats, xml_comments=settings.xml_comments)
        return Outcome(input, folder, describe(review))
    except SeddError as error:
        return Outcome(input, folder, error=str(error), may_pass=isinstance(error, OutputError))
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in polars is no Exception
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return Outcome(
            input, folder, error=f"{input.paths[0]}: sedd-review itself failed on this input ({cause})"
        )
