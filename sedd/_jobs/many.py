"""Many inputs, in turn or in a pool of processes."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from sedd._errors import SeddError
from sedd._jobs.one import Outcome, process, write
from sedd._jobs.settings import Settings
from sedd._readers import Input
from sedd.engine.review import Review


def process_all(
    inputs: Sequence[Input], folders: Sequence[Path], settings: Settings, jobs: int
) -> Iterator[Outcome]:
    """Each input's outcome, in the order given. A database that cannot be used raises before any is read."""
    load = loader(settings)
    if jobs == 1 or len(inputs) == 1:
        outcomes: Iterator[Outcome] = map(partial(process, settings=settings), inputs, folders)
    else:
        outcomes = in_workers([(*pair, None) for pair in zip(inputs, folders, strict=True)], settings, jobs)
    return (replace(load(outcome), rows=None) for outcome in outcomes)


def publish(automatic: Review, input: Input, folder: Path, settings: Settings) -> Outcome:
    """Writes the folder, and loads the database, as the record now stands. Raises SeddError if either cannot be used."""
    return replace(loader(settings)(write(automatic, input, folder, settings)), rows=None)


def in_workers(
    work: Sequence[tuple[Input, Path, str | None]],
    settings: Settings,
    jobs: int,
    timeout: float | None = None,
    stopped: Callable[[], bool] = lambda: False,
) -> Generator[Outcome, None, None]:
    """`work` has each input, its folder and the hash that it must have, if any."""
    from sedd._jobs.pool import Lost, run_all

    tasks = (partial(process, input, folder, settings, sha256) for input, folder, sha256 in work)
    for result, (input, folder, _) in zip(run_all(tasks, jobs, timeout, stopped), work, strict=False):
        if isinstance(result, Lost):
            error = f"{input.paths[0]}: the process that reviewed it {result.why}"
            yield Outcome(input, folder, error=error, may_pass=not result.began)
        else:
            yield result


def loader(settings: Settings) -> Callable[[Outcome], Outcome]:
    """Only this process loads, in the inputs' order, so that the number of jobs changes nothing that is stored."""
    if settings.database is None:
        return lambda outcome: outcome
    from sedd.exporters.database.connection import Database
    from sedd.exporters.database.load import load, prepare

    database = Database(settings.database)
    prepare(database)

    def loaded(outcome: Outcome) -> Outcome:
        if outcome.rows is None:
            return outcome
        try:
            return replace(outcome, standing=load(database, outcome.rows))
        except SeddError as error:
            message = f"{outcome.input.paths[0]}: its reports were written, but it was not loaded. {error}"
            return Outcome(outcome.input, outcome.folder, error=message, may_pass=True)

    return loaded
