"""Identifiers that should be unique and are not, and links that lead nowhere."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._model.sample_names import sample_key
from sedd._readers.consistency.fault import Fault, Place, rows
from sedd._readers.problems import did_you_mean, quoted
from sedd.schemas.vocabulary import column_name, nodes

# ClientMethodID alone is not enough: CLP gives every method the name of the contract.
_METHOD = (
    *("client_method_id", "client_method_type", "client_method_code", "client_method_modification_id"),
    *("method_id", "lab_method_id", "method_level", "filtered", "phase_analyzed"),
)
_MAX_SUGGESTIONS = 200


def duplicate_ids(deliverable: Deliverable) -> Iterator[Fault]:
    yield from _duplicate_samples(deliverable)
    yield from _duplicate_results(deliverable)
    yield from _shared_analyses(deliverable)
    yield from _repeats(
        deliverable.instrument_qc, "LabInstrumentQCID", "file", "parent", "qc_type", "client_method_id"
    )
    yield from _repeats(deliverable.analyses, "LabAnalysisID", "sample or instrument QC", "parent")
    yield from _repeats(deliverable.analysis_groups, "AnalysisGroupID", "sample or instrument QC", "parent")
    yield from _repeats(deliverable.analyte_groups, "AnalyteGroupID", "analysis", "parent")
    yield from _repeats(deliverable.analytes, "ClientAnalyteID", "analysis", "parent", "analyte_type")
    yield from _repeats(deliverable.peaks, "PeakID", "analyte", "parent")


def _repeats(frame: pl.DataFrame, element: str, scope: str, *within: str) -> Iterator[Fault]:
    column = column_name(element)
    if frame.height < 2 or not (repeated := frame[[column, *within]].is_duplicated()).any():
        return
    if element == "ClientAnalyteID":
        repeated &= frame["analyte_type"].ne_missing("TIC")  # one compound can be guessed for two peaks
    first: dict[tuple[Any, ...], Place] = {}
    for place, key in rows(frame, column, *within, where=repeated & frame[column].is_not_null()):
        if first.setdefault(key, place) != place:
            yield _duplicate(place, element, key[0], first[key], f"once in each {scope}")


def _duplicate(place: Place, element: str, value: str, first: Place, expected: str) -> Fault:
    message = f"{element} {quoted(value)} is also at {first.seen_from(place)}; expected it {expected}."
    return Fault("duplicate_id", place, element, message)


def _shared_analyses(deliverable: Deliverable) -> Iterator[Fault]:
    """One injection cannot be of two samples. Links stay within a sample, so this is only a warning."""
    if deliverable.analyses["lab_analysis_id"].n_unique() == deliverable.analyses.height:
        return
    samples = {
        place.node: ids for place, ids in rows(deliverable.samples, "client_sample_id", "lab_sample_id")
    }
    first: dict[tuple[str, str, str], tuple[Place, int]] = {}
    for place, (owner, name, method) in rows(
        deliverable.analyses, "owner", "lab_analysis_id", "client_method_id"
    ):
        if name and owner in samples:
            earlier, other = first.setdefault((place.file, name, method), (place, owner))
            if (
                all(
                    one != two or one is None for one, two in zip(samples[owner], samples[other], strict=True)
                )
                and other != owner
            ):
                yield _duplicate(place, "LabAnalysisID", name, earlier, "in one sample only")._replace(
                    mild=True
                )


def _duplicate_results(deliverable: Deliverable) -> Iterator[Fault]:
    """One analyte may be reported twice in a sample: total and dissolved."""
    results = deliverable.results
    if results[["parent", "client_analyte_id"]].is_duplicated().any():
        yield from _repeats(_with_basis(deliverable), "ClientAnalyteID", "sample", "parent", "is_dissolved")


def _with_basis(deliverable: Deliverable) -> pl.DataFrame:
    keys = ["parent", "lab_analysis_id"]
    basis = deliverable.analyses.select(*keys, is_dissolved=pl.col("result_basis").eq_missing("Dissolved"))
    results = deliverable.results.select(*Place._fields, *keys, "client_analyte_id", "analyte_type")
    joined = results.join(basis.unique(keys, keep="first"), on=keys, how="left", maintain_order="left")
    return joined.with_columns(pl.col("is_dissolved").fill_null(False))


def _duplicate_samples(deliverable: Deliverable) -> Iterator[Fault]:
    """Two nodes are one sample twice if they share an ID, a method and a reported analyte."""
    groups: dict[tuple[Any, ...], list[Place]] = defaultdict(list)
    columns = ("client_sample_id", "lab_sample_id", "qc_type", "parent", *_METHOD)
    package = ("lab_data_package_id", "lab_data_package_name")
    packages = {place.node: names for place, names in rows(deliverable.header, *package)}
    for place, (client_id, lab_id, qc_type, header, *method) in rows(deliverable.samples, *columns):
        method.append(packages[header])
        # The laboratory may call every blank "MB", and give a spike its parent's LabSampleID.
        is_field = qc_type == "Field_Sample"
        groups["ClientSampleID", client_id, qc_type, None if is_field else lab_id, *method].append(place)
        if is_field:
            groups["LabSampleID", lab_id, *method].append(place)
    suspects = {key: places for key, places in groups.items() if key[1] and len(places) > 1}
    if not suspects:
        return
    analytes: dict[int, set[tuple[str, bool]]] = defaultdict(set)
    suspected = pl.col("parent").is_in([place.node for places in suspects.values() for place in places])
    reported = (
        _with_basis(deliverable).filter(suspected).select("parent", "client_analyte_id", "is_dissolved")
    )
    for sample, analyte, is_dissolved in reported.iter_rows():
        analytes[sample].add((analyte, is_dissolved))
    for (element, value, *_), places in suspects.items():
        first: dict[tuple[str, bool], Place] = {}
        for place in places:
            earliest = min(first.setdefault(each, place) for each in analytes[place.node] or {("", False)})
            if earliest != place:
                yield _duplicate(place, element, value, earliest, "once for each method")


def broken_links(deliverable: Deliverable) -> Iterator[Fault]:
    results, samples, analyses = deliverable.results, deliverable.samples, deliverable.analyses
    groups, analyte_groups = deliverable.analysis_groups, deliverable.analyte_groups
    if deliverable.stage != "1" or analyses.height:
        yield from _unlinked(results, "LabAnalysisID", analyses, "Analysis")
    yield from _unlinked(results, "AnalysisGroupID", groups, "AnalysisGroup")
    yield from _unlinked(analyses, "AnalysisGroupID", groups, "AnalysisGroup")
    yield from _unlinked(results, "AnalyteGroupID", analyte_groups, "AnalyteGroup")
    yield from _unlinked(deliverable.analytes, "AnalyteGroupID", analyte_groups, "AnalyteGroup")
    yield from _unknown(samples, "OriginalClientSampleID", "ClientSampleID")
    yield from _unknown(samples, "OriginalLabSampleID", "LabSampleID")
    yield from _unknown(analyses, "OriginalLabAnalysisID", "LabAnalysisID")
    yield from _unknown(analyses, "ConfirmationAnalysisID", "LabAnalysisID")
    yield from _unlinked_peaks(deliverable)
    yield from _empty_linkages(deliverable)


def _unlinked(frame: pl.DataFrame, element: str, targets: pl.DataFrame, target: str) -> Iterator[Fault]:
    """Links to a node of the same sample or instrument QC."""
    keys = ["owner", column := column_name(element)]
    if not frame[column].count():
        return
    lost = frame[[*Place._fields, *keys]].join(targets[keys], on=keys, how="anti", maintain_order="left")
    for place, (value,) in rows(lost, column, where=lost[column].is_not_null()):
        message = f"{element} is {quoted(value)}; expected an {target} with that ID in the same sample or QC."
        yield Fault("broken_link", place, element, message)


def _unknown(frame: pl.DataFrame, element: str, target: str) -> Iterator[Fault]:
    """Links to a node of the same kind, anywhere in the deliverable."""
    column = frame[column_name(element)]
    if not column.count():
        return
    known = {each for each in frame[column_name(target)].to_list() if each}
    candidates = tuple(sorted(known)) if len(known) <= _MAX_SUGGESTIONS else ()
    keys = pl.DataFrame({"id": list(known)}, {"id": pl.String}).select(sample_key(pl.col("id"))).to_series()
    lost = frame.select(~sample_key(pl.col(column.name)).is_in(keys.implode())).to_series()
    for place, (value,) in rows(frame, column.name, where=lost.fill_null(False)):
        message = f"{element} is {quoted(value)}; expected a {target} of this deliverable."
        yield Fault("broken_link", place, element, message + did_you_mean(value, candidates))


def _unlinked_peaks(deliverable: Deliverable) -> Iterator[Fault]:
    if deliverable.peaks.is_empty() or not deliverable.analytes["peak_id"].count():
        return
    peaks = deliverable.peaks.select("peak_id", node="parent")
    linked = deliverable.analytes.select(*Place._fields, "peak_id").drop_nulls("peak_id")
    lost = (
        linked.join(peaks, on="node", how="semi").join(peaks, on=["node", "peak_id"], how="anti").sort("node")
    )
    for place, (value,) in rows(lost, "peak_id"):
        yield Fault(
            "broken_link", place, "PeakID", f"PeakID is {quoted(value)}; expected a Peak of this Analyte."
        )


def _empty_linkages(deliverable: Deliverable) -> Iterator[Fault]:
    """QC that names the batch which ties it to samples, and has no such batch."""
    holders: dict[str, set[int]] = {}
    for frame in (deliverable.samples, deliverable.instrument_qc):
        for place, (batch,) in rows(frame, "qc_linkage", where=frame["qc_linkage"].is_not_null()):
            homes = [node for node in nodes().values() if batch in node.elements]
            if batch not in holders:
                frames = (getattr(deliverable, node.frame) for node in homes)
                owners = (each["owner"].filter(each[column_name(batch)].is_not_null()) for each in frames)
                holders[batch] = {owner for each in owners for owner in each.to_list()}
            if homes and place.node not in holders[batch]:
                message = f"QCLinkage is {batch}, but this QC has no {batch}; expected it to have one."
                yield Fault("broken_link", place, "QCLinkage", message, mild=True)
