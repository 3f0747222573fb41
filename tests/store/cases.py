"""Tiny deliverables, and ways to run the commands and look into a database."""

import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from sedd._cli.app import main
from sedd.exporters.database.connection import Database
from sedd.exporters.database.rows import rows_of
from sedd.exporters.database.schema import metadata
from tests import build

FIXTURES = Path(__file__).parents[1] / "fixtures" / "store"


def deliverable(value="12.0", method="8260D", sdg="SDG1", version=None, recovery=100, **header):
    """One sample with a detect and a non-detect, a clean blank and a control sample."""
    own = build.analysis(build.surrogate(recovery))
    return build.document(
        method,
        build.sample("S1", own, build.result("71-43-2", value), build.result("108-88-3")),
        build.sample("MB", build.result("71-43-2"), build.result("108-88-3"), kind="Method_Blank"),
        build.sample("LCS", build.spike("71-43-2", 100), kind="Laboratory_Control_Sample"),
        **{"LabDataPackageID": sdg, "LabDataPackageVersion": version} | header,
    )


@cache
def rows(text):
    return rows_of(build.review(text))


def drop(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")
    return path


def query(address, sql):
    with Database(address).reading() as connection:
        return [tuple(row) for row in connection.exec_driver_sql(sql)]


def execute(address, sql):
    with Database(address).writing() as connection:
        connection.exec_driver_sql(sql)


def dump(address):
    with Database(address).reading() as connection:
        return {
            name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for name, table in metadata.tables.items()
        }


def detects(address):
    sql = "SELECT sdg, method, lab_result FROM current_results WHERE analyte_id = '71-43-2'"
    return sorted(query(address, sql))


class Ran(NamedTuple):
    status: int
    said: str


def sedd(*arguments):
    said = StringIO()
    with (
        patch.object(sys, "argv", ["sedd", *map(str, arguments)]),
        redirect_stdout(said),
        redirect_stderr(said),
    ):
        try:
            main()
        except SystemExit as exit:
            return Ran(exit.code or 0, said.getvalue())
