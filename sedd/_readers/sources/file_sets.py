"""Ties the loose files of a multi-file EDD together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from sedd._errors import InputError
from sedd._readers.files.archives import MB, on_disk
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.layouts.grouping import Part, grouped, part_named, part_of
from sedd._readers.flat.layouts.inference.sheets import chosen
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.layout_file import layouts
from sedd._readers.flat.layouts.tables import recognise, top_rows

_LARGEST_PEEKED_WORKBOOK = 5 * MB


@dataclass(frozen=True)
class FileSet:
    label: str  # what the files' names share; empty if they are named only for their tables
    paths: tuple[Path, ...]
    lacks: tuple[str, ...]
    may_follow: tuple[str, ...]
    companions: tuple[Path, ...]  # the EDD's other sections, which hold nothing to review


def sets_in(files: Sequence[Path], wanted: Sequence[Path], layout: Path | None) -> list[FileSet]:
    """The multi-file EDDs among one folder's files that hold any of `wanted`."""
    known = layouts(layout)
    parts = {path: _parts(path, known) for path in wanted}
    if not any(parts.values()):
        return []
    parts |= {path: _parts(path, known) for path in files if path not in parts}
    paths = {part: path for path in sorted(parts) for part in parts[path]}
    others = [path for path in files if not parts[path] and path.suffix.lower() in (".txt", ".csv")]
    sets = []
    for group in grouped(list(paths)):
        members = tuple(sorted({paths[part] for part in group.parts}))
        if set(members).isdisjoint(wanted) or all(part.stands_alone for part in group.parts):
            continue
        used = group.parts[0].layout
        companions = tuple(path for path in others if _accompanies(path, group.label, used))
        is_four_file = any(re.search(r"efw2|\.(smp|res)$", part.file, re.IGNORECASE) for part in group.parts)
        usual = ("tests", "batches") if is_four_file else ("batches",)
        may_follow = tuple(role for role in usual if role in used.tables and role not in group.roles)
        sets.append(FileSet(group.label, members, group.lacks, may_follow, companions))
    return sets


def _accompanies(path: Path, label: str, layout: Layout) -> bool:
    """Another section of the same EDD, or a note in an EDD's own folder."""
    if not path.name.casefold().startswith(label.casefold()):
        return False
    if layout.companions and re.search(layout.companions, path.stem, re.IGNORECASE):
        return True
    return path.suffix.lower() == ".txt" and _is_prose(path)


def _is_prose(path: Path) -> bool:
    try:
        grid = read_grids(on_disk(path), preview=True)[0]
    except (InputError, OSError):
        return False
    return grid.cells.width < 4 and not any(
        cell.startswith("<") for row in top_rows(grid)[:2] for cell in row
    )


def _parts(path: Path, known: tuple[Layout, ...]) -> tuple[Part, ...]:
    try:
        if path.suffix.lower() in (".xml", ".zip") or not path.is_file():
            return ()
        state = path.stat()
    except OSError:
        return ()
    return _peek(path, state.st_size, state.st_mtime_ns, known)


@lru_cache(maxsize=1024)  # a watched folder is looked at again and again
def _peek(path: Path, size: int, modified: int, known: tuple[Layout, ...]) -> tuple[Part, ...]:
    grids = []
    if not path.suffix.lower().startswith(".xls") or size <= _LARGEST_PEEKED_WORKBOOK:
        try:
            grids = read_grids(on_disk(path), preview=True)
        except (InputError, OSError):
            grids = []
    try:
        tables = [table for grid in grids if (table := recognise(grid, known, path.name))]
    except InputError:  # it fits two layouts, which is said when it is read
        return ()
    if tables:
        return tuple(part_of(table) for table in tables if len(table.layout.tables) > 1)
    part = part_named(path.name, known)
    return (part,) if part and not chosen(grids)[0] else ()
