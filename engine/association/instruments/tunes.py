"""The ion abundances of each BFB or DFTPP tune, and the analyses that it governs."""

import polars as pl

from sedd._model.decimals import number, shown

from ...context import Context, once
from ...criteria.fractions import GC_MS, fractions, has, uses
from ...measuring.recompute import Span, settle, written
from ..declared import Integer, Number, Text, columns, declares, pick
from ..samples.runs import GOVERNS
from ..settled import SETTLED
from .peaks import PEAKS, peaks
from .sequence import of, sequence

_BASE = {"BFB": 95, "DFTPP": 198}
# Each ion that some method limits, and the ion that it is usually a percentage of.
_USUAL = {
    "BFB": {50: 95, 75: 95, 95: 174, 96: 95, 173: 174, 174: 95, 175: 174, 176: 174, 177: 176},
    "DFTPP": dict.fromkeys((51, 69, 127, 197, 198, 199, 275, 365, 442), 198)
    | {68: 69, 70: 69, 441: 443, 443: 442},
}
_NEXT_TO_A_BASE_PEAK = [94, 96, 197, 199, 441, 443]
_KEYS = ["analysis", "ion", "reference"]


def _mass(column: str) -> pl.Expr:
    return (
        pl.col(column).str.extract(r"(\d+(?:\.\d+)?)").cast(pl.Float64).round().cast(pl.Int64, strict=False)
    )


@once
def _spectra(context: Context) -> pl.DataFrame:
    """Each peak of a tune, once for each ratio that is stated of it."""
    deliverable = context.deliverable
    frame = peaks(context).filter(pl.col("role") == "tune", uses(GC_MS) | has("any_tune"))
    frame = frame.filter(~pl.col("analyte_type").is_in(["Monitor", "Internal_Standard"]))
    frame = frame.select(
        "analysis", "fraction", "line", "peak_node", "response", "response_text", ion=_mass("peak_id")
    )
    # Methods 624.1 and 625.1 belong to no fraction, and are known by their spectra.
    by_ions = [
        pl.when(
            pl.col("ion").filter(pl.col("ion").is_in(ions)).n_unique().over("analysis") == len(ions)
        ).then(pl.lit(name))
        for name, ions in (("BFB", [174, 175, 176]), ("DFTPP", [441, 443]))
    ]
    compounds = {name: own.tune for name, own in fractions().items()}
    declared = pl.col("fraction").replace_strict(compounds, return_dtype=pl.String)
    frame = frame.with_columns(compound=pl.coalesce(declared, *by_ions)).drop_nulls("compound")
    figures = {
        "ratio_text": "percent_ratio_text",
        "lab_low": "percent_ratio_limit_low_text",
        "lab_high": "percent_ratio_limit_high_text",
    }
    of_tune = frame["peak_node"].implode()
    compared = deliverable.peak_comparisons.lazy().filter(pl.col("parent").is_in(of_tune))
    own = (
        deliverable.peaks.lazy()
        .filter(pl.col("node").is_in(of_tune))
        .select("mass", peak_node="node", **figures)
    )
    return (
        frame.lazy()
        .join(
            compared.select(peak_node="parent", reference=_mass("peak_id"), **figures),
            on="peak_node",
            how="left",
        )
        .join(own, on="peak_node", suffix="_own")
        .with_columns(
            *(pl.coalesce(name, f"{name}_own") for name in figures),
            ion=pl.coalesce(pl.col("mass").round().cast(pl.Int64, strict=False), "ion"),
            base=pl.col("compound").replace_strict(_BASE, return_dtype=pl.Int64),
        )
        .drop_nulls("ion")
        .collect(engine="in-memory")
    )


def _usual_pairs() -> pl.DataFrame:
    rows = [(compound, *pair) for compound, pairs in _USUAL.items() for pair in pairs.items()]
    return pl.DataFrame(rows, schema=["compound", "ion", "reference"], orient="row")


@once
def _stated(context: Context) -> pl.DataFrame:
    """A ratio that names no reference is of the usual one, unless the whole spectrum is given against the base peak."""
    ion, base = pl.col("ion"), pl.col("base")
    frame = _spectra(context).join(_usual_pairs(), on=["compound", "ion"], how="left", suffix="_usual")
    usual = pl.when((ion == base) & (number("ratio_text") == 100)).then(base).otherwise("reference_usual")
    limited = pl.coalesce("lab_low", "lab_high").is_not_null().any().over("analysis")
    return frame.with_columns(reference=pl.coalesce("reference", pl.when(limited).then(usual), base))


