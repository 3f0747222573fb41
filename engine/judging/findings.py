"""Looks each measured band up in its action table, and gathers the figures and their links to results."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import polars as pl

from sedd._model.decimals import shown
from sedd._model.frames import Schema, distinct

from ..association.samples.readings import with_analyte_names
from ..association.samples.reportable import targets
from ..association.samples.runs import with_run
from ..context import FEW_ROWS, Context
from ..criteria.rules import Rule, find_rule
from ..measuring.measured import Measured, say
from .gaps import with_finding_ids
from .wording import check_name, some, within_sentence

FINDING_OUTCOMES = ("fail", "waived", "judgment", "not_evaluated")
_TEXT = pl.String()
_MEASURED: Schema = {
    "figure_id": pl.UInt32(),
    "check": _TEXT,
    "figure": _TEXT,
    "when": _TEXT,
    "rule": _TEXT,
    "analysis": pl.UInt32(),
    "analyte": _TEXT,
    "observed": pl.Float64(),
    "observed_text": _TEXT,
    "units": _TEXT,
    "limit_low": _TEXT,
    "limit_high": _TEXT,
    "limit_source": _TEXT,
    "limit_citation": _TEXT,
    "defect": pl.Boolean(),
    "file": _TEXT,
    "line": pl.UInt32(),
    "message": _TEXT,
    "asks": _TEXT,
    "together": _TEXT,
    "reaches": pl.Boolean(),
    "rekeyed": pl.Boolean(),
    "concerns": pl.UInt32(),
}
_LINKS: Schema = {"figure_id": pl.UInt32(), "result": pl.UInt32(), "rule": _TEXT, "note": _TEXT}
_TALLY: Schema = {"scope": pl.UInt32(), "check": _TEXT, "figure": _TEXT, "rule": _TEXT, "count": pl.UInt32()}
_ABOUT_THE_RUN = ("scope", "sdg", "sample_id", "role", "method", "fraction", "analysis_id")
_MOST_NAMED = 12
_WIDER = "The laboratory's limits for {analyte_name} in {sample_id} are wider than the method's, {limits}."


@dataclass(frozen=True)
class Evaluation:
    figures: pl.DataFrame
    links: pl.DataFrame
    tally: pl.DataFrame
    rules: dict[str, Rule]


class Gatherer:
    """The figures of one check, numbered from 0."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.rules: dict[str, Rule] = {}
        self.figures: list[pl.DataFrame] = []
        self.links: list[pl.DataFrame] = []
        self.tally = Counter[tuple[int | None, str, str, str]]()
        self.count = 0

    def add(self, measured: Measured) -> None:
        frame = measured.figures
        if frame.is_empty():
            return
        if "analysis" not in frame.columns:
            frame = frame.with_columns(analysis=pl.lit(None, pl.UInt32))
        frame = with_run(self.context, frame, "scope", "fraction")
        rules = {}
        for scope, fraction, band, count in _counted(frame, "scope", "fraction", "band"):
            rule = rules[fraction, band] = self._rule(fraction, measured.check, band)
            self.tally[scope, measured.check, measured.figure, rule.id] += count
        passing = {rule.id for rule in rules.values() if rule.outcome == "pass"}
        all_pass = all(rule.id in passing for rule in rules.values())
        if measured.keep_passes or not all_pass:
            frame = frame.with_row_index("figure_id", self.count).with_columns(
                rule=_rule_id(rules),
                check=pl.lit(measured.check),
                figure=pl.lit(measured.figure),
                reaches=measured.reach is not None,
            )
            self.count += frame.height
            passes = pl.col("rule").is_in(passing)
            if measured.keep_passes and passing:
                self.figures.append(_columns_of(frame if all_pass else frame.filter(passes), _MEASURED))
                if (measured.check, measured.figure) in self.context.linked_passes:
                    self._link(frame.filter(passes), measured)
            if not all_pass:
                others = frame.filter(~passes) if passing else frame
                self.figures.append(_columns_of(self._with_message(others, measured), _MEASURED))
                self._link(others, measured)
        if "limit_lab_wider" in frame.columns and frame["limit_lab_wider"].any():
            self._add_wider_limits(measured)

    def take_over(self, later: "Gatherer") -> None:
        renumbered = pl.col("figure_id") + self.count
        self.figures += [frame.with_columns(renumbered) for frame in later.figures]
        self.links += [frame.with_columns(renumbered) for frame in later.links]
        self.rules |= later.rules
        self.tally.update(later.tally)
        self.count += later.count

    def _add_wider_limits(self, measured: Measured) -> None:
        wider = measured.figures.filter("limit_lab_wider").drop(
            "limit_lab_wider", "defect", "note", strict=False
        )
        wider = wider.with_columns(band=pl.lit("wider_limits"), observed=None, observed_text=None)
        self.add(Measured(measured.check, "limits", wider, _WIDER))

    def _rule(self, fraction: str | None, check: str, band: str) -> Rule:
        rule = find_rule(fraction, check, band)
        return self.rules.setdefault(rule.id, rule)

    def _with_message(self, frame: pl.DataFrame, measured: Measured) -> pl.DataFrame:
        absent = {"observed": pl.Float64()} | dict.fromkeys(
            ("analyte", "observed_text", "limit_low", "limit_high", "note", "lacks"), _TEXT
        )
        given = frame.columns
        frame = frame.with_columns(
            (pl.col(name) if name in given else pl.lit(None)).cast(dtype).alias(name)
            for name, dtype in absent.items()
        )
        frame = with_run(self.context, frame, "sample_id", "analysis_id")
        if "analyte_name" not in frame.columns:
            frame = with_analyte_names(self.context, frame)
        frame = frame.with_columns(
            observed_text=pl.coalesce("observed_text", shown("observed")),
            limits=_in_words(),
            the_limits=_as_clause(),
        )
        templates = {"": measured.says} if isinstance(measured.says, str) else measured.says
        band = pl.col("band")
        present = set(distinct(frame["band"]))
        subject = pl.concat_str("analyte_name", "sample_id", separator=" in ", ignore_nulls=True)
        about = pl.when(subject != "").then(" for " + subject).otherwise(pl.lit(""))
        lacking = pl.format("Not evaluated{}: {}.", about, "lacks")
        rules = [self.rules[name] for name in distinct(frame["rule"])]
        sentence = pl.coalesce(
            *(pl.when(pl.col("rule") == rule.id).then(say(rule.says)) for rule in rules if rule.says),
            *(pl.when(band == name).then(say(text)) for name, text in templates.items() if name in present),
            pl.when(band == "not_evaluated").then(lacking),
            say(templates.get("", "{check}")),
        )
        return frame.with_columns(message=pl.concat_str(sentence, "note", separator=" ", ignore_nulls=True))

    def _link(self, figures: pl.DataFrame, measured: Measured) -> None:
        if measured.reach is None or (links := measured.reach(figures)).is_empty():
            return
        if "band" in links.columns:
            fractions = targets(self.context).select("result", "fraction")
            links = links.drop("fraction", strict=False).join(fractions, on="result")
            pairs = links[["fraction", "band"]].unique().rows()
            rules = {(fraction, band): self._rule(fraction, measured.check, band) for fraction, band in pairs}
            links = links.with_columns(rule=_rule_id(rules))
        else:
            links = links.join(figures.select("figure_id", "rule"), on="figure_id")
        self.links.append(_columns_of(links, _LINKS))


