"""Sorts the files of an input into EDDs, and says what is wrong with those that are none."""

from collections.abc import Sequence
from pathlib import Path

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.layouts.grouping import grouped, part_named, part_of
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.layout_file import layouts
from sedd._readers.flat.layouts.tables import Table, nearest, recognise, top_rows
from sedd._readers.flat.problems import Problems

_LIKELY_DATA = 0.5  # the share of its column names that a layout knows


def tables_of(file: SourceFile, known: Sequence[Layout]) -> list[tuple[Grid, Table | None]]:
    grids = read_grids(file)
    found = [(grid, recognise(grid, known, file.name)) for grid in grids]
    if sum(table is not None for _, table in found) > 1:
        return [(grid, recognise(grid, known, f"{file.name}[{grid.sheet}]")) for grid in grids]
    return found


def find_edds(files: Sequence[SourceFile], layout: Path | None, problems: Problems) -> list[list[Table]]:
    known = layouts(layout)
    tables: list[Table] = []
    refusals: list[tuple[float, str]] = []
    for file in files:
        try:
            sheets = tables_of(file, known)
        except InputError as error:
            _refuse(file, 0, str(error), known, refusals, problems)
            continue
        tables += [table for _, table in sheets if table]
        if not any(table for _, table in sheets):
            _refuse(file, *_why_not(file, [grid for grid, _ in sheets], known), known, refusals, problems)
            continue
        for grid in (grid for grid, table in sheets if not table):
            share, reason = nearest([grid], known)
            is_data = share >= _LIKELY_DATA
            message = f'Sheet "{grid.sheet}" was not read. {reason}'
            problems.add(
                "error" if is_data else "warning", "stray_file", message, file.name, left_out=is_data
            )
    parts = {part_of(table): table for table in tables}
    edds = []
    for group in grouped(list(parts)):
        members = [parts[part] for part in group.parts]
        if not group.lacks:
            edds.append(members)
            continue
        used, names = members[0].layout, ", ".join(table.name for table in members)
        needs = " and ".join(_described(used, role) for role in group.lacks)
        message = f"{names}: this {used.title} lacks {needs}. Put all its files in one folder or zip"
        refusals.append((0.9, message))
        problems.add("error", "stray_file", message, members[0].name, left_out=True)
    if not edds:
        raise InputError(max(refusals, key=lambda each: each[0])[1])
    return edds


def _described(layout: Layout, role: str) -> str:
    columns = ", ".join(layout.columns[each][0] for each in layout.tables[role].requires)
    return f"its {role} table (with the columns {columns})"


def _why_not(file: SourceFile, grids: list[Grid], known: Sequence[Layout]) -> tuple[float, str]:
    first = next((cell for row in top_rows(grids[0]) for cell in row if cell), "")
    if first.startswith("<"):
        # Many a LIMS's "Excel" export is a web page.
        advice = ". If Excel opens it, save it as .xlsx" * file.name.lower().endswith(".xls")
        return 0, f"{file.name}: is XML or HTML, and not SEDD, whose root is Header{advice}"
    share, reason = nearest(grids, known)
    return share, (
        f"{file.name}: is not SEDD XML, nor a table in a known layout. {reason}. "
        f"For a new kind of table, `sedd layout FILE` drafts a layout to give to --layout"
    )


def _refuse(
    file: SourceFile,
    share: float,
    reason: str,
    known: Sequence[Layout],
    refusals: list[tuple[float, str]],
    problems: Problems,
) -> None:
    part = part_named(file.name, known)
    if part and part.role in ("samples", "results", "tests"):
        raise InputError(reason)
    is_data = share >= _LIKELY_DATA or part is not None
    may_be_data = is_data or file.name.lower().endswith((".csv", ".tsv", ".xls", ".xlsx", ".xml", ".zip"))
    refusals.append((share, reason))
    problems.add(
        "error" if is_data else "warning",
        "stray_file",
        f"Not read: {reason}",
        file.name,
        left_out=may_be_data,
    )
