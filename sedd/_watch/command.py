"""The user's command, run after each deliverable with no shell."""

import re
import shlex
import shutil
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from sedd._errors import SettingsError
from sedd._watch.stop import Stop

OK = "ok"
_PLACEHOLDER = re.compile(r"\{(folder|input|status)\}")


def parse(text: str) -> tuple[str, ...]:
    """Quotes group words. A backslash is itself, as Windows paths need."""
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
    try:
        words = list(reader)
    except ValueError:
        raise SettingsError("--run: a quotation mark is not closed") from None
    if not words:
        raise SettingsError("--run: names no program")
    if words[0].lower().endswith((".bat", ".cmd")) or (
        program := shutil.which(words[0]) or ""
    ).lower().endswith((".bat", ".cmd")):
        raise SettingsError(
            f"--run: {words[0]} is a batch file, which would let a shell read the names of laboratories' files. "
            "Name a program, such as python or powershell -File."
        )
    if not program:
        raise SettingsError(f"--run: there is no program {words[0]}")
    return (program, *words[1:])


def run(command: Sequence[str], values: Mapping[str, str], timeout: float, stop: Stop) -> str | None:
    """OK, or what went wrong. None if the watcher was stopped meanwhile, so that it is still due."""
    arguments = [_PLACEHOLDER.sub(lambda found: values[found[1]], word) for word in command[1:]]
    try:
        process = subprocess.Popen([command[0], *arguments], stdin=subprocess.DEVNULL)
    except OSError as error:
        return f"could not be started: {error.strerror or error}"
    end = time.monotonic() + timeout
    while process.poll() is None and time.monotonic() < end and not stop.is_set():
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
    status = process.poll()
    process.kill()
    process.wait()
    if status == 0:
        return OK
    if stop.is_set():
        return None
    return f"was stopped after {timeout:g} s" if status is None else f"ended with status {status}"