def _counted(frame: pl.DataFrame, *keys: str) -> list[tuple[Any, ...]]:
    """Each combination of the keys, with the number of its rows."""
    if frame.height > FEW_ROWS:
        return frame[list(keys)].group_by(keys).len().rows()
    rows = Counter(zip(*(frame.get_column(key).to_list() for key in keys), strict=True))
    return [(*row, count) for row, count in rows.items()]


def _rule_id(rules: dict[tuple[str | None, str], Rule]) -> pl.Expr:
    """The ID of the rule that each row's `fraction` and `band` have here."""
    ids = {f"{fraction or ''} {band}": rule.id for (fraction, band), rule in rules.items()}
    if len(distinct := set(ids.values())) == 1:
        return pl.lit(distinct.pop())
    key = pl.concat_str(pl.col("fraction").fill_null(""), "band", separator=" ")
    return key.replace_strict(ids, return_dtype=pl.String)


def _columns_of(frame: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """Those of the schema's columns that the frame has, in the schema's types."""
    narrow = frame[[name for name in frame.columns if name in schema]]
    types = {name: schema[name] for name in narrow.columns}
    return narrow if narrow.dtypes == list(types.values()) else narrow.cast(pl.Schema(types))


def _together(frames: list[pl.DataFrame], schema: Schema) -> pl.DataFrame:
    return pl.concat([pl.DataFrame(schema=schema), *frames], how="diagonal")


def evaluate(
    context: Context, everything: Iterable[Measured], earlier: Sequence[Gatherer] = ()
) -> Evaluation:
    """The earlier gatherers' figures are taken from them, so that none is held twice."""
    gatherer = Gatherer(context)
    for each in earlier:
        gatherer.take_over(each)
    for measured in everything:
        gatherer.add(measured)
    rules = pl.DataFrame(
        [
            (rule.id, rule.outcome, rule.citation, rule.defect, rule.is_note)
            for rule in gatherer.rules.values()
        ],
        schema=dict.fromkeys(("rule", "outcome", "citation"), _TEXT)
        | dict.fromkeys(("is_defect", "is_note"), pl.Boolean),
        orient="row",
    )
    figures = _together(gatherer.figures, _MEASURED)
    for each in (gatherer, *earlier):
        each.figures.clear()
    ruled = figures.select("rule").join(rules, on="rule", how="left", maintain_order="left").drop("rule")
    figures = pl.DataFrame([figures.drop_in_place(name).rechunk() for name in figures.columns]).hstack(ruled)
    figures = _described(context, figures)
    del ruled
    # Numbered by content, so that the order of the deliverable's nodes changes nothing.
    order = [
        "sdg",
        "method",
        "check",
        "figure",
        "sample_id",
        "analysis_id",
        "analyte_id",
        "when",
        "rule",
        "message",
    ]
    places = figures.select(pl.struct(*order, "observed", "line", "figure_id").arg_sort()).to_series()
    figures = pl.DataFrame([figures.drop_in_place(name)[places] for name in figures.columns])
    figures = figures.rename({"figure_id": "gathered"}).with_row_index("figure_id", 1)
    links = (
        _together(gatherer.links, _LINKS)
        .rename({"figure_id": "gathered"})
        .join(figures.select("gathered", "figure_id"), on="gathered")
        .select(*_LINKS)
        .sort("result", "figure_id", "rule", "note")
        .unique(["figure_id", "result"], keep="first", maintain_order=True)
    )
    tally = (
        pl.DataFrame([(*key, count) for key, count in gatherer.tally.items()], _TALLY, orient="row")
        .join(rules.select("rule", "outcome"), on="rule")
        .select("scope", "check", "figure", "rule", "outcome", "count")
        .sort("scope", "check", "figure", "rule")
    )
    figures = figures.drop("gathered").with_columns(pl.col("rekeyed").fill_null(False))
    return Evaluation(
        with_finding_ids(_wider_limits_together(figures), FINDING_OUTCOMES), links, tally, gatherer.rules
    )


def _wider_limits_together(figures: pl.DataFrame) -> pl.DataFrame:
    """A laboratory sets its limits once, so they are one finding for a method and check."""
    wider = figures.filter(pl.col("rule").str.ends_with(".wider_limits"))
    said: dict[int, str] = {}
    for (_, check, method), own in wider.partition_by("scope", "check", "method", as_dict=True).items():
        names = some(own["analyte_name"].drop_nulls().to_list(), "analyte", _MOST_NAMED)
        text = (
            f"In {within_sentence(check_name(check))} by {method}, "
            f"the laboratory's limits{f' for {names}' * bool(names)} are wider than the method's."
        )
        said |= dict.fromkeys(own["figure_id"], text) if own.height > 1 else {}
    if not said:
        return figures
    together = pl.col("figure_id").replace_strict(said, default=pl.col("together"), return_dtype=_TEXT)
    return figures.with_columns(together=together)


def _described(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    figures = with_run(
        context, figures.rename({"file": "own_file", "line": "own_line"}), *_ABOUT_THE_RUN, "file", "line"
    )
    header_sdg = (
        context.deliverable.header["lab_data_package_id"].drop_nulls().first() or context.deliverable.name
    )
    return (
        with_analyte_names(context, figures)
        .with_columns(
            sdg=pl.col("sdg").fill_null(pl.lit(header_sdg)),
            file=pl.coalesce("own_file", "file"),
            line=pl.coalesce("own_line", "line"),
            analyte_id=pl.coalesce("analyte_id", "analyte"),
            defect=pl.coalesce("defect", "is_defect") & (pl.col("outcome") != "pass") & ~pl.col("is_note"),
            observed=pl.col("observed").round_sig_figs(10),
            observed_text=pl.coalesce("observed_text", shown("observed")),
        )
        .drop("own_file", "own_line", "is_defect")
    )


@cache
def _in_words() -> pl.Expr:
    low, high = pl.col("limit_low"), pl.col("limit_high")
    return pl.coalesce(low + " to " + high, "at least " + low, "at most " + high, pl.lit("none given"))


@cache
def _as_clause() -> pl.Expr:
    low, high = pl.col("limit_low"), pl.col("limit_high")
    both = "the limits are " + low + " to " + high
    return pl.coalesce(
        both, "the lower limit is " + low, "the limit is " + high, pl.lit("no limits are given")
    )
