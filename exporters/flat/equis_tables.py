"""Makes EQuIS's three tables, in NYSDEC's v3 form, from a deliverable of any format."""

import polars as pl

from sedd._model.decimals import shown
from sedd._model.units import conversion
from sedd._readers.flat.layouts.layout_file import shipped

from ...engine.association.samples.readings import readings
from ...engine.association.samples.roles import BLANKS, FIELD
from ...engine.review import Review
from .described import in_order, reason_codes, result_type_code, us_date, with_details, yes_no

_SAMPLE_TYPES = {
    "field": "N",
    "field_duplicate": "FD",
    "field_blank": "FB",
    "pe": "PE",
    **dict.fromkeys(("method_blank", "storage_blank", "cleanup_blank", "leachate_blank"), "LB"),
    "lcs": "BS",
    "lcsd": "BD",
    "ms": "MS",
    "msd": "SD",
    "duplicate": "LR",
    "non_client": "NCP",
}
_NARROWER_TYPES = {
    "Trip_Blank": "TB",
    "Equipment_Blank": "EB",
    "Rinsate_Blank": "EB",
    "Standard_Reference_Material": "RM",
}
_MATRICES = {
    "Ground_Water": "WG",
    "Surface_Water": "WS",
    "Drinking_Water": "WP",
    "Waste_Water": "WW",
    "Leachate": "WL",
    "Sediment": "SE",
    "Sludge": "SL",
}
_CLASSES = {"water": "W", "soil": "SO", "tissue": "TA", "air": "AA"}
_OF_INSTRUMENTS = ("instrument_blank", "icb", "ccb")
_TEST_TYPES = {"dil": "dilution", "rea": "reanalysis", "rei": "reanalysis"}
_TEST = ("sys_sample_code", "lab_anl_method_name", "analysis_date", "fraction", "column_number", "test_type")


def three_tables(review: Review) -> dict[str, pl.DataFrame]:
    trail = review._trail
    verdicts = trail.results.select(
        "result",
        "qualifier",
        "final",
        "final_text",
        "validation_label",
        "reason_codes",
        final_detected="detected",
    )
    rows = _as_chosen(review, readings(trail.context, pl.lit(True))).join(verdicts, on="result", how="left")
    rows = with_details(review, rows).filter(~pl.col("is_standard"), ~pl.col("role").is_in(_OF_INSTRUMENTS))
    rows = _with_sample_dates(rows)
    rows = _with_keys(rows.sort("owner", "analysis", "line", "result", "analyte"))
    orders = {role: spec.orders[0] for role, spec in shipped("equis").tables.items()}
    results = in_order(rows, orders["results"], _results())
    batches = pl.concat(
        results.select(*_TEST, test_batch_type=pl.lit(kind), test_batch_id=rows[name])
        for kind, name in (
            ("Leach", "handling_batch"),
            ("Prep", "preparation_batch"),
            ("Analysis", "analysis_batch"),
        )
    )
    return {
        "Sample_v3.txt": in_order(
            rows.unique("code", keep="first", maintain_order=True), orders["samples"], _samples()
        ),
        "TestResultQC_v3.txt": results,
        "Batch_v3.txt": batches.drop_nulls("test_batch_id").unique(maintain_order=True),
    }


def _as_chosen(review: Review, rows: pl.DataFrame) -> pl.DataFrame:
    """Gives a result's node to the analysis that a reviewer chose for it."""
    if (choice := review._trail.context.choice) is None:
        return rows
    chosen = choice.filter("by_reviewer").select("analysis", "analyte", "line", "result")
    return rows.update(chosen, on=["analysis", "analyte", "line"])


def _with_sample_dates(rows: pl.DataFrame) -> pl.DataFrame:
    """EQuIS dates every sample: a spike or duplicate as its parent, and other laboratory QC by when it was made."""
    parents = rows.select(parent_sample="owner", parent_collected="collected").unique("parent_sample")
    made = pl.coalesce(
        "parent_collected", *(pl.col(name).min().over("owner") for name in ("prepared", "analyzed"))
    )
    return rows.join(parents, on="parent_sample", how="left", maintain_order="left").with_columns(
        sample_date=pl.coalesce("collected", pl.when(~pl.col("role").is_in(FIELD)).then(made))
    )


def _with_keys(rows: pl.DataFrame) -> pl.DataFrame:
    """EQuIS wants one code for each sample and one key for each test, where SEDD lets names repeat."""
    role = pl.col("role")
    identity = pl.struct("role", "collected", pl.when(~role.is_in(FIELD)).then("lab_sample_id"))
    tests = rows.unique("analysis", keep="first", maintain_order=True).sort(
        ~role.is_in(FIELD), maintain_order=True
    )
    tests = tests.with_columns(first=pl.col("owner").first().over("sample_id", identity))
    tests = tests.with_columns(
        copy=pl.col("first").is_first_distinct().cum_sum().over("sample_id"),
        column_number=pl.format("{}C", pl.col("column").rank("dense").over("owner")).fill_null("NA"),
        kind=pl.col("analysis_type")
        .str.head(3)
        .str.to_lowercase()
        .replace_strict(_TEST_TYPES, default="initial"),
    )
    copy = pl.col("copy").first().over("first")
    tests = tests.with_columns(
        code=pl.when(copy == 1).then("sample_id").otherwise(pl.format("{}_{}", "sample_id", copy)),
        column_number=pl.when(pl.col("column").str.contains("^[12]C$"))
        .then("column")
        .otherwise("column_number"),
    )
    repeat = pl.int_range(pl.len()).over("code", "test", "analyzed", "phase", "column_number", "kind") + 1
    parents = tests.select(parent_sample="owner", parent_code="code").unique("parent_sample", keep="first")
    tests = tests.join(parents, on="parent_sample", how="left", maintain_order="left").select(
        *("analysis", "code", "column_number"),
        parent_code=pl.coalesce("parent_code", "parent_id"),
        test_type=pl.concat_str("kind", pl.when(repeat > 1).then(repeat), ignore_nulls=True),
    )
    return rows.join(tests, on="analysis", how="left", maintain_order="left")


