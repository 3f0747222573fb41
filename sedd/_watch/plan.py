"""What a watcher is told to do."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from sedd._jobs.settings import Settings


@dataclass(frozen=True)
class Plan:
    """Times are in seconds."""

    inbox: Path
    output: Path
    settings: Settings
    jobs: int = 1
    again: bool = False
    poll: bool = False
    interval: float = 10
    settle: float = 3
    wait_for_parts: float = 900
    timeout: float = 1800
    command: tuple[str, ...] = ()

    def fingerprint(self, database: str | None) -> str:
        """Changes when a review under these settings would come out, or be stored, differently."""
        settings = self.settings
        files = [
            path and hashlib.sha256(path.read_bytes()).hexdigest()
            for path in (settings.decisions, settings.layout)
        ]
        if settings.project:
            from sedd._project.load import load_project

            files += [source.sha256 for source in load_project(settings.project).files]
        chosen = (files, sorted(settings.formats), settings.date_order, settings.xml_comments, database)
        return hashlib.sha256(ascii(chosen).encode()).hexdigest()
