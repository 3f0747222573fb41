"""Reads a laboratory's variant of a shipped layout whole, by working out the columns that the layout does not know."""

from collections.abc import Sequence

from sedd._readers.flat.layouts.fields import FIELDS
from sedd._readers.flat.layouts.inference.codes import map_codes
from sedd._readers.flat.layouts.inference.columns import sampled
from sedd._readers.flat.layouts.inference.doubts import about_detection, rows_of
from sedd._readers.flat.layouts.inference.mapping import map_columns
from sedd._readers.flat.layouts.inference.proposal import Proposal
from sedd._readers.flat.layouts.inference.sheets import layout_of
from sedd._readers.flat.layouts.layout import header_key
from sedd._readers.flat.layouts.tables import Table

# These change no result, and are not worth a question.
_IDLE = ("comment", "project", "location", "lab", "custody_id", "instrument", "test_name", "sample_source")
_MARKS = ("detected", "lab_qualifiers", "result_prefix")
_OF_A_RESULT = tuple(FIELDS)[tuple(FIELDS).index("method") :]


def variant_of(tables: Sequence[Table]) -> Proposal | None:
    """What to add to the layout of one EDD's tables, or None if there is nothing."""
    layout = tables[0].layout
    filled = {name for table in tables for name in layout.columns if table.positions(name)}
    added = Proposal(tables[0].grid, [], settings={"based_on": layout.name, "name": layout.name})
    for table in tables:
        unknown = [
            at
            for at, each in enumerate(table.headers[: table.grid.cells.width])
            if header_key(each) not in layout.known_headers
        ]
        if table.header_row is None or table.role == "batches":
            continue
        is_unmarked = table.role == "results" and filled.isdisjoint(_MARKS)
        if not is_unmarked and not any(
            table.grid.cells[str(at)].count() > bool(table.headers[at]) for at in unknown
        ):
            continue
        columns = sampled(table.grid, table.header_row, table.headers)
        own = {
            name: [columns[at] for at in table.positions(name)] for name in filled if table.positions(name)
        }
        proposal = Proposal(table.grid, [columns[at] for at in unknown], dict(own))
        barred = _OF_A_RESULT if table.role == "samples" else ()
        if table.role != "results":
            barred += _OF_A_RESULT[_OF_A_RESULT.index("analyte_id") :]
        if (
            "sample_key" in filled
            and "sample_id" not in filled
            and table.role != "samples"
            and len(tables) > 1
        ):
            barred += ("sample_id",)
        if "batch_id" in filled:
            barred += ("prep_batch", "analysis_batch")
        map_columns(proposal, {*filled, *barred, *added.mapped})
        new = {name: found for name, found in proposal.mapped.items() if name not in own}
        added.mapped |= new
        added.codes |= proposal.codes
        added.constants |= proposal.constants if not proposal.constants.keys() & filled else {}
        added.columns += proposal.columns
        map_codes(added, layout)
        if table.role == "results" and "detected" not in own:
            proposal.codes, extended = added.codes, layout_of(added)
            if doubt := about_detection(proposal, rows_of(proposal, extended), extended):
                added.doubts["detected"] = doubt
        if (
            table.role == "results"
            and "units" not in (*proposal.mapped, *added.constants)
            and (doubt := proposal.doubts.get("units"))
        ):
            added.doubts["units"] = doubt
    return added if added.doubts or added.mapped.keys() - set(_IDLE) else None
