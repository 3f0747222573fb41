"""Plain text for the terminal. Nothing from a file is taken for markup or acts as a control code."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

from sedd.exporters.printable import printable

__all__ = ["printable", "show"]


def show(lines: Iterable[str]) -> None:
    """Long lines are folded in a terminal, and left whole in a pipe."""
    width = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else 0
    for line in map(printable, lines):
        if 40 < width < len(line):
            indent = " " * (len(line) - len(line.lstrip()) + 4)
            line = textwrap.fill(line, width, subsequent_indent=indent, break_on_hyphens=False)
        print(line)
