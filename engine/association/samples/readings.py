"""Reported results and each analysis's own analytes, in one narrow shape."""

import polars as pl

from sedd._model.decimals import shown
from sedd._model.units import conversion

from ...context import Context, once
from ...criteria.schema import alias
from ..declared import Count, Flag, Id, Number, Text, columns, declares, pick, without
from ..isotope_dilution.compound_names import takes_limits_of, with_own_name
from ..isotope_dilution.label_types import with_label_types
from .detection import with_detection, with_nondetect_limits
from .flags import with_flag_meanings, with_flags_as_marks
from .runs import RESULT_ANALYSES, RUNS, result_analyses, with_run
from .same_analyte import analyte_id
from .same_analyte import analyte_key as analyte_key

RUN_COLUMNS = ("role", "scope", "fraction", "phase", "dilution")

# The QC figures that may stand on a ReportedResult or on its Analyte.
QC_FIGURES = {
    "expected": "expected_result",
    "expected_text": "expected_result_text",
    "expected_units": "expected_result_units",
    "recovery_text": "percent_recovery_text",
    "recovery_low": "percent_recovery_limit_low_text",
    "recovery_high": "percent_recovery_limit_high_text",
    "recovery_mark": "percent_recovery_mark",
    "rpd_text": "rpd_text",
    "rpd_high": "rpd_limit_high_text",
    "rpd_type": "rpd_type",
    "rpd_mark": "rpd_mark",
    "original_text": "original_result_text",
    "difference_text": "percent_difference_text",
    "difference_high": "percent_difference_limit_high_text",
    "result_low": "result_limit_low_text",
    "result_high": "result_limit_high_text",
}


ANALYTE_NAMES = columns(
    analyte=Text("the analyte's key: one of its IDs, in capitals"),
    analyte_id=Text("its ID, as delivered"),
    analyte_name=Text("its name, else its ID"),
    cas=Text("its CAS number"),
)
READING = columns(
    pick(RUNS, "analysis", "owner", "file", *RUN_COLUMNS),
    without(ANALYTE_NAMES, "cas"),
    {name: Text(f"the delivered {element}") for name, element in QC_FIGURES.items()},
    line=Count("the reading's line"),
    analyte_type=Text("Target, TIC, Surrogate, Spike and the like"),
    detected=Flag("null where the deliverable does not say"),
    result_type=Text("=, <, > or Not_Detected, as delivered"),
    lab_qualifiers=Text("the laboratory's flags"),
    flag_meanings=Text("what they mean: ask `flagged`"),
    value=Number("what was found"),
    value_text=Text("that, as written"),
    units=Text("of `value`, `dl` and `ql`"),
    dl=Number("the detection limit"),
    dl_text=Text("that, as written"),
    ql=Number("the quantitation limit, else the reporting limit; a non-detect's is never under its value"),
    ql_text=Text("that, as written"),
    expected=Number("the amount spiked, in `expected_units`"),
)
REPORTED = columns(READING, RESULT_ANALYSES)
ANALYTES = columns(
    READING, node=Id("the Analyte"), percent_match=Number("how well its spectrum fits the library's")
)
READINGS = columns(REPORTED, pick(ANALYTES, "percent_match"))


@once
@declares(REPORTED)
def reported(context: Context) -> pl.DataFrame:
    """Every ReportedResult, QC samples' included."""
    frame = _narrow(context, context.deliverable.results).rename({"node": "result"}).drop("parent")
    frame = frame.with_columns(analysis=result_analyses(context)["analysis"])
    return with_nondetect_limits(_understood(context, frame)).drop("rl", "rl_text")


@once
@declares(ANALYTES)
def analytes(context: Context) -> pl.DataFrame:
    """Every Analyte of an analysis."""
    source = context.deliverable.analytes
    frame = _narrow(context, source).rename({"parent": "analysis"}).with_columns(source["percent_match"])
    return _understood(context, frame).drop("rl", "rl_text").filter(pl.col("scope").is_not_null())


@declares(READINGS)
def readings(context: Context, wanted: pl.Expr) -> pl.DataFrame:
    """The wanted results and analytes, each once: a result takes what it lacks from its own analyte.

    `result` is null for an analyte that was not reported, such as a surrogate or the second column's.
    """
    keys = ["analysis", "analyte"]
    results, own = reported(context).filter(wanted), analytes(context).filter(wanted)
    if own.is_empty():
        return results.with_columns(percent_match=pl.lit(None, pl.Float64))
    if results.is_empty():
        return pl.concat([results, own.drop("node")], how="diagonal")
    figures = own.select(*keys, *QC_FIGURES, "percent_match").unique(keys, keep="first")
    filled = (
        results.join(figures, on=keys, how="left", suffix="_own", maintain_order="left")
        .with_columns(pl.coalesce(name, f"{name}_own") for name in QC_FIGURES)
        .drop(f"{name}_own" for name in QC_FIGURES)
    )
    unreported = own.join(results.select(keys), on=keys, how="anti", maintain_order="left").drop("node")
    return pl.concat([filled, unreported], how="diagonal")


