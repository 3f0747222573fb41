"""Tests a proposal against the rows: are the sample, the analyte, the result, its units and its detection certain?"""

import re
from dataclasses import replace

import polars as pl

from sedd._readers.flat.dates import read_date
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.clues import (
    LIKE_A_BLANK,
    LIKE_A_SPIKE,
    analyte_of,
    coded,
    has,
    is_recovered,
    sample_of,
    with_clues,
)
from sedd._readers.flat.layouts.fields import FIELD_SAMPLES, INSTRUMENT_QC, SPIKED
from sedd._readers.flat.layouts.headings import fields_hinted, fields_named, is_known_aside, words_of
from sedd._readers.flat.layouts.inference.columns import Column
from sedd._readers.flat.layouts.inference.mapping import LIMITS
from sedd._readers.flat.layouts.inference.proposal import Proposal, listing
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.legend import mentions_units, units_stated

_TELL_RESULTS_APART = (
    *("sample_key", "sample_id", "sample_type", "day", "method", "analyte_id", "analyte_name", "fraction"),
    *("dilution_factor", "test_type", "column", "reportable", "leach_method", "sdg", "analyte_type"),
)
_UNDETECTED = r"(?i)(?:^|[\s,;/|])(?:U|ND\b|<|[A-Z*]U(?:$|[\s,;/|])|B[DRQ]L\b)"


def guess_the_rest(proposal: Proposal) -> None:
    """A draft must be usable, so what is in doubt gets the likeliest column."""

    def guess(name: str, doubt: str, columns: list[Column]) -> None:
        columns = sorted(columns, key=lambda each: name not in fields_hinted(each.heading))
        if columns:
            proposal.mapped[name] = columns[:1]
        proposal.doubts[name] = doubt + (f". It may be {listing(columns[:1])}" if columns else "")

    def filled(column: Column) -> tuple[bool, bool, int]:
        is_spare = not fields_named(column.heading) and not is_known_aside(column.heading)
        return is_spare, 2 * column.cells.count() >= len(column.cells), len(column.counts)

    mapped = proposal.mapped
    if "result" not in mapped:
        figures = [each for each in proposal.free if each.share(looks.is_figure) >= 0.6]
        guess("result", "No heading plainly names the result", sorted(figures, key=filled, reverse=True))
    if mapped.keys().isdisjoint(("analyte_name", "analyte_id")):
        names = [each for each in proposal.free if each.share(looks.is_figure) < 0.5]
        names.sort(key=lambda each: each.share(looks.is_chemical), reverse=True)
        guess("analyte_name", "No column plainly names the analyte", names)
    if "sample_id" not in mapped:
        if (
            stand_in := mapped.get("location")
            if "collected_date" in mapped and "lab_sample_id" not in mapped
            else mapped.get("lab_sample_id")
        ):
            mapped["sample_id"] = stand_in
        else:
            names = [each for each in proposal.free if each.share(looks.is_written_date) < 0.5]
            names.sort(key=lambda each: (each.share(looks.is_figure) < 0.5, filled(each)), reverse=True)
            guess("sample_id", "No heading plainly names the sample", mapped.get("location", []) + names)
    elif "location" in mapped and "lab_sample_id" not in mapped and mapped["sample_id"][0].cells.null_count():
        mapped["sample_id"] += mapped["location"]
    if "sample_id" not in mapped:
        proposal.constants["sample_id"] = proposal.grid.sheet or proposal.grid.file.name
    if "units" not in mapped and "units" not in proposal.constants:
        units = [each for each in proposal.free if each.share(looks.is_units) >= 0.5]
        stated = units_stated(proposal.grid.cells)
        proposal.constants |= {"units": stated} if stated and not units else {}
        # A crosstab has no column that could have been lost: its results are reported as having no units.
        if "crosstab" not in proposal.settings or units or mentions_units(proposal.grid.cells):
            guess("units", "No column plainly gives the result's units", units)


def rows_of(proposal: Proposal, layout: Layout) -> pl.DataFrame:
    """The sampled rows by field, and the columns that are not read by their positions."""
    cells = {
        name: pl.coalesce(pl.lit(each.cells) for each in columns) for name, columns in proposal.mapped.items()
    } | {str(each.at): pl.lit(each.cells) for each in proposal.free}
    return with_clues(pl.select(each.alias(name) for name, each in cells.items()), layout)


