"""Text that is safe to send to a terminal."""


def printable(text: str) -> str:
    """One line, in which a control code from a laboratory's file is shown and does not act."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
