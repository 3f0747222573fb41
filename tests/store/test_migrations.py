import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from alembic.script import ScriptDirectory

from sedd.exporters.database import versions
from sedd.exporters.database.connection import Database
from sedd.exporters.database.load import load, prepare
from tests.store.cases import (
    FIXTURES,
    deliverable,
    detects,
    drop,
    dump,
    execute,
    query,
    rows,
    sedd,
    structure,
)


def test_the_created_schema_is_the_migrated_one(new_database):
    created, migrated = new_database(), new_database()
    prepare(Database(created))
    assert "created at revision" in sedd("db", "upgrade", "--db", migrated).said
    assert structure(created) == structure(migrated)
    assert "is already at" in sedd("db", "upgrade", "--db", created).said


def test_every_migration_is_listed_and_has_a_fixture():
    scripts = ScriptDirectory(str(Path(versions.__file__).with_name("migrations")))
    assert tuple(each.revision for each in scripts.walk_revisions())[::-1] == versions.REVISIONS
    assert all((FIXTURES / f"database-{each}.sqlite").is_file() for each in versions.REVISIONS)


@pytest.mark.parametrize("revision", versions.REVISIONS)
def test_a_database_of_each_revision_upgrades_and_takes_a_resubmission(tmp_path, revision):
    url = f"sqlite:///{shutil.copy(FIXTURES / f'database-{revision}.sqlite', tmp_path)}"
    assert sedd("db", "upgrade", "--db", url).status == 0
    prepare(Database(tmp_path / "fresh.sqlite"))
    assert structure(url) == structure(f"sqlite:///{tmp_path / 'fresh.sqlite'}")
    assert detects(url) == [("SDG1", "8260D", "12"), ("SDG2", "8270E", "21")]
    load(Database(url), rows(deliverable("13", version=3)))
    assert detects(url) == [("SDG1", "8260D", "13"), ("SDG2", "8270E", "21")]


def test_a_newer_database_is_refused_and_left_alone(url, tmp_path):
    load(Database(url), rows(deliverable()))
    execute(url, "UPDATE alembic_version SET version_num = '9999'")
    before, path = dump(url), drop(tmp_path / "in" / "a.xml", deliverable("11"))
    for command in (
        ["review", path, "-o", tmp_path / "out"],
        ["watch", path.parent, "--once", "-o", tmp_path / "out"],
        ["db", "upgrade"],
        ["db", "export", "-o", tmp_path / "a.csv"],
        ["db", "trends", "-o", tmp_path / "out"],
    ):
        ran = sedd(*command, "--db", url)
        assert (ran.status, "is newer than" in ran.said) == (2, True)
    assert dump(url) == before


def test_an_older_database_asks_to_be_upgraded(url, tmp_path, monkeypatch):
    prepare(Database(url))
    monkeypatch.setattr(versions, "REVISION", "next")
    assert "Run `sedd db upgrade`" in sedd("db", "export", "--db", url, "-o", tmp_path / "a.csv").said


def test_someone_elses_tables_are_left_alone(url):
    execute(url, "CREATE TABLE samples AS SELECT 7 AS mine")
    ran = sedd("db", "upgrade", "--db", url)
    assert (ran.status, "did not make" in ran.said) == (2, True)
    assert query(url, "SELECT * FROM samples") == [(7,)]


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    path = drop(tmp_path / "notes.db", "my notes\n" * 100)
    assert "is not a SQLite database" in sedd("db", "upgrade", "--db", path).said
    assert path.read_text(encoding="utf-8") == "my notes\n" * 100


def test_a_new_database_needs_no_alembic(tmp_path):
    script = "import sys; sys.modules['alembic'] = None; from sedd._cli.app import main; main()"
    arguments = [
        "review",
        drop(tmp_path / "a.xml", deliverable()),
        "-o",
        tmp_path,
        "--db",
        tmp_path / "p.sqlite",
    ]
    subprocess.run([sys.executable, "-c", script, *arguments], check=True)
    assert (
        detects(tmp_path / "p.sqlite")
        == detects(tmp_path / "a" / "review.sqlite")
        == [("SDG1", "8260D", "12.0")]
    )


def test_a_review_without_a_database_needs_no_sqlalchemy(tmp_path):
    script = "import sys; sys.modules['sqlalchemy'] = None; from sedd._cli.app import main; main()"
    path = drop(tmp_path / "a.xml", deliverable())
    subprocess.run([sys.executable, "-c", script, "review", path, "-o", tmp_path], check=True)
    assert detects(tmp_path / "a" / "review.sqlite") == [("SDG1", "8260D", "12.0")]
