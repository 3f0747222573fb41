"""Reads the tables of one or more flat EDDs into a Deliverable."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from sedd._model.deliverable import Deliverable, SourceFile, assemble
from sedd._readers.flat.building.analyses import describe_analyses, with_analyses
from sedd._readers.flat.building.figures import with_figures
from sedd._readers.flat.building.nodes import NODES_PER_ROW, build_frames
from sedd._readers.flat.building.row_rules import check_rows
from sedd._readers.flat.building.samples import describe_samples, with_samples
from sedd._readers.flat.cells.grid import Grid, fingerprint
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems
from sedd._readers.flat.values.rows import joined_rows


@dataclass(frozen=True)
class FlatFile(SourceFile):
    """Remembers the layouts that it was read by, so that it can be written back."""

    layouts: tuple[Layout, ...]
    fingerprint: int


def read_flat(
    name: str, sha256: str, edds: Sequence[Sequence[Table]], date_order: str | None, problems: Problems
) -> Deliverable:
    """One header row for each EDD."""
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    header = 0
    for tables in edds:
        layout = tables[0].layout
        rows = with_figures(joined_rows(tables, date_order, problems), layout)
        rows = with_analyses(with_samples(rows, layout))
        samples = describe_samples(rows, layout, problems)
        fields = {field for table in tables for field in layout.columns if table.positions(field)}
        check_rows(rows, samples, "sample_type" in fields, problems)
        frames = build_frames(samples, describe_analyses(rows), rows, header)
        frames["header"] = _header(header, rows["file"][0], samples, layout, fields | set(layout.constants))
        for key, frame in frames.items():
            parts[key].append(frame)
        header += rows.height * NODES_PER_ROW
    layouts = tuple(dict.fromkeys(tables[0].layout for tables in edds))
    used: dict[SourceFile, list[Grid]] = defaultdict(list)
    for table in (table for tables in edds for table in tables):
        used[table.grid.file].append(table.grid)
    files = tuple(
        FlatFile(each.name, each.size, each.open, layouts, fingerprint(used[each])) for each in used
    )
    whole = {key: pl.concat(frames) for key, frames in parts.items()} | {"problems": problems.frame()}
    return assemble(name, sha256, "+".join(layout.name for layout in layouts), whole, files)


def _header(node: int, file: str, samples: pl.DataFrame, layout: Layout, fields: set[str]) -> pl.DataFrame:
    def commonest(name: str) -> str | None:
        return min(samples[name].drop_nulls().mode(), default=None)

    omits = list(layout.omits)
    has_recoveries = layout.percent_result_is_recovery or fields & {"recovery", "dup_recovery", "spike_added"}
    if not has_recoveries and not fields & {"recovery_low", "recovery_high"}:
        omits += ["surrogate", "lcs", "matrix_spike"]
    if "sample_type" not in fields:
        omits += ["lcs", "matrix_spike", "method_blank"]
    if "analyte_type" not in fields:
        omits.append("surrogate")
    if not fields & {"recovery_low", "recovery_high"}:
        omits.append("limits")
    if not fields & {"prep_batch", "analysis_batch", "batch_id"}:
        omits.append("batches")
    texts = {
        "file": file,
        "stage": "2a",
        "lab_data_package_id": commonest("sdg"),
        "lab_id": commonest("lab"),
        "lab_name": commonest("lab"),
        "project_id": commonest("project"),
        "source_omits": " ".join(dict.fromkeys(omits)) or None,
        "source_format": layout.name,
    }
    return pl.DataFrame([texts], dict.fromkeys(texts, pl.String)).with_columns(
        node=pl.lit(node, pl.UInt32), line=pl.lit(1, pl.UInt32)
    )
