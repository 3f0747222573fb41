"""Sorts the files of an input into EDDs, and says what is wrong with those that are none."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.layouts.grouping import grouped, part_named, part_of
from sedd._readers.flat.layouts.inference.sheets import chosen, is_results, layout_of, propose
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.layout_file import layouts
from sedd._readers.flat.layouts.tables import Table, nearest, recognise, top_rows
from sedd._readers.flat.problems import Problems
from sedd._readers.flat.working_out import (
    as_variant,
    is_repeat,
    refusal,
    tables_for,
    with_legend,
    without_repeats,
)

_LIKELY_DATA = 0.5  # the share of its column names that a layout knows
_NEARLY = 0.8


def tables_of(file: SourceFile, known: Sequence[Layout]) -> list[tuple[Grid, Table | None]]:
    grids = read_grids(file)
    found = [(grid, recognise(grid, known, file.name)) for grid in grids]
    has_company = sum(table is not None for _, table in found) > 1
    return [(grid, table and _named(table, has_company)) for grid, table in found]


def find_edds(files: Sequence[SourceFile], layout: Path | None, problems: Problems) -> list[list[Table]]:
    known = layouts(layout)
    refusals: list[tuple[float, str]] = []
    sheets: dict[SourceFile, list[tuple[Grid, Table | None]]] = {}
    for file in files:
        try:
            sheets[file] = tables_of(file, known)
        except InputError as error:
            _refuse(file, 0, str(error), known, refusals, problems)
    grids = [grid for each in sheets.values() for grid, _ in each]
    tables = [table for each in sheets.values() for _, table in each if table]
    if tables and all(len(each.layout.tables) > 1 and each.describes_its_samples for each in tables):
        tables, sheets = [], {file: [(grid, None) for grid, _ in each] for file, each in sheets.items()}
    # Beside a known layout, another table is nearly always the same results again.
    edds = _grouped(tables, refusals, problems) if tables else _worked_out(grids, known, problems)
    read = {(table.grid.file, table.grid.sheet) for each in edds for table in each}
    for file, found in sheets.items():
        own = [grid for grid, _ in found]
        if any((file, grid.sheet) in read for grid in own):
            for grid in (each for each in own if (file, each.sheet) not in read):
                _report_sheet(grid, known, edds, problems)
        elif not any(table and not table.layout.join_sheets for _, table in found):
            _refuse(file, *_why_not(file, own, known, bool(edds)), known, refusals, problems)
    if not edds:
        raise InputError(max(refusals, key=lambda each: each[0])[1])
    counts = Counter(file for file, _ in read)
    edds = [[_named(table, counts[table.grid.file] > 1) for table in each] for each in edds]
    return [with_legend(each, grids) for each in edds]


def _named(table: Table, has_company: bool) -> Table:
    return replace(table, name=table.grid.file.name + f"[{table.grid.sheet}]" * has_company)


def _grouped(tables: list[Table], refusals: list[tuple[float, str]], problems: Problems) -> list[list[Table]]:
    joined: dict[str, list[Table]] = defaultdict(list)
    for table in (each for each in tables if each.layout.join_sheets):
        joined[table.layout.path].append(table)
    edds = [
        sorted(without_repeats(each), key=lambda table: table.role != "results")
        for each in joined.values()
        if any(table.role == "results" for table in each)
    ]
    parts = {part_of(table): table for table in tables if not table.layout.join_sheets}
    for group in grouped(list(parts)):
        members = [parts[part] for part in group.parts]
        if not group.lacks:
            edds.append(members if members[0].layout.is_users else as_variant(members, problems))
            continue
        used, names = members[0].layout, ", ".join(table.name for table in members)
        needs = " and ".join(_described(used, role) for role in group.lacks)
        message = f"{names}: this {used.title} lacks {needs}. Put all its files in one folder or zip"
        refusals.append((0.9, message))
        problems.add("error", "stray_file", message, members[0].name, left_out=True)
    return edds


def _worked_out(grids: list[Grid], known: Sequence[Layout], problems: Problems) -> list[list[Table]]:
    # A file that nearly fits the layout that the user named is not to be read in some other way.
    named = [each for each in known if each.is_users and not each.is_in_folder and not each.files]
    if not grids or (named and nearest(grids, named)[0] >= _LIKELY_DATA):
        return []
    certain, doubtful = chosen(grids)
    if tables := tables_for(certain, problems) if certain else []:
        return [tables]
    if doubtful:
        share, reason = nearest([doubtful[0].grid], known)
        raise refusal(doubtful, f"{reason}. " if share >= _NEARLY else "")
    return []


def _report_sheet(grid: Grid, known: Sequence[Layout], edds: list[list[Table]], problems: Problems) -> None:
    message = f'Sheet "{grid.sheet}" was not read'
    proposal = propose(grid)
    if proposal and is_results(proposal):
        read = [table for each in edds for table in each]
        own = recognise(grid, [layout_of(proposal)], grid.file.name)
        if own and is_repeat(own, read):
            problems.add("warning", "stray_file", f"{message}: it repeats another's results", grid.file.name)
            return
        reason = ". ".join(proposal.doubts.values()) or "Its layout is not that of the sheets that were read"
    else:
        share, reason = nearest([grid], known)
        if share < _LIKELY_DATA:
            problems.add("warning", "stray_file", f"{message}: it holds no results", grid.file.name)
            return
    message += f", and may hold results or QC. {reason}"
    problems.add("warning", "unread_sheet", message, grid.file.name, left_out=True)


def _described(layout: Layout, role: str) -> str:
    columns = ", ".join(layout.columns[each][0] for each in layout.tables[role].requires)
    return f"its {role} table (with the columns {columns})"


def _why_not(
    file: SourceFile, grids: list[Grid], known: Sequence[Layout], has_company: bool
) -> tuple[float, str]:
    first = next((cell for row in top_rows(grids[0]) for cell in row if cell), "")
    if first.startswith("<"):
        # Many a LIMS's "Excel" export is a web page.
        advice = ". If Excel opens it, save it as .xlsx" * file.name.lower().endswith(".xls")
        return 0, f"{file.name}: is XML or HTML, and not SEDD, whose root is Header{advice}"
    share, reason = nearest(grids, known)
    if has_company and share < _LIKELY_DATA:
        return (
            share,
            f"{file.name}: is no part of the EDD beside it. If it is a deliverable too, review it apart",
        )
    return share, (
        f"{file.name}: is not SEDD XML, nor a table in a known layout. {reason}. "
        f"For a new kind of table, `sedd layout FILE` drafts a layout to give to --layout."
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