@once
def _abundances(context: Context) -> pl.DataFrame:
    """Each ion's `abundance`: its response or, from the ratios stated, its percentage of the base peak."""
    frame = _stated(context).with_columns(ratio=number("ratio_text"))
    ion, reference, base, ratio = (pl.col(name) for name in ("ion", "reference", "base", "ratio"))
    known = pl.concat(
        [
            frame.select("analysis", ion=base, abundance=pl.lit(100.0)).unique(),
            frame.filter(ion == base, reference != base, ratio > 0).select(
                "analysis", ion=reference, abundance=1e4 / ratio
            ),
        ]
    )
    for _ in range(3):  # 177 is of 176, which is of 174, which is of 95
        further = frame.join(known.rename({"ion": "reference"}), on=["analysis", "reference"])
        further = further.sort("reference").select(
            "analysis", "ion", abundance=ratio * pl.col("abundance") / 100
        )
        known = pl.concat([known, further.drop_nulls()]).unique(["analysis", "ion"], keep="first")
    counted = frame.filter(pl.col("response").is_not_null().all().over("analysis"))
    counted = counted.select("analysis", "ion", abundance="response").unique(["analysis", "ion"])
    return pl.concat([counted, known.join(counted, on="analysis", how="anti")])


ION_RATIOS = columns(
    pick(PEAKS, "analysis", "line", "response_text"),
    SETTLED,
    ion=Integer("its mass"),
    reference=Integer("the mass that it is a percentage of"),
    reference_text=Text("that ion's response, as written"),
    abundance=Number("its response, else its percentage of the base peak"),
    ratio_text=Text("the percentage stated"),
    lab_low=Text("the laboratory's lower limit"),
    lab_high=Text("its upper limit"),
)


@once
@declares(ION_RATIOS)
def ion_ratios(context: Context) -> pl.DataFrame:
    """Each tune's ratios: those stated, and those that methods limit."""
    stated = _stated(context)
    tunes = stated.select("analysis", "compound").unique()
    frame = stated.filter(pl.coalesce("ratio_text", "lab_low", "lab_high").is_not_null())
    frame = frame.select(*_KEYS, "line", "ratio_text", "lab_low", "lab_high")
    usual = tunes.join(_usual_pairs(), on="compound").select(_KEYS).join(frame, on=_KEYS, how="anti")
    frame = pl.concat([frame, usual], how="diagonal")
    counts = stated.select("analysis", "ion", "response_text").unique(["analysis", "ion"])
    counts = _abundances(context).join(counts, on=["analysis", "ion"], how="left")
    against = counts.select(
        "analysis", reference="ion", reference_abundance="abundance", reference_text="response_text"
    )
    frame = frame.join(counts, on=["analysis", "ion"], how="left").join(
        against, on=["analysis", "reference"], how="left"
    )
    top, bottom = written("response_text", 100.0), written("reference_text")
    frame = settle(
        frame, "ratio_text", Span(top.value / bottom.value, top.least / bottom.most, top.most / bottom.least)
    )
    derived = 100 * pl.col("abundance") / pl.col("reference_abundance")
    derived = pl.when(derived.is_finite()).then(derived)
    return frame.with_columns(
        observed=pl.coalesce("observed", derived), observed_text=pl.coalesce("observed_text", shown(derived))
    ).drop("reference_abundance")


MISASSIGNED = columns(pick(ION_RATIOS, "analysis", "ion"))


@declares(MISASSIGNED)
def misassigned(context: Context) -> pl.DataFrame:
    """Each tune whose base peak, the `ion`, is one mass away from where it should be."""
    tallest = _abundances(context).sort("abundance", -pl.col("ion")).unique("analysis", keep="last")
    normalised = _stated(context).filter(pl.col("ion") == pl.col("reference"))
    # A listing may name the usual reference, and still give 100% to its neighbour.
    ratio, of_base = number("ratio_text"), pl.col("reference") == pl.col("base")
    demoted = (of_base & (pl.col("ion") == pl.col("base")) & (ratio < 100)).any().over("analysis")
    promoted = _stated(context).filter(demoted & of_base & (ratio == 100))
    both = pl.concat(each.select("analysis", "ion") for each in (tallest, normalised, promoted))
    return both.filter(pl.col("ion").is_in(_NEXT_TO_A_BASE_PEAK)).sort("ion").unique("analysis", keep="first")


@once
@declares(GOVERNS)
def tuned(context: Context) -> pl.DataFrame:
    """Each tune's `analysis` and those that it has `governed`: its own period's, and its calibration's."""
    order = sequence(context)
    frame = order.filter(~pl.col("is_standard"))
    both = [pl.col("tune"), of(order, "calibration", "tune")]
    return pl.concat(frame.select(governed="analysis", analysis=tune) for tune in both).drop_nulls().unique()
