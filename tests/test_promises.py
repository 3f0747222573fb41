"""What a release offered, later ones must offer too. The lists in fixtures/released may only grow."""

import inspect
from pathlib import Path

import pytest
import typer

import sedd
from sedd._cli.app import app
from sedd.engine.criteria.rules import rules_of
from tests.build import document, review
from tests.engine.cases import batch

RELEASED = Path(__file__).with_name("fixtures") / "released"
TABLES = ("results", "findings", "teq", "questions")


def rule_ids():
    """Project files and the keys in decisions files hold these."""
    return [rule.id for rule in rules_of()]


def commands(command=None, path="sedd"):
    command = command or typer.main.get_command(app)
    own = [f"{path} {flag}" for each in command.params for flag in each.opts if flag.startswith("-")]
    below = getattr(command, "commands", {}).items()
    return [path, *own, *(line for name, each in below for line in commands(each, f"{path} {name}"))]


def python_api():
    found = review(document("volatiles", batch("S")))
    functions = {
        name: inspect.signature(getattr(sedd, name)).parameters for name in ("read", "review", "write")
    }
    tables = {name: getattr(found, name).columns for name in TABLES}
    return [
        *sedd.__all__,
        *(f"{name} {part}" for name, parts in (functions | tables).items() for part in parts),
    ]


@pytest.mark.parametrize("offered", [rule_ids, commands, python_api])
def test_nothing_released_is_taken_away(offered):
    released = (RELEASED / f"{offered.__name__}.txt").read_text(encoding="utf-8").splitlines()
    assert released
    assert set(released) - set(offered()) == set()


def test_new_columns_come_after_the_released_ones():
    released = (RELEASED / "columns.txt").read_text(encoding="utf-8").splitlines()
    found = review(document("volatiles", batch("S")))
    for table, *columns in map(str.split, released):
        assert getattr(found, table).columns[: len(columns)] == columns
    assert len(released) == len(TABLES)
