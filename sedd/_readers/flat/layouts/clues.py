"""Tells from names what no column says: QC samples and their parents, surrogates, dissolved results, moisture."""

import polars as pl

from sedd._readers.flat.layouts.fields import FROM_A_PARENT, INSTRUMENT_QC, SPIKED
from sedd._readers.flat.layouts.layout import Layout


def _word(codes: str) -> str:
    return rf"(?:^|[^a-z])(?:{codes})(?:[^a-z]|$)"


# Each type's names that can mean nothing else, and its short codes, which a well or a bore may have too.
MAY_BE_A_BLANK = _word("mb|lb|pb[ws]?|blk") + r"|^blank\W*\d*$"
_TYPES = {
    "Laboratory_Control_Sample_Duplicate": (
        _word("[vsp]?lcsd|lfbd|lcs.?dup[a-z]*") + "|(?:control s[a-z]+|blank spike) dup",
        _word("bsd|bd"),
    ),
    "Laboratory_Control_Sample": (
        _word("[vspa]?lcs[ws]?|lfb|opr") + "|lab[a-z]* control|blank spike|spiked blank",
        _word("bs"),
    ),
    "Matrix_Spike_Duplicate": ("matrix spike dup", _word("msd|sd") + r"|msd\d?$"),
    "Matrix_Spike": ("matrix spike", _word("ms") + r"|ms\d?$"),
    "Method_Blank": (
        r"(?:method|lab|laboratory|prep|procedural)\W?blank|" + _word("mblk|lrb|[vspa]blk[a-z]*"),
        MAY_BE_A_BLANK,
    ),
    "Duplicate": (r"lab[a-z]*\W?dup", r"[^a-z](?:dup|du)\d?$"),
    "Continuing_Calibration_Verification": (r"^ccv(?:[^a-z]|$)", "$^"),
    "Initial_Calibration_Verification": (r"^icv(?:[^a-z]|$)", "$^"),
    "Continuing_Calibration_Blank": (r"^ccb(?:[^a-z]|$)", "$^"),
    "Initial_Calibration_Blank": (r"^icb(?:[^a-z]|$)", "$^"),
}
_OF_A_PARENT = (
    r"(?i)^(.+?)[-_ (]*(?:msd|ms|sd|(?:lab ?)?dup(?:licate)?|du|matrix spike(?: dup[a-z]*)?)[-_ ]?\d?\)?$"
)
_SURROGATE = (
    r"(?i)\((?:s|ss|surr?[a-z]*\.?)\)$|surrogate|^surr?[:. ]|\b13c|[-( ]d\d{1,2}\)?$|^d\d{1,2}-|^m\d-?(?:pf|\d:2)"
    r"|\b18o2|bromofluorobenzene|dibromofluoromethane|2-fluorobiphenyl|2-fluorophenol|tetrachloro-m(?:eta)?-xylene"
)
_DISSOLVED = r"(?i)\b(?:dissolved|diss|filtered)\b|\(d\)$"
_DISSOLVED_BY_NATURE = (
    r"(?i)dissolved (?:solids|oxygen|(?:in)?organic carbon|gas)"
    r"|(?:solids|oxygen|carbon)\W+(?:total )?dissolved"
)
_MOISTURE = r"(?i)^\W*(?:percent |pct )?moisture(?: content)?\W*$"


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
    return pl.col(field).is_in(texts.filter(texts.str.contains(pattern)).implode()).fill_null(False)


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
    tellers = {
        "sample_type": _sample_type,
        "parent_id": _parent,
        "analyte_type": _surrogate,
        "fraction": _dissolved,
        "basis": _dry,
        "percent_moisture": _moisture,
    }
    for field in (each for each in tellers if each in layout.from_names):
        told = tellers[field](rows, layout)
        rows = rows.with_columns((pl.coalesce(field, told) if field in rows else told).alias(field))
    if "percent_moisture" in layout.from_names and "method" in rows:
        # Listed under the method whose results it corrects, it would be judged by that method's QC.
        is_guest = _is_moisture(rows) & ~_is_moisture(rows).all().over("method")
        rows = rows.with_columns(
            method=pl.when(is_guest).then(pl.lit("Percent Moisture")).otherwise("method")
        )
    return rows


def _sample_type(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    sample = sample_of(rows)
    is_spiked = (
        is_recovered(rows)
        & ~has(rows, "analyte_name", _SURROGATE)
        & ~coded(rows, layout, "analyte_type", "Surrogate")
    )
    is_undated = pl.lit(False)
    if "collected_date" in rows:
        is_undated = pl.col("collected_date").is_null() & pl.col("collected_date").is_not_null().any()
    found = []
    for kind, (plain, short) in _TYPES.items():
        shown = is_spiked.any().over(sample) if kind in SPIKED else is_undated & (kind != "Duplicate")
        # A laboratory's own ID may end in a field sample's name.
        by_lab = has(rows, "lab_sample_id", f"(?i){short}") & (kind not in SPIKED or "recovery" not in rows)
        if kind == "Duplicate":
            by_lab &= ~has(rows, "sample_id", "(?i)dup") | (pl.col(sample[0]) == pl.col(sample[-1]))
        is_named = [
            has(rows, each, f"(?i){plain}") | has(rows, each, f"(?i){short}") & shown for each in sample
        ]
        found.append(pl.when(pl.any_horizontal(*is_named, by_lab)).then(pl.lit(kind)))
    return pl.coalesce(found)


def _parent(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    """A spike named MW-1 MS, or just MW-1, was made from MW-1, if there is one."""
    is_child = coded(rows, layout, "sample_type", *FROM_A_PARENT)
    stems = []
    for name in sample_of(rows):
        others = rows.filter(~is_child)[name].drop_nulls().unique().implode()
        stem = pl.when(is_child).then(pl.col(name)).str.extract(_OF_A_PARENT, 1)
        stems.append(pl.when(stem.is_in(others)).then(stem))
        stems.append(pl.when(is_child & pl.col(name).is_in(others)).then(name))
    return pl.coalesce(stems)


def _surrogate(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    """What is recovered from every sample that was not spiked, or is named as a surrogate."""
    is_plain = ~coded(rows, layout, "sample_type", *SPIKED, *INSTRUMENT_QC)
    group = [analyte_of(rows), *(["method"] if "method" in rows else [])]
    is_always = (is_recovered(rows) & is_plain).sum().over(group) > 0.9 * is_plain.sum().over(group)
    is_named = pl.any_horizontal(has(rows, each, _SURROGATE) for each in ("analyte_name", "analyte_id"))
    return pl.when(is_named | is_always).then(pl.lit("Surrogate"))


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


def _is_moisture(rows: pl.DataFrame) -> pl.Expr:
    return has(rows, "analyte_name", _MOISTURE) & has(rows, "units", "(?i)^(%|percent)")


def _moisture(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    return pl.when(_is_moisture(rows) & has(rows, "result", r"^[\d.,]+$")).then("result")
