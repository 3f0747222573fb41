"""qualified.xml: the deliverable as SEDD, with the review's verdict on each result."""

from functools import partial
from pathlib import Path

import polars as pl

from sedd._readers.xml.annotations import VALIDATION_MARK

from ...engine.review import Review
from ..formats import WriteOptions
from .build import build, number_as_sedd
from .markup import as_annotation, as_elements, escaped
from .splice import splice

FORMAT_VERSION = "1"


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    """qualified.xml, and for further documents qualified-2.xml and so on."""
    deliverable, in_comments = review.deliverable, options.xml_comments
    headers = deliverable.header.select("node", ValidationFormatVersion=pl.lit(FORMAT_VERSION))
    label = headers.with_columns(ValidationLabel=pl.lit(review.validation_label))
    fields = pl.concat([headers.clear(), _verdicts(review), label], how="diagonal")  # in the elements' order
    added = partial(_added, fields, in_comments)
    if deliverable._spans:
        nodes = pl.concat([headers["node"], deliverable.results["node"]])
        additions = pl.DataFrame([nodes, added(nodes)])
        for index, (file, spans) in enumerate(zip(deliverable._files, deliverable._spans, strict=True)):
            splice(file, spans, additions, in_comments, _path(folder, index))
    else:
        for index, document in enumerate(build(deliverable, added, in_comments)):
            with _path(folder, index).open("wb") as out:
                out.writelines(document)


def _path(folder: Path, index: int) -> Path:
    return folder / (f"qualified-{index + 1}.xml" if index else "qualified.xml")


def _verdicts(review: Review) -> pl.DataFrame:
    def yes_or_no(column: str) -> pl.Expr:
        return pl.when(column).then(pl.lit("Yes")).when(~pl.col(column)).then(pl.lit("No"))

    def unless_empty(column: str) -> pl.Expr:
        return pl.when(pl.col(column) != "").then(column)

    results = review._trail.results
    return results.select(
        node="result",
        ValidationQualifier=pl.col("qualifier").fill_null(""),
        ValidationResult=number_as_sedd(results["final"], results["final_text"]),
        ValidationDetected=yes_or_no("detected"),
        ValidationAutomaticQualifier=pl.col("auto_qualifier").fill_null(""),
        ValidationReasons=unless_empty("reasons"),
        ValidationNeedsJudgment=yes_or_no("needs_judgment"),
        ValidationLabel="validation_label",
        ValidationReviewer=unless_empty("reviewer"),
        ValidationReviewerReason=unless_empty("decision_reason"),
    )


def _added(fields: pl.DataFrame, in_comments: bool, nodes: pl.Series) -> pl.Series:
    """What each of these nodes gets. One that has no fields, such as a QC sample's result, gets null."""
    if (own := fields.filter(pl.col("node").is_in(nodes.implode()))).is_empty():
        return pl.Series("addition", dtype=pl.String).clear(len(nodes))
    values = own.drop("node")
    addition = escaped(as_annotation(values, VALIDATION_MARK)) if in_comments else as_elements(values)
    written = own.select("node", addition=addition)
    return nodes.to_frame().join(written, on="node", how="left", maintain_order="left")["addition"]
