"""Types number columns: decimal commas, thousands marks, and results such as <0.5, ND and 0.3 J."""

import re
import unicodedata

import polars as pl

from sedd._errors import InputError
from sedd._model.result_words import BELOW, NONDETECT_WORDS, NOT_ANALYZED
from sedd._model.units import conversion
from sedd._readers.flat.layouts.fields import of_kind
from sedd._readers.flat.layouts.layout import code_key
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems

PLAIN = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"
_GROUPED = {mark: rf"[+-]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+" for mark in ".,"}
_EMPTY = {"null", "none", "nan", ""}
_RESULT = re.compile(
    rf"(?P<prefix>{BELOW}|>=?|≥|gt|greater than)? ?"
    r"(?P<number>[-+.,0-9][-+.,0-9 ']*(?:E[+-]?[0-9]+)?)\)?"
    r" ?(?P<flags>[A-Z*^(][A-Z0-9*^+,;() -]{0,15})?",
    re.IGNORECASE,
)
_PERCENTS = ("recovery", "dup_recovery", "recovery_low", "recovery_high", "rpd", "rpd_limit", "percent_")
# A figure that is only said to be small ("<1") or a parent that was not detected is no fault.
_MAY_BE_BOUNDED = (
    *("rpd", "recovery", "dup_recovery", "original_result", "dup_original_result", "spike_measured"),
    *("dup_spike_measured", "ph", "temperature", "percent_moisture"),
)
_RANGE = r"^\(?([0-9][0-9.,]*) ?%? ?(?:-|\u2013|to) ?([0-9][0-9.,]*) ?%?\)?$"
_PARTS = ("PPM", "PPB", "PPT")
_MARKED = r"^(.*[0-9%]) ?[*#Q]$"
_WITH_UNITS = r"^(.*[0-9]) ?(%|[a-zA-Zµμ]+/[a-zA-Z]+3?|(?i:pp[mbt]))$"
_IN_THE_ROWS_UNITS = (
    *("result", "detection_limit", "quantitation_limit", "reporting_limit"),
    *("spike_added", "spike_measured", "original_result"),
)
_DILUTED_OUT = {"d", "do", "dl", "dil", "dilutedout"}


