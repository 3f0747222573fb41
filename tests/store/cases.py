"""Tiny deliverables, and ways to run the commands and look into a database."""

import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from sqlalchemy import inspect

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


def wells(values, sdg="SDG1", day=0, version=None, analyzed=3, lab_names=None, **header):
    """A sample for each name, with this much benzene and no toluene. They were taken an hour apart, by their number."""
    samples = [
        build.sample(
            name,
            build.result("71-43-2", value),
            build.result("108-88-3"),
            build.analysis(prepared=day + 2, analyzed=day + analyzed),
            CollectedDate=build.day(day, hours=int(name[-1])),
            LabSampleID=(lab_names or {}).get(name, f"L{day}-{name}"),
        )
        for name, value in values.items()
    ]
    return build.document(
        "8260D", *samples, **{"LabDataPackageID": sdg, "LabDataPackageVersion": version} | header
    )


def decisions_file(path, *lines):
    return drop(path, "\n".join(["sample_id,analyte_id,qualifier,reason,reviewer", *lines, ""]))


@cache
def rows(text):
    return rows_of(build.review(text))


def drop(path, text, modified=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")
    if modified:
        os.utime(path, (1.7e9 + modified, 1.7e9 + modified))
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


def structure(url):
    with Database(url).reading() as connection:
        found = inspect(connection)
        views = {name: found.get_view_definition(name).split() for name in found.get_view_names()}
        return views | {
            name: (
                [
                    (each["name"], str(each["type"]), each["nullable"], each["default"])
                    for each in found.get_columns(name)
                ],
                found.get_pk_constraint(name),
                sorted(map(str, found.get_foreign_keys(name))),
                found.get_indexes(name),
                found.get_unique_constraints(name),
                found.get_table_options(name) if url.startswith("sqlite") else None,
            )
            for name in found.get_table_names()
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
