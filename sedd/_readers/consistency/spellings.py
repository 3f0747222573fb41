"""Gives one spelling to a sample, a batch or an analysis that the deliverable names in two."""

from dataclasses import replace
from typing import Any

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._model.frames import distinct
from sedd._model.sample_names import RESPELLED, in_one_case, one_spelling
from sedd._readers.consistency.fault import Fault, rows

_BATCHED = ("samples", "handlings", "analyses", "preparations")
_LINKS = {"lab_analysis_id": "analyses", "analysis_group_id": "analysis_groups"}


def with_one_spelling(deliverable: Deliverable, is_native: bool) -> tuple[Deliverable, list[Fault]]:
    deliverable = _with_batches(deliverable)
    if not is_native:  # its reader had to settle the samples, and made the links itself
        return deliverable, []
    deliverable = _with_links(deliverable)
    samples, name = deliverable.samples, deliverable.samples["client_sample_id"]
    respelled = one_spelling(samples.select(name=name, lab_id="lab_sample_id", method="client_method_id"))
    if not respelled:
        return deliverable, []
    faults = [
        Fault("respelled_id", place, "ClientSampleID", RESPELLED.format(text, respelled[text]) + ".")
        for place, (text,) in rows(
            samples, name.name, where=name.is_in(list(respelled)) & name.is_first_distinct()
        )
    ]
    return replace(deliverable, samples=samples.with_columns(name.replace(respelled))), faults


def _with_batches(deliverable: Deliverable) -> Deliverable:
    columns = [
        (frame, column)
        for frame in _BATCHED
        for column in getattr(deliverable, frame)
        if column.name.endswith(("_batch", "_batch_end")) and column.count()
    ]
    names = pl.concat([pl.Series("value", [], pl.String), *(distinct(column) for _, column in columns)])
    respelled = {name: one for name, one in zip(names, in_one_case(names), strict=True) if name != one}
    if not respelled:
        return deliverable
    frames: dict[str, Any] = {frame: getattr(deliverable, frame) for frame in _BATCHED}
    for frame, column in columns:
        frames[frame] = frames[frame].with_columns(column.replace(respelled))
    return replace(deliverable, **frames)


def _with_links(deliverable: Deliverable) -> Deliverable:
    """A result's link that would lead nowhere but for its case."""
    results = deliverable.results
    for link, frame in _LINKS.items():
        known = getattr(deliverable, frame)[link].drop_nulls().to_list()
        if lost := set(distinct(results[link])) - {None, *known}:
            spelled = {each.upper(): each for each in known}
            results = results.with_columns(
                pl.col(link).replace({each: spelled.get(each.upper(), each) for each in lost})
            )
    return replace(deliverable, results=results)
