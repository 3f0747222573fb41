import os
from uuid import uuid4

import pytest
from sqlalchemy import make_url


@pytest.fixture
def postgres():
    """Makes empty databases on the server that SEDD_TEST_POSTGRES names, and gives their URLs."""
    if not (server := os.environ.get("SEDD_TEST_POSTGRES")):
        pytest.skip("SEDD_TEST_POSTGRES names no server")
    import psycopg

    made = []

    def make():
        made.append(f"sedd_test_{uuid4().hex}")
        connection.execute(f"CREATE DATABASE {made[-1]}")
        return make_url(server).set(database=made[-1]).render_as_string(hide_password=False)

    with psycopg.connect(server, autocommit=True) as connection:
        yield make
        for name in made:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def new_database(request, tmp_path):
    if request.param == "postgresql":
        return request.getfixturevalue("postgres")
    return lambda: f"sqlite:///{tmp_path / uuid4().hex}.sqlite"


@pytest.fixture
def url(new_database):
    return new_database()