@once
@declares(ANALYTE_NAMES)
def analyte_names(context: Context) -> pl.DataFrame:
    """Each `analyte` once, as the spelling that lent it its key has it."""
    is_own = pl.col("analyte_id").str.to_uppercase() == pl.col("analyte")
    return (
        _spellings(context)
        .sort(~is_own, "analyte_id", "analyte_name", "cas", nulls_last=True)
        .group_by("analyte")
        .agg(pl.all().drop_nulls().first())
        .with_columns(analyte_name=pl.coalesce("analyte_name", "analyte_id"))
        .sort("analyte")
    )


@once
def _spellings(context: Context) -> pl.DataFrame:
    return pl.concat(
        frame.select(
            analyte=analyte_key(context),
            analyte_id=analyte_id(),
            analyte_name=pl.coalesce("analyte_name", "client_analyte_name"),
            cas="cas_registry_number",
        ).unique()
        for frame in (context.deliverable.results, context.deliverable.analytes)
    ).unique()


def with_analyte_names(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `analyte_id` and `analyte_name` to a frame that has `analysis` and `analyte`: that analysis's own."""
    names = ("analyte_id", "analyte_name")
    known = analyte_names(context)[["analyte", *names]]
    # Only the key is joined, since a query costs more with every column that it carries.
    usual = frame[["analyte"]].join(known, on="analyte", how="left", maintain_order="left")
    frame = frame[[name for name in frame.columns if name not in names]].hstack(usual[list(names)])
    if (own := _own_names(context)).is_empty():
        return frame
    keys = frame.select(pl.col("analysis").cast(pl.UInt32), "analyte")
    found = keys.join(own, on=keys.columns, how="left", maintain_order="left")
    return frame.with_columns(found[name].fill_null(frame[name]) for name in names)


@once
def _own_names(context: Context) -> pl.DataFrame:
    """Of the analytes that are spelled in several ways."""
    keys, deliverable = ["analysis", "analyte"], context.deliverable
    several = _spellings(context).filter(pl.col("analyte").is_duplicated())["analyte"].unique()
    if several.is_empty():
        return pl.DataFrame()
    sources = (
        (deliverable.results, result_analyses(context)["analysis"]),
        (deliverable.analytes, deliverable.analytes["parent"]),
    )
    named = pl.concat(
        frame.select(
            analysis=analysis,
            analyte=analyte_key(context),
            analyte_id=analyte_id(),
            analyte_name=pl.coalesce("analyte_name", "client_analyte_name"),
        )
        for frame, analysis in sources
    )
    return named.filter(pl.col("analyte").is_in(several.implode())).unique(keys, keep="first")


@once
def aliases(context: Context) -> dict[str, frozenset[str]]:
    """For each `analyte`, the spellings by which criteria may name it."""
    found: dict[str, frozenset[str]] = {}
    for key, own_id, name, cas in _spellings(context).rows():
        given = (own_id.upper(), own_id, name or own_id, cas)
        spelled = context.criteria.spellings([*with_own_name(given), *takes_limits_of(given)])
        found[key] = found.get(key, frozenset()) | spelled
    return dict(sorted(found.items()))


def is_analyte(context: Context, *names: str) -> pl.Expr:
    """Whether `analyte` is one of these, each given by CAS number or name."""
    wanted = {alias(name) for name in names}
    return pl.col("analyte").is_in([key for key, known in aliases(context).items() if known & wanted])


def _understood(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    frame = with_label_types(with_run(context, frame, *RUN_COLUMNS))
    return with_flags_as_marks(with_detection(with_flag_meanings(context, frame)))


def _narrow(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    uses_rl = pl.col("quantitation_limit").is_null()

    def limit(suffix: str) -> pl.Expr:
        return pl.when(uses_rl).then(f"reporting_limit{suffix}").otherwise(f"quantitation_limit{suffix}")

    narrow = frame.select(
        *("node", "parent", "owner", "file", "line", "lab_qualifiers", "result_type"),
        analyte=analyte_key(context),
        analyte_id=analyte_id(),
        analyte_name=pl.coalesce("analyte_name", "client_analyte_name", analyte_id()),
        analyte_type=pl.col("analyte_type").fill_null("Target"),
        value="result",
        value_text="result_text",
        units=pl.coalesce("result_units", limit("_units"), "detection_limit_units"),
        dl="detection_limit",
        dl_text="detection_limit_text",
        dl_units="detection_limit_units",
        ql=limit(""),
        ql_text=limit("_text"),
        ql_units=limit("_units"),
        rl="reporting_limit",
        rl_text="reporting_limit_text",
        rl_units="reporting_limit_units",
        **QC_FIGURES,
    )
    for name in ("dl", "ql", "rl"):
        narrow = in_the_results_units(narrow, name)
    return narrow


def in_the_results_units(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """A limit whose units cannot be compared with the result's becomes null, and so is not evaluated."""
    if not (frame[f"{name}_units"] != frame["units"]).any():
        return frame.drop(f"{name}_units")
    factor = pl.col("factor")
    converted = (pl.col(name) * factor).round_sig_figs(12)
    return (
        frame.with_columns(factor=conversion(f"{name}_units", "units"))
        .with_columns(
            converted.alias(name),
            pl.when(factor == 1).then(f"{name}_text").otherwise(shown(converted, 12)).alias(f"{name}_text"),
        )
        .drop("factor", f"{name}_units")
    )
