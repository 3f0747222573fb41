"""Drafts a layout file from a table's header."""

import json
import re
from pathlib import Path

from sedd._errors import InputError
from sedd._readers.files.archives import is_archive, on_disk
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.dates import readings
from sedd._readers.flat.layouts.fields import FIELDS, meanings, of_kind
from sedd._readers.flat.layouts.layout import Layout, header_key
from sedd._readers.flat.layouts.layout_file import SHIPPED, VERSION, layouts, shipped
from sedd._readers.flat.layouts.tables import PADDING, recognise, top_rows

_NEEDED = ("sample_id", "method", "analyte_name", "result", "units")
_CODES_LISTED = 40


def draft_layout(path: Path) -> str:
    try:
        file = on_disk(path)
        if is_archive(file):
            raise InputError(f"{path}: is a zip. Give one of the tables inside it")
        grids = read_grids(file)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    lines = [
        f"# Drafted from the header of {_quoted(file.name)}. Every line is a guess: check it before use.",
        f"layout_version = {VERSION}",
        f"name = {_quoted(re.sub(r'^sedd$', 'my-sedd', Path(file.name).stem))}",
    ]
    for grid in grids:
        if table := recognise(grid, layouts(None), file.name):
            lines += ["", "# The file is read without a layout of your own. Add only what should differ."]
            return "\n".join([*lines, f"based_on = {_quoted(table.layout.name)}", ""])
    candidates = [(grid, at, row) for grid in grids for at, row in enumerate(top_rows(grid))]
    grid, at, headers = max(candidates, key=lambda each: (len(_guesses(each[2])), _words(each[2])))
    if _words(headers) < 3:
        raise InputError(f"{path}: no row near its top looks like a table's header")
    guessed = _guesses(headers)
    values = {name: _values(grid, at, column) for name, column in guessed.items()}
    lines += _date_order([text for name in of_kind("date") for text in values.get(name, [])])
    unread = [each for column, each in enumerate(headers) if each and column not in guessed.values()]
    lines += ["", "# Columns that are not read. Move any that is needed to [columns]."]
    lines += ["ignore = [", *(f"    {_quoted(each)}," for each in unread), "]", "", "[columns]"]
    lines += [
        f"{name} = {_quoted(headers[column])}  # {FIELDS[name].meaning}" for name, column in guessed.items()
    ]
    lines += [f'# {name} = ""  # NEEDED: {FIELDS[name].meaning}' for name in _NEEDED if name not in guessed]
    lines += ["", "# Other fields that a column can fill:"]
    lines += [
        f'# {name} = ""  # {each.meaning}'
        for name, each in FIELDS.items()
        if name not in (*guessed, *_NEEDED)
    ]
    for name in (each for each in of_kind("code") if each in guessed):
        lines += _codes(name, values[name], shipped("common"))
    return "\n".join([*lines, ""])


def _guesses(headers: tuple[str, ...]) -> dict[str, int]:
    """Each field's column. Everyday names go before those that are peculiar to a shipped layout."""
    keys = [header_key(each) for each in headers]
    without_units = [header_key(re.sub(r"[(\[].*[)\]]$", "", each)) for each in headers]
    keys = [key if bare in keys else bare for key, bare in zip(keys, without_units, strict=True)]
    found: dict[str, int] = {}
    sources: list[dict[str, tuple[str, ...]]] = [
        shipped("common").columns,
        {name: (name,) for name in FIELDS},
    ]
    for columns in (*sources, *(shipped(name).columns for name in SHIPPED)):
        for name, spellings in columns.items():
            for key in map(header_key, spellings):
                if (
                    name not in found
                    and name != "sample_key"
                    and key in keys
                    and keys.index(key) not in found.values()
                ):
                    found[name] = keys.index(key)
    return {name: found[name] for name in FIELDS if name in found}


def _words(row: tuple[str, ...]) -> int:
    return sum(bool(re.match(r"[#%(]*\s*[^\W\d]", cell)) for cell in row)


def _values(grid: Grid, header_row: int, column: int) -> list[str]:
    cells = grid.cells[str(column)].slice(header_row + 1).str.strip_chars(PADDING).drop_nulls()
    return sorted(filter(None, cells.unique()))


def _date_order(dates: list[str]) -> list[str]:
    both = readings(dates).values()
    shown = [order for at, order in enumerate(("mdy", "dmy")) if any(not read[1 - at] for read in both)]
    if len(shown) == 1:
        return [f'date_order = "{shown[0]}"']
    return ['# date_order = "mdy"  # or "dmy"; the dates in this file do not show which']


def _codes(name: str, codes: list[str], common: Layout) -> list[str]:
    known: dict[str, list[str]] = {}
    unknown: list[str] = []
    for code in codes[:_CODES_LISTED]:
        meaning = common.meaning(name, code)
        (known.setdefault(meaning, []) if meaning else unknown).append(_quoted(code))
    lines = ["", f"[codes.{name}]"]
    lines += [f"{_quoted(key) if '/' in key else key} = [{', '.join(each)}]" for key, each in known.items()]
    if unknown:
        lines.append(f"# NEEDED: a meaning for {', '.join(unknown)}. The meanings are:")
        choices = meanings()[name]
        lines += [f"#   {' '.join(choices[at : at + 4])}" for at in range(0, len(choices), 4)]
    return lines


def _quoted(text: str) -> str:
    """As a TOML string, which is also safe inside a comment."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
