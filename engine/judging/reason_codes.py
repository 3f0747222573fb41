"""The short codes that validators' tables put beside a qualifier."""

import polars as pl

from ..measuring.measured import bands

DECIDED = "DEC"
LEGEND = {
    "HT": "Holding time",
    "PRES": "Preservation or temperature",
    "TUNE": "Tune",
    "IPC": "Instrument performance check",
    "ICAL": "Initial calibration",
    "ICV": "Initial calibration verification",
    "CCV": "Continuing calibration verification",
    "ICS": "Interference check sample",
    "MB": "Method blank",
    "FB": "Field, trip or equipment blank",
    "CB": "Calibration or instrument blank",
    "LB": "Other laboratory blank",
    "SUR": "Surrogate or labeled standard",
    "MS": "Matrix spike recovery",
    "MSD": "RPD between matrix spikes",
    "LCS": "Laboratory control sample",
    "IS": "Internal standard",
    "CLN": "Cleanup",
    "ID": "Identification, or agreement between columns",
    "CONF": "Confirmation",
    "BQL": "Below the quantitation limit",
    "OR": "Above the calibration range",
    "QNT": "Quantitation",
    "CALC": "Recalculation",
    "SOL": "Percent solids",
    "TIC": "Tentatively identified compound",
    "PE": "Performance evaluation sample",
    "FD": "Field duplicate",
    "LD": "Laboratory duplicate",
    "SD": "Serial dilution",
    "CON": "Results that disagree, such as dissolved above total",
    "LAB": "A flag of the laboratory's",
    "DEL": "Something missing or unclear in the deliverable",
    "OTH": "Another check: see the reasons",
    DECIDED: "A reviewer's decision",
}
BY_CHECK = {
    "holding_time": "HT",
    "preservation": "PRES",
    "tune": "TUNE",
    "instrument_performance": "IPC",
    "initial_calibration": "ICAL",
    "icv": "ICV",
    "ccv": "CCV",
    "interference": "ICS",
    "interference_check": "ICS",
    "blank": "MB",
    "surrogate": "SUR",
    "matrix_spike": "MS",
    "lcs": "LCS",
    "internal_standard": "IS",
    "cleanup": "CLN",
    "identification": "ID",
    "confirmation": "CONF",
    "quantitation": "QNT",
    "recalculation": "CALC",
    "percent_solids": "SOL",
    "tic": "TIC",
    "pe_sample": "PE",
    "duplicate": "LD",
    "consistency": "CON",
    "lab_flag": "LAB",
    "completeness": "DEL",
    "format": "DEL",
}


def legend() -> pl.DataFrame:
    return pl.DataFrame({"code": list(LEGEND), "meaning": list(LEGEND.values())})


def reason_codes(figures: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Each `result` that has a reason, with its `reason_codes` in the legend's order."""
    acting = links.filter((pl.col("action") != "none") | pl.col("needs_judgment"))
    about = figures.select("figure_id", "check", "figure", "role", "when", "rule")
    coded = about.join(acting, on="figure_id", how="semi").select("figure_id", code=_code())
    return (
        acting.join(coded, on="figure_id")
        .select("result", pl.col("code").cast(pl.Enum(list(LEGEND))))
        .unique()
        .sort("result", "code")
        .group_by("result")
        .agg(reason_codes=pl.col("code").cast(pl.String).str.join(", "))
    )


def _code() -> pl.Expr:
    check, role, rule = pl.col("check"), pl.col("role"), pl.col("rule")
    # A missing blank's figure stands on a sample, and says in `when` which blank is meant.
    blank = pl.when(check == "blank").then(pl.when(figure="frequency").then("when").otherwise(role))
    special = bands(
        (blank == "field_blank", "FB"),
        (blank.is_in(["icb", "ccb", "instrument_blank", "calibration_blank"]), "CB"),
        (blank.is_in(["storage_blank", "cleanup_blank", "leachate_blank"]), "LB"),
        ((check == "matrix_spike") & (pl.col("figure") == "rpd"), "MSD"),
        ((check == "duplicate") & (role == "field_duplicate"), "FD"),
        (role == "serial_dilution", "SD"),
        (rule.str.ends_with(".below_ql"), "BQL"),
        (rule.str.ends_with(".over_range"), "OR"),
        (rule.str.ends_with(".lab_estimated") | (pl.col("figure") == "lab_flag"), "LAB"),
        otherwise=None,
    )
    return pl.coalesce(special, check.replace_strict(BY_CHECK, default="OTH"))
