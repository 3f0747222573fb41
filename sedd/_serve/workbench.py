"""The parts of a running workbench."""

from contextlib import suppress

from sedd._errors import SeddError
from sedd._serve.arrivals import Arrivals
from sedd._serve.desk import Desk
from sedd._serve.publisher import Publisher


class Workbench:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.publisher = Publisher(desk)
        self.arrivals = Arrivals(desk, self.publisher)
        self.last_reviewer = ""

    def sharing_project(self, name: str) -> list[str]:
        """The reviews that a change to this one's project file would reach, itself included."""
        desk, sharing = self.desk, []
        file = desk.project_file(desk.source(name)[1].project)
        for other in desk.names():
            with suppress(SeddError):
                if desk.project_file(desk.source(other)[1].project) == file:
                    sharing.append(other)
        return [name, *sharing]

    def close(self) -> None:
        self.arrivals.close()
        self.publisher.close()
