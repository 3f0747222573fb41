"""A review as the rows of each table, without the `review_id` that loading gives them."""

import hashlib
import io
from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import polars as pl

from sedd._model.decimals import number

from ...engine.association.samples.records import samples
from ...engine.association.samples.runs import runs
from ...engine.judging.decisions.keys import stated_sdg
from ...engine.judging.record import Entry, Scope
from ...engine.review import Review
from .superseding.submission import RESULT_COLUMNS, Submission, samples_of

_ROWS_AT_ONCE = 20_000
_SUBJECT = ("sdg", "laboratory_key", "method_key")
_OF_A_SHARED_GAP = (
    *("sample_id", "method", "analysis_id", "analyte_id", "analyte_name"),
    *("units", "limit_low", "limit_high", "limit_source"),
)


@dataclass(frozen=True)
class Rows:
    """`tables` is in an order that foreign keys allow, and each frame in that of its key."""

    deliverable: dict[str, str]
    validation_label: str
    tables: dict[str, pl.DataFrame]
    entries: tuple[Entry, ...] = ()  # of the record of decisions
    scope: Scope | None = None  # if it is given, the review must have all entries that bear on it
    modified: str | None = None  # the input's own time, in UTC

    def digest(self) -> str:
        """The same for two reviews that found the same, whatever the file was called."""
        total = hashlib.sha256()
        for frame in self.tables.values():
            names = [name for name in frame.columns if name != "file"]
            total.update(f"{','.join(names)}\n".encode())
            for part in frame[names].iter_slices(_ROWS_AT_ONCE):
                part.write_csv(text := io.BytesIO(), include_header=False)
                total.update(text.getbuffer())
        return total.hexdigest()

    def submissions(self, arrival: int) -> list[Submission]:
        tables = self.tables
        results = (
            tables["results"]
            .join(tables["analyses"], on="analysis_no")
            .join(tables["samples"].drop("line"), on="sample_no")
            .select("package_no", *RESULT_COLUMNS)
        )
        name, sha256 = self.deliverable["name"], self.deliverable["sha256"]
        return [
            Submission(
                **row,
                name=name,
                sha256=sha256,
                arrival=arrival,
                modified=self.modified,
                samples=samples_of(results.filter(package_no=number)),
            )
            for number, row in zip(
                tables["packages"]["package_no"],
                tables["packages"].drop("package_no", "laboratory", "project_id", "site_id").to_dicts(),
                strict=True,
            )
        ]


_made: WeakKeyDictionary[Review, Rows] = WeakKeyDictionary()


def rows_of(review: Review) -> Rows:
    if review not in _made:
        _made[review] = _rows(review)
    return _made[review]


def _rows(review: Review) -> Rows:
    trail, source = review._trail, review.deliverable
    placed = _placed_samples(review)
    rules = _rules(review)
    numbered = rules.select("rule", "rule_no")
    figures = _in_order(trail.figures, "figure_id")
    rule_no = pl.col("rule").replace_strict(
        {name: number for number, name in enumerate(sorted(trail.rules), 1)}, return_dtype=pl.UInt32
    )
    results = trail.results.lazy().rename({"result": "result_no"})
    tables = {
        "packages": _packages(placed),
        "samples": _samples(placed),
        "analyses": _analyses(_in_order(runs(trail.context), "analysis")),
        "results": _results(results),
        "rules": rules,
        "qc_figures": _figures(figures.rename({"figure_id": "figure_no"}).with_columns(rule_no=rule_no)),
        "findings": _findings(trail.findings.lazy()),
        "result_findings": trail.links.lazy()
        .join(numbered, on="rule")
        .select("rule_no", "action", "needs_judgment", "note", result_no="result", figure_no="figure_id")
        .sort("result_no", "figure_no"),
        "decisions": results.filter(pl.coalesce("decision_reason", "reviewer").is_not_null())
        .select("result_no", "qualifier", *_number("result", "final"), "reviewer", reason="decision_reason")
        .sort("result_no"),
        "questions": _questions(review),
    }
    return Rows(
        {"sha256": source.sha256, "name": source.name, "format": source.format, "stage": source.stage},
        review.validation_label,
        dict(zip(tables, pl.collect_all(tables.values(), engine="in-memory"), strict=True)),
        review._record.entries,
    )


def _in_order(frame: pl.DataFrame, key: str) -> pl.LazyFrame:
    """A needless sort would copy a long table."""
    return frame.lazy() if frame[key].is_sorted() else frame.lazy().sort(key)


def record_rows(entries: Iterable[Entry]) -> pl.DataFrame:
    names = (
        "entry_id",
        "deliverable_sha256",
        "kind",
        "says",
        "reviewer",
        "reason",
        "made_at",
        "withdraws",
        "entry",
    )
    rows = [
        (
            each.id,
            each.deliverable,
            each.kind,
            each.in_words(),
            each.who,
            each.why,
            each.time or None,
            each.withdraws or None,
            each.text(),
        )
        for each in entries
    ]
    return pl.DataFrame(rows, schema=dict.fromkeys(names, pl.String), orient="row")


def _number(name: str, source: str) -> tuple[pl.Expr, pl.Expr]:
    return pl.when(pl.col(source).is_finite()).then(source).alias(name), pl.col(f"{source}_text").alias(
        f"{name}_text"
    )


def _plain(name: pl.Expr) -> pl.Expr:
    return name.str.to_lowercase().str.replace_all(r"[\W_]", "")


