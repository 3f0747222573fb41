"""Tells which rows are one sample, and finds the parents of spikes and duplicates."""

from functools import partial

import polars as pl

from sedd._model.frames import each_distinct
from sedd._model.sample_names import sample_key, sample_keys, without_qc_suffix
from sedd._readers.flat.layouts.fields import FROM_A_PARENT, INSTRUMENT_QC, is_from_field
from sedd._readers.flat.layouts.layout import Layout
from sedd._readers.flat.problems import Problems
from sedd._readers.flat.values.picking import NOT_APPLICABLE

CHARACTERISTICS = {
    "percent_solids": "Percent_Solids",
    "percent_moisture": "Percent_Moisture",
    "ph": "pH",
    "temperature": "Temperature",
}
_MEDIA = {
    "Aqueous": "Water Ground_Water Surface_Water Drinking_Water Waste_Water Leachate Aqueous",
    "Solid": "Soil Sediment Sludge Solid",
    "Biological_Tissue": "Tissue",
    "Air": "Air",
    "Non_Aqueous_Liquid": "Oil",
}
_DESCRIBED_BY = (
    *(
        "key",
        "sample_id",
        "sample_type",
        "method",
        "matrix",
        "parent_id",
        "sdg",
        "lab",
        "project",
        "location",
    ),
    *("custody_id", "preservative", "is_untyped", "bottle", "lab_root"),
    *(
        name + text
        for name in ("collected_date", "received_date", *CHARACTERISTICS)
        for text in ("", "_text")
    ),
)


def first_row(*keys: str | pl.Expr) -> pl.Expr:
    """Numbers each group of rows by its first."""
    return pl.col("row").min().over(*keys)


