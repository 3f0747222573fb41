"""Remembers the input and the settings of each review in an output folder, so that it can be made again."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sedd._jobs.settings import Settings
from sedd._readers import Input
from sedd.exporters.folder import replacing_file

_FILE = ".sedd-sources.json"


def remember(output: Path, folders: Iterable[tuple[Input, Path]], settings: Settings) -> None:
    """The database is left out, since its URL may hold a password. The decisions are in the record."""
    root, known = Path(os.path.realpath(output)), read(output)

    def placed(path: Path | None) -> str | None:
        real = Path(os.path.realpath(path or ""))
        return None if path is None else str(real.relative_to(root) if real.is_relative_to(root) else real)

    used = {name: getattr(settings, name) for name in ("formats", "date_order", "xml_comments")}
    used |= {"project": placed(settings.project), "layout": placed(settings.layout)}
    for input, folder in folders:
        files = {name: list(map(placed, getattr(input, name))) for name in ("paths", "strays")}
        known[folder.name] = {"name": input.name, **files, **used}
    with replacing_file(output / _FILE) as draft:
        draft.write_text(json.dumps(known, indent=1, sort_keys=True), encoding="utf-8")


def source_of(folder: Path) -> tuple[Input, Settings] | None:
    """None for a folder that an earlier release wrote. The files may since have been moved or changed."""
    output = folder.absolute().parent
    if (found := read(output).get(folder.name)) is None:
        return None
    paths, strays = (tuple(output / path for path in found[name]) for name in ("paths", "strays"))
    project, layout = (found[name] and output / found[name] for name in ("project", "layout"))
    settings = Settings(
        tuple(found["formats"]), project, None, layout, found["date_order"], found["xml_comments"]
    )
    return Input(found["name"], paths, strays=strays), settings


def read(output: Path) -> dict[str, dict[str, Any]]:
    try:
        return dict(json.loads((output / _FILE).read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return {}
