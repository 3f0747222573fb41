"""`sedd db`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from sedd._cli.terminal import show

app = typer.Typer(no_args_is_help=True, help="Work with the database that --db fills.")

_Url = Annotated[
    str,
    typer.Option("--db", metavar="URL", help="sqlite:///project.sqlite or postgresql://user@host/database."),
]
_Sdgs = Annotated[
    list[str] | None, typer.Option("--sdg", metavar="SDG", help="Only this SDG. Filters may be repeated.")
]
_Laboratories = Annotated[
    list[str] | None, typer.Option("--laboratory", metavar="NAME", help="By its name or ID.")
]
_Methods = Annotated[
    list[str] | None, typer.Option("--method", metavar="NAME", help="In any spelling, or a fraction.")
]
_Analytes = Annotated[list[str] | None, typer.Option("--analyte", metavar="NAME", help="By its ID or name.")]
_Matrices = Annotated[
    list[str] | None, typer.Option("--matrix", metavar="NAME", help="As delivered, or water or soil.")
]
_Since = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="From this day on.")
]
_Until = Annotated[
    datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Up to and including this day."),
]
_Excel = Annotated[bool, typer.Option("--excel", help="Write CSV in the form that Excel opens right.")]


@app.command()
def upgrade(url: _Url) -> None:
    """Create the tables, or bring them up to this version of sedd-review."""
    from sedd.exporters.database import versions
    from sedd.exporters.database.connection import Database

    database = Database(url)
    with database.writing() as connection:
        before = versions.upgrade(connection, database.shown)
    done = {None: "created at", versions.REVISION: "is already at"}.get(before, f"upgraded from {before} to")
    print(f"{database.shown}: {done} revision {versions.REVISION}")


@app.command()
def current(
    url: _Url,
    deliverable: Annotated[
        str | None,
        typer.Argument(metavar="[DELIVERABLE]", help="Its file, its name, or the start of its SHA-256."),
    ] = None,
    whole: Annotated[
        bool, typer.Option("--all", help="Also replace the samples that it lacks, in its SDGs and methods.")
    ] = False,
) -> None:
    """Make one submission current in place of its rivals. With none named, list the rivals."""
    from sedd._readers import find_inputs
    from sedd.exporters.database import versions
    from sedd.exporters.database.connection import Database
    from sedd.exporters.database.superseding import stored

    database = Database(url)
    with database.reading() as connection:
        versions.require_current(connection, database.shown, create=False)
        if deliverable is None:
            show(stored.everything(connection).in_words() or ["No submission has a rival."])
            return
    sha256 = find_inputs([Path(deliverable)])[0].sha256() if Path(deliverable).is_file() else None
    with database.writing() as connection:
        chosen = stored.deliverable_named(connection, deliverable, sha256)
        lines = stored.choose(connection, chosen, whole).standing(chosen).lines
    show([f"{deliverable}: {line}" for line in lines or ["has no rival, and is current"]])


@app.command()
def export(
    url: _Url,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx or .parquet file.")
    ],
    sdgs: _Sdgs = None,
    laboratories: _Laboratories = None,
    methods: _Methods = None,
    analytes: _Analytes = None,
    matrices: _Matrices = None,
    since: _Since = None,
    until: _Until = None,
    samples: Annotated[
        list[str] | None, typer.Option("--sample", metavar="ID", help="Only this sample.")
    ] = None,
    qualifiers: Annotated[
        list[str] | None, typer.Option("--qualifier", metavar="Q", help="Only this final qualifier.")
    ] = None,
    detects: Annotated[bool, typer.Option("--detects", help="Only detects that are not rejected.")] = False,
    excel: _Excel = False,
) -> None:
    """Write the current results of all SDGs as one table. Dates are those of collection."""
    from sedd.exporters.database.connection import Database
    from sedd.exporters.database.export import export_results
    from sedd.exporters.database.query import Filters

    filters = Filters(
        sdgs, laboratories, methods, analytes, matrices, since, until, samples, qualifiers, detects
    )
    print(f"{output}: {export_results(Database(url), filters, output, excel):,} results")


@app.command()
def trends(
    url: _Url,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="For the page and its two tables.")
    ] = Path("sedd-trends"),
    sdgs: _Sdgs = None,
    laboratories: _Laboratories = None,
    methods: _Methods = None,
    analytes: _Analytes = None,
    matrices: _Matrices = None,
    since: _Since = None,
    until: _Until = None,
    excel: _Excel = False,
) -> None:
    """Draw control charts of recoveries and blank detections. Dates are those of analysis."""
    from sedd.exporters.database.connection import Database
    from sedd.exporters.database.query import Filters
    from sedd.exporters.database.trends import find_trends
    from sedd.exporters.database.trends_page import write_trends

    database = Database(url)
    found = find_trends(database, Filters(sdgs, laboratories, methods, analytes, matrices, since, until))
    page = write_trends(found, database.name, output, excel)
    print(
        f"{page}: {found.series.height:,} series; points beyond the mean ± 3s: {found.points['beyond'].sum():,}"
    )
