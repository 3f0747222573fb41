"""Waits until the inbox is worth another look."""

import time
from collections.abc import Callable, Generator
from pathlib import Path

from sedd._readers.files.names import is_clutter
from sedd._watch.log import Log
from sedd._watch.plan import Plan
from sedd._watch.stop import Stop

_TICK = 0.25


def ticks(plan: Plan, is_own: Callable[[Path], bool], stop: Stop, log: Log) -> Generator[bool, None, None]:
    """A few times a second, whether the system has told of a change. On a network share it may never do so."""
    if not plan.poll:
        from watchfiles import watch

        try:
            for changes in watch(
                plan.inbox,
                watch_filter=None,
                debounce=500,
                rust_timeout=int(_TICK * 1000),
                yield_on_timeout=True,
                stop_event=stop,
                ignore_permission_denied=True,
            ):
                paths = (Path(path) for _, path in changes)
                yield any(not is_clutter(path.name) and not is_own(path) for path in paths)
        except (OSError, RuntimeError) as error:
            log.trouble(f"The system does not tell of changes ({error}). Looking every {plan.interval:g} s.")
    while not stop.is_set():
        time.sleep(_TICK)
        yield False
