"""The step that this process is at. The work says it here, and the command shows it in a terminal."""

_now = ""


def at(step: str) -> None:
    global _now
    _now = step


def now() -> str:
    return _now