def type_numbers(table: Table, rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Each number gets `_text`: its own digits, with a decimal point and no thousands marks."""
    if set(of_kind("number")).isdisjoint(rows.columns):
        return rows
    rows = _with_marks_apart(_with_ranges_apart(_without_units(rows)))
    names = [name for name in of_kind("number") if name in rows.columns]
    distinct = {name: rows[name].drop_nulls().unique(maintain_order=True) for name in names}
    everything = pl.concat(distinct.values())
    everywhere = _marks_shown(everything)
    plain = []
    sentinels = [float(each) for each in table.layout.empty if re.match(PLAIN, each)]
    for name in names:
        texts = distinct[name]
        odd = ~texts.str.contains(PLAIN)
        mark = None
        if odd.any() or "," in (*everywhere, table.layout.decimal_mark):
            shown = _marks_shown(texts) or everywhere
            mark = table.layout.decimal_mark or (shown[0] if len(shown) == 1 else None)
            # A sheet's number cells come with a point, even where its "<0,5" has a comma.
            if mark == "," and (table.grid.sheet is None or everything.str.contains("^[0-9.]+,").any()):
                odd |= texts.str.contains(f"^{_GROUPED['.']}$")
        if odd.any():
            rows = _respell(table, rows, name, texts.filter(odd).to_list(), mark, problems)
        else:
            plain.append(name)
        if sentinels:
            is_empty = pl.col(name).cast(pl.Float64, strict=False).is_in(sentinels).fill_null(False)
            rows = rows.with_columns(pl.when(~is_empty).then(pl.col(name)))
    return rows.with_columns(
        *(pl.col(name).alias(f"{name}_text") for name in names),
        pl.col(plain).cast(pl.Float64, strict=False),
        *(
            pl.when(pl.col(name).str.contains(PLAIN)).then(pl.col(name).cast(pl.Float64, strict=False))
            for name in names
            if name not in plain
        ),
    )


def _without_units(rows: pl.DataFrame) -> pl.DataFrame:
    """`<10 ug/L` and `98%` repeat their row's units, or give it some. Other units are left, and are no number."""
    if "result" in rows and (in_percent := rows["result"].str.contains("[0-9] ?%$")).any():
        given = pl.col("units") if "units" in rows else pl.lit(None, pl.String)
        rows = rows.with_columns(units=given.fill_null(pl.when(in_percent).then(pl.lit("%"))))
    if "units" not in rows:
        return rows
    for name in (each for each in _IN_THE_ROWS_UNITS if each in rows):
        if not rows[name].str.contains(r"/|%$|(?i)pp[mbt]$").any():
            continue
        own = pl.coalesce("limit_units", "units") if "limit" in name and "limit_units" in rows else "units"
        bare, units = (pl.col(name).str.extract(_WITH_UNITS, group) for group in (1, 2))
        repeats = units.is_not_null() & pl.coalesce(own).is_not_null() & (conversion(units, own) == 1)
        rows = rows.with_columns(pl.when(repeats).then(bare).otherwise(name).alias(name))
    return rows


def _with_ranges_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """70-130, in either limit's column, is both limits."""
    sides = ("recovery_low", "recovery_high")
    ranges = [name for name in sides if name in rows and rows[name].str.contains(_RANGE).any()]
    if not ranges:
        return rows
    return rows.with_columns(
        pl.coalesce(
            pl.when(~pl.col(name).str.contains(_RANGE)).then(name) if name in rows else None,
            *(pl.col(each).str.extract(_RANGE, group) for each in ranges),
        ).alias(name)
        for group, name in enumerate(sides, 1)
    )


def _with_marks_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """55* is a figure, and the laboratory's mark that it failed."""
    for name in ("recovery", "dup_recovery", "rpd"):
        if name in rows and (is_marked := rows[name].str.contains(_MARKED)).any():
            mark = f"{name}_mark"
            rows = rows.with_columns(
                pl.col(name).str.replace(_MARKED, "$1"),
                pl.when(is_marked).then(pl.lit("*")).otherwise(mark if mark in rows else None).alias(mark),
            )
    return rows


def _marks_shown(texts: pl.Series) -> list[str]:
    """The decimal marks for which there is a number that can be read no other way."""
    if not texts.str.contains(",", literal=True).any():
        return ["."] if texts.str.contains(".", literal=True).any() else []
    bare = texts.str.extract(r"^[<>]? ?([-+0-9., ]*[0-9])")
    return [
        mark
        for mark in ".,"
        if (bare.str.contains(rf"\{mark}[0-9]+$") & ~bare.str.contains(f"^{_GROUPED[mark]}$")).any()
    ]


def _respell(
    table: Table, rows: pl.DataFrame, name: str, odd: list[str], mark: str | None, problems: Problems
) -> pl.DataFrame:
    header = table.header_of(name)
    nondetects = set(map(code_key, table.layout.nondetect_results))
    spelled: dict[str, str | None] = {}
    prefixes: dict[str, str] = {}
    flags: dict[str, str] = {}
    absent: dict[str, str] = {}
    bad = []
    for text in odd:
        if text.startswith("#"):  # a spreadsheet's error, though #N/A looks like N/A
            bad.append(text)
            continue
        tidy = unicodedata.normalize("NFKC", text).replace("−", "-")
        tidy = tidy.removesuffix("%").strip() if name.startswith(_PERCENTS) else tidy
        tidy = tidy.rstrip("xX ") if name == "dilution_factor" else tidy
        parts = _RESULT.fullmatch(tidy)
        if parts and mark is None and re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", parts["number"].strip()):
            raise InputError(
                f"{table.name}, line {rows.filter(pl.col(name) == text)['line'][0]}: "
                f'the comma in {header} "{text}" '
                f"could mark decimals or thousands, and the other numbers do not settle it. "
                f'Set decimal_mark to "." or "," in a layout (--layout)'
            )
        number = _plain(parts["number"].strip(), mark) if parts else None
        is_nondetect = code_key(tidy) in nondetects or re.match(NONDETECT_WORDS, tidy)
        in_cell = (parts and parts["flags"]) or ""
        if name == "result" and is_nondetect:
            spelled[text], prefixes[text] = None, "<"
        elif re.match(NOT_ANALYZED, tidy):
            spelled[text] = None
            absent |= {text: text} if name == "result" else {}
        elif code_key(tidy) in _EMPTY or (name.endswith("recovery") and code_key(tidy) in _DILUTED_OUT):
            spelled[text] = None
        elif parts and number and not parts["prefix"] and not parts["flags"]:
            spelled[text] = number
        elif parts and number and name == "result" and _are_flags(in_cell):
            spelled[text] = number
            if parts["prefix"]:
                prefixes[text] = ">" if parts["prefix"][0] in ">≥gG" else "<"
            if parts["flags"]:
                flags[text] = parts["flags"]
        elif parts and number and name.endswith("_limit") and parts["prefix"] == "<" and not parts["flags"]:
            spelled[text] = number
        elif not (name in _MAY_BE_BOUNDED and (is_nondetect or (parts and number and parts["prefix"]))):
            bad.append(text)
    message = pl.lit(f'{header} "') + pl.col(name) + '" is not a number'
    problems.add_rows("error", "bad_number", message, rows.filter(pl.col(name).is_in(bad)), header)
    cell = pl.col(name)
    for target, found in (("result_prefix", prefixes), ("result_flags", flags), ("no_result", absent)):
        if found:
            given = pl.col(target) if target in rows.columns else pl.lit(None, pl.String)
            rows = rows.with_columns(
                cell.replace_strict(found, default=given, return_dtype=pl.String).alias(target)
            )
    return (
        rows.with_columns(cell.replace_strict(spelled, default=cell, return_dtype=pl.String))
        if spelled
        else rows
    )


def _are_flags(text: str) -> bool:
    """Of what follows a number. Units and words are not."""
    words = re.findall("[A-Za-z]+", text)
    return all(
        len(word) <= 4 and (word.isupper() or word in ("u", "uj", "j", "nd", "cn")) and word not in _PARTS
        for word in words
    )


def _plain(text: str, mark: str | None) -> str | None:
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}([ '][0-9]{3})+([.,][0-9]*)?", text):
        text = re.sub("[ ']", "", text)
    elif re.fullmatch(_GROUPED[","] + (r"\.[0-9]*" if mark == "," else r"(\.[0-9]*)?"), text):
        text = text.replace(",", "")
    elif re.fullmatch(_GROUPED["."] + ("(,[0-9]*)?" if mark == "," else ",[0-9]*"), text):
        text = text.replace(".", "")
    text = text.replace(",", ".")
    return text if re.match(PLAIN, text) else None
