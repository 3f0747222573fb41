"""Builds SEDD's frames from a flat EDD's samples, analyses and rows."""

import polars as pl

from sedd._readers.flat.building.samples import CHARACTERISTICS
from sedd._readers.flat.layouts.fields import INSTRUMENT_QC

# Nodes are numbered from the row that starts them, which leaves room for all that one row can start.
_SAMPLE, _CHARACTERISTIC, _HANDLING, _ANALYSIS, _PREPARATION, _ROW = 1, 2, 6, 7, 8, 9
NODES_PER_ROW = 10
_CATEGORIES = {
    "Method_Blank": "Blank",
    "Laboratory_Control_Sample": "Blank_Spike",
    "Laboratory_Control_Sample_Duplicate": "Blank_Spike_Duplicate",
    "Standard_Reference_Material": "Blank_Spike",
    "Matrix_Spike": "Spike",
    "Matrix_Spike_Duplicate": "Spike_Duplicate",
    "Duplicate": "Duplicate",
}


def is_reported() -> pl.Expr:
    """Whether a row is a ReportedResult, and not just an Analyte of its analysis."""
    return (
        pl.col("analyte_type").is_in(["Target", "Spike", "TIC", "Derived"])
        & pl.col("reportable").ne_missing("No")
        & ~pl.col("sample_type").is_in(INSTRUMENT_QC)
    )


def build_frames(
    samples: pl.DataFrame, analyses: pl.DataFrame, rows: pl.DataFrame, header: int
) -> dict[str, pl.DataFrame]:
    """`header` is the node of the EDD's header. The others follow it."""

    def node(row: str, offset: int) -> pl.Expr:
        return (pl.col(row) * NODES_PER_ROW + header + offset).cast(pl.UInt32)

    def place(own: pl.Expr, parent: pl.Expr) -> list[pl.Expr]:
        return [own.alias("node"), parent.alias("parent"), owner.alias("owner"), pl.col("file", "line")]

    owner, analysis = node("sample", _SAMPLE), node("analysis", _ANALYSIS)
    is_instrument = pl.col("sample_type").is_in(INSTRUMENT_QC)
    by_method = {"client_method_id": "method", "lab_id": "lab"}
    amounts = _typed(aliquot_amount="aliquot_amount", final_amount="final_amount") | {
        "aliquot_amount_units": pl.when(pl.col("aliquot_amount").is_not_null()).then("aliquot_units"),
        "final_amount_units": pl.when(pl.col("final_amount").is_not_null()).then("final_units"),
    }
    is_prepared = pl.any_horizontal(
        pl.col("prep_date_text", "prep_method", "prep_batch", "aliquot_amount", "final_amount").is_not_null()
    )
    rows = rows.join(
        analyses.select("analysis", "analysis_id"), on="analysis", how="left", maintain_order="left"
    )
    real = samples.filter(~is_instrument)
    characteristics = [
        real.drop_nulls(name).select(
            *place(node("sample", _CHARACTERISTIC + at), owner),
            characteristic_type=pl.lit(kind),
            **_typed(characteristic_value=name),
            characteristic_units=pl.lit("C" if name == "temperature" else None, pl.String),
        )
        for at, (name, kind) in enumerate(CHARACTERISTICS.items())
    ]
    return {
        "samples": real.select(
            *place(owner, pl.lit(header, pl.UInt32)),
            "lab_sample_id",
            "preservative",
            "custody_id",
            client_sample_id="sample_id",
            qc_type="sample_type",
            qc_category=pl.col("sample_type").replace_strict(_CATEGORIES, default=None),
            matrix_id="matrix",
            matrix_medium="medium",
            lab_reporting_batch="sdg",
            location_id="location",
            project_id="project",
            original_client_sample_id="parent_name",
            original_lab_sample_id="parent_lab_id",
            **_typed(collected_date="collected_date", lab_receipt_date="received_date"),
            **by_method,
        ),
        "characteristics": pl.concat(characteristics).sort("node"),
        "instrument_qc": samples.filter(is_instrument).select(
            *place(owner, pl.lit(header, pl.UInt32)),
            lab_instrument_qc_id=pl.coalesce("lab_sample_id", "sample_id"),
            qc_type="sample_type",
            **by_method,
        ),
        "handlings": analyses.filter("is_leached")
        .join(real, on="sample", how="semi", maintain_order="left")
        .unique("sample", keep="first", maintain_order=True)
        .select(
            *place(node("sample", _HANDLING), owner),
            handling_type=pl.lit("Leached"),
            handling_batch="leach_batch",
            client_method_id="leach_method",
            lab_id="lab",
            **_typed(handled_date="leach_date"),
        ),
        "analyses": analyses.select(
            *place(analysis, owner),
            "analysis_type",
            "analysis_batch",
            "column",
            lab_analysis_id="analysis_id",
            instrument_id="instrument",
            result_basis=pl.when("is_dissolved")
            .then(pl.lit("Dissolved"))
            .otherwise(pl.col("basis").replace("None", "Total").fill_null("Total")),
            **_typed(analyzed_date="analyzed_date", dilution_factor="dilution_factor"),
            **by_method,
        ),
        "preparations": analyses.filter(is_prepared).select(
            *place(node("analysis", _PREPARATION), analysis),
            preparation_plus_cleanup_type=pl.lit("Preparation"),
            preparation_batch="prep_batch",
            client_method_id="prep_method",
            lab_id="lab",
            **_typed(prepared_date="prep_date"),
            **amounts,
        ),
        "results": rows.filter(is_reported()).select(
            *place(node("row", _ROW), owner), lab_analysis_id="analysis_id", **_figures()
        ),
        "analytes": rows.filter(~is_reported()).select(*place(node("row", _ROW), analysis), **_figures()),
    }


def _typed(**sources: str) -> dict[str, pl.Expr]:
    return {name + text: pl.col(source + text) for name, source in sources.items() for text in ("", "_text")}


def _figures() -> dict[str, pl.Expr]:
    limits = ("detection_limit", "quantitation_limit", "reporting_limit")
    return {
        "client_analyte_id": pl.col("analyte_id"),
        "cas_registry_number": pl.col("cas"),
        "result_units": pl.col("units"),
        "expected_result_units": pl.when(pl.col("spike_added").is_not_null()).then("units"),
        "percent_recovery_mark": pl.col("recovery_mark"),
        **{name: pl.col(name) for name in ("analyte_name", "analyte_type", "result_type", "lab_qualifiers")},
        **{name: pl.col(name) for name in ("rpd_mark", "comment")},
        **{f"{name}_units": pl.when(pl.col(name).is_not_null()).then("limit_units") for name in limits},
        **_typed(**{name: name for name in ("result", "original_result", "rpd", *limits)}),
        **_typed(expected_result="spike_added", percent_recovery="recovery", rpd_limit_high="rpd_limit"),
        **_typed(percent_recovery_limit_low="recovery_low", percent_recovery_limit_high="recovery_high"),
    }
