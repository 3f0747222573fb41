"""The one place that says when two names are one sample's, for the readers and the engine alike."""

from collections.abc import Sequence

import polars as pl

from sedd._model.frames import distinct, each_distinct

RESPELLED = 'Sample "{}" is taken to be "{}", from which it differs only in case, spaces or dashes'
_QC = r"(?:MS ?/ ?MSD|MSD|MS|DUP(?:LICATE)?|SD|PDS|MATRIX SPIKE(?: DUP(?:LICATE)?)?|SPIKE|SPK)"


def sample_key(name: pl.Expr) -> pl.Expr:
    """Case, spaces and the kind of dash tell no two samples apart. A space between digits does."""
    plain = name.str.to_uppercase().str.replace_all("[\u2010-\u2015\u2212]", "-")
    return plain.str.replace_all(r"(\d)\s+(\d)", "${1}\x1f${2}").str.replace_all(r"[\s\u200b\ufeff]", "")


def sample_keys(names: pl.Series) -> pl.Series:
    """`sample_key` for a column that may be long."""
    return each_distinct(names, lambda own: pl.select(sample_key(pl.lit(own))).to_series())


def without_qc_suffix(name: pl.Expr) -> pl.Expr:
    """MW-1 from MW-1MS, MW-1 (MSD), MW-1-DUP2 or MS MW-1. Null for a name that has no such part."""
    bare = name.str.replace(rf"(?i)[-_ /(]*{_QC}\d?\)?$|^{_QC}[-_ ]+", "")
    return pl.when(bare != name).then(bare)


def in_one_case(ids: pl.Series) -> pl.Series:
    """b-17 and B-17 are one batch, and are spelled as the one that sorts first."""
    spellings = distinct(ids).drop_nulls().sort().to_frame("id")
    first = spellings.with_columns(first=pl.col("id").first().over(pl.col("id").str.to_uppercase()))
    others = first.filter(pl.col("id") != pl.col("first"))
    return ids.replace(others["id"], others["first"]) if others.height else ids


def one_spelling(names: pl.DataFrame, listed: Sequence[str] = ()) -> dict[str, str]:
    """For each `name` that is another spelling of an earlier or a listed one, that one.

    Two spellings stay two samples if both are listed, or if one `method` gives each a `lab_id` of its own.
    """
    name, key = pl.col("name"), sample_key(pl.col("name")).alias("key")
    spellings = pl.concat([pl.Series("name", listed, pl.String), names["name"]]).drop_nulls()
    keyed = spellings.unique(maintain_order=True).to_frame().with_columns(key)
    keyed = keyed.filter(pl.col("key").is_duplicated()).with_columns(first=name.first().over("key"))
    if keyed.is_empty():
        return {}
    tests = (
        names.drop_nulls()
        .unique()
        .join(keyed, on="name")
        .group_by("name", "first", "method")
        .agg(pl.col("lab_id").str.to_uppercase())
    )
    pairs = tests.join(tests, left_on=["first", "method"], right_on=["name", "method"])
    apart = pairs.filter(pl.col("lab_id").list.set_intersection("lab_id_right").list.len() == 0)["name"]
    respelled = keyed.filter(name != pl.col("first"), ~name.is_in([*listed, *apart]))
    return dict(respelled.select("name", "first").rows())