def with_samples(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Adds `row`; `bottle`, which numbers a sample; and `sample`, which numbers a sample and method."""
    lab_id, kind = pl.col("lab_sample_id"), pl.col("sample_type")
    rows = rows.with_row_index("row").with_columns(
        lab_root=lab_id.str.replace(layout.rerun_suffix, "") if layout.rerun_suffix else lab_id
    )
    from_field = is_from_field()
    if "samples" in layout.tables:
        bottle = first_row("key")
    else:
        # A field sample's bottles have several laboratory IDs; the laboratory's QC samples share one name.
        bottle = first_row(
            "key",
            "sample_type",
            "sdg",
            pl.when(from_field).then(pl.col("collected_date").dt.date()).alias("day"),
            pl.when(~from_field).then(pl.coalesce("lab_root", "prep_batch", "analysis_batch")).alias("qc"),
            pl.when(kind.is_in(INSTRUMENT_QC)).then("analyzed_date").alias("run"),
        )
    leached = pl.any_horizontal(pl.col("leach_date_text", "leach_method", "leach_batch").is_not_null())
    rows = rows.with_columns(bottle=bottle, is_leached=leached)
    return rows.with_columns(sample=first_row("bottle", "method", "is_leached"))


def describe_samples(rows: pl.DataFrame, layout: Layout, problems: Problems) -> pl.DataFrame:
    """One row for each sample and method, calibration checks included."""
    rows = rows.with_columns(
        each_distinct(rows["units"], partial(_is_per, unit)).alias(name)
        for name, unit in {"per_volume": "m?l", "per_mass": "k?g"}.items()
    )
    is_solids = pl.col("analyte_id").is_in(layout.solids_analytes) & (pl.col("result_type") == "=")
    samples = rows.group_by("sample", maintain_order=True).agg(
        pl.col(_DESCRIBED_BY).drop_nulls().first(),
        pl.col("lab_sample_id")
        .sort_by(pl.col("lab_sample_id").str.len_chars(), nulls_last=True, maintain_order=True)
        .first(),
        file=pl.col("sample_file").first(),
        line=pl.col("sample_line").first(),
        per_volume=pl.col("per_volume").any(),
        per_mass=pl.col("per_mass").any(),
        is_dry=(pl.col("basis") == "Dry").any(),
        solids=pl.col("result").filter(is_solids).first(),
        solids_text=pl.col("result_text").filter(is_solids).first(),
    )
    samples = _with_parents(_with_matrix(samples), problems)
    made_in_lab = ~is_from_field() & ~pl.col("sample_type").is_in([*FROM_A_PARENT, "Non_Client_Sample"])
    only_sdg = pl.when(pl.col("sdg").drop_nulls().n_unique() == 1).then(pl.col("sdg").drop_nulls().first())
    return samples.with_columns(
        # Blanks and control samples were never collected: their dates only fill a required column.
        pl.when(~made_in_lab).then(pl.col("^(collected|received)_date(_text)?$")).name.keep(),
        sdg=pl.coalesce("sdg", only_sdg),
    )


def _is_per(unit: str, units: pl.Series) -> pl.Series:
    return units.str.to_lowercase().str.contains(rf"/ ?{unit}\b")


def _with_matrix(samples: pl.DataFrame) -> pl.DataFrame:
    media = {matrix: medium for medium, matrices in _MEDIA.items() for matrix in matrices.split()}
    by_units = (
        pl.when(pl.col("per_mass").any())
        .then(pl.lit("Solid"))
        .when(pl.col("per_volume").any())
        .then(pl.lit("Aqueous"))
    )
    medium = pl.coalesce(pl.col("matrix").replace_strict(media, default=None), by_units.over("bottle"))
    samples = samples.with_columns(medium=medium)
    is_water = (pl.col("medium") == "Aqueous").fill_null(False)

    def of_the_bottle(name: str, *others: str) -> list[pl.Expr]:
        """Solids are measured once, and often given with only one of a sample's tests."""
        values = {text: pl.coalesce(each + text for each in (name, *others)) for text in ("", "_text")}
        return [
            pl.when(~is_water)
            .then(pl.coalesce(value, value.drop_nulls().first().over("bottle")))
            .alias(name + text)
            for text, value in values.items()
        ]

    return samples.with_columns(
        *of_the_bottle("percent_solids", "solids"),
        *of_the_bottle("percent_moisture"),
        matrix=pl.coalesce("matrix", pl.col("medium").replace("Aqueous", "Water")),
    )


def _with_parents(samples: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Puts the file's own word for a parent into SEDD's: a name and a laboratory ID. The engine finds the sample."""
    kind, name, parent = pl.col("sample_type"), pl.col("sample_id"), pl.col("parent_id")
    made = kind.is_in(FROM_A_PARENT)
    samples = samples.with_columns(is_shared=pl.col("bottle").n_unique().over("sample_id") > 1)
    is_shared = pl.col("is_shared")
    is_no_name = parent.is_in(NOT_APPLICABLE) & ~parent.is_in(pl.col("key").implode())
    names_itself = ~is_shared & (sample_key(parent) == sample_key(pl.when(parent.is_not_null()).then(name)))
    # A spike under its parent's name is renamed here, so the name is kept as its parent's.
    shares_a_name = made & is_shared & (~made).any().over("sample_id")
    samples = samples.with_columns(
        delivered_id=name,
        sample_id=pl.coalesce(pl.when(is_shared & ~is_from_field()).then("lab_root"), name),
        parent_id=pl.coalesce(
            pl.when(~is_no_name, ~names_itself).then(parent), pl.when(shares_a_name).then(name)
        ),
    )
    # Several kinds of QC may share the laboratory's ID too.
    is_alike = ~is_from_field() & ~made & (kind.n_unique().over("sample_id") > 1)
    samples = samples.with_columns(
        sample_id=pl.when(is_alike).then(pl.format("{} {}", name, kind)).otherwise(name)
    )
    originals = samples.filter(~made)
    offered = pl.concat(
        originals.select(
            "method", "collected_date", "bottle", word=each, parent_name=name, parent_lab_id="lab_sample_id"
        )
        for each in ("key", "delivered_id", "lab_sample_id", "lab_root")
    )
    offered = offered.with_columns(sample_keys(offered["word"]))
    fit = [pl.col(each).ne_missing(pl.col(f"{each}_right")) for each in ("method", "collected_date")]
    found = (
        samples.drop_nulls("parent_id")
        .select("sample", "method", "collected_date", "bottle", word=sample_key(parent))
        .join(offered, on="word")
        .filter(pl.col("bottle") != pl.col("bottle_right"))
        .sort(*fit, "bottle_right")
        .unique("sample", keep="first")
    )
    samples = samples.join(
        found["sample", "parent_name", "parent_lab_id"], on="sample", how="left", maintain_order="left"
    )
    known = offered["word"].unique().implode()
    by_its_name = sample_key(without_qc_suffix(pl.when(made).then(pl.coalesce(parent, name)))).is_in(known)
    orphans = (
        samples.select("file", "line", "bottle", name, kind, parent)
        .filter(samples["parent_name"].is_null())
        .filter(~by_its_name.fill_null(False))
        .unique("bottle", keep="first", maintain_order=True)
    )
    message = pl.format('The parent of "{}", "{}", has no results in this deliverable', name, parent)
    problems.add_rows("warning", "broken_link", message, orphans.drop_nulls("parent_id"))
    unnamed = orphans.filter(parent.is_null(), made | (kind == "Field_Duplicate"))
    problems.add_rows("warning", "missing_value", pl.format('{} "{}" names no parent', kind, name), unnamed)
    return samples.with_columns(pl.coalesce("parent_name", parent))
