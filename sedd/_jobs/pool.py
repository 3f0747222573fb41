"""Worker processes, each of which can die or hang at the cost of its own task alone."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import get_context, parent_process, resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

from sedd._jobs import interpreter

T = TypeVar("T")
_TRIES = 2  # the first death may have been another program's doing
_AHEAD = 8  # finished tasks for each worker that may wait, in memory, behind a slow one


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a task whose worker gave none."""

    why: str
    began: bool  # if not, the task is not to blame


@dataclass
class _Task(Generic[T]):
    run: Callable[[], T]
    deaths: int = 0
    result: T | Lost | None = None


class _Worker(Generic[T]):
    def __init__(self) -> None:
        context = get_context("spawn")  # polars does not survive a fork
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _ctrl_c_held():
            self.process.start()
        theirs.close()
        self.task: _Task[T] | None = None
        self.ready = False
        self.since = time.monotonic()

    def give(self, task: _Task[T]) -> None:
        self.task, self.since = task, time.monotonic()
        if self.ready:
            with suppress(OSError):  # a dead worker is noticed when its pipe is read
                self.pipe.send(task.run)

    def attend(self, timeout: float | None) -> bool:
        """Takes what the worker has to say. False if it is no more use."""
        if (task := self.task) is None:
            return True
        try:
            if not self.pipe.poll():
                if timeout is None or time.monotonic() - self.since < (timeout if self.ready else 300):
                    return True
                task.result = Lost(f"was stopped after {time.monotonic() - self.since:.0f} s", self.ready)
                return False
            answer = self.pipe.recv()
        except (EOFError, OSError):
            task.deaths += 1
            if task.deaths == _TRIES:
                task.result = Lost("died" if self.ready else "could not start", self.ready)
            return False
        if self.ready:
            task.result, self.task = answer, None
        else:
            self.ready = True
            self.give(task)
        return True

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def run_all(
    tasks: Iterable[Callable[[], T]],
    jobs: int,
    timeout: float | None = None,
    stopped: Callable[[], bool] = lambda: False,
) -> Iterator[T | Lost]:
    """Each task's result, in the order given. A task is drawn only when a worker is free, and never gives None."""
    if jobs > 1:
        os.environ.setdefault("POLARS_MAX_THREADS", str(max(1, (os.cpu_count() or 1) // jobs)))
    fresh = (_Task(run) for run in tasks)
    open_tasks: deque[_Task[T]] = deque()
    workers: list[_Worker[T]] = []
    try:
        while not stopped():
            while len(busy := [worker for worker in workers if worker.task]) < jobs:
                unowned = (each for each in open_tasks if all(worker.task is not each for worker in busy))
                task = next((each for each in unowned if each.result is None), None)
                if task is None:
                    if len(open_tasks) >= _AHEAD * jobs or (task := next(fresh, None)) is None:
                        break
                    open_tasks.append(task)
                if len(busy) == len(workers):
                    workers.append(_Worker())
                next(worker for worker in workers if not worker.task).give(task)
            if not open_tasks:
                return
            if (result := open_tasks[0].result) is not None:
                open_tasks.popleft()
                yield result
            else:
                wait([worker.pipe for worker in workers if worker.task], timeout=0.2)
            for worker in [worker for worker in workers if not worker.attend(timeout)]:
                worker.end()
                workers.remove(worker)
    finally:
        for worker in workers:
            worker.end()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker inherits the hold, so Ctrl-C cannot make it print a traceback while it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting this would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    # Ctrl-C and a service manager signal every process. It is for the parent to say what happens then.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    interpreter.tune()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            pipe.send(pipe.recv()())


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