def find_doubts(proposal: Proposal, layout: Layout) -> None:
    rows = rows_of(proposal, layout)
    if rows.is_empty() or "result" not in rows or not sample_of(rows):
        return
    if 5 * rows.filter(pl.coalesce(sample_of(rows)).is_null()).height > rows.height:
        # A report names each sample once, in the first of its rows.
        proposal.settings["fill_down"] = True
        rows = rows_of(proposal, layout := replace(layout, fill_down=True))
        keys = rows.select(name for name in _TELL_RESULTS_APART if name in rows)
        if keys.is_duplicated().any() or rows.select(pl.coalesce(sample_of(rows)).is_null().any()).item():
            proposal.doubts.setdefault(
                "sample_id", "Many rows name no sample, and may not belong to the one above"
            )
    # Where field samples have it in percent too, as organic carbon is, a spike's percent is an amount.
    in_percent = rows.filter(has(rows, "units", "^%$"))
    amounts = in_percent.filter(_is_target(rows, layout)).select(analyte_of(rows)).to_series()
    if in_percent.filter(
        coded(rows, layout, "sample_type", *SPIKED), analyte_of(rows).is_in(amounts.implode())
    ).height:
        proposal.settings["percent_result_is_recovery"] = False
    found = {
        "sample_type": _about_types(proposal, rows, layout),
        "sample_id": _about_repeats(proposal, rows, layout),
        "units": _about_units(proposal, rows),
        "detected": about_detection(proposal, rows, layout),
    }
    proposal.doubts = {name: doubt for name, doubt in found.items() if doubt} | proposal.doubts


