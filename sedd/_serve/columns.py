"""A table whose layout is in doubt: its first rows to show, and the layout that the user's choices make."""

from typing import Any

from sedd._readers import Input
from sedd._readers.flat.layouts import draft
from sedd._readers.flat.layouts.fields import FIELDS
from sedd._serve.asked import Asked
from sedd._serve.errors import Refused
from sedd.exporters.html.words import capital

_CAPITALS = {"id", "sdg", "rpd", "tic"}
_TITLES = {"ph": "pH", "lab": "Laboratory", "column": "GC column", "fraction": "Total or dissolved"}


def _title(field: str) -> str:
    words = (word.upper() if word in _CAPITALS else word for word in field.split("_"))
    return _TITLES.get(field) or capital(" ".join(words))


def preview(input: Input) -> dict[str, Any]:
    found = draft.preview(input.paths[0])
    return {
        "file": found.file + (f", sheet {found.sheet}" if found.sheet else ""),
        **{
            name: getattr(found, name)
            for name in ("headers", "rows", "columns", "constants", "date_order", "doubts")
        },
        "fields": {name: [_title(name), field.meaning] for name, field in FIELDS.items()},
    }


def layout(input: Input, asked: Asked) -> str:
    columns, constants = (asked.get(name, dict[str, str]()) for name in ("columns", "constants"))
    if not all(isinstance(each, str) for each in (*columns.values(), *constants.values())):
        raise Refused("Each column is named by its heading.")
    return draft.layout_text(input.paths[0], columns, constants, asked.text("date_order") or None)
