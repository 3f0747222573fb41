"""What the laboratory's flags mean: by the project, else the file's legend or layout, else as is usual."""

import re

import polars as pl

from sedd._model.flags import UNKNOWN, known_flags, meanings, read_legend, split_flags

from ...context import Context, once
from ...criteria.fractions import ISOTOPE_DILUTION, has, uses
from ..declared import Text, columns, declares, empty, pick
from .records import SAMPLES, samples

_COELUTES = re.compile(r"C\d*")  # as congeners' results are flagged

LAB_FLAGS = columns(
    pick(SAMPLES, "scope"),
    lab_qualifiers=Text("a cell of flags, as delivered"),
    flag=Text("one of them"),
    meaning=Text("a meaning of schemas/flags.toml, or unknown"),
    definition=Text("the legend's own words for it"),
)


@once
@declares(LAB_FLAGS)
def lab_flags(context: Context) -> pl.DataFrame:
    deliverable = context.deliverable
    scopes = samples(context).select(
        *("owner", "scope", "document"),
        inorganic=has("inorganic_flags").any().over("scope"),
        congeners=uses(ISOTOPE_DILUTION).any().over("scope"),
    )
    cells = (
        pl.concat(
            each.select("owner", "lab_qualifiers") for each in (deliverable.results, deliverable.analytes)
        )
        .drop_nulls()
        .join(scopes, on="owner")
        .group_by("scope", "document", "inorganic", "congeners")
        .agg(pl.col("lab_qualifiers").unique().sort())
    )
    legends = dict(deliverable.header.select("node", "lab_qualifiers_definition").rows())
    rows = []
    for scope, document, inorganic, congeners, texts in cells.sort("scope").rows():
        defined = read_legend(legends[document]) | context.criteria.project.lab_flags
        known = known_flags(defined, inorganic)
        for text in texts:
            for flag, meaning, definition in split_flags(text, known):
                harmless = congeners and flag not in defined and _COELUTES.fullmatch(flag)
                rows.append((scope, text, flag, "harmless" if harmless else meaning, definition))
    return pl.DataFrame(rows, empty(LAB_FLAGS).schema, orient="row")


def with_flag_meanings(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `flag_meanings`, which `flagged` reads, to a frame that has `scope` and `lab_qualifiers`."""
    keys = ["scope", "lab_qualifiers"]
    if not frame["lab_qualifiers"].count():
        return frame.with_columns(flag_meanings=pl.lit(None, pl.String))
    cells = lab_flags(context).group_by(keys).agg(flag_meanings=pl.col("meaning").str.join(" "))
    return frame.hstack(
        [frame[keys].join(cells, on=keys, how="left", maintain_order="left")["flag_meanings"]]
    )


def flagged(meaning: str) -> pl.Expr:
    """Whether one of a reading's flags has this meaning. Never null."""
    if meaning not in meanings():
        raise LookupError(f"flags.toml has no meaning {meaning!r}")
    return pl.col("flag_meanings").str.contains(meaning, literal=True).fill_null(False)


def with_flags_as_marks(frame: pl.DataFrame) -> pl.DataFrame:
    """A Q, an N or an F1 beside a recovery marks it as a star would, and so does any strange flag on a surrogate."""
    cell = pl.col("lab_qualifiers")
    is_strange = pl.col("flag_meanings").str.contains(UNKNOWN) & (pl.col("analyte_type") == "Surrogate")
    of_the_recovery = pl.col("rpd_text").is_null() | cell.str.contains("N|F1")
    marks = (flagged("qc_failure") | is_strange) & of_the_recovery & pl.col("recovery_text").is_not_null()
    return frame.with_columns(pl.col("recovery_mark").fill_null(pl.when(marks).then(cell)))
