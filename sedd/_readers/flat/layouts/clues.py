"""Tells from names what no column says: QC samples and their parents, surrogates, dissolved results, moisture."""

import re
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import polars as pl

from sedd._readers.flat.layouts.fields import FIELDS, FROM_A_PARENT, INSTRUMENT_QC, SPIKED
from sedd._readers.flat.layouts.layout import Layout


def _word(codes: str) -> str:
    return rf"(?:^|[^a-z])(?:{codes})(?:[^a-z]|$)"


class _Names(NamedTuple):
    spelled: str  # can mean nothing else
    usual: str  # is QC unless the sample looks like a field sample: LCS is also a leachate collection system
    short: str  # is QC only if it looks like QC, or ends the laboratory's ID: MB is also a monitoring bore


_NEVER = "a^"
_TYPES = {
    "Laboratory_Control_Sample_Duplicate": _Names(
        "(?:control s[a-z]+|blank spike) dup", "[vsp]?lcsd|lfbd|lcs.?dup[a-z]*", "bsd"
    ),
    "Laboratory_Control_Sample": _Names(
        "lab[a-z]* control|blank spike|spiked blank", "[vspa]?lcs[ws]?|lfb|opr", "bs"
    ),
    "Matrix_Spike_Duplicate": _Names("matrix spike dup", _NEVER, "msd|sd"),
    "Matrix_Spike": _Names("matrix spike", _NEVER, "ms"),
    "Method_Blank": _Names(
        r"(?:method|lab|laboratory|prep|procedural)\W?blank|\b[mvspa]blk", "lrb|^blank", "mb|lb|pb[ws]|blk"
    ),
    "Duplicate": _Names(r"\blab[a-z]*\W?dup", _NEVER, "dup|du"),
    "Continuing_Calibration_Verification": _Names(_NEVER, "ccv", _NEVER),
    "Initial_Calibration_Verification": _Names(_NEVER, "icv", _NEVER),
    "Continuing_Calibration_Blank": _Names(_NEVER, "ccb", _NEVER),
    "Initial_Calibration_Blank": _Names(_NEVER, "icb", _NEVER),
}
LIKE_A_SPIKE = "(?i)" + _word("lcsd?") + r"|[^a-z]msd?$"
LIKE_A_BLANK = "(?i)" + _word("mb|lb|blk")
_OF_A_PARENT = (
    r"(?i)^(.+?)[-_ (]*(?:msd|ms|sd|(?:lab ?)?dup(?:licate)?|du|matrix spike(?: dup[a-z]*)?)[-_ ]?\d?\)?$"
)
_SURROGATE = (
    r"(?i)\(surr?\.?\)|surrogate|^surr?[:. ]|\b13c\d*[-_ ]+\w|[a-z]-(?:13c\d*|d\d{1,2})$"
    r"|^d\d{1,2}-[a-z]|^m\d-?(?:pf|\d:2)"
    r"|\b18o2|bromofluorobenzene|dibromofluoromethane|2-fluorobiphenyl|2-fluorophenol|tetrachloro-m(?:eta)?-xylene"
)
_SURROGATE_IF_IN_PERCENT = (
    r"(?i)decachlorobiphenyl|tribromophenol|terphenyl|chlorooct|trifluorotol|difluorobenz"
    r"|(?:ene|ane|ol|yl) ?\((?:ss?|d\d+)\)$"
)
_DISSOLVED = r"(?i)\b(?:dissolved|diss|filtered)\b|\(d\)$"
_DISSOLVED_BY_NATURE = (
    r"(?i)dissolved (?:solids|oxygen|(?:in)?organic carbon|gas)"
    r"|(?:solids|oxygen|carbon)\W+(?:total )?dissolved"
)
_CONTENTS = {
    "percent_moisture": r"(?i)^\W*(?:percent |pct )?moisture(?: content)?\W*$",
    "percent_solids": r"(?i)^\W*(?:percent |pct )?(?:total )?solids(?:\W+total)?\W*$",
}
_PERCENT = "(?i)^(%|percent)"


