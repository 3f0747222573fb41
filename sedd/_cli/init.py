"""`sedd init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from sedd._errors import OutputError, SettingsError


def init(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="Where to write it.")] = Path("project.toml"),
) -> None:
    """Write a commented project file, for the project's own limits and choices."""
    text = files("sedd._project").joinpath("template.toml").read_text(encoding="utf-8")
    try:
        with file.open("x", encoding="utf-8") as new:
            new.write(text)
    except OSError as error:
        if file.exists():
            raise SettingsError(f"{file}: already exists, and is left as it is. Name another file.") from None
        raise OutputError(f"{file}: cannot be written: {error.strerror}") from None
    print(f"Wrote {file}. Edit it, then run: sedd review PATH --project {file}")
