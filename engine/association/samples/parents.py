"""Which records are one sample, and which sample a spike or a duplicate was made from."""

import polars as pl

from sedd._model.sample_names import sample_key, sample_keys, without_qc_suffix

from .roles import FIELD

_MADE_FROM_A_SAMPLE = ["ms", "msd", "duplicate", "post_spike", "serial_dilution"]
_QC_LETTER = r"(?i)[-_ ]*[SDLA]$"  # as the CLP names its QC
_OF_THE_SAMPLE = ("received", "temperature", "solids")
_FIT = {
    "owner": pl.UInt32,
    "parent_sample": pl.UInt32,
    "parent_specimen": pl.UInt32,
    "parent_name": pl.String,
    "parent_role": pl.String,
    "parent_certain": pl.Boolean,
}


def with_specimens(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `specimen`: the first of the records that report one field sample by one method.

    A rerun, or the dissolved half of a pair, may be a record of its own that repeats nothing of the sampling.
    """
    name = ["scope", "sdg", "sample_id", "role"]
    is_field = pl.col("role").is_in(FIELD)
    if not frame.filter(is_field).select(name).is_duplicated().any():
        return frame.with_columns(specimen="owner")

    def lent(column: str, keys: list[str]) -> pl.Expr:
        known = pl.col(column).drop_nulls()
        agreed = pl.when(known.n_unique() == 1).then(known.first()).over(keys)
        return pl.col(column).fill_null(pl.when(is_field).then(agreed))

    first = pl.col("owner").min().over(*name, "collected")
    return (
        frame.with_columns(lent("collected", name))
        .with_columns(specimen=pl.when(is_field).then(first).otherwise("owner"))
        .with_columns(lent(column, ["specimen"]) for column in _OF_THE_SAMPLE)
    )


def with_parents(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `parent_sample`, `parent_specimen`, `parent_role`, and whether no other record fits: `parent_certain`."""
    frame = frame.join(_best_fits(frame), on="owner", how="left", maintain_order="left")
    says_duplicate = (pl.col("qc_category") == "Duplicate") & pl.col("parent_sample").is_not_null()
    return frame.with_columns(
        parent_id=pl.coalesce("parent_name", "parent_id", "parent_lab_id"),
        role=pl.when((pl.col("role") == "field") & says_duplicate)
        .then(pl.lit("field_duplicate"))
        .otherwise("role"),
    ).drop("parent_name", "parent_lab_id")


def _best_fits(frame: pl.DataFrame) -> pl.DataFrame:
    made = pl.col("role").is_in(_MADE_FROM_A_SAMPLE)
    own = frame.filter(~pl.col("is_standard"))
    parent, parent_lab = pl.col("parent_id"), pl.col("parent_lab_id")
    asking = own.filter(made | parent.is_not_null() | parent_lab.is_not_null())
    if asking.is_empty():
        return pl.DataFrame(schema=_FIT)
    # A spike that names itself, or a duplicate spike that names its partner, has not named a parent.
    names_qc = pl.all_horizontal(
        sample_key(given).is_in(sample_key(pl.col(own_name)).filter(made).implode()).fill_null(True)
        for given, own_name in ((parent, "sample_id"), (parent_lab, "lab_sample_id"))
    )
    # Then the QC's own name is its parent's, with or without a suffix.
    asking = asking.with_columns(made=made, names_qc=names_qc)
    name, lab_id = (pl.when("made", "names_qc").then(each) for each in ("sample_id", "lab_sample_id"))
    partners_parent = sample_key(parent).replace_strict(
        _parents_of_spikes(own.filter(made)), default=None, return_dtype=pl.String
    )
    clues = [
        (parent_lab, True),
        (parent, False),
        (parent, True),
        (parent_lab, False),
        (pl.when(made).then(partners_parent), False),
        (name, False),
        (without_qc_suffix(name), False),
        (pl.when(made).then(without_qc_suffix(parent)), False),
        (name.str.replace(_QC_LETTER, ""), False),
        (without_qc_suffix(lab_id), True),
    ]
    about = ("scope", "sdg", "collected", "is_leachate")
    wanted = (
        asking.select("owner", *about, **{str(rank): key for rank, (key, _) in enumerate(clues)})
        .unpivot(index=["owner", *about], variable_name="clue", value_name="key")
        .drop_nulls("key")
        .with_columns(
            by_lab=pl.col("clue").is_in([str(rank) for rank, (_, by_lab) in enumerate(clues) if by_lab]),
            clue=pl.col("clue").cast(pl.Int32),
        )
    )
    # A spike often carries its parent's own ID, so it is never taken for a parent.
    offered = pl.concat(
        own.filter(~made).select(
            *about,
            key=key,
            by_lab=pl.lit(by_lab),
            parent_sample="owner",
            parent_specimen="specimen",
            parent_name="sample_id",
            parent_role="role",
        )
        for key, by_lab in (("lab_sample_id", True), ("sample_id", False))
    )
    wanted, offered = (each.with_columns(sample_keys(each["key"])) for each in (wanted, offered))
    fit = ["clue", "other_sdg", "other_sampling"]
    return (
        wanted.join(offered, on=["scope", "key", "by_lab"])
        .filter(pl.col("owner") != pl.col("parent_sample"))
        .with_columns(
            other_sdg=pl.col("sdg") != pl.col("sdg_right"),
            other_sampling=pl.col("collected").ne_missing(pl.col("collected_right")),
            other_phase=pl.col("is_leachate") != pl.col("is_leachate_right"),
        )
        .with_columns(parent_certain=pl.len().over("owner", *fit) == 1)
        .sort(*fit, "other_phase", "parent_sample")
        .unique("owner", keep="first")
        .select(*_FIT)
    )


def _parents_of_spikes(made: pl.DataFrame) -> dict[str, str]:
    return dict(made.select(sample_key(pl.col("sample_id")), "parent_id").drop_nulls().rows())
