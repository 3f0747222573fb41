"""One row for each SamplePlusMethod and InstrumentQC, with its role, method and condition."""

from functools import partial

import polars as pl

from sedd._model.frames import distinct, with_each_distinct

from ...context import Context, once
from ...criteria.fractions import having
from ..declared import Count, Flag, Id, Moment, Number, Text, columns, declares, empty, pick
from ..isotope_dilution.by_compounds import by_its_compounds
from .parents import with_parents, with_specimens
from .roles import declared_role, matrix_class, role_in_its_fraction

SAMPLE_BATCHES = ("sampling", "equipment", "shipping", "storage", "method")
_OTHER_HANDLING = "(?i)filt|dry|dried|homogen|siev|grind|composit|decant|centrifug|subsampl"
_METHOD_HINTS = (
    "client_method_name",
    "client_method_type",
    "client_method_category",
    "method_id",
    "package",
)


SAMPLES = columns(
    owner=Id("the SamplePlusMethod or InstrumentQC"),
    document=Id("its Header"),
    file=Text("the file that it stands in"),
    line=Count("its line there"),
    sample_id=Text("the client's name for it, else the laboratory's"),
    lab_sample_id=Text("the laboratory's name for it"),
    sdg=Text("its sample delivery group"),
    lab_reporting_batch=Text("the reporting batch, as delivered"),
    laboratory=Text("the laboratory's name, else its ID"),
    stage=Text("1, 2a, 2b or 3"),
    omits=Text("the kinds of QC that its format has no place for, between spaces"),
    is_standard=Flag("whether it is an InstrumentQC"),
    role=Text("what it is for: see roles.py"),
    role_known=Flag("whether the deliverable says what it is for"),
    qc_type=Text("the kind of QC, as delivered"),
    qc_category=Text("the family of QC, as delivered"),
    qc_linkage=Text("the kind of batch that ties this QC to its samples"),
    method=Text("the method, as delivered"),
    criteria=Text("the name of its method file"),
    method_note=Text("what a reviewer should know of how the method was recognised"),
    fraction=Text("the folder of action tables that judges it"),
    suite=Text("the method, whatever its spelling"),
    sim=Flag("whether it was run by selected ion monitoring"),
    level=Text("the method's level, such as low or medium"),
    scope=Id("one suite of one document: QC is shared only within it"),
    matrix=Text("the class of matrix, such as water or soil"),
    matrix_id=Text("the matrix, as delivered"),
    matrix_medium=Text("the medium, as delivered"),
    preservative=Text("the preservative, as delivered"),
    bottle_type=Text("the container, as delivered"),
    filtered=Text("Yes for a filtered sample"),
    is_leachate=Flag("whether it was leached"),
    collected=Moment("when sampling ended"),
    received=Moment("when the laboratory took it in"),
    leached=Moment("when it was leached"),
    temperature=Number("on arrival, in °C"),
    ph=Number("on arrival"),
    solids=Number("percent solids"),
    specimen=Id("shared by the records of one field sample"),
    parent_sample=Id("the owner that a spike or duplicate was made from"),
    parent_specimen=Id("that one's specimen"),
    parent_id=Text("that one's name, even if it was not delivered"),
    parent_role=Text("that one's role"),
    parent_certain=Flag("whether no other record fits as its parent"),
    **{f"{kind}_batch": Text(f"its {kind} batch") for kind in SAMPLE_BATCHES},
)


@once
@declares(SAMPLES)
def samples(context: Context) -> pl.DataFrame:
    deliverable = context.deliverable
    shared = ["owner", "file", "line", "qc_type", "qc_linkage", "client_method_name", "method_id", "lab_name"]
    place = [pl.col("parent").alias("document"), pl.col("client_method_id").alias("method"), pl.col("lab_id")]
    own = deliverable.samples.select(
        *shared,
        *place,
        *("lab_sample_id", "qc_category", "matrix_id", "matrix_medium", "preservative", "bottle_type"),
        *("client_method_type", "client_method_category", "lab_reporting_batch", "filtered"),
        *(f"{kind}_batch" for kind in SAMPLE_BATCHES),
        sample_id=pl.coalesce("client_sample_id", "lab_sample_id", pl.format("line {}", "line")),
        parent_id="original_client_sample_id",
        parent_lab_id="original_lab_sample_id",
        collected=pl.coalesce("collected_end_date", "collected_date"),
        received="lab_receipt_date",
        level=pl.col("method_level").str.to_lowercase(),
        is_standard=False,
    )
    standards = deliverable.instrument_qc.select(
        *shared, *place, sample_id=pl.coalesce("lab_instrument_qc_id", "qc_type"), is_standard=True
    )
    headers = deliverable.header.select(
        "stage",
        "lab_data_package_id",
        document="node",
        package="lab_data_package_name",
        omits=pl.col("source_omits").fill_null(""),
        header_lab=pl.coalesce("lab_name", "lab_id"),
    )
    unknown_role = pl.when("is_standard").then(pl.lit("other")).otherwise(pl.lit("field"))
    frame = (
        pl.concat([own, standards], how="diagonal")
        .join(headers, on="document", how="left", maintain_order="left")
        .join(_conditions(context), on="owner", how="left", maintain_order="left")
        .join(_leachings(context), on="owner", how="left", maintain_order="left")
        .with_columns(
            method=pl.coalesce(
                "method", "method_id", "client_method_name", _analysis_method(context), pl.lit("")
            ),
            sdg=pl.coalesce("lab_data_package_id", "lab_reporting_batch", pl.lit(deliverable.name)),
            laboratory=pl.coalesce("lab_name", "header_lab", "lab_id"),
            is_leachate=pl.col("is_leachate").fill_null(False),
        )
        .pipe(with_each_distinct, role=declared_role(), matrix=matrix_class())
        .with_columns(
            sdg=pl.coalesce(_own_sdg(), "sdg"),
            role=pl.col("role").fill_null(unknown_role),
            role_known=pl.col("role").is_not_null(),
        )
    )
    frame = _with_methods(context, frame).with_columns(role=role_in_its_fraction())
    return with_parents(with_specimens(_with_project_roles(context, frame)))


