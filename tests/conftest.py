"""Notes which rows of the action tables the tests trigger, for the test that none goes untried."""

import pytest

from sedd.engine import findings

pytest.register_assert_rewrite("tests.engine.cases")

TRIGGERED = set()
_find_rule = findings.find_rule


def _noting(fraction, check, band):
    rule = _find_rule(fraction, check, band)
    TRIGGERED.add(rule.id)
    return rule


findings.find_rule = _noting


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.name == "test_every_automatic_row_is_triggered")
