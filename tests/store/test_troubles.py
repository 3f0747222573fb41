"""Faults of files, disks and databases: none stalls the watcher, is given up on too soon, or shows a secret."""

import errno
import os
import random
import shutil
import socket
import struct
import threading
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import polars as pl
import pytest
from sqlalchemy import make_url

from sedd._errors import OutputError, SettingsError
from sedd._readers.files import archives
from sedd.exporters import folder
from sedd.exporters.database import address, bulk, connection, load
from tests.store.cases import deliverable, detects, drop, rows, sedd, wells


def test_only_a_reviews_own_files_are_passed_over(site, tmp_path):
    sedd("review", drop(tmp_path / "x.xml", deliverable(sdg="X")), "-o", site.inbox, "--format", "csv,xml")
    drop(site.inbox / "review.json", '{"approved": true}')
    (site.inbox / "lab").mkdir()
    shutil.copy(site.inbox / "x" / "review.json", site.inbox / "lab")
    for name in ("a", "lab/b", "lab/below/c", "x/d"):
        drop(site.inbox / f"{name}.xml", deliverable(sdg=name))
    assert (site.once().status, sorted(site.read)) == (0, ["a", "b", "c", "d"])


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.xml", deliverable())
    return path


@pytest.mark.parametrize("good_opens", [0, 1, 3])
def test_a_network_fault_that_windows_calls_invalid_is_tried_again(site, monkeypatch, good_opens):
    zipped(site.inbox / "a.zip")
    left, real = iter(range(good_opens)), archives._open_path

    def opening(path):
        if next(left, None) is None:
            raise OSError(errno.EINVAL, "The specified network name is no longer available")
        return real(path)

    with monkeypatch.context() as faulty:
        faulty.setattr(archives, "_open_path", opening)
        assert "to be tried again" in site.once().said
    assert (site.once().status, len(detects(site.db))) == (0, 1)


def test_a_zip_that_leads_outside_itself_fails_for_good(site):
    content = (path := zipped(site.inbox / "a.zip")).read_bytes()
    (start,) = struct.unpack("<I", content[-6:-2])
    path.write_bytes(content[:-6] + struct.pack("<I", start + 9999) + content[-2:])
    assert ("failed: " in site.once().said, site.once().status) == (True, 0)


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (Path, "write_bytes", OSError(errno.ENOSPC, "No space left on device")),
        (
            pl.DataFrame,
            "write_parquet",
            pl.exceptions.ComputeError("parquet: No space left on device (os error 28)"),
        ),
    ],
)
def test_a_failed_parquet_write_is_tried_again(site, monkeypatch, owner, name, fault):
    def fail(*_):
        raise fault

    drop(site.inbox / "a.xml", deliverable())
    with monkeypatch.context() as faulty:
        faulty.setattr(owner, name, fail)
        assert "No space left" in site.once("--format", "csv,parquet").said
    assert (site.once("--format", "csv,parquet").status, site.read) == (0, ["a"])


def test_an_id_that_postgresql_cannot_index_fails_once(site, postgres):
    site.db = postgres()
    drop(site.inbox / "a.xml", wells({random.Random(1).randbytes(3000).hex() + "1": "11"}))
    ran = site.once()
    assert (ran.status, "failed: " in ran.said, "ID is too long" in ran.said) == (3, True, True)
    assert (site.once().status, site.read) == (0, [])


@pytest.fixture
def relay(postgres):
    """A database's URL by way of a port of ours, the event after which nothing more gets through, and its own URL."""
    url, silent, lines = make_url(postgres()), threading.Event(), []

    def carry(source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if not silent.is_set():
                    target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def serve():
        with suppress(OSError):
            while True:
                lines.extend(pair := (server.accept()[0], socket.create_connection((url.host, url.port))))
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=carry, args=ends, daemon=True).start()

    with closing(socket.create_server(("127.0.0.1", 0))) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield url.set(host="127.0.0.1", port=server.getsockname()[1]).render_as_string(False), silent
    for line in lines:
        line.close()


def go_silent_in_mid_load(monkeypatch, silent):
    insert = bulk.insert

    def inserting(cursor, table, *more):
        if table == "results":
            silent.set()
        insert(cursor, table, *more)

    monkeypatch.setattr(bulk, "insert", inserting)


