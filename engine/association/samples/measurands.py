"""What each result measures, which results are calculated from which, and so what QC each can owe."""

import re
from collections.abc import Callable

import polars as pl

from sedd._model.frames import with_each_distinct

from ...context import Context, once
from ...criteria.fractions import has
from ...criteria.parameters import Parameter, parameter_of, parameters
from ..declared import Flag, Id, Text, columns, declares, empty, pick
from .readings import REPORTED, analyte_names, reported
from .roles import FIELD
from .runs import RUNS, with_run

SAMPLE = ("sdg", "sample_id", "collected")
# All that a calculated result or a field measurement is excused.
WAIVABLE = (
    *("method_blank", "lcs", "matrix_spike", "duplicate", "surrogate"),
    *("calibration", "detection_limit", "cooling"),
)
_SAYS_CALCULATED = r"(?i)\bcalc(d|ulated|ulation)?\b|_calc\b|by difference"
_SAYS_FIELD = r"(?i)(\b|_)field(\b|_)"
_NAMES = ("criteria", "method", "analyte", "analyte_id", "analyte_name")

_NAMED = columns(
    pick(REPORTED, "result", "analysis", "analyte", "analyte_name", "scope", "role", "phase", "fraction"),
    pick(RUNS, *SAMPLE, "criteria", "method"),
    parameter=Text("its name in parameters.toml, if it has one"),
    calculated=Flag("whether it was worked out from other results"),
    may_be_calculated=Flag("whether it is taken to be, where those results are reported"),
    waives=Text("the kinds of QC that cannot apply to it, between spaces"),
)
INPUTS = columns(
    result=Id("a calculated result"),
    input=Id("a result that it was worked out from"),
    subtracted=Flag("whether the input lowers it"),
)


def owes(context: Context, qc: str) -> pl.Expr:
    """Whether this QC can apply to a row's `scope` and `analyte`. If it cannot, its absence is no finding."""
    return _is_not_excused(context, qc, pl.concat_str("scope", "analyte", separator=" "))


def analysis_owes(context: Context, qc: str) -> pl.Expr:
    """Whether this QC can apply to any result of a row's `analysis`."""
    return _is_not_excused(context, qc, pl.col("analysis"))


def waives(qc: str) -> pl.Expr:
    """For a row of `measurands`."""
    return pl.col("waives").str.contains(rf"\b{qc}\b")


def parameter_is(holds: Callable[[Parameter], object]) -> pl.Expr:
    """Whether this holds of a row's `parameter`. Never null."""
    return (
        pl.col("parameter").is_in([name for name, own in parameters().items() if holds(own)]).fill_null(False)
    )


def _is_not_excused(context: Context, qc: str, key: pl.Expr) -> pl.Expr:
    if qc not in _waived(context):
        return pl.lit(True)
    frame = with_each_distinct(_of_the_field(context), waives=waives(qc))
    excused = frame.group_by(key=key).agg(pl.col("waives").all()).filter("waives")["key"]
    return ~key.is_in(excused.implode()).fill_null(False)


@once
def _of_the_field(context: Context) -> pl.DataFrame:
    return measurands(context)[["scope", "analyte", "analysis", "role", "waives"]].filter(
        pl.col("role").is_in(FIELD)
    )


@once
def _waived(context: Context) -> set[str]:
    return {qc for listed in measurands(context)["waives"].unique().drop_nulls() for qc in listed.split()}


@once
@declares(_NAMED)
def measurands(context: Context) -> pl.DataFrame:
    """Every ReportedResult."""
    derived = pl.col("result").is_in(inputs(context)["result"].implode())
    return _named(context).with_columns(
        calculated=pl.col("calculated") | derived,
        waives=pl.when(derived).then(pl.lit(" ".join((*WAIVABLE, "holding_time")))).otherwise("waives"),
    )


