"""A run of the whole suite ends with one more test: that every automatic row of the tables was triggered.

It is no ordinary test, because under pytest-xdist each worker sees only its share of the rows.
"""

from pathlib import Path

import pytest

FILE, TEST = "tests/plugins/rule_coverage.py", "test_every_automatic_row_is_triggered"


def triggered_rules():
    from tests import triggered

    return triggered.RULES


def pytest_sessionfinish(session):
    if hasattr(session.config, "workeroutput"):
        session.config.workeroutput["triggered_rules"] = sorted(triggered_rules())


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    triggered_rules().update(getattr(node, "workeroutput", {}).get("triggered_rules", ()))


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop(session):
    finished = yield
    if ran_whole_suite(session.config):
        session.testscollected += 1
        session.config.hook.pytest_runtest_logreport(report=coverage_report())
    return finished


def ran_whole_suite(config):
    options = config.option
    narrowed = (
        options.keyword or options.markexpr or options.deselect or options.ignore or options.collectonly
    )
    if narrowed or getattr(options, "lf", False) or hasattr(config, "workerinput"):
        return False
    return [Path(each).resolve() for each in config.args] == [Path(__file__).resolve().parents[1]]


def coverage_report():
    from sedd.engine.criteria.rules import rules_of

    untried = [rule.id for rule in rules_of() if not rule.needs_raw_data and rule.id not in triggered_rules()]
    return pytest.TestReport(
        nodeid=f"{FILE}::{TEST}",
        location=(FILE, None, TEST),
        keywords={},
        outcome="failed" if untried else "passed",
        longrepr=f"No test triggers: {' '.join(untried)}" if untried else None,
        when="call",
    )
