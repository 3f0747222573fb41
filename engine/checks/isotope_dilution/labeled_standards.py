"""The recoveries of the labeled standards (HW-25, 11.0), each of which acts on the natives that it quantifies."""

from collections.abc import Iterator

import polars as pl

from sedd._model.units import conversion

from ...association.batch_qc.batches import governed_by
from ...association.batch_qc.spikes import with_recovery
from ...association.isotope_dilution.batch_matrix import with_batch_matrix
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    compounds,
    matrix_tag,
    with_compound,
    with_list_tag,
)
from ...association.isotope_dilution.resting import quantified_by, rests, with_empc_band
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.readings import readings
from ...association.samples.runs import runs, with_run
from ...context import Context, once
from ...criteria.fractions import guideline, takes
from ...measuring.measured import Measured
from ..sample_qc.recovery_bands import marks_note, messages, outside, recovery_band, under_floor
from ..sample_qc.surrogates import surrogate_recoveries
from .missing_labels import EXTRACT, presence

SUBJECT = "The recovery of {analyte_name} in {sample_id}"
LACKS = pl.lit("the compound has no recovery, nor the amounts for one")
CLEANUP = pl.col("kind") == "cleanup"
_IN_CONTROL = pl.col("role").is_in(["lcs", "lcsd"])


@once
def label_recoveries(context: Context) -> pl.DataFrame:
    """Each labeled compound and cleanup standard of each sample's analysis, with its recovery settled."""
    frame = surrogate_recoveries(context).filter(BY_LABELS)
    # Many laboratories call them internal standards.
    labels = compounds(context).filter(pl.col("kind").is_in(["labeled", "cleanup"]))["analyte"].implode()
    others = readings(
        context, BY_LABELS & (pl.col("analyte_type") != "Surrogate") & pl.col("analyte").is_in(labels)
    )
    if not (others := with_run(context, others, "is_standard").filter(~pl.col("is_standard"))).is_empty():
        frame = pl.concat(
            [frame, with_recovery(others.with_columns(recovery_text=stated_percent()))], how="diagonal"
        )
    return with_list_tag(context, with_compound(context, frame).filter(pl.col("kind") != "internal"))


def stated_percent() -> pl.Expr:
    """A reading's recovery as written, which a flat file may give as its result."""
    in_percent = pl.col("units").is_not_null() & (conversion("units", pl.lit("%")) == 1)
    return pl.coalesce("recovery_text", pl.when(in_percent & pl.col("expected").is_null()).then("value_text"))


@once
def judged_labels(context: Context) -> pl.DataFrame:
    """The `label_recoveries` that no check of HW-25's own takes, with their limits and their `band`."""
    frame = label_recoveries(context).filter(
        ~(_IN_CONTROL & takes("isotope_dilution.precision_recovery")), ~(CLEANUP & takes("hw25.cleanup"))
    )
    tags = ("when", matrix_tag(), pl.when(_IN_CONTROL).then(pl.lit("lcs")))
    frame = with_batch_matrix(context, frame).with_columns(
        when=pl.concat_str(tags, separator=" ", ignore_nulls=True).replace("", None)
    )
    frame = with_limits(context, frame, "surrogate", "expanded_recovery", name="expanded")
    frame = with_limits(context, frame, "surrogate", "action_recovery", name="action")
    frame = with_limits(context, frame, "surrogate", "recovery")
    within_table = ~outside() & (pl.col("limit_source") == "method")
    band = recovery_band(
        (under_floor(), "very_low"),
        (below() & ~no_limits("action") & ~below(name="action"), "slightly_low"),
        (within_table & below(name="action"), "under_sop"),
        (within_table & above(name="action"), "over_sop"),
    )
    frame = frame.with_columns(band=band, lacks=LACKS, failed=outside(), guideline=guideline())
    return frame.with_columns(note=marks_note())


def check(context: Context) -> Iterator[Measured]:
    says = messages(
        SUBJECT,
        very_low="It is under {expanded_low}%.",
        under_sop="It is under the {action_low}% that {guideline} names.",
        over_sop="It is over the {action_high}% that {guideline} names.",
    )
    yield Measured(
        "surrogate", "recovery", judged_labels(context), says, lambda found: _reach(context, found)
    )
    yield from presence(context, label_recoveries(context).filter(~CLEANUP))


def _reach(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """In a sample, its natives there. A low one in a method blank puts those of the whole batch in doubt."""
    spoken = pl.concat([figures, _for_other_analyses(context, figures)])
    own = with_empc_band(context, _natives(context, spoken), figures, "low")
    band = pl.col("band").replace({"slightly_low": "low"})
    blanks = figures.filter(pl.col("role") == "method_blank", band.is_in(["very_low", "low"]))
    if blanks.is_empty():
        return own
    samples = blanks.join(governed_by(context, blanks), on="analysis").with_columns(analysis="governed")
    of_batch = _natives(context, samples).join(
        blanks.select("figure_id", band=band + "_in_blank"), on="figure_id"
    )
    return pl.concat([own, of_batch], how="diagonal")


def _for_other_analyses(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A recovery speaks for another analysis of its extract too, if that one does not list the label."""
    others = runs(context).filter(BY_LABELS).select(*EXTRACT, other="analysis")
    pairs = with_run(context, figures, *EXTRACT).join(others, on=EXTRACT, nulls_equal=True)
    listed = label_recoveries(context).select("analysis", "analyte")
    pairs = pairs.with_columns(analysis="other").join(listed, on=listed.columns, how="anti")
    return pairs.select(figures.columns)


def _natives(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A total, or an isomer that is on no list, answers to the labels of its homologue.

    A surrogate that is not known by its name may be the label of any result whose own labels are not there.
    """
    links = quantified_by(context, figures, "surrogate")
    results = rests(context).select("result", "analysis", "homologue", "kind", "analyte")
    sums = results.filter(pl.col("kind").is_in(["total", "isomer"]))
    of_homologue = figures.filter(~CLEANUP).drop("result").join(sums, on=["analysis", "homologue"])
    parts = [
        links,
        of_homologue.select("figure_id", "result", note=pl.lit("It is a label of this homologue.")),
    ]
    if not (unknown := figures.filter(pl.col("kind") == "unknown")).is_empty():
        beside = (
            label_recoveries(context).join(unknown, on="analysis", how="semi").with_row_index("figure_id")
        )
        placed = quantified_by(context, beside, "surrogate")
        rest = results.filter(pl.col("kind").is_in(["native", "unknown"])).join(
            placed, on="result", how="anti"
        )
        note = pl.lit("It is not known by its name, and no other label is known to quantify this target.")
        parts.append(
            unknown.drop("result").join(rest, on="analysis").select("figure_id", "result", note=note)
        )
    return pl.concat(parts).unique(["figure_id", "result"], keep="first", maintain_order=True)
