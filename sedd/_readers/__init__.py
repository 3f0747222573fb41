"""Turns files into Deliverables."""

from sedd._readers.flat.problems import LayoutInDoubt
from sedd._readers.sources.inputs import Input, find_inputs
from sedd._readers.sources.reading import ReadOptions, read_input

__all__ = ["Input", "LayoutInDoubt", "ReadOptions", "find_inputs", "read_input"]
