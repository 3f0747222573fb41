import pytest

from tests import declarations, triggered

pytest.register_assert_rewrite("tests.engine.cases")
triggered.start_noting()
declarations.start_comparing()


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.name == "test_every_automatic_row_is_triggered")
