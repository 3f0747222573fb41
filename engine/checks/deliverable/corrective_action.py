"""What a method has the laboratory do after a failure: extract again, analyze again, or run a check standard."""

from collections.abc import Iterator, Mapping

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.limits import misses_only
from ...association.samples.readings import aliases, analyte_names
from ...association.samples.runs import has_option, runs, with_run
from ...context import Context
from ...criteria.schema import alias
from ...measuring.measured import Measured, bands
from ..sample_qc.matrix_spike import parents
from ..sample_qc.recovery_bands import outside

# The figures, already measured, that these checks follow up.
FOLLOWED = (
    ("surrogate", "recovery"),
    ("internal_standard", "area"),
    ("internal_standard", "rt_shift"),
    ("matrix_spike", "recovery"),
    ("lcs", "recovery"),
)
_REEXTRACT = ("reextract_for_one_surrogate", "reextract_for_two_surrogates", "reextract_or_flag")
_FAILED = "{failures} failed in analysis {analysis_id} of {sample_id}"
_SAYS = {
    "not_reextracted": _FAILED + ", and the re-extraction that the method then asks for is missing.",
    "not_reextracted_or_flagged": _FAILED + ". The method asks for a re-extraction, or for the results to be "
    "flagged as estimated, and the deliverable shows neither.",
    "not_reanalyzed": _FAILED + ", and the reanalysis that the method then asks for is missing.",
    "repeat_excused": _FAILED + ". No repeat was owed, since its matrix spike and the duplicate failed too.",
    "repeat_not_used": _FAILED + ". Results are reported from it, though a repeat passed.",
}


def check(context: Context, measured: Mapping[tuple[str, str], list[pl.DataFrame]]) -> Iterator[Measured]:
    def judged(options: tuple[str, ...], *keys: tuple[str, str]) -> pl.DataFrame | None:
        applies = pl.any_horizontal(has_option(context, option) for option in options)
        frames = [
            frame for key in keys for frame in measured.get(key, ()) if "limit_advisory_low" in frame.columns
        ]
        if not frames or not runs(context).select(applies.any()).item():
            return None
        failed = outside() & ~misses_only("advisory")
        narrow = (
            frame.filter(pl.col("observed").is_not_null()).select(
                "analysis", "analyte", pl.selectors.by_name("parent_result", require_all=False), failed=failed
            )
            for frame in frames
        )
        return with_run(context, pl.concat(narrow), "criteria", "scope", "role").filter(applies)

    if (frame := judged(_REEXTRACT, FOLLOWED[0])) is not None:
        yield _reextractions(context, frame)
    if (frame := judged(("reanalyze_for_internal_standard",), *FOLLOWED[1:3])) is not None:
        frame = frame.with_columns(calls_for_repeat="failed")
        figures = _repeats(context, frame, pl.col("analyses") > 1, pl.lit("not_reanalyzed"))
        yield Measured("internal_standard", "reanalysis", figures, _SAYS)
    if (frame := judged(("check_standard_after_spike",), FOLLOWED[3])) is not None:
        yield _check_standards(frame, judged(("check_standard_after_spike",), FOLLOWED[4]))


def _reextractions(context: Context, frame: pl.DataFrame) -> Measured:
    """Two surrogates count together only when both are acids or both base/neutrals."""
    kinds = [
        (method, analyte, _kind(context, method, analyte))
        for method, analyte in frame.select("criteria", "analyte").unique().rows()
    ]
    schema = {"criteria": pl.String, "analyte": pl.String, "kind": pl.Int64}
    frame = frame.join(pl.DataFrame(kinds, schema=schema, orient="row"), on=["criteria", "analyte"])
    enough = pl.when(has_option(context, "reextract_for_two_surrogates")).then(2).otherwise(1)
    count = pl.col("analyte").filter("failed").n_unique().over("analysis", "kind")
    frame = frame.with_columns(calls_for_repeat=count >= enough)
    may_flag = has_option(context, "reextract_or_flag")
    owed = bands((may_flag, "not_reextracted_or_flagged"), otherwise="not_reextracted")
    done = (pl.col("extracts") > 1) | (may_flag & pl.col("owner").is_in(_flagged(context).implode()))
    return Measured("surrogate", "reextraction", _repeats(context, frame, done, owed), _SAYS)


