"""The one process's line to the database. It is imported only if there is one, and is never waited on for ever."""

from collections.abc import Callable

from sedd.engine.judging.record import Entry
from sedd.exporters.database.rows import Rows
from sedd.exporters.database.superseding.contest import Standing


class Loader:
    def __init__(
        self, url: str, timeout: float | None = None, stopped: Callable[[], bool] = lambda: False
    ) -> None:
        """Raises for a database that cannot be used."""
        from sedd.exporters.database.connection import Database

        self._database, self._limits = Database(url), (timeout, stopped)
        self.entries: tuple[Entry, ...] = ()
        self.refresh()

    def refresh(self) -> None:
        from sedd.exporters.database import load

        self.entries = self._database.within(lambda: load.prepare(self._database), *self._limits)

    def load(self, rows: Rows) -> Standing:
        from sedd.exporters.database import load

        return self._database.within(lambda: load.load(self._database, rows), *self._limits)
