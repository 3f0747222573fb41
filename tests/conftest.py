import pytest

from tests import declarations, triggered

pytest_plugins = ["tests.plugins.workers", "tests.plugins.shared_reviews"]
pytest.register_assert_rewrite("tests.engine.cases")
triggered.start_noting()
declarations.start_comparing()
