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

    def fingerprint(self, database: str | None, decisions: str | None) -> str:
        """Changes when a review under these settings would come out, or be stored, differently."""
        settings = self.settings
        layout = settings.layout
        layouts = sorted(layout.glob("*.[tT][oO][mM][lL]")) if layout and layout.is_dir() else [layout]
        files = [decisions, *(path and hashlib.sha256(path.read_bytes()).hexdigest() for path in layouts)]
        if settings.project:
            from sedd._project.load import load_project

            files += [source.sha256 for source in load_project(settings.project).files]
        if not settings.use_record:
            files.append("without the record")
        chosen = (files, sorted(settings.formats), settings.date_order, settings.xml_comments, database)
        return hashlib.sha256(ascii(chosen).encode()).hexdigest()
