"""Runs last, once the other tests have noted the rows that they triggered."""

from pathlib import Path

import pytest

from sedd.engine.criteria.rules import rules_of
from tests import triggered


def test_every_automatic_row_is_triggered(request):
    options = request.config.option
    whole_suite = [Path(each).resolve() for each in request.config.args] == [Path(__file__).parent]
    if not whole_suite or options.keyword or options.lf or hasattr(request.config, "workerinput"):
        pytest.skip("it needs the whole suite in one process")
    untried = [rule.id for rule in rules_of() if not rule.needs_raw_data and rule.id not in triggered.RULES]
    assert not untried, " ".join(untried)
