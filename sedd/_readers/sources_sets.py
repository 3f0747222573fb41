"""Ties the loose files of a multi-file EDD together."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

_TABLES = {
    "samples": r"(EFW2Lab)SMP|(Lab)?Sample_v\d|Sample2e",
    "results": r"(EFW2Lab)RES|TestResults?QC(_v\d)?|Chemistry2e",
    "tests": r"(EFW2Lab)TST",
    "batches": r"(EFW2Lab)BCH|(Test)?Batch_v\d",
}


@dataclass(frozen=True)
class FileSet:
    label: str  # what the files' names share; empty if they are named only for their tables
    paths: tuple[Path, ...]
    lacks: tuple[str, ...]
    may_follow: tuple[str, ...]


def sets_in(files: list[Path], wanted: list[Path], layout: Path | None) -> list[FileSet]:
    """The multi-file EDDs among one folder's files that hold any of `wanted`."""
    groups: dict[str, dict[Path, str]] = defaultdict(dict)
    for path in files:
        for table, pattern in _TABLES.items():
            if path.suffix.lower() not in (".xml", ".zip") and re.search(pattern, path.stem, re.IGNORECASE):
                groups[re.sub(pattern, "", path.stem, flags=re.IGNORECASE).strip("._- ")][path] = table
    return [
        FileSet(label, tuple(group), tuple(t for t in ("samples", "results") if t not in group.values()), ())
        for label, group in groups.items()
        if any(path in group for path in wanted)
    ]