def type_named(code: str) -> str | None:
    """A sample type that is spelled out, with other words around it."""
    patterns = {kind: f"{names.spelled}|{_word(names.usual)}" for kind, names in _TYPES.items()}
    patterns = {
        f"{each.title()}_Blank": f"{each}.*blank|blank.*{each}" for each in ("field", "trip", "equipment")
    } | patterns
    return next((kind for kind, pattern in patterns.items() if re.search(pattern, code, re.IGNORECASE)), None)


def coded(rows: pl.DataFrame, layout: Layout, field: str, *meanings: str) -> pl.Expr:
    """Whether a row's code, still as written, has one of these meanings."""
    if field not in rows:
        return pl.lit(False)
    codes = [each for each in rows[field].drop_nulls().unique() if layout.meaning(field, each) in meanings]
    return pl.col(field).is_in(codes).fill_null(False)


def has(rows: pl.DataFrame, field: str, pattern: str) -> pl.Expr:
    if field not in rows:
        return pl.lit(False)
    texts = rows[field].drop_nulls().unique()
    found = texts.filter(texts.str.contains(pattern))
    return pl.col(field).is_in(found.implode()).fill_null(False) if len(found) else pl.lit(False)


def is_recovered(rows: pl.DataFrame) -> pl.Expr:
    return (
        has(rows, "recovery", "[1-9]")
        | has(rows, "spike_added", "[1-9]")
        | has(rows, "units", "(?i)^(%|percent) ?rec")
    )


def sample_of(rows: pl.DataFrame) -> list[str]:
    return [name for name in ("sample_key", "sample_id", "lab_sample_id") if name in rows]


def analyte_of(rows: pl.DataFrame) -> pl.Expr:
    return pl.coalesce(name for name in ("analyte_name", "analyte_id") if name in rows)


