"""Gives tables the layouts that were worked out for them, and says what was taken for what."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sedd._model.flags import meaning_of
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts.inference.proposal import Proposal, layout_file
from sedd._readers.flat.layouts.inference.sheets import layout_of
from sedd._readers.flat.layouts.inference.variants import variant_of
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.layout_file import parse
from sedd._readers.flat.layouts.legend import legend_of
from sedd._readers.flat.layouts.looks import is_nondetect, number
from sedd._readers.flat.layouts.tables import Table, recognise
from sedd._readers.flat.problems import LayoutInDoubt, Problems

_COMPARED = 5000  # rows


def tables_for(proposals: Sequence[Proposal], problems: Problems) -> list[Table]:
    """One EDD, without the sheets that only repeat another's results."""
    layouts = [layout_of(proposals[0])] if len(proposals) == 1 else _layouts_of(proposals)
    tables = {
        table: proposal
        for proposal, layout in zip(proposals, layouts, strict=True)
        if (table := recognise(proposal.grid, [layout], proposal.grid.file.name))
    }
    kept = without_repeats(list(tables))
    if not kept:
        return []
    text = layout_file([tables[each] for each in kept])
    described = {tables[each].described(): each for each in reversed(kept)}
    said = " ".join(
        (f'In "{table.grid.sheet or table.name}": ' if len(described) > 1 else "") + words
        for words, table in reversed(described.items())
    )
    shape = "a crosstab" if kept[0].crosstab else "its headings and cells"
    message = (
        f"No layout fits the file, so it was read as {shape}{'' if kept[0].crosstab else ' show'}: {said}"
    )
    problems.add("warning", "layout_inferred", message, kept[0].name)
    return [replace(each, layout=replace(each.layout, name=layouts[0].name, inferred=text)) for each in kept]


def _layouts_of(proposals: Sequence[Proposal]) -> list[Layout]:
    return [parse(layout_file([proposals[0], each]), Path(each.grid.file.name))[-1] for each in proposals]


def refusal(proposals: Sequence[Proposal], hint: str = "") -> LayoutInDoubt:
    grid, doubts = proposals[0].grid, proposals[0].doubts
    place = f'{grid.file.name}, sheet "{grid.sheet}"' if grid.sheet else grid.file.name
    alike = [each for each in proposals if each.doubts.keys() <= doubts.keys()]
    message = (
        f"{place}: was not read, because its layout is in doubt. {'. '.join(doubts.values())}. {hint}"
        f"`sedd layout FILE` drafts a layout in which only that is left to settle, to give to --layout."
    )
    return LayoutInDoubt(message, layout_file(alike, is_draft=True))


def as_variant(tables: list[Table], problems: Problems) -> list[Table]:
    """A shipped layout's tables, with the columns that it does not know."""
    variant = variant_of(tables)
    if variant is None:
        return tables
    if variant.doubts:
        raise refusal([variant])
    layout = replace(layout_of(variant), title=tables[0].layout.title, inferred=layout_file([variant]))
    message = (
        f"Columns that the {layout.name} layout does not know were read as their headings and cells show: "
    )
    problems.add("warning", "layout_inferred", message + variant.described(), tables[0].name)
    return [replace(recognise(each.grid, [layout], each.name) or each, layout=layout) for each in tables]


def without_repeats(tables: list[Table]) -> list[Table]:
    """A sheet of hits, or a summary, repeats results that a fuller sheet has."""
    kept: list[Table] = []
    for table in sorted(tables, key=lambda each: (each.crosstab is not None, -each.grid.cells.height)):
        if not kept or not is_repeat(table, kept):
            kept.append(table)
    return [each for each in tables if each in kept]


def is_repeat(table: Table, others: list[Table]) -> bool:
    seen = {key for each in others for row in _results_in(each) for key in row}
    rows = _results_in(table)
    return sum(not seen.isdisjoint(each) for each in rows) > 0.9 * len(rows)


def _results_in(table: Table) -> list[set[tuple[str, str, str]]]:
    """Each detect, by every name that its sample and its analyte have. Non-detects are alike in unlike tests."""
    body = table.grid.cells.slice((table.header_row or 0) + 1, _COMPARED)

    def cells(*names: str) -> list[tuple[str | None, ...]]:
        columns = sorted({str(at) for name in names for at in table.positions(name)})
        return body.select(columns).rows() if columns else [()] * body.height

    rows = zip(
        cells("sample_id", "lab_sample_id"), cells("analyte_name", "analyte_id"), cells("result"), strict=True
    )
    return [
        {
            (sample.strip().upper(), analyte.strip().upper(), str(number(value)))
            for sample in samples
            for analyte in analytes
            if sample and analyte
        }
        for samples, analytes, values in rows
        if (value := next(filter(None, values), "")) and not is_nondetect(value)
    ]


def with_legend(tables: list[Table], grids: Sequence[Grid]) -> list[Table]:
    """The layout's own definitions outrank the file's."""
    files = {each.grid.file for each in tables}
    flags = {
        cell
        for table in tables
        for name in ("lab_qualifiers", "more_qualifiers", *["result"] * (table.crosstab is not None))
        for at in table.positions(name)
        for cell in table.grid.cells[str(at)].slice((table.header_row or 0) + 1).unique().drop_nulls()
    }
    legend = legend_of([each for each in grids if each.file in files], sorted(flags))
    if not legend:
        return tables
    layouts = {}
    for layout in {each.layout for each in tables}:
        defined = legend | layout.flags
        undetected = (flag for flag, words in defined.items() if meaning_of(words) == "nondetect")
        layouts[layout] = replace(
            layout, flags=defined, nondetect_qualifiers=(*layout.nondetect_qualifiers, *undetected)
        )
    return [replace(each, layout=layouts[each.layout]) for each in tables]
