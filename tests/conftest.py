import pytest

from tests import triggered

pytest.register_assert_rewrite("tests.engine.cases")
triggered.start_noting()


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.name == "test_every_automatic_row_is_triggered")