def _own_sdg() -> pl.Expr:
    """A sample's reporting batch stands for its SDG only where a document holds several."""
    several = pl.col("lab_reporting_batch").drop_nulls().n_unique().over("document") > 1
    return pl.when(several).then("lab_reporting_batch")


def _analysis_method(context: Context) -> pl.Expr:
    deliverable = context.deliverable
    if not any(
        each["client_method_id"].has_nulls() for each in (deliverable.samples, deliverable.instrument_qc)
    ):
        return pl.lit(None, pl.String)
    named = (
        deliverable.analyses.select("owner", "client_method_id").drop_nulls().unique("owner", keep="first")
    )
    return pl.col("owner").replace_strict(
        named["owner"], named["client_method_id"], default=None, return_dtype=pl.String
    )


def _conditions(context: Context) -> pl.DataFrame:
    kind, value = pl.col("characteristic_type"), pl.col("characteristic_value")
    on_sample = pl.col("parent") == pl.col("owner")
    fahrenheit = pl.col("characteristic_units").str.contains("(?i)F(ahrenheit)?$").fill_null(False)
    celsius = pl.when(fahrenheit).then((value - 32) / 1.8).otherwise(value)
    return context.deliverable.characteristics.group_by("owner").agg(
        # The temperature or pH of a leaching or an extraction says nothing of how the sample arrived.
        temperature=celsius.filter((kind == "Temperature") & on_sample).max(),
        ph=value.filter((kind == "pH") & on_sample).max(),
        solids=pl.coalesce(
            value.filter(kind == "Percent_Solids").min(), 100 - value.filter(kind == "Percent_Moisture").max()
        ),
    )


def _leachings(context: Context) -> pl.DataFrame:
    if context.deliverable.handlings.is_empty():
        return empty(pick(SAMPLES, "owner", "leached", "is_leachate"))
    names = ("handling_type", "client_method_id", "client_method_name", "procedure_name")
    described = pl.concat_str(names, separator=" ", ignore_nulls=True)
    # Leaching is the usual reason for the node, so one that says nothing else is taken for that.
    says_otherwise = pl.col("handling_type").is_not_null() | described.str.contains(_OTHER_HANDLING)
    is_leaching = described.str.contains("(?i)tclp|splp|leach|zhe|131[12]") | ~says_otherwise
    return (
        context.deliverable.handlings.filter(is_leaching)
        .group_by("owner")
        .agg(leached=pl.col("handled_date").max(), is_leachate=pl.lit(True))
    )


def _with_methods(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    # Instrument QC has fewer elements that tell a method apart, so it borrows its samples'.
    lent = [
        pl.col(hint).fill_null(
            pl.when(pl.col(hint).drop_nulls().n_unique() == 1)
            .then(pl.col(hint).max())
            .over("document", "method")
        )
        for hint in _METHOD_HINTS
        if frame[hint].count()
    ]
    frame = frame.with_columns(lent)
    spellings = frame.select("method", *_METHOD_HINTS).unique(maintain_order=True)
    matches = [
        context.criteria.recognise(
            method, [hint for hint in hints if hint], partial(by_its_compounds, context, frame, method)
        )
        for method, *hints in spellings.rows()
    ]
    recognised = spellings.with_columns(
        criteria=pl.Series([match.method for match in matches], dtype=pl.String),
        fraction=pl.Series(
            [context.criteria.method(match.method).fraction for match in matches], dtype=pl.String
        ),
        suite=pl.Series([match.suite for match in matches], dtype=pl.String),
        sim=pl.Series([match.sim for match in matches], dtype=pl.Boolean),
        method_level=pl.Series([match.level for match in matches], dtype=pl.String),
        method_note=pl.Series([match.note for match in matches], dtype=pl.String),
    )
    return (
        frame.join(recognised, on=["method", *_METHOD_HINTS], nulls_equal=True, maintain_order="left")
        .with_columns(
            level=pl.coalesce("level", "method_level"), scope=pl.struct("document", "suite").rank("dense")
        )
        .drop("method_level", "header_lab", "lab_data_package_id", "lab_name", "lab_id", *_METHOD_HINTS)
    )


def _with_project_roles(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    names = frame.filter(~pl.col("is_standard"))["sample_id"].unique().sort().to_list()
    duplicates = context.criteria.field_duplicates(names)
    roles = (
        dict.fromkeys(duplicates, "field_duplicate")
        | dict.fromkeys(context.criteria.field_blanks(names), "field_blank")
        | dict.fromkeys(context.criteria.pe_samples(names), "pe")
    )
    if not roles:
        return frame
    name = pl.when(pl.col("role").is_in(["field", "field_duplicate", "field_blank"])).then("sample_id")
    return frame.with_columns(
        role=name.replace_strict(roles, default=pl.col("role"), return_dtype=pl.String),
        parent_id=name.replace_strict(duplicates, default=pl.col("parent_id"), return_dtype=pl.String),
    )


@once
def fractions_present(context: Context) -> set[str]:
    return set(distinct(samples(context)["fraction"]))


def has_trait(context: Context, trait: str) -> bool:
    """Whether any fraction of the deliverable has it."""
    return not fractions_present(context).isdisjoint(having(trait))
