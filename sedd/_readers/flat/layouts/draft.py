"""Drafts a layout for a file, and shows the file and the draft to someone who is to settle what is in doubt."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sedd._errors import InputError, SettingsError
from sedd._model.spelling import nearest, suggestion
from sedd._readers.files.archives import is_archive, members, on_disk
from sedd._readers.files.names import is_document
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.dates import readings
from sedd._readers.flat.layouts.fields import FIELDS, of_kind
from sedd._readers.flat.layouts.inference.columns import sampled
from sedd._readers.flat.layouts.inference.proposal import Proposal, layout_file
from sedd._readers.flat.layouts.inference.sheets import chosen, finish, propose
from sedd._readers.flat.layouts.inference.variants import variant_of
from sedd._readers.flat.layouts.layout_file import layouts, parse
from sedd._readers.flat.layouts.tables import Table, recognise

_SHOWN = 20  # rows


@dataclass(frozen=True)
class Preview:
    file: str
    sheet: str | None
    is_crosstab: bool  # it is then shown with a row for each result
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    columns: dict[str, str]  # each field's heading, guesses included
    constants: dict[str, str]
    date_order: str | None
    doubts: dict[str, str]  # by field, or "date_order"
    unread: tuple[str, ...]  # headings that look as if they matter
    draft: str


def draft_layout(path: Path) -> str:
    return layout_file(_proposals(path)[0], is_draft=True)


def preview(path: Path) -> Preview:
    proposals, shown = _proposals(path)
    doubts = dict(shown.doubts)
    dates = (cell for name in of_kind("date") for each in shown.mapped.get(name, []) for cell in each.counts)
    unclear = readings(dates)
    if unclear and all(map(all, unclear.values())) and "based_on" not in shown.settings:
        doubts["date_order"] = f'"{next(iter(unclear))}" may have the day or the month first'
    order = shown.settings.get("date_order")
    return Preview(
        shown.grid.file.name,
        shown.grid.sheet,
        "crosstab" in shown.settings,
        tuple(each.heading for each in shown.columns),
        tuple(zip(*(each.cells.head(_SHOWN).fill_null("") for each in shown.columns), strict=True)),
        {name: shown.mapped[name][0].heading for name in FIELDS if name in shown.mapped},
        dict(shown.constants),
        order if isinstance(order, str) else None,
        doubts,
        tuple(each.heading for each in shown.unread),
        layout_file(proposals, is_draft=True),
    )


def layout_text(
    path: Path,
    columns: dict[str, str],
    constants: dict[str, str] | None = None,
    date_order: str | None = None,
) -> str:
    """A layout that gives each field the heading, among those of `preview`, that a user chose."""
    proposals, shown = _proposals(path)
    by_heading = {each.heading: each for each in shown.columns}
    own = replace(
        shown, mapped={}, constants={key: text for key, text in (constants or {}).items() if text}, doubts={}
    )
    for name, heading in columns.items():
        if name not in FIELDS:
            raise SettingsError(f'There is no field "{name}".{suggestion(nearest(name, tuple(FIELDS)))}')
        if heading and heading not in by_heading:
            raise SettingsError(f'{shown.grid.file.name}: has no column "{heading}"')
        if heading:
            is_kept = shown.first(name) is by_heading[heading]
            own.mapped[name] = shown.mapped[name] if is_kept else [by_heading[heading]]
    own.codes = {name: codes for name, codes in shown.codes.items() if own.first(name) is shown.first(name)}
    own.settings = {key: value for key, value in shown.settings.items() if key in ("crosstab", "based_on")}
    if "based_on" not in own.settings:
        finish(own)
    own.settings |= {"date_order": date_order} if date_order else {}
    text = layout_file([own, *proposals[1:]])
    parse(text, Path("The layout"))
    return text


def _proposals(path: Path) -> tuple[list[Proposal], Proposal]:
    """What the draft is made of, and the table to show."""
    grids = _grids(path)
    known = layouts(None)
    tables = [table for grid in grids if (table := recognise(grid, known, grid.file.name))]
    if not all(len(each.layout.tables) > 1 and each.describes_its_samples for each in tables):
        tables = [each for each in tables if each.layout is tables[0].layout]
        name = tables[0].layout.name
        variant = variant_of(tables) or Proposal(tables[0].grid, [], settings={"based_on": name})
        return [variant], _as_shipped(min(tables, key=lambda each: each.role != "results"), variant)
    certain, doubtful = chosen(grids)
    found = certain or [each for each in doubtful if each.doubts.keys() <= doubtful[0].doubts.keys()]
    found = found or [each for grid in grids if (each := propose(grid)) and _is_whole(each)][:1]
    if not found:
        raise InputError(f"{path}: no row near its top looks like the header of a table of results")
    return found, found[0]


def _is_whole(proposal: Proposal) -> bool:
    return "result" in proposal.mapped and not proposal.mapped.keys().isdisjoint(
        ("analyte_name", "analyte_id")
    )


def _as_shipped(table: Table, variant: Proposal) -> Proposal:
    columns = sampled(table.grid, -1 if table.header_row is None else table.header_row, table.headers)
    mapped = {name: [columns[at] for at in table.positions(name)] for name in table.layout.columns}
    for name, found in variant.mapped.items():
        mapped[name] = [each for each in columns if each.heading == found[0].heading]
    mapped = {name: found for name, found in mapped.items() if found}
    return replace(variant, grid=table.grid, columns=columns, mapped=mapped)


def _grids(path: Path) -> list[Grid]:
    try:
        file = on_disk(path)
        if not is_archive(file):
            return read_grids(file)
        grids = []
        for member in (each for each in members(file) if not is_document(each.name)):
            with suppress(InputError):
                grids += read_grids(member)
        return grids
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
