"""Text columns as XML: data elements, or a marked JSON object for a Comment."""

import polars as pl

_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
# Line breaks are escaped too, so that an addition moves no line of the file.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\n": "&#10;", "\r": "&#13;"}


def escaped(text: pl.Series) -> pl.Series:
    if not text.str.contains(f"[&<>\n\r]|{_NOT_IN_XML}").any():
        return text
    return text.str.replace_many(_ESCAPES).str.replace_all(_NOT_IN_XML, "\ufffd")


def as_elements(fields: pl.DataFrame, before: str = "", after: str = "") -> pl.Series:
    """An element for each column, named for it, in each row where it is not null."""
    columns = [escaped(column) for column in fields.get_columns() if column.count()]
    if not columns:
        return pl.repeat("", fields.height, eager=True)
    elements = (
        pl.concat_str(pl.lit(f"{before}<{column.name}>"), column.name, pl.lit(f"</{column.name}>{after}"))
        for column in columns
    )
    return pl.DataFrame(columns).select(pl.concat_str(elements, ignore_nulls=True)).to_series()


def as_annotation(fields: pl.DataFrame, mark: str) -> pl.Series:
    """Not yet escaped. Null for a row without fields."""
    members = (
        pl.when(pl.col(name).is_not_null()).then(
            pl.struct(name).struct.json_encode().str.slice(1).str.head(-1)
        )
        for name in fields.columns
    )
    joined = pl.concat_str(members, separator=",", ignore_nulls=True).str.replace_all(
        "]", r"\u005d", literal=True
    )
    annotation = pl.when(joined != "").then(pl.concat_str(pl.lit(mark + "{"), joined, pl.lit("}]")))
    return fields.select(annotation).to_series()
