"""Runs the consistency checks, and adds what they find to a deliverable's problems."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from sedd._model.cas import is_valid_cas, looks_like_cas
from sedd._model.deliverable import Deliverable
from sedd._readers.consistency.dates import impossible_dates
from sedd._readers.consistency.fault import Fault, filled, rows
from sedd._readers.consistency.identifiers import broken_links, duplicate_ids
from sedd._readers.consistency.numbers import without_impossible_numbers
from sedd._readers.consistency.spellings import with_one_spelling
from sedd._readers.problems import Problems, quoted
from sedd._readers.xml.syntax.element_lines import lines_below_node
from sedd.schemas.vocabulary import nodes


def with_consistency_problems(deliverable: Deliverable) -> Deliverable:
    """The same deliverable, with these checks' problems among its own, in order of file and line.

    Numbers that cannot be measurements are taken out of it, and an ID that it spells in two ways has one.
    A flat EDD (or SEDD that was made from one) is not held to SEDD's required elements, keys and links.
    """
    is_native = deliverable.format == "sedd" and deliverable.header["source_format"].has_nulls()
    deliverable, faults = with_one_spelling(deliverable, is_native)
    faults += [*_bad_cas_numbers(deliverable, is_native), *impossible_dates(deliverable, is_native)]
    if is_native:
        faults += [*_missing_elements(deliverable), *duplicate_ids(deliverable), *broken_links(deliverable)]
    deliverable, impossible = without_impossible_numbers(deliverable)
    faults += impossible
    if not faults:
        return deliverable
    by_file: dict[str, Problems] = {}
    below = _lines_below_nodes(deliverable, faults)
    for fault in faults:
        file, line, node = fault.place
        line += below.get((node, fault.element), 0)
        problems = by_file.setdefault(file, Problems(file))
        problems.add(fault.code, line, fault.element, fault.message, node=node, mild=fault.mild)
    together = pl.concat([deliverable.problems, *(each.frame() for each in by_file.values())])
    return replace(deliverable, problems=together.sort("file", "line", maintain_order=True))


def _lines_below_nodes(deliverable: Deliverable, faults: list[Fault]) -> dict[tuple[int, str], int]:
    below: dict[tuple[int, str], int] = {}
    for file, spans in zip(deliverable._files, deliverable._spans, strict=False):  # a flat EDD has no spans
        if wanted := {(each.place.node, each.element) for each in faults if each.place.file == file.name}:
            below |= lines_below_node(file, spans, wanted)
    return below


def _missing_elements(deliverable: Deliverable) -> Iterator[Fault]:
    for node in nodes().values():
        frame: pl.DataFrame = getattr(deliverable, node.frame)
        for name in node.required:
            if (column := frame[node.elements[name].column]).has_nulls():
                for place, _ in rows(frame, where=column.is_null()):
                    yield Fault(
                        "missing_element", place, name, f"{node.name} has no {name}, which is required."
                    )
    results = deliverable.results
    if deliverable.stage != "1" and results["lab_analysis_id"].has_nulls():
        linked = filled(results, "lab_analysis_id", "analysis_group_id", "analyte_group_id")
        message = "ReportedResult has no LabAnalysisID, AnalysisGroupID or AnalyteGroupID; one is required."
        for place, _ in rows(results, where=~linked):
            yield Fault("missing_element", place, "LabAnalysisID", message)
    for place, _ in rows(results, where=(results["result_type"] == "=") & results["result_text"].is_null()):
        message = "ReportedResult has the ResultType = but no Result; expected a number, or Not_Detected."
        yield Fault("missing_element", place, "Result", message)
    if deliverable.samples.is_empty():
        for place, _ in rows(deliverable.header):
            message = "Header has no SamplePlusMethod; expected at least one."
            yield Fault("missing_element", place, "SamplePlusMethod", message)


def _bad_cas_numbers(deliverable: Deliverable, is_native: bool) -> Iterator[Fault]:
    for node in nodes().values():
        frame: pl.DataFrame = getattr(deliverable, node.frame)
        if "CASRegistryNumber" not in node.elements or frame.is_empty():
            continue
        reported: set[tuple[int, str]] = set()
        for name in ("CASRegistryNumber", "ClientAnalyteID"):
            column = frame[node.elements[name].column]
            # Other codes stand for what has no CAS number, such as a labeled standard or a sum.
            wrong = [
                each
                for each in column.unique().to_list()
                if each and looks_like_cas(each) and not is_valid_cas(each)
            ]
            if not wrong:
                continue
            where = column.is_in(wrong)
            if not is_native:
                where &= column.is_first_distinct()
            for place, (value,) in rows(frame, column.name, where=where):
                if (place.node, value) not in reported:
                    reported.add((place.node, value))
                    message = f"{name} is {quoted(value)}; expected a CAS number whose check digit is right."
                    yield Fault("bad_cas", place, name, message, mild=not is_native)
