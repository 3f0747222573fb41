"""Many inputs, in turn or in a pool of processes."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from sedd._jobs.one import Outcome, process
from sedd._jobs.settings import Settings
from sedd._readers import Input


def process_all(
    inputs: Sequence[Input], folders: Sequence[Path], settings: Settings, jobs: int
) -> Iterator[Outcome]:
    """Each input's outcome, in the order given."""
    work = list(zip(inputs, folders, strict=True))
    if jobs == 1 or len(work) == 1:
        yield from (process(input, folder, settings) for input, folder in work)
        return
    while work:
        for outcome in _pooled(list(work), settings, jobs):
            work.pop(0)
            yield outcome
        if work:
            # A worker died and took the pool with it. Alone, the next input shows whether it was the cause.
            input, folder = work.pop(0)
            died = Outcome(input, folder, error=f"{input.paths[0]}: the process that reviewed it died")
            yield [*_pooled([(input, folder)], settings, 1), died][0]


def _pooled(work: list[tuple[Input, Path]], settings: Settings, jobs: int) -> Iterator[Outcome]:
    """Stops early if a worker dies."""
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    os.environ.setdefault("POLARS_MAX_THREADS", str(max(1, (os.cpu_count() or 1) // jobs)))
    # polars does not survive a fork.
    pool = ProcessPoolExecutor(min(jobs, len(work)), mp_context=get_context("spawn"))
    try:
        for future in [pool.submit(process, input, folder, settings) for input, folder in work]:
            yield future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)