def _matrix() -> pl.Expr:
    broad = pl.col("matrix").replace_strict(_CLASSES, default=pl.col("matrix_id"), return_dtype=pl.String)
    is_clean = pl.col("role").is_in([*BLANKS, "lcs", "lcsd"])
    return (
        pl.when(is_clean)
        .then(broad.replace({"W": "WQ", "SO": "SQ"}))
        .otherwise(pl.col("matrix_id").replace_strict(_MATRICES, default=broad, return_dtype=pl.String))
    )


def _samples() -> dict[str, pl.Expr | str]:
    by_role = pl.col("role").replace_strict(_SAMPLE_TYPES, default=pl.col("qc_type"), return_dtype=pl.String)
    return {
        "data_provider": "lab_code",
        "sys_sample_code": "code",
        "sample_name": "sample_id",
        "sample_matrix_code": _matrix(),
        "sample_type_code": pl.col("qc_type").replace_strict(
            _NARROWER_TYPES, default=by_role, return_dtype=pl.String
        ),
        "sample_source": yes_no(pl.col("role").is_in(FIELD), "Field", "Lab"),
        "parent_sample_code": "parent_code",
        "sample_delivery_group": "sdg",
        "sample_date": us_date("sample_date"),
        "sys_loc_code": "location_id",
        "chain_of_custody": "custody_id",
        "sample_receipt_date": us_date("received"),
    }


def _results() -> dict[str, pl.Expr | str]:
    is_validated = pl.col("validation_label").is_not_null()
    detected = pl.coalesce("final_detected", "detected")
    is_second = pl.col("role").is_in(["msd", "lcsd", "duplicate"])
    is_reportable = (
        is_validated
        | (pl.col("analyte_type") == "Surrogate")
        | (pl.col("result").is_not_null() & ~pl.col("role").is_in(FIELD))
    )
    value = pl.when(is_validated).then("final_text").otherwise("value_text")
    values: dict[str, pl.Expr | str] = {
        "sys_sample_code": "code",
        "lab_anl_method_name": "test",
        "analysis_date": us_date("analyzed"),
        "fraction": yes_no(pl.col("phase") == "dissolved", "D", "T"),
        "column_number": "column_number",
        "test_type": "test_type",
        "lab_matrix_code": _matrix(),
        "analysis_location": pl.lit("LB"),
        "basis": pl.when(pl.col("basis").is_in(["Dry", "Wet"])).then("basis").otherwise(pl.lit("NA")),
        "dilution_factor": "dilution_text",
        "prep_method": "prep_method",
        "prep_date": us_date("prepared"),
        "leachate_method": pl.when("is_leachate").then("leach_method"),
        "leachate_date": us_date("leached"),
        "lab_name_code": "lab_code",
        "lab_sample_id": "lab_sample_id",
        "percent_moisture": shown(100 - pl.col("solids"), 10),
        "subsample_amount": shown("amount", 10),
        "subsample_amount_unit": "amount_units",
        "instrument_id": "instrument",
        "preservative": "preservative",
        "final_volume": "final_amount_text",
        "final_volume_unit": "final_amount_units",
        "cas_rn": "analyte_id",
        "chemical_name": "analyte_name",
        "result_value": pl.when(detected.ne_missing(False)).then(value),
        "result_type_code": result_type_code(),
        "reportable_result": yes_no(is_reportable, "Yes", "No"),
        "detect_flag": yes_no(detected),
        "lab_qualifiers": "lab_qualifiers",
        "validator_qualifiers": "qualifier",
        "interpreted_qualifiers": pl.when(is_validated).then("qualifier").otherwise("lab_qualifiers"),
        "validated_yn": yes_no(is_validated),
        "method_detection_limit": "dl_text",
        "reporting_detection_limit": pl.when(is_validated & ~detected)
        .then("final_text")
        .otherwise("ql_text"),
        "quantitation_limit": pl.when(~detected & (pl.col("final") > pl.col("ql")))
        .then("final_text")
        .otherwise("ql_text"),
        "result_unit": "units",
        "detection_limit_unit": "units",
        "validation_level": "validation_label",
        "result_comment": reason_codes(),
        "qc_rpd": "rpd_text",
        "qc_spike_lcl": "recovery_low",
        "qc_spike_ucl": "recovery_high",
        "qc_rpd_cl": "rpd_high",
        "qc_rpd_status": "rpd_mark",
        "lab_sdg": "sdg",
    }
    # The spike has no units of its own in EQuIS.
    added = pl.col("expected") * conversion("expected_units", "units")
    figures = {
        "original_conc": pl.col("original_text"),
        "spike_added": pl.when(added == pl.col("expected")).then("expected_text").otherwise(shown(added, 10)),
        "spike_measured": pl.when(pl.col("expected").is_not_null() & pl.col("detected")).then("value_text"),
        "spike_recovery": pl.col("recovery_text"),
        "spike_status": pl.col("recovery_mark"),
    }
    in_dup = is_second & (pl.col("analyte_type") != "Surrogate")
    for name, figure in figures.items():
        values[f"qc_{name}"] = pl.when(~in_dup).then(figure)
        values[f"qc_dup_{name}"] = pl.when(in_dup).then(figure)
    return values