def _kind(context: Context, method: str, analyte: str) -> int | None:
    table = context.criteria.method_associations(method, "surrogate")
    names = aliases(context)[analyte]
    return next((at for at, each in enumerate(table) if names & set(map(alias, each.standards))), None)


def _flagged(context: Context) -> pl.Series:
    """The samples in which the laboratory calls a result estimated that is not merely below its limit."""
    low = (pl.col("result") < pl.coalesce("quantitation_limit", "reporting_limit")).fill_null(False)
    return context.deliverable.results.filter(pl.col("lab_qualifiers").str.contains("J"), ~low)["owner"]


def _repeats(context: Context, frame: pl.DataFrame, done: pl.Expr, owed: pl.Expr) -> pl.DataFrame:
    """A row for each reporting analysis. `done` may count its sample's `analyses` and `extracts`."""
    named = frame.join(analyte_names(context).select("analyte", "analyte_name"), on="analyte")
    each = named.group_by("analysis", "criteria").agg(
        bad=pl.col("calls_for_repeat").any(),
        failures=pl.col("analyte_name").filter("failed").unique().sort().str.join(" and "),
    )
    every = (
        runs(context).filter(~pl.col("is_standard")).join(each.drop("criteria"), on="analysis", how="left")
    )
    spikes = every.filter(pl.col("role").is_in(["ms", "msd"]), "bad").group_by("parent_sample")
    excused = spikes.agg(both=pl.col("role").n_unique() == 2).filter("both")["parent_sample"].drop_nulls()
    sample, passed = ("scope", "sample_id", "role", "collected"), pl.col("bad").not_().fill_null(False)
    figures = every.with_columns(
        analyses=pl.len().over(sample),
        extracts=pl.struct("preparation_batch", "prepared").n_unique().over(sample),
        cured=passed.any().over(sample),
        cured_alike=passed.any().over(*sample, "dilution"),
    )
    return (
        figures.join(reporting_runs(context), on="analysis", how="semi")
        .drop_nulls("bad")
        .with_columns(
            band=bands(
                (~pl.col("bad"), "pass"),
                (pl.col("cured_alike"), "repeat_not_used"),
                (pl.col("cured") | done, "pass"),
                (
                    pl.col("owner").is_in(excused.implode()) & has_option(context, "excused_by_spikes"),
                    "repeat_excused",
                ),
                otherwise=None,
            ).fill_null(owed)
        )
    )


def _check_standards(spikes: pl.DataFrame, controls: pl.DataFrame | None) -> Measured:
    failed = spikes.filter("failed").sort("role", "analysis")
    failed = failed.unique(["scope", "analyte", "parent_result"], keep="first")
    controls = failed.clear() if controls is None else controls
    answers = controls.group_by("scope", "analyte").agg(in_control=(~pl.col("failed")).any())
    figures = failed.join(answers, on=["scope", "analyte"], how="left").with_columns(
        band=bands(
            (pl.col("in_control").is_null(), "no_check_standard"), (~pl.col("in_control"), "out_of_control")
        )
    )
    says = {
        "no_check_standard": "{analyte_name} failed in the matrix spike {sample_id}, and the QC check standard "
        "that must then be analyzed for it is missing.",
        "out_of_control": "{analyte_name} failed in the matrix spike {sample_id} and in the QC check standard. "
        "Its result in the parent may not be reported for regulatory compliance.",
    }

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return parents(found.filter(pl.col("band") == "out_of_control"))

    return Measured("lcs", "check_standard", figures, says, reach)
