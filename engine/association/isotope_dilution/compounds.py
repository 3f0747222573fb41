"""What each analyte of a deliverable is to isotope dilution, and what it is measured against."""

from functools import cache

import polars as pl

from ...context import Context, once
from ...criteria.compounds import compound_lists, has_list
from ...criteria.fractions import has
from ..declared import Flag, Number, Text, columns, declares, empty, pick
from ..samples.flags import flagged
from ..samples.readings import analyte_names, analytes, reported
from ..samples.reportable import TARGETS, targets
from ..samples.runs import has_option, with_run
from .compound_names import data, identify
from .names.listed import Compound
from .pairing import Pairing, pair

BY_LABELS = has_list()  # the rows whose natives are measured against labeled standards
NATIVE = pl.col("kind") == "native"
STANDARD = pl.col("kind").is_in(["labeled", "cleanup", "internal"])
COMPOUNDS = columns(
    pick(TARGETS, "scope", "analyte"),
    compound=Text("the method's name for it"),
    kind=Text("one of a Compound's kinds, as this method uses it, or unknown"),
    homologue=Text("the group that shares its ions"),
    test=Number("its test concentration, in ng/mL of extract"),
)
RESULTS = columns(TARGETS, COMPOUNDS, empc=Flag("whether the laboratory calls it an EMPC"))
REFERENCES = columns(
    pick(RESULTS, "scope", "compound"), label=Text("what it is measured against, whether delivered or not")
)
MASSES = columns(
    pick(RESULTS, "fraction", "homologue"),
    ions_of=Text("the kind of compound"),
    first_mass=Number("the m/z on top of the ion ratio"),
    second_mass=Number("the one below"),
    ether_mass=Number("the m/z of an ether that interferes"),
)
TEFS = columns(pick(COMPOUNDS, "compound"), scheme=Text("such as WHO2005"), tef=Number("its toxicity factor"))


@once
def _scopes(context: Context) -> dict[int, tuple[dict[str, Compound], Pairing]]:
    """For each scope, the compound that each of its analytes is, and how they go together."""
    wanted, keys = BY_LABELS | has("toxicity_equivalents"), ["scope", "fraction", "analyte", "analyte_type"]
    frame = pl.concat(
        each.select("analysis", *keys).filter(wanted).unique(keys)
        for each in (reported(context), analytes(context))
    )
    frame = with_run(context, frame, "criteria").with_columns(own_labels=has_option(context, "own_labels"))
    known = {
        analyte: identify(spellings) or Compound(analyte, "unknown")
        for analyte, *spellings in analyte_names(context).join(frame, on="analyte", how="semi").rows()
    }
    scopes = frame.group_by("scope").agg(
        pl.col("fraction", "own_labels").first(),
        keys=pl.col("analyte").unique().sort(),
        surrogates=pl.col("analyte").filter(pl.col("analyte_type") == "Surrogate"),
    )
    found = {}
    for scope, fraction, own_labels, keys, surrogates in scopes.rows():
        own = {key: known[key] for key in keys}
        typed = frozenset(known[key] for key in surrogates)
        found[scope] = own, pair(fraction, frozenset(own.values()), typed, own_labels)
    return found


@once
@declares(COMPOUNDS)
def compounds(context: Context) -> pl.DataFrame:
    rows = [
        (scope, analyte, each.name, pairing.kinds.get(each.name, each.kind), each.homologue, each.test)
        for scope, (own, pairing) in _scopes(context).items()
        for analyte, each in own.items()
    ]
    return pl.DataFrame(rows, empty(COMPOUNDS).schema, orient="row")


def with_compound(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """The frame needs `analyte`, and `scope` or `analysis`."""
    frame = with_run(context, frame, "scope")
    frame = frame.join(compounds(context), on=["scope", "analyte"], how="left", maintain_order="left")
    return frame.with_columns(pl.col("kind").fill_null("unknown"))


def without_sums(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows, by `scope` and `analyte`, that are no homologue's total and no TEQ."""
    if frame.is_empty():
        return frame
    sums = compounds(context).filter(pl.col("kind").is_in(["total", "teq"]))
    return frame.join(sums, on=["scope", "analyte"], how="anti", maintain_order="left")


@once
@declares(RESULTS)
def results(context: Context) -> pl.DataFrame:
    frame = with_compound(context, targets(context).filter(BY_LABELS))
    return frame.with_columns(empc=marked_empc(context))


def marked_empc(context: Context) -> pl.Expr:
    """A flag with that meaning, or EMPC as the type of the result or of its detection limit."""
    typed = context.deliverable.results.filter(pl.col("detection_limit_type").str.contains("(?i)EMPC"))
    return pl.any_horizontal(
        flagged("empc"),
        pl.col("result_type").str.contains("(?i)EMPC"),
        pl.col("result").is_in(typed["node"].implode()),
    ).fill_null(False)


def with_list_tag(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Sets `when` to the tag of a short list, such as tetra_only, where nothing outside that list is tested."""
    tested = results(context).filter(NATIVE).group_by("scope", "fraction").agg(pl.col("homologue").unique())
    tags = {
        scope: tag
        for scope, fraction, homologues in tested.rows()
        for tag, short in compound_lists()[fraction].short_lists.items()
        if set(homologues) <= set(short)
    }
    when = pl.col("scope").replace_strict(tags, default=None, return_dtype=pl.String)
    return with_run(context, frame, "scope").with_columns(when=when)


def matrix_tag() -> pl.Expr:
    """The tag that the list of a row's `fraction` has for its `matrix_id`, such as biosolid."""
    tags = (
        pl.when(pl.col("fraction") == fraction, pl.col("matrix_id").str.contains(pattern)).then(pl.lit(tag))
        for fraction, table in compound_lists().items()
        for tag, pattern in table.matrices.items()
    )
    return pl.coalesce(*tags, pl.lit(None, pl.String))


@once
@declares(REFERENCES)
def references(context: Context) -> pl.DataFrame:
    """Of a compound's labels, the last is for retention."""
    rows = [
        (scope, name, label)
        for scope, (_, pairing) in _scopes(context).items()
        for name, labels in pairing.against.items()
        for label in labels
    ]
    return pl.DataFrame(rows, empty(REFERENCES).schema, orient="row")


@cache
@declares(MASSES)
def masses() -> pl.DataFrame:
    """The m/z that each `fraction` gives for a `homologue` and the kind of compound that they are `ions_of`."""
    rows = [
        (fraction, homologue, kind, own[0], own[-1], row.get("ether", [None])[0])
        for fraction, table in compound_lists().items()
        for homologue, row in table.ions.items()
        for kind, own in row.items()
    ]
    return pl.DataFrame(rows, empty(MASSES).schema, orient="row")


@declares(TEFS)
def tefs() -> pl.DataFrame:
    table = data("tefs")
    rows = [
        (name, scheme, float(factor))
        for name, factors in table["factors"].items()
        for scheme, factor in zip(table["schemes"], factors, strict=True)
    ]
    return pl.DataFrame(rows, schema=["compound", "scheme", "tef"], orient="row")
