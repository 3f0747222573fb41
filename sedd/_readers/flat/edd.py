"""Reads the tables of one or more flat EDDs into a Deliverable."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from sedd._model.deliverable import Deliverable, SourceFile, assemble
from sedd._model.flags import write_legend
from sedd._readers.flat.building.analyses import describe_analyses, with_analyses
from sedd._readers.flat.building.figures import defined_flags, with_figures
from sedd._readers.flat.building.nodes import NODES_PER_ROW, build_frames
from sedd._readers.flat.building.row_rules import check_rows
from sedd._readers.flat.building.samples import describe_samples, with_samples
from sedd._readers.flat.cells.grid import fingerprint
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems
from sedd._readers.flat.values.rows import joined_rows


@dataclass(frozen=True)
class LaidOutFile(SourceFile):
    """Remembers the layouts that it was read by."""

    layouts: tuple[Layout, ...]


@dataclass(frozen=True)
class FlatFile(LaidOutFile):
    """Has a row for each result, as a crosstab has not, and so can be written back."""

    fingerprint: int


def inferred_layout(deliverable: Deliverable) -> str | None:
    """The text of a layout file, where the layout was worked out from the deliverable."""
    files = (each for each in deliverable._files if isinstance(each, LaidOutFile))
    return next((layout.inferred for file in files for layout in file.layouts if layout.inferred), None)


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
        fields = {field for table in tables for field in table.layout.columns if table.positions(field)}
        check_rows(rows, samples, "sample_type" in fields, problems)
        fields |= {*layout.constants, *(each for each in layout.from_names if _is_told(each, rows))}
        frames = build_frames(samples, describe_analyses(rows), rows, header)
        frames["header"] = _header(header, rows["file"][0], samples, layout, fields)
        for key, frame in frames.items():
            parts[key].append(frame)
        header += rows.height * NODES_PER_ROW
    used: dict[SourceFile, list[Table]] = defaultdict(list)
    for table in (table for tables in edds for table in tables):
        used[table.grid.file].append(table)
    whole = {key: pl.concat(frames) for key, frames in parts.items()} | {"problems": problems.frame()}
    format = "+".join(dict.fromkeys(tables[0].layout.name for tables in edds))
    return assemble(name, sha256, format, whole, tuple(_remembered(*each) for each in used.items()))


def _remembered(file: SourceFile, tables: list[Table]) -> LaidOutFile:
    layouts = tuple(
        replace(each.layout, only_for=frozenset({(file.name, each.grid.sheet)})) for each in tables
    )
    if any(each.crosstab for each in tables):
        return LaidOutFile(file.name, file.size, file.open, layouts)
    return FlatFile(file.name, file.size, file.open, layouts, fingerprint(each.grid for each in tables))


def _is_told(field: str, rows: pl.DataFrame) -> bool:
    """Whether names showed any QC. Where they show none, the file may have no place for it."""
    return (
        field in ("sample_type", "analyte_type") and not rows[field].is_in(["Field_Sample", "Target"]).all()
    )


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
        "lab_qualifiers_definition": write_legend(defined_flags(layout)),
    }
    return pl.DataFrame([texts], dict.fromkeys(texts, pl.String)).with_columns(
        node=pl.lit(node, pl.UInt32), line=pl.lit(1, pl.UInt32)
    )
