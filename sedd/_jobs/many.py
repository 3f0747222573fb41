"""Many inputs, in turn or in a pool of processes, and from there into the database."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from sedd._errors import SeddError
from sedd._jobs.loader import Loader
from sedd._jobs.one import Outcome, process, write
from sedd._jobs.settings import Settings
from sedd._readers import Input
from sedd.engine.review import Review

Work = tuple[Input, Path, str | None]  # with its folder, and the hash that it must have, if any
_TRIES = 3


class Run:
    """Only this process loads, in the inputs' order, so that the number of jobs changes nothing that is stored."""

    def __init__(
        self, settings: Settings, timeout: float | None = None, stopped: Callable[[], bool] = lambda: False
    ) -> None:
        """Raises for a database that cannot be used."""
        self._settings, self._limits = settings, (timeout, stopped)
        self._loader = Loader(settings.database, timeout, stopped) if settings.database else None

    @property
    def settings(self) -> Settings:
        return replace(self._settings, stored=self._loader.entries if self._loader else ())

    def here(self, review: Callable[[Settings], Outcome]) -> Outcome:
        return self._loaded(review(self.settings), review)

    def in_workers(self, work: Sequence[Work], jobs: int) -> Generator[Outcome, None, None]:
        with closing(self._reviewed(work, jobs, self.settings)) as outcomes:
            for outcome, each in zip(outcomes, work, strict=False):
                yield self._loaded(outcome, partial(self._alone, each))

    def _alone(self, work: Work, settings: Settings) -> Outcome:
        stopped = Outcome(*work[:2], error=f"{work[0].paths[0]}: was not reviewed in time", may_pass=True)
        with closing(self._reviewed([work], 1, settings)) as outcomes:
            return next(outcomes, stopped)

    def _reviewed(
        self, work: Sequence[Work], jobs: int, settings: Settings
    ) -> Generator[Outcome, None, None]:
        from sedd._jobs.pool import Lost, run_all

        tasks = (partial(process, input, folder, settings, sha256) for input, folder, sha256 in work)
        for result, (input, folder, _) in zip(run_all(tasks, jobs, *self._limits), work, strict=False):
            if isinstance(result, Lost):
                error = f"{input.paths[0]}: the process that reviewed it {result.why}"
                yield Outcome(input, folder, error=error, may_pass=not result.began)
            else:
                yield result

    def _loaded(
        self, outcome: Outcome, review: Callable[[Settings], Outcome], tries: int = _TRIES
    ) -> Outcome:
        if outcome.rows is None or self._loader is None:
            return outcome
        from sedd.exporters.database.connection import Silent, Unstorable
        from sedd.exporters.database.load import Behind

        try:
            try:
                return replace(outcome, standing=self._loader.load(outcome.rows))
            except Behind:
                if tries == 1:
                    raise
                self._loader.refresh()
        except SeddError as error:
            message = f"{outcome.input.paths[0]}: its reports were written, but it was not loaded. {error}"
            return Outcome(
                outcome.input,
                outcome.folder,
                error=message,
                may_pass=not isinstance(error, Unstorable),
                is_database_away=isinstance(error, Silent),
            )
        return self._loaded(review(self.settings), review, tries - 1)


def process_all(
    inputs: Sequence[Input], folders: Sequence[Path], settings: Settings, jobs: int
) -> Iterator[Outcome]:
    """Each input's outcome, in the order given. A database that cannot be used raises before any is read."""
    run, pairs = Run(settings), list(zip(inputs, folders, strict=True))
    if jobs == 1 or len(inputs) == 1:
        outcomes: Iterator[Outcome] = (run.here(partial(process, *pair)) for pair in pairs)
    else:
        outcomes = run.in_workers([(*pair, None) for pair in pairs], jobs)
    return (replace(outcome, rows=None) for outcome in outcomes)


def publish(automatic: Review, input: Input, folder: Path, settings: Settings) -> Outcome:
    """Writes the folder and loads the database, as the record now stands. It may raise SeddError."""
    return replace(Run(settings).here(partial(write, automatic, input, folder)), rows=None)