def with_clues(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Fills the empty cells of the layout's `from_names`. Cells are still text."""
    if rows.is_empty() or not sample_of(rows) or {"analyte_name", "analyte_id"}.isdisjoint(rows.columns):
        return rows
    rows = _with_whole_names(rows, layout)
    tellers: dict[str, Callable[[pl.DataFrame, Layout], pl.Expr]] = {
        "sample_type": _sample_type,
        "parent_id": _parent,
        "analyte_type": _surrogate,
        "fraction": _dissolved,
        "basis": _dry,
        **{name: partial(_content, name) for name in _CONTENTS},
    }
    for field in (each for each in tellers if each in layout.from_names):
        if field in rows and not rows[field].null_count():
            continue
        told = tellers[field](rows, layout)
        rows = rows.with_columns((pl.coalesce(field, told) if field in rows else told).alias(field))
    for name in (each for each in _CONTENTS if each in layout.from_names and "method" in rows):
        # Listed under the method whose results it corrects, it would be judged by that method's QC.
        is_content = _is_content(name, rows)
        if rows.select(is_content.any()).item():
            is_guest = is_content & ~has(rows, "units", _PERCENT).all().over("method")
            own = pl.lit(name.replace("_", " ").title())
            rows = rows.with_columns(method=pl.when(is_guest).then(own).otherwise("method"))
    return rows


def _with_whole_names(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if layout.fill_down:
        is_named = pl.any_horizontal(pl.col(sample_of(rows)).is_not_null())
        facts = [each for each in takewhile("method".__ne__, FIELDS) if each in rows]
        rows = rows.with_columns(pl.col(facts).forward_fill().over(is_named.cum_sum()))
    if {"sample_id", "sample_suffix"} <= set(rows.columns):
        is_shared = pl.col("sample_suffix").drop_nulls().n_unique().over("sample_id") > 1
        whole = pl.concat_str("sample_id", "sample_suffix", separator=" ")
        rows = rows.with_columns(sample_id=pl.when(is_shared).then(whole).fill_null(pl.col("sample_id")))
    return rows


def _sample_type(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    keys = [*sample_of(rows), *["collected_date"] * ("collected_date" in rows)]
    is_standard = has(rows, "analyte_name", _SURROGATE) | coded(rows, layout, "analyte_type", "Surrogate")
    marked = rows.select(*keys, is_spiked=is_recovered(rows) & ~is_standard)
    samples = marked.group_by(keys).agg(pl.col("is_spiked").any())
    samples = samples.with_columns(kind=_type_by_name(samples))
    if not samples["kind"].count():
        return pl.lit(None, pl.String)
    return pl.lit(marked.join(samples, on=keys, how="left", nulls_equal=True, maintain_order="left")["kind"])


def _type_by_name(rows: pl.DataFrame) -> pl.Expr:
    """`rows` has one for each sample."""
    sample, is_spiked = sample_of(rows), pl.col("is_spiked")
    is_dated = has(rows, "collected_date", "[0-9]")
    is_undated = ~is_dated & is_dated.any()
    is_own_name = pl.col(sample[0]) == pl.col(sample[-1])
    found = []
    for kind, names in _TYPES.items():
        short = rf"(?i){_word(names.short)}|[0-9](?:{names.short})$"
        looks_it = is_spiked if kind in SPIKED else is_undated & (kind != "Duplicate")
        # A laboratory's own ID may end in the client's name for the sample.
        by_lab = has(rows, "lab_sample_id", rf"(?i)[^a-z](?:{names.short})\d?$|^(?:{names.short}) \d") & (
            ~has(rows, "sample_id", short) | is_own_name | (~is_dated & (kind != "Duplicate"))
        )
        is_named = (
            has(rows, each, f"(?i){names.spelled}")
            | has(rows, each, f"(?i){_word(names.usual)}") & (~is_dated | is_spiked)
            | has(rows, each, short) & looks_it
            for each in sample
        )
        found.append(pl.when(pl.any_horizontal(*is_named, by_lab)).then(pl.lit(kind)))
    return pl.coalesce(found)


def _parent(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    """A spike named MW-1 MS, or just MW-1, was made from MW-1, if there is one."""
    is_child = coded(rows, layout, "sample_type", *FROM_A_PARENT)
    if not rows.select(is_child.any()).item():
        return pl.lit(None, pl.String)
    stems = []
    for name in sample_of(rows):
        others = rows.filter(~is_child)[name].drop_nulls().unique().implode()
        stem = pl.when(is_child).then(pl.col(name)).str.extract(_OF_A_PARENT, 1)
        stems.append(pl.when(stem.is_in(others)).then(stem))
        stems.append(pl.when(is_child & pl.col(name).is_in(others)).then(name))
    return pl.coalesce(stems)


def _surrogate(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    """What is recovered from every sample that was not spiked, or is named as a surrogate."""
    is_named = pl.any_horizontal(has(rows, each, _SURROGATE) for each in ("analyte_name", "analyte_id"))
    is_named |= has(rows, "analyte_name", _SURROGATE_IF_IN_PERCENT) & has(rows, "units", _PERCENT)
    is_plain = ~coded(rows, layout, "sample_type", *SPIKED, *INSTRUMENT_QC)
    marked = rows.select(
        analyte=analyte_of(rows),
        method="method" if "method" in rows else pl.lit(""),
        is_named=is_named,
        is_plain=is_plain,
        is_recovered=is_recovered(rows) & is_plain,
    )
    found = marked["is_named"]
    if "sample_type" in rows and marked["is_recovered"].any():
        is_always = (pl.col("is_recovered").sum() > 0.9 * pl.col("is_plain").sum()).over("analyte", "method")
        others = marked.select(is_always).to_series() & ~found
        # Where most results have a recovery, it is their batch's, or they are a spike's.
        found = found | others if 2 * others.sum() < len(others) else found
    return pl.when(pl.lit(found)).then(pl.lit("Surrogate"))


def _dissolved(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    said = (
        has(rows, each, _DISSOLVED)
        & ~has(rows, each, _DISSOLVED_BY_NATURE)
        & ~has(rows, each, r"(?i)total\W+(and\W+)?diss")
        for each in ("analyte_name", "method", "test_name")
    )
    return pl.when(pl.any_horizontal(said)).then(pl.lit("Dissolved"))


def _dry(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    is_dry, is_wet = (has(rows, "units", rf"(?i)\b({words})\b") for words in ("dry|dw", "wet|ww"))
    return pl.when(is_dry).then(pl.lit("Dry")).when(is_wet).then(pl.lit("Wet"))


def _is_content(name: str, rows: pl.DataFrame) -> pl.Expr:
    return has(rows, "analyte_name", _CONTENTS[name]) & has(rows, "units", _PERCENT)


def _content(name: str, rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    return pl.when(_is_content(name, rows) & has(rows, "result", r"^[\d.,]+$")).then("result")
