"""Types each table of an EDD, and joins them into one row for each result."""

from collections.abc import Sequence

import polars as pl

from sedd._errors import InputError
from sedd._model.sample_names import RESPELLED, in_one_case, one_spelling, sample_keys
from sedd._readers.flat.layouts.fields import FIELDS, meanings, of_kind
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.problems import Problems
from sedd._readers.flat.values.cas_repair import restore_cas
from sedd._readers.flat.values.date_columns import settle_order, type_dates
from sedd._readers.flat.values.numbers import type_numbers
from sedd._readers.flat.values.picking import NOT_APPLICABLE, pick_fields

_TEST_KEY = ("analyzed_date", "fraction", "column", "test_type")
_BATCHES = {"Preparation": "prep_batch", "Analysis": "analysis_batch", "Leach": "leach_batch"}
_TELL_ANALYSES_APART = ("lab_sample_id", "sdg", *_BATCHES.values())
_PLACE = ("file", "line")
_UNKNOWN = {
    "sample_type": "It is reviewed as a field sample",
    "matrix": "Its units tell whether it is a water or a solid",
    "analyte_type": "It is read as a target",
    "detected": "The value and the flags tell whether it was detected",
    "reportable": "It is read as reportable",
    "batch_type": "The batch is not used",
}


def joined_rows(tables: Sequence[Table], date_order: str | None, problems: Problems) -> pl.DataFrame:
    """Every field, null where the EDD has no column for it, and where each row's sample is described."""
    for table in tables:
        if table.grid.doubt:
            problems.add("warning", "encoding", table.grid.doubt[1], table.name, table.grid.doubt[0])
    picked = {table: pick_fields(table, problems) for table in tables}
    order = settle_order(picked, date_order, problems)
    by_role: dict[str, list[pl.DataFrame]] = {}
    for table, rows in picked.items():
        rows = type_numbers(
            table, type_dates(table, _identified(table, rows, problems), order, problems), problems
        )
        by_role.setdefault(table.role, []).append(_decoded(table, rows, problems))
    whole = {role: pl.concat(frames, how="diagonal") for role, frames in by_role.items()}
    rows, results = whole["results"], next(table for table in tables if table.role == "results")
    if rows.is_empty():
        raise InputError(f"{results.name}: holds no results")
    if "analyte_id" in rows:
        rows = restore_cas(rows, results.header_of("analyte_id"), problems)
    rows = _with_one_spelling(rows, whole.get("samples"), problems)
    if "tests" in whole:
        rows = _with_tests(rows, whole["tests"], problems)
    if "batches" in whole:
        rows = _with_batches(rows, whole["batches"], problems)
    if "samples" in whole:
        rows = _with_samples(rows, whole["samples"], problems)
    else:
        rows = rows.with_columns(sample_file="file", sample_line="line")
    return _completed(rows, results.layout)


