"""Text columns as XML: data elements, or a marked JSON object for a Comment."""

from collections.abc import Iterator

import polars as pl

from sedd._model.frames import each_distinct

_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
# Line breaks are escaped too, so that an addition moves no line of the file.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\n": "&#10;", "\r": "&#13;"}


def escaped(text: pl.Series) -> pl.Series:
    # One search of all the text costs less than a search of each short cell.
    if not text.str.join("").str.contains(f"[&<>\n\r]|{_NOT_IN_XML}").any():
        return text
    return each_distinct(
        text, lambda own: own.str.replace_many(_ESCAPES).str.replace_all(_NOT_IN_XML, "\ufffd")
    )


def as_elements(fields: pl.DataFrame) -> pl.Series:
    """An element for each column, named for it, in each row where it is not null."""
    columns = pl.DataFrame([escaped(column) for column in fields.get_columns() if column.count()])
    if not columns.width:
        return pl.repeat("", fields.height, eager=True)
    return columns.select(pl.concat_str(tagged(columns), ignore_nulls=True)).to_series()


def tagged(fields: pl.DataFrame, before: str = "", after: str = "") -> Iterator[pl.Expr]:
    """The pieces of those elements, from escaped text, for a `concat_str` that ignores nulls."""
    waiting = ""  # tags that every row has, which make one piece
    for column in fields:
        start, end = f"{before}<{column.name}>", f"</{column.name}>{after}"
        if not column.has_nulls():
            yield from (pl.lit(waiting + start), pl.col(column.name))
            waiting = end
        elif column.count():
            yield from [pl.lit(waiting)] * bool(waiting)
            yield pl.concat_str(pl.lit(start), column.name, pl.lit(end))
            waiting = ""
    yield pl.lit(waiting)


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
