import os
import socket
from uuid import uuid4

import pytest
from sqlalchemy import make_url

from sedd._jobs import one, pool
from sedd.engine import pipeline
from tests.store.cases import sedd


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


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


class Site:
    def __init__(self, root):
        self.inbox, self.out, self.db = root / "inbox", root / "out", root / "p.sqlite"
        self.inbox.mkdir()
        self.read = []

    def once(self, *more, db=True):
        self.read.clear()
        given = ["--db", self.db] * db + ["--settle", 0, "--format", "csv", *more]
        return sedd("watch", self.inbox, "-o", self.out, "--once", *given)

    def text(self, name):
        return (self.out / name).read_text(encoding="utf-8")

    def folders(self):
        return sorted(path.name for path in self.out.iterdir() if path.is_dir())


@pytest.fixture
def site(tmp_path, monkeypatch):
    """For speed, reviews run in this process and check only surrogates."""
    site, read_input = Site(tmp_path), one.read_input

    def reading(input, options):
        site.read.append(input.name)
        return read_input(input, options)

    monkeypatch.setattr(pipeline, "wanted", lambda context: ["sample_qc.surrogates"])
    monkeypatch.setattr(one, "read_input", reading)
    monkeypatch.setattr(pool, "run_all", lambda tasks, *_: (task() for task in tasks))
    return site