def _identified(table: Table, rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Adds `key`, which ties tables together, and leaves out rows that cannot be told what they are of."""
    needs: dict[str, tuple[str, ...]] = {"sample": ("sample_key", "sample_id", "lab_sample_id")}
    if table.role != "samples":
        needs["method"] = ("method",)
    if table.role == "results":
        needs["analyte"] = ("analyte_id", "analyte_name")
    given = {
        what: pl.coalesce(*(n for n in names if n in rows), pl.lit(None, pl.String))
        for what, names in needs.items()
    }
    lacking = pl.concat_str(
        (pl.when(value.is_null()).then(pl.lit(what)) for what, value in given.items()),
        separator=" or ",
        ignore_nulls=True,
    )
    message = pl.format("The row names no {}. It was left out", lacking)
    problems.add_rows("error", "missing_value", message, rows.filter(lacking != ""), left_out=True)
    return rows.filter(lacking == "").with_columns(key=given["sample"])


def _decoded(table: Table, rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    for name in (each for each in of_kind("code") if each in rows):
        cell = pl.col(name).fill_null("")
        found = {code: table.layout.meaning(name, code) for code in rows[name].fill_null("").unique()}
        if unknown := [code for code, meaning in found.items() if code and not meaning]:
            header = table.header_of(name)
            message = (
                pl.lit(f'{header} "') + cell + f'" is not a code of the {table.layout.name} layout. '
                f"{_UNKNOWN.get(name, 'It is read as empty')}; [codes.{name}] in a layout can define it"
            )
            first = rows.filter(cell.is_in(unknown)).unique(name, keep="first", maintain_order=True)
            problems.add_rows("warning", "unknown_value", message, first, header)
            if name in ("sample_type", "matrix"):
                found |= {code: code for code in unknown}
        rows = rows.with_columns(cell.replace_strict(found, default=None, return_dtype=pl.String))
    if "column" in rows:
        column = pl.col("column").str.to_uppercase()
        rows = rows.with_columns(pl.when(~column.is_in(["NA", "N/A"])).then(column))
    return rows


def _matched(rows: pl.DataFrame, other: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """Both frames with columns to join tests on, spelled alike."""
    names = [name for name in _TEST_KEY if name in rows and name in other]
    keys = {"_method": pl.col("method").str.to_uppercase()}
    keys |= {f"_{name}": pl.col(name) for name in names}
    if "analyzed_date" in names:
        # A spreadsheet drops the seconds from one file, and a layout may give one table no times.
        timed = all(frame["analyzed_date_text"].str.contains("T").any() for frame in (rows, other))
        keys["_analyzed_date"] = pl.col("analyzed_date").dt.truncate("1m" if timed else "1d")
    rows, other = (each.with_columns(_sample=sample_keys(each["key"]), **keys) for each in (rows, other))
    return rows, other, ["_sample", *keys]


def _with_tests(rows: pl.DataFrame, tests: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    rows, tests, keys = _matched(rows, tests)
    lost = rows.join(tests, on=keys, how="anti", nulls_equal=True, maintain_order="left")
    message = pl.lit(
        "No row of the tests table has this sample, method, date, fraction, column and test type"
    )
    problems.add_rows("error", "broken_link", message, lost.unique(keys, keep="first", maintain_order=True))
    _report_unused(tests, rows, keys, pl.lit("This test has no results"), problems)
    return _filled_from(rows, _one_each(tests, keys, "test", problems).drop(_PLACE), keys).drop(keys)


def _with_batches(rows: pl.DataFrame, batches: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    rows, batches, keys = _matched(rows, _batches_by_kind(batches))
    _report_unused(
        batches, rows, keys, pl.lit("This batch row matches no result's test, and was not used"), problems
    )
    for name in (each for each in _BATCHES.values() if each in batches):
        given = batches.select(*_PLACE, *keys, name).drop_nulls(name)
        rows = _filled_from(rows, _one_each(given, keys, "test's batch", problems).drop(_PLACE), keys)
    return rows.drop(keys)


def _batches_by_kind(rows: pl.DataFrame) -> pl.DataFrame:
    if "batch_id" not in rows:
        return rows
    kind = pl.col("batch_type") if "batch_type" in rows else pl.lit("Preparation")
    return rows.with_columns(
        pl.when(kind == each).then("batch_id").otherwise(name if name in rows else None).alias(name)
        for each, name in _BATCHES.items()
    ).drop("batch_id")


def _with_one_spelling(rows: pl.DataFrame, samples: pl.DataFrame | None, problems: Problems) -> pl.DataFrame:
    """A sample that the samples table lists is spelled as it is there."""
    listed = [] if samples is None else samples["key"].to_list()
    lab_id = pl.col("lab_sample_id") if "lab_sample_id" in rows else pl.lit(None, pl.String)
    test = pl.col("method") if "method" in rows else pl.lit("")
    if not (respelled := one_spelling(rows.select(name="key", lab_id=lab_id, method=test), listed)):
        return rows
    if samples is None:
        first = rows.filter(pl.col("key").is_in(list(respelled)), pl.col("key").is_first_distinct())
        message = pl.format(RESPELLED, "key", pl.col("key").replace(respelled))
        problems.add_rows("warning", "respelled_id", message, first)
    return rows.with_columns(pl.col(name).replace(respelled) for name in ("key", "sample_id") if name in rows)


def _with_samples(rows: pl.DataFrame, samples: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    lost = rows.join(samples, on="key", how="anti", maintain_order="left").unique(
        "key", keep="first", maintain_order=True
    )
    message = pl.format(
        'Sample "{}" is not in the samples table. It is read as a field sample with no dates', "key"
    )
    problems.add_rows("error", "broken_link", message, lost)
    _report_unused(samples, rows, ["key"], pl.format('Sample "{}" has no results', "key"), problems)
    samples = _one_each(samples, ["key"], "sample", problems).rename(
        {"file": "sample_file", "line": "sample_line"}
    )
    return _filled_from(rows, samples, ["key"]).with_columns(
        pl.coalesce("sample_file", "file"), pl.coalesce("sample_line", "line")
    )


def _report_unused(
    other: pl.DataFrame, rows: pl.DataFrame, keys: list[str], message: pl.Expr, problems: Problems
) -> None:
    unused = other.join(rows.select(keys), on=keys, how="anti", nulls_equal=True, maintain_order="left")
    problems.add_rows("warning", "unused_row", message, unused)


def _one_each(frame: pl.DataFrame, keys: list[str], what: str, problems: Problems) -> pl.DataFrame:
    """Rows of one key complete each other. Where they disagree the first stands, and that is reported."""
    if not frame.select(keys).is_duplicated().any():
        return frame
    values = [
        name
        for name in frame.columns
        if name in FIELDS and name not in ("sample_id", "method", "analyzed_date")
    ]
    differing = pl.concat_str(
        (
            pl.when(pl.col(name) != pl.col(name).drop_nulls().first().over(keys)).then(pl.lit(name))
            for name in values
        ),
        separator=", ",
        ignore_nulls=True,
    )
    frame = frame.with_columns(differing=differing)
    message = pl.format(
        f"An earlier row describes this {what} with another {{}}; the earlier is used", "differing"
    )
    problems.add_rows("error", "duplicate_id", message, frame.filter(pl.col("differing") != ""))
    return frame.drop("differing").group_by(keys, maintain_order=True).agg(pl.all().drop_nulls().first())


def _filled_from(rows: pl.DataFrame, other: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    shared = [name for name in other.columns if name in rows and name not in keys]
    joined = rows.join(other, on=keys, how="left", nulls_equal=True, suffix="_other", maintain_order="left")
    return joined.with_columns(pl.coalesce(name, f"{name}_other") for name in shared).drop(
        f"{name}_other" for name in shared
    )


def _as_first_spelled(names: pl.Series) -> pl.Series:
    spellings = names.unique(maintain_order=True).to_frame("name")
    first = spellings.select(pl.col("name").first().over(pl.col("name").str.to_uppercase())).to_series()
    return names if first.equals(spellings["name"]) else names.replace(spellings["name"], first)


def _completed(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    rows = _batches_by_kind(rows)
    types: dict[str, pl.DataType] = {"result_flags": pl.String(), "no_result": pl.String()}
    for name, field in FIELDS.items():
        if field.kind in ("number", "date"):
            types[name] = pl.Float64() if field.kind == "number" else pl.Datetime("us")
            types[f"{name}_text"] = pl.String()
        elif field.kind != "time":
            types[name] = pl.String()
    rows = rows.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in types.items() if name not in rows
    )
    kind = pl.col("sample_type")
    is_unknown_from_field = ~kind.is_in(meanings()["sample_type"]) & (pl.col("sample_source") == "Field")
    rows = rows.with_columns(
        sample_id=pl.coalesce("sample_id", "lab_sample_id", "key"),
        is_untyped=kind.is_null(),
        sample_type=pl.when(kind.is_null() | is_unknown_from_field)
        .then(pl.lit("Field_Sample"))
        .otherwise(kind),
        method=_as_first_spelled(rows["method"]),
    )
    rows = rows.with_columns(in_one_case(rows[name]) for name in _TELL_ANALYSES_APART)
    # Analytes that have no CAS number may all have one placeholder, and are not one analyte for that.
    is_placeholder = pl.col("analyte_id").is_in([*NOT_APPLICABLE, "0"])
    if rows.filter(is_placeholder)["analyte_name"].n_unique() > 1:
        rows = rows.with_columns(
            analyte_id=pl.when(is_placeholder).then("analyte_name").fill_null(pl.col("analyte_id"))
        )
    for name, derived in layout.derived.items():
        applies = kind.is_in(derived.sample_types) if derived.sample_types else pl.lit(True)
        cut = pl.when(applies).then(pl.col(derived.source).str.extract(derived.pattern, 1))
        rows = rows.with_columns(pl.coalesce(name, cut))
    return rows
