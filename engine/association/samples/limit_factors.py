"""What an unadjusted quantitation limit must be multiplied by for each sample's own amounts."""

import polars as pl

from sedd._model.units import conversion

from ...context import Context
from ..declared import Flag, Number, Text, columns, declares, pick
from ..instruments.quantities import KEYS
from ..limits import with_limits
from .portions import PORTIONS, portions
from .readings import REPORTED, aliases, reported

_OF_THE_RESULT = ("result", "line", "analyte_type", "ql", "ql_text", "units")
ADJUSTMENTS = columns(
    PORTIONS,
    pick(REPORTED, *KEYS, *_OF_THE_RESULT),
    base_text=Text("the unadjusted limit: the client's, else the method's"),
    base_scale=Number("converts that to `units`"),
    is_fixed=Flag("whether the method fixes the amounts that its limits are for"),
    injected_for_ql=Number("the µL injected, where the limit depends on it"),
    raised=Number("dilution and extract over the sample's size"),
    default=Number("the same, at the default amounts"),
)


@declares(ADJUSTMENTS)
def adjustments(context: Context) -> pl.DataFrame:
    """Each target and spike of the analyses in `portions`."""
    about = _with_defaults(context, portions(context))
    frame = reported(context).select(*KEYS, *_OF_THE_RESULT)
    frame = frame.hstack(
        context.deliverable.results.select(
            base_text="client_quantitation_limit_text", base_units="client_quantitation_limit_units"
        )
    )
    frame = frame.filter(pl.col("analyte_type").is_in(["Target", "Spike"])).join(
        about, on="analysis", maintain_order="left"
    )
    questions = (
        frame.filter("is_fixed", pl.col("base_text").is_null())
        .select("criteria", "matrix", "level", "analyte")
        .unique()
    )
    if not questions.is_empty():
        rows = []
        for name, matrix, level, analyte in questions.rows():
            method = context.criteria.method(name)
            basis, target = method.basis(matrix, level), method.target(aliases(context)[analyte])
            rows.append((target.ql.get(basis.name), basis.ql_units) if basis and target else (None, None))
        required = questions.hstack(
            pl.DataFrame(rows, schema=dict.fromkeys(("crql", "crql_units"), pl.String), orient="row")
        )
        frame = frame.join(
            required, on=questions.columns, how="left", nulls_equal=True, maintain_order="left"
        )
        absent = pl.col("base_text").is_null()
        frame = frame.with_columns(
            base_text=pl.coalesce("base_text", "crql"),
            base_units=pl.when(absent).then("crql_units").otherwise("base_units"),
        )
    by_area = (pl.col("per") == "ng/wipe") & conversion("units", pl.lit("ng/cm2")).is_not_null()
    return frame.with_columns(
        base_scale=conversion("base_units", "units"),
        raised=pl.col("raised")
        * pl.when(by_area).then(pl.col("default_area") / pl.col("area")).fill_null(1.0),
    ).select(*ADJUSTMENTS)


def _with_defaults(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    kinds = frame.select("criteria", "matrix", "level").unique()
    bases = [context.criteria.method(name).basis(matrix, level) for name, matrix, level in kinds.rows()]
    fixed = [
        (each.sample_amount, each.final_volume, each.injection_volume) if each else (None,) * 3
        for each in bases
    ]
    columns = dict.fromkeys(("fixed_amount", "fixed_volume", "fixed_injection"), pl.Float64)
    kinds = kinds.hstack(pl.DataFrame(fixed, schema=columns, orient="row"))
    frame = frame.join(kinds, on=["criteria", "matrix", "level"], nulls_equal=True, maintain_order="left")
    own = frame.with_columns(matrix=pl.when("is_leachate").then(pl.lit("water")).otherwise("matrix"))
    for name in ("amount", "volume", "area"):
        found = with_limits(context, own.select("analysis", "matrix"), "recalculation", f"default_{name}")
        frame = frame.with_columns(found["limit_high_value"].alias(f"default_{name}"))
    is_fixed = pl.col("fixed_amount").is_not_null() & ~pl.col("is_leachate")
    counts_injection = pl.col("in_methanol") | (is_fixed & pl.col("fixed_injection").is_not_null())
    injected = pl.when(counts_injection).then(pl.coalesce("injected", "fixed_injection"))
    extract = pl.when("purged").then(1.0).otherwise("extract")
    printed = pl.when("purged").then(1.0).otherwise("default_volume") / pl.col("default_amount")
    return frame.with_columns(
        is_fixed=is_fixed,
        injected_for_ql=injected,
        raised=pl.col("dilution")
        * extract
        / pl.when(counts_injection).then(injected).otherwise(1.0)
        / pl.col("size"),
        default=pl.when(is_fixed)
        .then(pl.col("fixed_volume") / pl.col("fixed_amount") / pl.col("fixed_injection").fill_null(1.0))
        .when(pl.col("level").ne_missing("medium") & ~pl.col("in_methanol"))
        .then(printed),
    )