def method_key(name: pl.Expr) -> pl.Expr:
    """E200.8 and EPA 200.8 are one method, and stay so if it is given a method file later."""
    return _plain(name).str.replace(r"^(?:usepa|epa|e|sw846|sw)?(?:method)?(\d)", "$1")


def _placed_samples(review: Review) -> pl.LazyFrame:
    header = review.deliverable.header.lazy().select(
        "project_id",
        "site_id",
        document="node",
        header_lab_id="lab_id",
        version="lab_data_package_version",
        reported_date="lab_reported_date",
    )
    locations = review.deliverable.samples.lazy().select("owner", "location_id")
    counts = review._trail.results.lazy().group_by("owner").len("result_count")
    laboratory = pl.coalesce("header_lab_id", "laboratory", pl.lit(""))
    return (
        _in_order(samples(review._trail.context), "owner")
        .join(header, on="document", how="left", maintain_order="left")
        .join(locations, on="owner", how="left", maintain_order="left")
        .join(counts, on="owner", how="left", maintain_order="left")
        .with_columns(laboratory_key=_plain(laboratory), method_key=method_key(pl.col("suite")))
        .with_columns(sdg_stated=stated_sdg(review._trail.context).is_not_null())
        .with_columns(package_no=pl.struct(_SUBJECT).rank("dense"))
    )


def _packages(placed: pl.LazyFrame) -> pl.LazyFrame:
    return (
        placed.sort(
            "reported_date",
            "version",
            "is_standard",
            "owner",
            descending=[True, True, False, False],
            nulls_last=True,
        )
        .group_by("package_no")
        .agg(
            pl.col(
                *_SUBJECT, "method", "laboratory", "project_id", "site_id", "version", "reported_date"
            ).first(),
            pl.col("result_count").sum(),
            pl.col("sdg_stated").first(),
        )
        .sort("package_no")
    )


def _samples(placed: pl.LazyFrame) -> pl.LazyFrame:
    return placed.select(
        *(
            "package_no",
            "sample_id",
            "lab_sample_id",
            "role",
            "location_id",
            "method",
            "criteria",
            "fraction",
        ),
        *("temperature", "ph", "file", "line"),
        sample_no="owner",
        sample_type="qc_type",
        parent_sample_id="parent_id",
        matrix="matrix_id",
        matrix_class="matrix",
        collected_date="collected",
        received_date="received",
        percent_solids="solids",
    )


def _analyses(frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.select(
        *("analysis_id", "analysis_type", "instrument", "basis", "amount", "amount_units", "line"),
        *("preparation_batch", "analysis_batch", "run_batch"),
        analysis_no="analysis",
        sample_no="owner",
        gc_column="column",
        total_or_dissolved="phase",
        prepared_date="prepared",
        analyzed_date="analyzed",
        dilution_factor=number("dilution_text"),
        dilution_factor_text="dilution_text",
    )


def _results(frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.select(
        *(
            "result_no",
            "analyte_id",
            "analyte_name",
            "analyte_type",
            "units",
            "lab_qualifiers",
            "lab_detected",
        ),
        *_number("lab_result", "value"),
        *_number("detection_limit", "dl"),
        *_number("quantitation_limit", "ql"),
        *_number("auto_result", "auto_result"),
        *_number("result", "final"),
        pl.col("auto_qualifier", "qualifier", "reasons").fill_null(""),
        *("detected", "validation_label", "needs_judgment", "file", "line", "reason_codes"),
        analysis_no="analysis",
    ).sort("result_no")


def _rules(review: Review) -> pl.LazyFrame:
    used = sorted(review._trail.rules.items())
    return pl.LazyFrame(
        [(name, rule.check, rule.outcome, rule.criterion, rule.citation) for name, rule in used],
        schema=dict.fromkeys(("rule", "check_name", "outcome", "criterion", "citation"), pl.String),
        orient="row",
    ).with_row_index("rule_no", 1)


def _figures(frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.select(
        *("figure_no", "rule_no", "figure", "outcome", "analyte_id", "analyte_name", "units"),
        *_number("observed", "observed"),
        *("limit_low", "limit_high", "limit_source", "line"),
        analysis_no="analysis",
        check_name="check",
        tags="when",
        finding_no="finding_id",
    )


def _findings(frame: pl.LazyFrame) -> pl.LazyFrame:
    is_shared = pl.col("figures") > 1
    return frame.select(
        *("sdg", "message", "limit_citation", "finding_key", "file", "is_note", "results_concerned"),
        pl.col("defect").fill_null(False),
        *(pl.when(is_shared).then(name).alias(name) for name in _OF_A_SHARED_GAP),
        figure_no="finding_id",
        is_shared=is_shared,
    ).sort("figure_no")


def _questions(review: Review) -> pl.LazyFrame:
    names = (
        "question_key",
        "kind",
        "topic",
        "question",
        "status",
        "evidence",
        "meanwhile",
        "request",
        "answered",
    )
    rows = [
        (
            *(each.key, each.kind, each.topic, each.text, each.status, " | ".join(each.evidence) or None),
            *(each.meanwhile, each.request or None, each.answered or None, each.results_at_stake),
        )
        for each in review._questions
    ]
    schema = dict.fromkeys(names, pl.String) | {"results_at_stake": pl.UInt32}
    return pl.LazyFrame(rows, schema=schema, orient="row").with_row_index("question_no", 1)