@once
@declares(_NAMED)
def _named(context: Context) -> pl.DataFrame:
    frame = reported(context).select(
        "result", "analysis", "analyte", "analyte_id", "analyte_name", "scope", "role", "phase", "fraction"
    )
    frame = with_run(context, frame, *SAMPLE, "criteria", "method")
    kinds = frame.select(_NAMES).unique()
    numbers = dict(analyte_names(context).select("analyte", "cas").rows())
    answers = []
    for criteria, method, analyte, code, name in kinds.rows():
        own, excused = (
            parameter_of(name, code, numbers.get(analyte)),
            context.criteria.method(criteria).waives,
        )
        calculated = "calculated" in context.criteria.method(criteria).options or bool(
            own and re.search(_SAYS_CALCULATED, f"{name} {code}")
        )
        if calculated:
            excused = (*excused, *WAIVABLE)
        elif own and re.search(_SAYS_FIELD, f"{name} {code}") and "matrix_spike" in own.waives:
            excused = (*excused, *WAIVABLE, "holding_time")
        waived = " ".join((*excused, *(own.waives if own else ())))
        answers.append((own and own.name, calculated, _may_be_calculated(own, method, calculated), waived))
    schema = {name: _NAMED[name].dtype for name in ("parameter", "calculated", "may_be_calculated", "waives")}
    kinds = kinds.hstack(pl.DataFrame(answers, schema=schema, orient="row"))
    return frame.join(kinds, on=_NAMES, how="left", nulls_equal=True, maintain_order="left").drop(
        "analyte_id"
    )


def _may_be_calculated(own: Parameter | None, method: str, stated: bool) -> bool:
    if own is None or not own.adds:
        return False
    plain = re.sub(r"[\s_-]+", " ", method.upper())
    measured = own.measured_by and re.search(own.measured_by, plain)
    return stated or (not measured and bool(re.search(own.calculated_by or "", plain)))


@once
@declares(INPUTS)
def inputs(context: Context) -> pl.DataFrame:
    """For each calculated result of a field sample, if all its inputs are there. Every analysis of each is listed."""
    frame = _named(context).filter(pl.col("role").is_in(FIELD), has("holding_time_by_analyte"))
    wanting = frame.filter("may_be_calculated")
    if wanting.is_empty():
        return empty(INPUTS)
    recipes = pl.DataFrame(
        [
            (own.name, name, name in own.subtracts, len(own.adds) + len(own.subtracts))
            for own in parameters().values()
            for name in (*own.adds, *own.subtracts)
        ],
        schema=["parameter", "ingredient", "subtracted", "needed"],
        orient="row",
    )
    offered = frame.select(
        *SAMPLE, ingredient="parameter", input="result", its_scope="scope", its_phase="phase"
    )
    pairs = wanting.join(recipes, on="parameter").join(offered, on=[*SAMPLE, "ingredient"], nulls_equal=True)
    # Nitrite is filtered or not as it suits the laboratory, but a total hardness is not of dissolved metals.
    metals = [own.name for own in parameters().values() if own.metal or own.part_of == "chromium"]
    same_phase = pl.col("phase") == pl.col("its_phase")
    leached = (pl.col("phase") == "leachate") | (pl.col("its_phase") == "leachate")
    pairs = pairs.filter(same_phase | ~(leached | pl.col("ingredient").is_in(metals)))
    nearness = 2 * same_phase.cast(pl.Int8) + (pl.col("scope") == pl.col("its_scope")).cast(pl.Int8)
    pairs = pairs.filter(nearness == nearness.max().over("result", "ingredient"))
    pairs = pairs.filter(pl.col("ingredient").n_unique().over("result") == pl.col("needed"))
    # Of two results that could each be worked out from the other, neither is known to be.
    mutual = pairs.join(pairs.select(result="input", input="result"), on=["result", "input"], how="semi")
    unsure = mutual.filter(~pl.col("calculated"))["result"].implode()
    return pairs.filter(~pl.col("result").is_in(unsure)).select(*INPUTS)
