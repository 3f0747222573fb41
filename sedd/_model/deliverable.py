"""One laboratory deliverable, read into frames."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import IO, Any

import polars as pl

from sedd._model.frames import conform, schemas


@dataclass(frozen=True)
class SourceFile:
    """A file, or a member of a zip, that can be opened again to be written back with qualifiers."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True, eq=False)
class Spans:
    """Where the nodes of an XML file stand, so that qualifiers can be put into its own text."""

    encoding: str
    checksum: int  # the offsets hold only while the file is unchanged
    nodes: pl.DataFrame  # node, parent, and the offsets of its start and end tags: start, end


@dataclass(frozen=True, repr=False, eq=False)
class Deliverable:
    """One polars frame for each kind of SEDD node, and the problems found in the format."""

    name: str
    sha256: str
    format: str  # "sedd", or the name of a flat layout
    header: pl.DataFrame  # one row for each document: a zip may hold several
    contacts: pl.DataFrame
    samples: pl.DataFrame
    characteristics: pl.DataFrame
    handlings: pl.DataFrame
    results: pl.DataFrame
    instrument_qc: pl.DataFrame
    analysis_groups: pl.DataFrame
    analyses: pl.DataFrame
    preparations: pl.DataFrame
    analytes: pl.DataFrame
    analyte_groups: pl.DataFrame
    peaks: pl.DataFrame
    peak_comparisons: pl.DataFrame
    peak_replicates: pl.DataFrame
    analyte_comparisons: pl.DataFrame
    extras: pl.DataFrame
    problems: pl.DataFrame
    _files: tuple[SourceFile, ...] = field(default=())
    _spans: tuple[Spans, ...] = field(default=())  # one for each of `_files`, if they are XML

    @property
    def stage(self) -> str:
        """The highest SEDD stage among its documents: "1", "2a", "2b" or "3"."""
        return str(self.header["stage"].max())

    def __repr__(self) -> str:
        return f"<Deliverable {self.name}: stage {self.stage}, {self.results.height} reported results>"


def assemble(
    name: str,
    sha256: str,
    format: str,
    frames: Mapping[str, pl.DataFrame],
    files: tuple[SourceFile, ...] = (),
) -> Deliverable:
    """A Deliverable from the frames and columns that a reader filled. The rest are empty."""
    whole: dict[str, Any] = {key: conform(frames.get(key), key) for key in schemas()}
    return Deliverable(name=name, sha256=sha256, format=format, _files=files, **whole)
