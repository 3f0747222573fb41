"""A small SEDD document to vary, and ways to read it."""

import io
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

from sedd._model.deliverable import SourceFile
from sedd._model.frames import schemas
from sedd._readers.consistency.checks import with_consistency_problems
from sedd._readers.xml import read_sedd

FIXTURES = Path(__file__).parents[1] / "fixtures" / "xml"
SMALL = (FIXTURES / "small.xml").read_text(encoding="utf-8")
EXAMPLES = Path(__file__).parents[3] / "shared" / "examples"
EXAMPLE_STAGES = {
    "dioxins-stage2a": "2a",
    "pesticides-stage2a": "2a",
    "semivolatiles-stage2b": "2b",
    "volatiles-stage3": "3",
}


def example(name):
    if not EXAMPLES.is_dir():
        pytest.skip("the example deliverables are not here")
    return (EXAMPLES / f"{name}.xml").read_text(encoding="utf-8")


def source(document, name="lab.xml"):
    data = document.encode() if isinstance(document, str) else document
    return SourceFile(name, len(data), lambda: io.BytesIO(data))


def read(document, **options):
    return with_consistency_problems(read_sedd("lab", "0", [source(document)], **options))


def changed(*pairs, document=SMALL):
    """The document with the first occurrence of each old text replaced: old, new, old, new..."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in document, old
        document = document.replace(old, new, 1)
    return document


def line_of(document, text, occurrence=1):
    return [number for number, line in enumerate(document.split("\n"), 1) if text in line][occurrence - 1]


def problems(deliverable):
    return deliverable.problems.select("severity", "code", "element", "line").rows()


def assert_same_frames(one, other, ignore=(), skip=("problems",)):
    for name in schemas().keys() - set(skip):
        frames = (getattr(each, name).drop(ignore, strict=False) for each in (one, other))
        assert_frame_equal(*frames)
