"""Proposes a layout for each sheet, as a plain table or as a crosstab, and picks the sheets that hold results."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.dates import readings
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.crosstab.unpivoting import unpivot
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.headings import fields_named, words_of, yes_no
from sedd._readers.flat.layouts.inference.codes import map_codes
from sedd._readers.flat.layouts.inference.columns import Column, sampled
from sedd._readers.flat.layouts.inference.doubts import find_doubts, guess_the_rest
from sedd._readers.flat.layouts.inference.mapping import is_percent, map_columns
from sedd._readers.flat.layouts.inference.proposal import NO_METHOD, Proposal, layout_file
from sedd._readers.flat.layouts.layout import IN_COLUMNS, IN_ROWS, Layout
from sedd._readers.flat.layouts.layout_file import FROM_NAMES, parse, shipped
from sedd._readers.flat.layouts.tables import possible_headers, top_rows

_RERUN = r"(?i)[-_ ]?(DL|RE|RA|RX)\d?$"
_WIDEST_TABLE = 150  # columns; a wider sheet is tried as a crosstab first
_OF_A_SAMPLE = ("collected_date", "sample_type", "received_date", "matrix")


def propose(grid: Grid) -> Proposal | None:
    """None where the sheet holds no table. One that is not of results has no result or no analyte."""
    is_wide = grid.cells.width > _WIDEST_TABLE
    found = [None if is_wide else _as_table(grid)]
    for shape in (IN_COLUMNS, IN_ROWS):
        if any(each and is_results(each) and not each.doubts for each in found):
            break
        if shape == IN_ROWS and found[0] and _has_a_row_for_each_analyte(found[0]):
            break
        if long := unpivot(grid, shape):
            proposal = Proposal(grid, sampled(long.grid, 0, long.headers), settings={"crosstab": shape})
            analytes = _completed(proposal).first("analyte_name")
            if "result" not in proposal.doubts and analytes and analytes.share(looks.is_chemical) >= 0.3:
                found.append(proposal)
    if (table := found[0]) and "result" in table.doubts and (result := table.first("result")):
        alike = [each for each in table.columns if words_of(each.heading) == words_of(result.heading)]
        if len(alike) > 1:
            table.doubts["result"] += (
                ". If it is a crosstab, each sample's name must stand over its first column"
            )
    return min(
        filter(None, found if any(found) or not is_wide else [_as_table(grid)]),
        key=lambda each: (not is_results(each), bool(each.doubts), "crosstab" not in each.settings),
        default=None,
    )


def _has_a_row_for_each_analyte(table: Proposal) -> bool:
    """Then its other headings are no analytes, whatever else it lacks."""
    names = table.first("analyte_name")
    return bool(names and "analyte_name" not in table.doubts and names.share(looks.is_chemical) >= 0.5)


def is_results(proposal: Proposal) -> bool:
    """Whether it is a table of results, however much of it is in doubt."""
    analytes = proposal.first("analyte_name") or proposal.first("analyte_id")
    if not analytes or "result" not in proposal.mapped:
        return False
    is_chemical = "analyte_name" not in proposal.doubts or analytes.share(looks.is_chemical) >= 0.3
    return is_chemical or "result" not in proposal.doubts


def layout_of(proposal: Proposal) -> Layout:
    return parse(layout_file([proposal]), Path(proposal.grid.file.name))[0]


def _as_table(grid: Grid) -> Proposal | None:
    top = top_rows(grid)

    def likeness(candidate: tuple[int, tuple[str, ...]]) -> tuple[int, bool, int, bool, int]:
        at, headers = candidate
        named = {
            min(fields) for each in headers if (fields := fields_named(each) or (yes_no(each) and {each}))
        }
        is_own = headers == top[at]
        has_units_below = not is_own and all(looks.is_units(each) for each in top[at] if each)
        if not is_own and not has_units_below and any(looks.is_figure(each) for each in top[at] if each):
            named = set()
        words = sum(bool(re.match(r"[#%(]*\s*[^\W\d]", each)) for each in headers) if is_own else 0
        return (
            len(named) if len(named) > 1 else 0,
            has_units_below,
            words if len(named) < 2 else 0,
            is_own,
            -at,
        )

    best = max(possible_headers(top), key=likeness, default=None)
    if best is None or sum(map(bool, best[1])) < 3:
        return None
    if not likeness(best)[0] and any(looks.is_plain_number(each) or looks.is_units(each) for each in best[1]):
        return None  # it has no header
    proposal = Proposal(grid, sampled(grid, *best))
    return _completed(proposal) if len(proposal.columns[0].cells) else None


def _completed(proposal: Proposal) -> Proposal:
    map_columns(proposal)
    guess_the_rest(proposal)
    finish(proposal)
    if is_results(proposal):
        find_doubts(proposal, layout_of(proposal))
    return proposal


def finish(proposal: Proposal) -> None:
    """Adds the codes and the settings that follow from the columns."""
    mapped = proposal.mapped
    map_codes(proposal, shipped("common"))
    if "method" not in mapped or mapped["method"][0].whole.null_count():
        proposal.constants.setdefault("method", NO_METHOD)
    units = proposal.first("units")
    proposal.settings |= {
        "from_names": list(FROM_NAMES),
        "percent_result_is_recovery": bool(units and units.share(is_percent)),
        "rerun_suffix": _RERUN,
        "join_sheets": True,
    }
    flags = " ".join(
        cell
        for name in ("lab_qualifiers", "more_qualifiers")
        for each in mapped.get(name, [])
        for cell in each.counts
    )
    if words := sorted(set(re.findall(r"\bB[DRQ]L\b", flags))):
        proposal.settings["nondetect_qualifiers"] = words
    dates = readings(
        cell for name in of_kind("date") for each in mapped.get(name, []) for cell in each.counts
    ).values()
    shown = [order for at, order in enumerate(("mdy", "dmy")) if any(not read[1 - at] for read in dates)]
    if len(shown) == 1 and sum(not all(read) for read in dates) > len(dates) / 5:
        proposal.settings["date_order"] = shown[0]


def chosen(grids: Sequence[Grid]) -> tuple[list[Proposal], list[Proposal]]:
    """The sheets that can be read for certain, and those of results that are in doubt. The fullest comes first."""
    proposals = [each for grid in grids if (each := propose(grid))]
    results = sorted(
        filter(is_results, proposals), key=lambda each: (len(each.doubts), -len(each.columns[0].whole))
    )
    samples = _samples_table(
        [each for each in proposals if each not in results or "analyte_name" in each.doubts], results
    )
    certain = [each for each in results if not each.doubts]
    return certain + samples * bool(certain), [
        each for each in results if each.doubts and each.grid not in (table.grid for table in samples)
    ]


def _samples_table(others: list[Proposal], results: list[Proposal]) -> list[Proposal]:
    """A sheet with a row for each sample that the results name, and facts that they lack."""
    results = [each for each in results if each not in others]
    for other in others if results else ():
        table = replace(other, mapped={}, constants={}, codes={}, settings={}, doubts={}, role="samples")
        map_columns(table, taken=("result", "units", "analyte_name", "analyte_id", "method"))
        if not any(name in table.mapped and name not in results[0].mapped for name in _OF_A_SAMPLE):
            continue
        for key in (table.mapped[name][0] for name in ("lab_sample_id", "sample_id") if name in table.mapped):
            names = set(key.whole.drop_nulls().unique())
            links = [
                next(
                    (
                        column
                        for name in ("lab_sample_id", "sample_id")
                        if (column := each.first(name)) and set(column.cells) <= names
                    ),
                    None,
                )
                for each in results
            ]
            if key.cells.is_unique().all() and all(links):
                map_codes(table, shipped("common"))
                table.mapped["sample_key"] = [key]
                for each, link in zip(results, filter(None, links), strict=True):
                    _take_from(table, each, link)
                return [table]
    return []


def _take_from(table: Proposal, results: Proposal, link: Column) -> None:
    results.mapped["sample_key"] = [link]
    if "sample_id" in table.mapped and results.first("sample_id") is link:
        del results.mapped["sample_id"]
    if "sample_type" in table.mapped:
        results.doubts.pop("sample_type", None)
        results.settings["from_names"] = [
            each for each in FROM_NAMES if each not in ("sample_type", "parent_id")
        ]
