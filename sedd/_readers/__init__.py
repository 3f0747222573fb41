"""Turns files into Deliverables."""

from sedd._readers.sources import Input, find_inputs
from sedd._readers.sources_read import ReadOptions, read_input

__all__ = ["Input", "ReadOptions", "find_inputs", "read_input"]
