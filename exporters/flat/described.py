"""Joins results to what flat formats repeat on every row: their analysis, preparation and sample."""

import polars as pl

from ...engine.association.samples.runs import runs
from ...engine.review import Review


def with_details(review: Review, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` has `analysis`. It gains the engine's description of the run, and what only flat formats ask for."""
    deliverable = review.deliverable
    preparations = (
        deliverable.preparations.filter(pl.col("preparation_plus_cleanup_type").ne_missing("Cleanup"))
        .select(
            "final_amount_text",
            "final_amount_units",
            analysis="parent",
            prep_method=pl.coalesce("client_method_id", "preparation_type"),
        )
        .unique("analysis", keep="first")
    )
    leachings = deliverable.handlings.select("owner", "handling_batch", leach_method="client_method_id")
    samples = deliverable.samples.select(
        "owner", "location_id", "custody_id", "site_id", "project_id", "lab_id"
    )
    headers = deliverable.header.select(
        document="node",
        header_lab_id="lab_id",
        package="lab_data_package_name",
        site=pl.coalesce("site_id", "project_id"),
    )
    described = (
        runs(review._trail.context)
        .join(preparations, on="analysis", how="left")
        .join(leachings.unique("owner", keep="first"), on="owner", how="left")
        .join(samples, on="owner", how="left")
        .join(headers, on="document", how="left")
        .with_columns(
            site=pl.coalesce("site_id", "project_id", "site"),
            test=_test_name(),
            lab_code=pl.coalesce("lab_id", "header_lab_id", "laboratory"),
        )
    )
    described = described.drop(name for name in rows.columns if name in described and name != "analysis")
    return rows.join(described, on="analysis", how="left", maintain_order="left")


def _test_name() -> pl.Expr:
    """CLP names every method after the contract, and only the package tells volatiles from pesticides."""
    is_contract = pl.col("method").str.contains(r"(?i)^(SFAM|SOM|ISM|OL[MC]|ILM)")
    return pl.concat_str("method", pl.when(is_contract).then("package"), separator=" ", ignore_nulls=True)


def us_date(name: str, form: str = "%m/%d/%Y %H:%M:%S") -> pl.Expr:
    return pl.col(name).dt.strftime(form)


def yes_no(condition: pl.Expr, yes: str = "Y", no: str = "N") -> pl.Expr:
    return pl.when(condition).then(pl.lit(yes)).when(~condition).then(pl.lit(no))


def reason_codes() -> pl.Expr:
    """For a format that has only a comment to put them in."""
    return pl.when(pl.col("reason_codes") != "").then(pl.format("Reason codes: {}", "reason_codes"))


def result_type_code() -> pl.Expr:
    codes = {"Spike": "SC", "Surrogate": "SUR", "Internal_Standard": "IS", "TIC": "TIC"}
    return pl.col("analyte_type").replace_strict(codes, default="TRG", return_dtype=pl.String)


def in_order(frame: pl.DataFrame, order: tuple[str, ...], values: dict[str, pl.Expr | str]) -> pl.DataFrame:
    """Exactly these columns, as text. A string names a column of the frame."""
    filled = frame.select(**values)
    return filled.select(
        *(
            pl.col(name).cast(pl.String) if name in values else pl.lit(None, pl.String).alias(name)
            for name in order
        )
    )