def _is_target(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    is_standard = coded(rows, layout, "analyte_type", "Surrogate", "Internal_Standard", "TIC")
    return ~is_standard & ~coded(rows, layout, "sample_type", *SPIKED, *INSTRUMENT_QC)


def _is_from_field(rows: pl.DataFrame, layout: Layout) -> pl.Expr:
    untyped = pl.col("sample_type").is_null() if "sample_type" in rows else pl.lit(True)
    return untyped | coded(rows, layout, "sample_type", *FIELD_SAMPLES)


def _about_types(proposal: Proposal, rows: pl.DataFrame, layout: Layout) -> str | None:
    name = pl.coalesce(sample_of(rows))
    from_field = rows.filter(_is_from_field(rows, layout))
    spiked = from_field.filter(_is_target(rows, layout) & is_recovered(rows))
    if spiked.height:
        return f'"{spiked.select(name).item(0, 0)}" has recoveries, and nothing says what kind of QC it is'
    if "sample_type" not in proposal.mapped:
        like_qc = from_field.filter(has(rows, "sample_id", LIKE_A_SPIKE))
        if from_field.height < rows.height:
            like_qc = pl.concat([like_qc, from_field.filter(has(rows, "sample_id", LIKE_A_BLANK))])
        if like_qc.height:
            return f'"{like_qc.select(name).item(0, 0)}" is named like QC, and no column says whether it is'
        if from_field.height < rows.height and (doubt := _about_untyped_qc(proposal, from_field, layout)):
            return doubt
    for column in proposal.free:
        words = {cell.upper() for cell in column.counts}
        if "sample_type" not in proposal.mapped and words & {"MB", "LCS", "MS", "METHOD BLANK", "LB", "BS"}:
            return f"{listing([column])} may hold the sample types"
    return None


def _about_untyped_qc(proposal: Proposal, rows: pl.DataFrame, layout: Layout) -> str | None:
    """Where names show some of the QC, the rest may be among the samples: never collected, or with a figure added."""
    rows = rows.filter(_is_target(rows, layout))
    signs = {"has no collection date": pl.col("collected_date").is_null()} if "collected_date" in rows else {}
    for column in proposal.free:
        is_unknown = not (fields_named(column.heading) or is_known_aside(column.heading))
        if is_unknown and column.share(looks.is_plain_number) == 1:
            sign = f"has figures in {listing([column])}, unlike most samples"
            signs[sign] = pl.col(str(column.at)).is_not_null()
    for sign, shows in signs.items():
        each = rows.group_by(name=pl.coalesce(sample_of(rows)), maintain_order=True)
        samples = each.agg(always=shows.all(), ever=shows.any())
        odd = samples.filter("always")["name"]
        if 0 < 2 * len(odd) < samples.height and samples["ever"].equals(samples["always"]):
            return f'"{odd[0]}" {sign}, and no column says whether it is QC'
    return None


def _about_repeats(proposal: Proposal, rows: pl.DataFrame, layout: Layout) -> str | None:
    """Results that the mapping cannot tell apart would be merged, and all but one set aside."""
    rows = rows.filter(
        _is_from_field(rows, layout) & _is_target(rows, layout), analyte_of(rows).is_not_null()
    )
    if "collected_date" in rows:  # one name on one day is one sample
        days = {
            each: str((read_date(each, "mdy") or read_date(each, "dmy") or [each])[0])
            for each in rows["collected_date"].drop_nulls()
        }
        rows = rows.with_columns(day=pl.col("collected_date").replace(days))
    keys = [name for name in _TELL_RESULTS_APART if name in rows]
    repeats = rows.filter(pl.len().over(keys) > 1)
    if repeats.is_empty():
        return None

    def separates(name: str | pl.Expr) -> bool:
        return not repeats.select(*keys, apart=name).is_duplicated().any()

    is_common = 3 * repeats.height > rows.height
    kinds = [each for each in proposal.free if len(each.counts) <= 6 and each.share(looks.is_figure) < 0.5]
    telling = [each for each in (proposal.free if is_common else kinds) if separates(str(each.at))]
    places = [each for each in proposal.free if "depth" in words_of(each.heading) and separates(str(each.at))]
    places += [
        proposal.mapped[name][0]
        for name in ("location", "collected_time", "collected_date")
        if name in proposal.mapped and separates(name)
    ]
    if places and "sample_id" in proposal.mapped:
        proposal.mapped["sample_suffix"] = places[:1]
        return None
    if "lab_sample_id" in rows and proposal.mapped["lab_sample_id"] != proposal.mapped.get("sample_id"):
        root = pl.col("lab_sample_id").str.replace(layout.rerun_suffix or "$", "")
        if is_common and separates(root):
            proposal.mapped.setdefault("location", proposal.mapped.get("sample_id", []))
            proposal.mapped["sample_id"] = proposal.mapped["lab_sample_id"]
            return None
    telling = [
        each for each in telling if not fields_named(each.heading).keys() & {"result", "lab_qualifiers"}
    ]
    telling += [
        proposal.mapped[name][0]
        for name in ("matrix", "test_name")
        if name in proposal.mapped and separates(name)
    ]
    if not telling:
        return None
    proposal.mapped["sample_suffix"] = telling[:1]
    sample, analyte = repeats.select(pl.coalesce(sample_of(rows)), analyte_of(rows).alias("analyte")).row(0)
    return (
        f'{analyte} is repeated for "{sample}", and only {listing(telling[:3], " or ")} tells its rows apart'
    )


def _about_units(proposal: Proposal, rows: pl.DataFrame) -> str | None:
    units = proposal.first("units")
    if units is None:
        return None
    measured = rows.filter(has(rows, "result", "[0-9]"))
    if "units" not in proposal.constants and 2 * measured["units"].null_count() > measured.height:
        return f"{listing([units])} is empty for most results"
    for column in proposal.free:
        if column.share(lambda cell: looks.is_units(cell) and "/" in cell) > 0.7 and not is_known_aside(
            column.heading
        ):
            both = rows.filter(~pl.col("units").str.starts_with("%"))
            spelled = (
                pl.col(each).str.to_lowercase().str.replace_all("[µμ]", "u")
                for each in ("units", str(column.at))
            )
            if both.select((next(spelled) != next(spelled)).any()).item():
                return f"{listing([units, column], ' and ')} give different units"
    return None


def about_detection(proposal: Proposal, rows: pl.DataFrame, layout: Layout) -> str | None:
    if unknown := [code for code, each in proposal.codes.get("detected", {}).items() if not each]:
        return (
            f'{listing(proposal.mapped["detected"])} has "{unknown[0]}", which may or may not mean a detect'
        )
    rows = rows.filter(_is_target(rows, layout) & ~is_recovered(rows) & ~has(rows, "units", "^%"))
    flags = [name for name in ("lab_qualifiers", "more_qualifiers") if name in rows]
    if any(
        rows.select(
            has(rows, each, r"(?i)<\s?(rdl|rl|mrl|pql|loq)").any()
            & has(rows, each, r"(?i)<\s?(mdl|dl|lod)").any()
        ).item()
        for each in flags
    ):
        return "The flags put results below two limits, and do not say which of them were detected"
    in_cell = [each for each in rows["result"].drop_nulls().unique() if looks.is_nondetect(each)]
    is_marked = pl.any_horizontal(
        pl.col("result").is_in(in_cell).fill_null(False),
        has(rows, "result_prefix", "(?i)^(<|≤|ND)"),
        *(has(rows, each, _UNDETECTED) for each in flags),
        *(
            has(rows, each, rf"(?:^|[\s,;]){re.escape(word)}(?:$|[\s,;])")
            for each in flags
            for word in layout.nondetect_qualifiers
        ),
    )
    is_no, is_yes = (coded(rows, layout, "detected", each) for each in ("No", "Yes"))
    if 2 * rows.filter(is_marked & is_yes).height > rows.filter(is_marked).height > 1:
        return (
            f"{listing(proposal.mapped['detected'])} calls results detects that their flags call non-detects"
        )
    marked, unmarked = rows.filter(is_marked | is_no), rows.filter(~(is_marked | is_no | is_yes))
    for column in proposal.free:
        if _may_mark(column, set(unmarked[str(column.at)].drop_nulls()), marked.height > 0):
            return f"{listing([column])} may say which results are non-detects"
    return _about_unmarked(
        unmarked, is_any_marked=marked.height > 0, has_place=bool(flags) or "result_prefix" in rows
    )


def _may_mark(column: Column, cells: set[str], is_any_marked: bool) -> bool:
    """`cells` are the column's, in the rows that are so far taken for detects."""
    words, is_aside = words_of(column.heading), is_known_aside(column.heading)
    # U is also "unfiltered", and accredited by UKAS.
    if words & {"filtered", "fraction", "accreditation"} or (is_aside and is_any_marked):
        return False
    if any(re.fullmatch(r"UJ?|[<≤]=?|(?i:nd|b[drq]l|(not?|non).?detect.*)", each) for each in cells):
        return True
    is_open = not (fields_named(column.heading) or is_aside) or bool(words & {"qualifier", "detect"})
    return not is_any_marked and is_open and column.is_yes_no and len(cells) > 1


def _about_unmarked(rows: pl.DataFrame, is_any_marked: bool, has_place: bool) -> str | None:
    """Non-detects whose mark is lost show as results that are empty, zero, at a limit, or all alike."""

    def figure(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False)

    result, limits = figure("result"), [figure(name) for name in LIMITS if name in rows]
    at_limit = pl.any_horizontal(False, *((result == each) | (2 * result == each) for each in limits))
    unflagged = pl.all_horizontal(
        True, *(pl.col(each).is_null() for each in ("lab_qualifiers",) if each in rows)
    )
    is_odd = (
        (result <= 0)
        | at_limit
        | (pl.col("result").is_null() & pl.any_horizontal(False, *(each > 0 for each in limits)))
    )
    if not is_any_marked and not has_place:
        is_odd |= pl.any_horizontal(False, *(result < each for each in limits)) | pl.col("result").is_null()
        if len(limits) < 2:
            is_odd |= (pl.len().over("result") >= max(2, rows.height / 8)) & (
                result <= pl.min_horizontal(float("inf"), *limits) * 10
            )
    odd = rows.filter(is_odd.fill_null(False) & (unflagged | ~has(rows, "lab_qualifiers", "J")))
    enough = max(3, rows.height / 3) if is_any_marked else max(2, rows.height / 10) if has_place else 1
    if odd.height < enough:
        return None
    sample, analyte, value = odd.select(
        pl.coalesce(sample_of(odd)), analyte_of(odd).alias("analyte"), "result"
    ).row(0)
    return (
        f'Results such as {analyte} in "{sample}" ({value or "empty"}) may be non-detects, and are not marked'
    )
