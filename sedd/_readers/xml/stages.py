"""A document's SEDD stage: the header's word for it, else what its content shows."""

import re

import polars as pl

from sedd._readers.problems import Problems
from sedd.schemas.vocabulary import STAGES, nodes

_STATED = re.compile(
    r"(?:^|general|stage|5[-.][12](?=[\s_]))[\s_-]*(1|2a|2b|3)(?![0-9a-z]|\.[0-9])|[\s_-](2a|2b)(?![0-9a-z])",
    re.IGNORECASE,
)


def stage_of(frames: dict[str, pl.DataFrame], problems: Problems) -> str:
    present = [node for node in nodes().values() if node.frame in frames]
    header = frames["header"]
    # A flat EDD's few calibration checks need stage 2b nodes, but do not make it owe a whole calibration.
    if "source_stage" in header and header["source_stage"][0] in STAGES:
        return str(header["source_stage"][0])
    stated = (
        _STATED.search(header["edd_implementation_id"][0] or "")
        if "edd_implementation_id" in header
        else None
    )
    if not stated:
        return max(*(node.stage for node in present), _shown_by_elements(frames))
    stage = (stated[1] or stated[2]).lower()
    for node in present:
        if node.stage > stage:
            message = f"The header says stage {stage}, but {node.name} is from stage {node.stage} up."
            first = frames[node.frame]
            problems.add("above_stage", first["line"][0], node.name, message, node=first["node"][0])
    return stage


def _shown_by_elements(frames: dict[str, pl.DataFrame]) -> str:
    def filled(frame: str, column: str) -> pl.Series:
        return (
            frames.get(frame, pl.DataFrame())
            .get_column(column, default=pl.Series(dtype=pl.String))
            .drop_nulls()
        )

    if "instrument_qc" in frames:
        # Stage 2b has responses too, but only those of internal standards.
        targets = filled("analytes", "analyte_type") == "Target"
        if len(filled("peaks", "response")) and targets.any():
            responding = frames["peaks"].filter(pl.col("response").is_not_null())["parent"]
            if (
                "Target"
                in frames["analytes"].filter(pl.col("node").is_in(responding.implode()))["analyte_type"]
            ):
                return "3"
        if len(filled("analytes", "intermediate_result")) or len(filled("peaks", "intermediate_result")):
            return "3"
    has_qc = len(filled("samples", "qc_category")) or len(filled("results", "percent_recovery"))
    return "2a" if has_qc or "Method_Blank" in filled("samples", "qc_type") else "1"
