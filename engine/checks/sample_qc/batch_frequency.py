"""Whether each batch has its blanks and its control sample, and each matrix its spikes."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import GUESSES, memberships, reporting_runs, ties
from ...association.limits import above, with_limits
from ...association.reach import through
from ...association.samples.field_qc_names import named_as_blank
from ...association.samples.measurands import analysis_owes
from ...association.samples.readings import reported
from ...association.samples.records import samples
from ...association.samples.reportable import targets
from ...association.samples.roles import SITE
from ...association.samples.runs import carries, has_option, requirement, requirements, runs
from ...context import Context
from ...criteria.fractions import has, takes
from ...measuring.measured import Measured, bands
from ...measuring.name_lists import some_samples

_USED = (
    *(
        "analysis",
        "analysis_id",
        "sample_id",
        "specimen",
        "role",
        "file",
        "line",
        "scope",
        "sdg",
        "stage",
        "omits",
    ),
    *("criteria", "method", "fraction", "matrix", "matrix_id", "level", "is_leachate"),
    *("preparation_batch", "analysis_batch"),
)
_NO_PLACE = "a deliverable of this stage or format has no place for {}"
_ABSENT = "common.any.absent"
_USUAL_QC = ("method_blank", "lcs", "matrix_spike")
_UNKNOWN_NEED = " The method may not call for one in this deliverable."


def check(context: Context) -> Iterator[Measured]:
    frame = reporting_runs(context).select(_USED).sort("sample_id", "analysis_id")
    if context.as_first_released:
        frame = frame.filter(pl.col("analysis").is_in(reported(context)["analysis"].implode()))
    others = frame.filter(~takes("hw25.blanks"))  # which has actions of its own for a missing blank
    yield for_each_batch(context, others, "blank", "method_blank", ["method_blank"], "method blank")
    yield for_each_batch(context, frame, "lcs", "lcs", ["lcs", "lcsd"], "laboratory control sample")
    if any(requirements(context, "storage_blank").values()):
        yield for_each_batch(context, frame, "blank", "storage_blank", ["storage_blank"], "storage blank")
    leachates = frame.filter("is_leachate")
    yield for_each_batch(context, leachates, "blank", "leachate_blank", ["leachate_blank"], "leachate blank")
    yield _matrix_spikes(context, frame.filter(pl.col("role").is_in(SITE)))


def for_each_batch(
    context: Context, frame: pl.DataFrame, check: str, qc: str, roles: list[str], name: str
) -> Measured:
    # The NFG asks for a leachate blank wherever there is a leachate, whatever the method.
    need = pl.lit("required") if qc == "leachate_blank" else requirement(context, qc)
    frame = _owing(context, frame, qc, need, analysis_owes(context, qc), ["scope"])
    if frame.is_empty():
        return Measured(check, "frequency", frame, "")
    every_run = runs(context).select("analysis", "owner", "specimen", "scope", "role")
    heads, members = ties(context)
    heads = heads.filter(pl.col("role").is_in(roles)).join(every_run.drop("role"), on="analysis")
    sites = every_run.filter(pl.col("role").is_in(SITE)).select("specimen", governed="analysis")
    served = members.join(sites, on="governed").group_by("group").agg(served=pl.col("specimen").n_unique())
    # One name may stand for several blanks in a flat file, and one blank may be read on two columns.
    each = pl.max_horizontal(pl.col("owner").n_unique(), pl.col("analysis").n_unique().floordiv(2))
    loads = (
        heads.group_by("group")
        .agg(each=each, guessed=pl.col("kind").is_in(GUESSES).any())
        .join(served, on="group", how="left")
        .select(
            "group", load=pl.when(~pl.col("guessed")).then(pl.col("served") / pl.col("each")).otherwise(0.0)
        )
    )
    covered = (
        members.join(loads, on="group").group_by("governed").agg(load=pl.col("load").fill_null(0.0).min())
    )
    present = every_run.filter(pl.col("role").is_in(roles))["scope"].implode()
    by_guess = heads.filter(pl.col("kind").is_in(GUESSES))["scope"].implode()
    # An analysis that names no batch of the kind that ties this QC cannot be said to lack it.
    belongs = memberships(context).join(heads.select("scope", "kind"), on=["scope", "kind"], how="semi")
    unplaced = pl.col("scope").is_in(heads["scope"].implode()) & ~pl.col("analysis").is_in(
        belongs["analysis"].implode()
    )
    batch = pl.coalesce("preparation_batch", "analysis_batch")
    frame = frame.join(covered, left_on="analysis", right_on="governed", how="left", maintain_order="left")
    frame = frame.with_columns(
        observed=pl.when(pl.col("load") > 0).then(pl.col("load").ceil()),
        when=pl.lit(qc),
        batch=pl.coalesce(pl.when(~unplaced).then(pl.format("batch {}", batch)), "sample_id"),
        untold=pl.col("scope").is_in(present)
        & (batch.is_null() | unplaced | pl.col("scope").is_in(by_guess)),
    )
    uncovered = pl.col("load").is_null()
    if qc == "lcs" and frame.select(has_option(context, "lcs_for_each_sdg").any()).item():
        sdgs = runs(context).filter(pl.col("role").is_in(roles)).select(pl.struct("scope", "sdg")).to_series()
        uncovered &= ~(
            has_option(context, "lcs_for_each_sdg") & pl.struct("scope", "sdg").is_in(sdgs.implode())
        )
    frame = with_limits(context, frame, check, "frequency").with_columns(
        band=bands(
            (uncovered & (~carries(qc) | pl.col("untold")), "not_evaluated"),
            (uncovered & (pl.col("need") == "expected"), "absent"),
            (uncovered, "missing"),
            (above(), "too_few"),
        ),
        lacks=pl.when(carries(qc))
        .then(pl.format(f"nothing in the deliverable tells which {name} goes with {{}}", "batch"))
        .otherwise(pl.lit(_NO_PLACE.format(f"a {name}"))),
    )
    says = {
        "missing": f"The {name} is missing for {{whom}}.",
        "absent": f"The {name} is missing for {{whom}}.{_UNKNOWN_NEED}",
        "too_few": f"There are {{observed_text}} samples to each {name} in {{batch}}; the limit is {{limit_high}}.",
    }
    # QC that no batch of a method has, and that may not be owed, is one gap.
    throughout = (pl.col("band") == "absent") & ~pl.col("scope").is_in(present)
    several = throughout & (pl.col("batch").n_unique().over("scope") > 1)
    if not context.as_first_released:
        frame = frame.with_columns(
            batch=pl.when(several).then(pl.format("every batch of {}", "method")).otherwise("batch"),
            rekeyed=pl.col("rekeyed") | several,
        )
    return _once_for_each(context, frame, ["scope", pl.when(carries(qc)).then("batch"), "band"], check, says)


def _owing(
    context: Context, frame: pl.DataFrame, qc: str, need: pl.Expr, owes: pl.Expr, group: list[str]
) -> pl.DataFrame:
    """The analyses that this QC applies to, with their `need`. The first release excused none from the usual QC."""
    if frame.is_empty():
        return frame
    if context.as_first_released:
        need, owes = need.fill_null("expected") if qc in _USUAL_QC else need, pl.lit(True)
    frame = frame.with_columns(need=need, owes=owes).drop_nulls("need")
    return frame.with_columns(rekeyed=~pl.col("owes").all().over(group)).filter("owes")


def _matrix_spikes(context: Context, frame: pl.DataFrame) -> Measured:
    keys = ["scope", "sdg", "matrix", "raised"]
    raised = pl.when(
        has_option(context, "spike_for_each_level"), pl.col("level").is_in(["medium", "high"])
    ).then("level")
    need, owes = requirement(context, "matrix_spike"), analysis_owes(context, "matrix_spike")
    frame = frame.with_columns(raised=raised)
    frame = _owing(context, frame, "matrix_spike", need, owes & ~named_as_blank(), keys)
    if frame.is_empty():
        return Measured("matrix_spike", "frequency", frame, "")
    role, of_ours = pl.col("role"), pl.col("parent_role").is_in(SITE)
    counts = {
        "ms": role == "ms",
        "msd": role.is_in(["msd", "duplicate"]),
        "own": (role == "ms") & of_ours,
    }
    # A spike counts for its parent's matrix, level and SDG, whatever it gives as its own.
    parents = samples(context).select(
        parent_sample="owner", their_sdg="sdg", their_matrix="matrix", their_level="level"
    )
    spikes = (
        runs(context)
        .select(
            "scope", "sdg", "matrix", "level", "criteria", "owner", "role", "parent_sample", "parent_role"
        )
        .join(parents, on="parent_sample", how="left")
        .with_columns(pl.coalesce(f"their_{name}", name).alias(name) for name in ("sdg", "matrix", "level"))
        .with_columns(raised=raised)
        .group_by(keys)
        .agg(**{name: pl.col("owner").filter(holds).n_unique() for name, holds in counts.items()})
    )
    frame = frame.join(spikes, on=keys, how="left", nulls_equal=True, maintain_order="left").with_columns(
        pairs=pl.when(has("single_matrix_spike")).then("ms").otherwise(pl.min_horizontal("ms", "msd")),
        batch=pl.format(
            "the {}{} samples",
            (pl.col("raised") + " level ").fill_null(""),
            pl.col("matrix").fill_null("field"),
        ),
    )
    none = pl.col("pairs") == 0
    load = pl.when(~none).then((pl.col("specimen").n_unique().over(keys) / pl.col("pairs")).ceil())
    frame = with_limits(context, frame.with_columns(observed=load), "matrix_spike", "frequency").with_columns(
        band=bands(
            (none & ~carries("matrix_spike"), "not_evaluated"),
            (none & (pl.col("need") == "expected"), "absent"),
            (none, "missing"),
            (above(), "too_few"),
            (
                (pl.col("own") == 0) & (pl.col("need") == "required") & ~_of_the_batch(context),
                "none_from_field",
            ),
        ),
        lacks=pl.lit(_NO_PLACE.format("a matrix spike")),
        lacking=pl.when(pl.col("ms") == 0)
        .then(pl.lit("matrix spike"))
        .otherwise(pl.lit("matrix spike duplicate")),
    )
    says = {
        "missing": "The {lacking} is missing for {batch}: {names}.",
        "absent": "The {lacking} is missing for {batch}: {names}." + _UNKNOWN_NEED,
        "too_few": "There are {observed_text} of {batch} to each matrix spike; the limit is {limit_high}.",
        "none_from_field": "No matrix spike was made from one of {batch}: {names}.",
    }
    return _once_for_each(context, frame, [*keys, "band"], "matrix_spike", says)


def _of_the_batch(context: Context) -> pl.Expr:
    """Whether the spike is only the method's, which any client's sample in the batch may serve for."""
    criteria = context.criteria
    wishes = criteria.project.required_qc
    asked = [
        name
        for name in samples(context)["criteria"].unique()
        if any("matrix_spike" in wish.value for wish in criteria.wishes(wishes, name))
    ]
    return has("single_matrix_spike") & ~pl.col("criteria").is_in(asked)


def _once_for_each(
    context: Context, frame: pl.DataFrame, keys: list[str | pl.Expr], check: str, says: dict[str, str]
) -> Measured:
    """One figure for each set of analyses, standing at the first of them and reaching them all."""
    frame = frame.with_columns(first=pl.col("analysis").first().over(keys))
    named = frame[["first", "sample_id"]].unique(maintain_order=True)
    listed = named.group_by("first").agg(count=pl.len(), names=some_samples(pl.col("sample_id")))
    figures = frame.filter(pl.col("analysis") == pl.col("first")).join(listed, on="first")
    noun = pl.when(pl.col("count") == 1).then(pl.lit("sample")).otherwise(pl.lit("samples"))
    held = pl.format("{}, with {} {}: {}", "batch", "count", noun, "names")
    figures = figures.with_columns(
        whom=pl.when(pl.col("batch") == pl.col("names")).then("names").otherwise(held)
    )
    reach = through(context, frame.select("first", governed="analysis"), "first")
    return Measured(
        check, "frequency", figures, says, lambda found: _at_stake(context, check, found, reach(found))
    )


def _at_stake(context: Context, check: str, figures: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Leaves a result open to judgment only where an answer could change it."""
    if check == "matrix_spike":
        idle = _of_the_batch(context)  # such a spike would have acted on its parent alone
    elif any(context.criteria.choice(_ABSENT)):
        return links
    else:
        # If absent QC proved to be owed, a missing blank would estimate detects. Nothing else would change.
        detects = pl.col("result").is_in(targets(context).filter("detected")["result"].implode())
        idle = (pl.col("band") == "absent") & ~(detects & (check == "blank"))
    links = links.join(figures.select("figure_id", "band", "fraction", "criteria"), on="figure_id")
    return links.select(
        "figure_id", "result", band=pl.when(idle).then(pl.lit("not_evaluated")).otherwise("band")
    )
