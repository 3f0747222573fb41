"""Works out what each row reports: a detect or not, its limits, and its recovery."""

import polars as pl

from sedd._model.cas import looks_like_cas
from sedd._model.flags import known_flags, split_flags
from sedd._model.result_words import ABSENT, BELOW
from sedd._readers.flat.layouts.fields import INSTRUMENT_QC, SECOND_OF_A_PAIR, SPIKED
from sedd._readers.flat.layouts.layout import Layout

_PAIRED = ("original_result", "spike_added", "spike_measured", "recovery")
_LIMITS = ("detection_limit", "quantitation_limit", "reporting_limit")
_PERCENT = r"(?i)^(%|percent|pct|per ?cent|% ?rec\w*\.?|percent recovery)$"


def with_figures(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    return _with_detection(_with_recoveries(_with_own_figures(rows), layout), layout)


def _number(name: str, when: pl.Expr, source: str | None) -> list[pl.Expr]:
    """A number and its text, taken from another or emptied where the condition holds."""
    return [
        pl.when(when).then(source and source + suffix).otherwise(name + suffix).alias(name + suffix)
        for suffix in ("", "_text")
    ]


def _has(name: str) -> pl.Expr:
    return pl.col(f"{name}_text").is_not_null()


def _marked(name: str) -> pl.Expr:
    return pl.col(name).str.contains(r"\*|^[+-]$").fill_null(False)


def _with_own_figures(rows: pl.DataFrame) -> pl.DataFrame:
    """A duplicate's figures are in its dup_ columns, if any; the others may then repeat its partner's."""
    is_second = pl.col("sample_type").is_in(SECOND_OF_A_PAIR)
    spike, dup = ((pl.col(f"{p}spike_added") != 0).fill_null(_has(f"{p}recovery")) for p in ("", "dup_"))
    takes_dup = dup & (is_second | ~spike)
    own_mark = _marked("dup_recovery_mark") & (takes_dup | is_second) | _marked("recovery_mark") & ~(
        takes_dup & spike
    )
    return rows.with_columns(
        *(
            column
            for name in _PAIRED
            for column in _number(
                name, (takes_dup | is_second & (~spike | ~_has(name))) & _has(f"dup_{name}"), f"dup_{name}"
            )
        ),
        is_marked=own_mark,
        holds_partner=dup & ~takes_dup,
    )


def _with_recoveries(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    kind, result, recovery = pl.col("analyte_type"), pl.col("result"), pl.col("recovery")
    in_spiked = pl.col("sample_type").is_in(SPIKED)
    # Some laboratories fill the QC columns of ordinary results with zeros.
    is_padding = (
        (kind.fill_null("Target") == "Target")
        & (recovery.fill_null(0) == 0)
        & (pl.col("spike_added").fill_null(0) == 0)
        & (pl.col("recovery_high").fill_null(0) == 0)
        & ((pl.col("spike_added") == 0).fill_null(False) | ~in_spiked)
    )
    no_limits = (pl.col("recovery_high") == 0) & (pl.col("recovery_low").fill_null(0) == 0)
    rows = rows.with_columns(
        *(column for name in ("recovery", "spike_measured") for column in _number(name, is_padding, None)),
        *(column for name in ("recovery_low", "recovery_high") for column in _number(name, no_limits, None)),
        *(
            column
            for name in ("spike_added", "rpd_limit", "aliquot_amount", "final_amount", *_LIMITS)
            for column in _number(name, pl.col(name) == 0, None)
        ),
    )
    # Beside a duplicate, a parent of 0 may be padding too. The parent's own row says what it held.
    is_duplicate = pl.col("sample_type").is_in(["Duplicate", "Field_Duplicate"])
    rows = rows.with_columns(
        _number("original_result", is_duplicate & (pl.col("original_result") == 0), None)
    )
    in_percent = pl.col("units").str.contains(_PERCENT).fill_null(False)
    is_recovery = in_percent & (
        ((result - recovery).abs() <= 0.5).fill_null(False)
        & (result != pl.col("spike_added")).fill_null(True)
        | (kind == "Surrogate").fill_null(False)
        | in_spiked
        & ~_has("recovery")
        & ~_has("spike_added")
        & (layout.percent_result_is_recovery | _has("recovery_high"))
    )
    is_spiked = _has("recovery") | _has("spike_added") | _has("recovery_high") & ~_has("result") | is_recovery
    rows = rows.with_columns(
        *_number("recovery", is_recovery & ~_has("recovery"), "result"),
        is_recovery=is_recovery,
        analyte_type=pl.when((kind.fill_null("Target") == "Target") & in_spiked & is_spiked)
        .then(pl.lit("Spike"))
        # Some laboratories type a blank's analytes as they do the batch's spikes.
        .when((kind == "Spike") & ~in_spiked & ~is_spiked & ~pl.col("sample_type").is_in(INSTRUMENT_QC))
        .then(pl.lit("Target"))
        .otherwise(kind.fill_null("Target")),
    )
    is_recovery = pl.col("is_recovery")
    rows = rows.with_columns(
        *_number("result", is_recovery, None),
        # With the result in percent, nothing says what units the spike is in.
        *(column for name in _LIMITS for column in _number(name, is_recovery, None)),
        units=pl.when(~is_recovery).then("units"),
    )
    is_measured = (
        (kind != "Target") & _has("spike_measured") & ((pl.col("spike_measured") > 0) | ~_has("result"))
    )
    has_recovery = _has("recovery") | (kind != "Target")
    return rows.with_columns(
        *_number("result", is_measured & pl.col("spike_measured").is_not_null(), "spike_measured"),
        recovery_mark=pl.when(pl.col("is_marked") & has_recovery).then(pl.lit("*")),
        rpd_mark=pl.when(_marked("rpd_mark") | pl.col("is_marked") & ~has_recovery & _has("rpd")).then(
            pl.lit("*")
        ),
    )


def _with_detection(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    prefix = pl.col("result_prefix").fill_null("")
    below, above = prefix.str.contains(f"(?i)^(<|{BELOW}$)"), prefix.str.contains("(?i)^(>|≥|gt$)")
    given, in_cell = pl.when(pl.col("lab_qualifiers") != "=").then("lab_qualifiers"), pl.col("result_flags")
    # A prefix that is no comparison is one more flag. So is a < on a detect, which a person must settle.
    disputed = (prefix == "<") & pl.col("detected").eq_missing("Yes")
    in_cell = pl.coalesce(in_cell, pl.when(~below | disputed, ~above, ~prefix.is_in(["", "="])).then(prefix))
    flags = pl.when(given.str.contains(in_cell, literal=True)).then(given)
    rows = rows.with_columns(lab_qualifiers=pl.coalesce(flags, pl.concat_str(given, in_cell), given, in_cell))
    known = known_flags(defined_flags(layout))
    nondetect_flags = [
        cell
        for cell in rows["lab_qualifiers"].drop_nulls().unique()
        if any(each.meaning == "nondetect" for each in split_flags(cell, known))
    ]
    flagged = pl.col("lab_qualifiers").is_in(nondetect_flags).fill_null(False)
    # "Not analyzed" is no non-detect, whatever the detect flag had to be filled with.
    words = pl.col("no_result")
    is_absent = (
        words.is_not_null()
        & (pl.col("analyte_type") == "Target")
        & ~_has("recovery")
        & ~(words.str.contains(ABSENT) & (flagged | below))
    )
    is_nondetect = ~is_absent & (below & ~disputed | (pl.col("detected") == "No").fill_null(flagged))
    has_figure = _has("result") | _has("recovery") | (pl.col("detected") == "Yes")
    cas_numbers = [each for each in rows["analyte_id"].drop_nulls().unique() if looks_like_cas(each)]
    is_padding = is_nondetect & (pl.col("result") == 0)
    return rows.with_columns(
        result=pl.when(is_padding).then(None).otherwise("result"),
        result_text=pl.when(is_absent).then(words).when(is_padding).then(None).otherwise("result_text"),
        limit_units=pl.coalesce("limit_units", "units"),
        result_type=pl.when(is_nondetect)
        .then(pl.lit("Not_Detected"))
        .when(above)
        .then(pl.lit(">"))
        .when(has_figure & ~is_absent)
        .then(pl.lit("=")),
        is_contradictory=(pl.col("detected") == "Yes") & (flagged | below),
        analyte_id=pl.coalesce("analyte_id", "analyte_name"),
        cas=pl.when(pl.col("analyte_id").is_in(cas_numbers)).then("analyte_id"),
    )


def defined_flags(layout: Layout) -> dict[str, str]:
    """All that the layout says of flags, beyond what is usual."""
    usual = known_flags({})
    own = (
        flag
        for flag in layout.nondetect_qualifiers
        if flag not in usual or usual[flag].meaning != "nondetect"
    )
    return dict.fromkeys(own, "nondetect") | layout.flags