def test_a_database_that_goes_silent_does_not_outlast_the_timeout(site, relay, monkeypatch):
    site.db, silent = relay
    for name in "ab":
        drop(site.inbox / f"{name}.xml", deliverable(sdg=name))
    with monkeypatch.context() as faulty:
        go_silent_in_mid_load(faulty, silent)
        ran = site.once("--timeout", 3)
    assert (ran.status, "gave no answer" in ran.said, "2 delayed" in ran.said) == (3, True, True)
    silent.clear()
    assert (site.once().status, len(detects(site.db))) == (0, 2)


def test_a_database_that_goes_silent_does_not_outlast_a_stop(relay, monkeypatch):
    url, silent = relay
    go_silent_in_mid_load(monkeypatch, silent)
    monkeypatch.setattr(connection, "_GRACE_SECONDS", 0)
    database = connection.Database(url)
    with pytest.raises(OutputError, match="gave no answer"):
        database.within(lambda: load.load(database, rows(deliverable())), None, silent.is_set)


def test_the_history_waits_for_an_open_file_and_keeps_its_paths_short(site, monkeypatch):
    path, rename, refusals = drop(site.inbox / f"{'n' * 150}.xml", deliverable("11")), Path.rename, iter("12")

    def renaming(source, target):
        if ".history" in target.parts and next(refusals, None):
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    site.once()
    drop(path, deliverable("12"))
    monkeypatch.setattr(Path, "rename", renaming)
    monkeypatch.setattr(folder, "_PAUSES", (0, 0, 0))
    assert site.once().status == 0
    (kept,) = site.out.glob(".history/*/*/results.csv")
    assert (list(refusals), len(str(kept)) < len(str(site.out / path.stem))) == ([], True)


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://me@127.0.0.1:{}/lab?Password=hunter2",
        "postgresql://me@127.0.0.1:{}/lab;password=hunter2",
        "postgresql://me@127.0.0.1:{}/lab?sslmode=disable;pwd=hunter2",
        "postgresql://me@127.0.0.1:{}/lab?sslmode=hunter2",
        "postgresql://me@127.0.0.1:{}/lab?password=a&hunter2=b",
        "postgresql://me@127.0.0.1:{}/lab?passwort=hunter2",
        "postgresql://me;hunter2@127.0.0.1:{}/lab",
        "sqlite:///p.sqlite;password=hunter2",
        "Server=127.0.0.1;Password=hunter2;Database=lab.db",
    ],
)
def test_a_mistyped_password_is_shown_nowhere(site, closed_port, form):
    drop(site.inbox / "a.xml", deliverable())
    site.db = form.format(closed_port)
    ran = site.once()
    assert ran.status in (2, 3)
    assert "hunter2" not in ran.said
    assert not any(b"hunter2" in path.read_bytes() for path in site.out.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "form",
    ["127.0.0.1:1/lab?password=a@hunter2", "me:a@hunter2/b@127.0.0.1/lab", "me:x@hunter2@127.0.0.1/lab"],
)
def test_a_password_that_holds_an_at_sign_is_not_taken_for_the_host(form):
    with pytest.raises(SettingsError, match="%40") as refusal:
        address.parse(f"postgresql://{form}")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
def test_escape_codes_do_not_reach_the_terminal(site):
    for name, value in (("a\x1b[2J.xml", "11"), ("b\x9b.xml", "12")):
        drop(site.inbox / name, deliverable(value, sdg="G\x9b2J\u202e"))
    drop(site.inbox / "c\x1b[2J.xml", "<Header><oops")
    drop(site.inbox / "d\x1b[2J.pdf", "")
    said = [
        sedd("review", site.inbox, "-o", site.out, "--db", site.db, "--format", "json").said,
        site.once().said,
        sedd("db", "current", "--db", site.db).said,
        sedd("review", site.inbox, "--project", "e\x1b[2J").said,
    ]
    assert all("\\x" in each and each.replace("\n", "").isprintable() for each in said)


def test_the_digest_leads_with_the_questions(site):
    drop(site.inbox / "a.xml", deliverable(recovery=5))
    drop(site.inbox / "b.xml", deliverable(sdg="SDG2").replace("Surrogate", "Internal_Standard"))
    site.once()
    page = site.text("digest.html")
    assert page.index("for a reviewer.") < page.index('id="questions"') < page.index('id="new"')
