"""The project's required quantitation limits and action levels, for each result that has one."""

import polars as pl

from sedd._model.units import factor

from ...context import Context
from ...criteria.limit_table import LimitQuery
from ...criteria.schema import Limit
from ..declared import Text, columns, declares, empty, pick
from .readings import aliases
from .reportable import TARGETS, targets
from .runs import with_run

_KEYS = ("criteria", "matrix", "matrix_id", "level", "analyte", "units")
_ANSWER = {"limit_high": pl.String, "limit_units": pl.String, "limit_citation": pl.String}


PROJECT_CONCENTRATIONS = columns(
    pick(TARGETS, "result"),
    limit_high=Text("the limit, as the project writes it"),
    limit_units=Text("its units"),
    limit_citation=Text("where it comes from"),
)


@declares(PROJECT_CONCENTRATIONS)
def project_concentrations(context: Context, figure: str) -> pl.DataFrame:
    """A result may have several action levels."""
    if not any(wish.value.figure == figure for wish in context.criteria.project.limits):
        return empty(PROJECT_CONCENTRATIONS)
    results = (
        targets(context).filter(pl.col("analyte_type") != "TIC").select("result", "analysis", *_KEYS[-2:])
    )
    results = with_run(context, results, *_KEYS)
    rows = []
    for question in results.select(_KEYS).unique().rows():
        method, matrix, matrix_id, level, analyte, units = question
        names = aliases(context)[analyte]
        query = LimitQuery("completeness", figure, method, matrix, level, names, frozenset(), None, matrix_id)
        found = context.criteria.project_limits(query)
        # A limit in ug/kg that names no matrix is not meant for a water. One that names it is a fault to report.
        found = [limit for limit in found if limit.matrix or factor(units, limit.units) is not None]
        best: dict[str, Limit] = {}
        for limit in found:
            best.setdefault(limit.citation if figure == "action_level" else "", limit)
        rows += [(*question, limit.high, limit.units, limit.citation) for limit in best.values()]
    answers = pl.DataFrame(rows, schema=dict.fromkeys(_KEYS, pl.String) | _ANSWER, orient="row")
    return results.join(answers, on=_KEYS, nulls_equal=True).select("result", *_ANSWER)
