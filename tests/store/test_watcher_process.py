"""The watcher as a process of its own, with real workers, signals and kills."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.store.cases import deliverable, detects, drop, dump, query

PATIENCE = 600  # only a test that fails ever waits this long
# Where the parent dies, in the order that it does things.
FATAL_CALLS = [
    "sedd._jobs.sources:remember:1",
    "sedd._watch.history:keep:2",
    "sedd.exporters.database.load:load:3",
    "sedd.exporters.database.bulk:insert:15",
    "sedd.exporters.database.load:settle:2",
    "sedd._watch.history:flush:2",
    "sedd._watch.state:State.add_event:2",
    "sedd._watch.log:Log.say:3",
]
SURROGATES_ONLY = "never"


@contextmanager
def watching(inbox, site, *more, dying=None):
    """Its workers inherit its output, so reaching the end of that shows that none outlived it."""
    program = [Path(__file__).with_name("dying.py"), dying] if dying else ["-m", "sedd"]
    arguments = ["watch", inbox, "-o", site / "out", "--db", site / "p.sqlite", *more]
    process = subprocess.Popen(
        [sys.executable, "-P", *program, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"POLARS_MAX_THREADS": "1"},
    )
    try:
        yield process
    finally:
        process.kill()
        said = process.communicate(timeout=PATIENCE)[0].decode(errors="replace")
    assert "Traceback" not in said


def until(holds, process):
    end = time.monotonic() + PATIENCE
    while not holds():
        assert process.poll() is None and time.monotonic() < end
        time.sleep(0.01)


def log(site):
    path = site / "out" / "watch.log"
    return path.read_text(encoding="utf-8") if path.exists() else ""


def outputs(site):
    """But for the times and IDs of the entries that a watcher made."""
    out = site / "out"
    files = (path for path in out.glob("*/*") if path.is_file())
    return {
        path.relative_to(out): path.read_bytes()
        for path in files
        if not (path.parent.name.endswith("G1") and path.suffix in (".json", ".jsonl"))
    }


@pytest.mark.parametrize(
    ("files", "sdgs", "fatal_calls", "kills"),
    [
        pytest.param(8, 4, FATAL_CALLS[3::3], [], id="short", marks=pytest.mark.soak),
        pytest.param(200, 80, FATAL_CALLS, range(25, 180, 17), id="long", marks=pytest.mark.soak),
    ],
)
def test_a_watcher_killed_again_and_again_ends_like_an_undisturbed_one(
    tmp_path, files, sdgs, fatal_calls, kills
):
    """Before it starts, a reviewer has decided on two results of each even SDG. One changes in the resubmissions."""
    inbox, calm, rough = (tmp_path / name for name in ("inbox", "calm", "rough"))
    chance, header = random.Random(6), "sdg,sample_id,analyte_id,qualifier,reason,reviewer"
    decided = range(0, min(sdgs, 20), 2)
    for sdg in decided:
        drop(inbox / f"first-G{sdg}.xml", deliverable("9", recovery=50, sdg=f"G{sdg}", version="Preliminary"))
    lines = [f"G{sdg},S1,{analyte},R,Leak,AB" for sdg in decided for analyte in ("71-43-2", "108-88-3")]
    options = ("--once", "--settle", 0, "--format", "csv", "--decisions", tmp_path / "d.csv")
    drop(tmp_path / "d.csv", "\n".join([header, *lines]))
    with watching(inbox, calm, *options, dying=SURROGATES_ONLY) as process:
        assert process.wait(PATIENCE) == 0
    shutil.copytree(calm, rough)
    drop(tmp_path / "d.csv", f"{header}\nG1,S1,108-88-3,R,Wrong well,CD")
    shutil.rmtree(inbox)
    versions = [chance.randint(1, 3) for _ in range(files)]
    for number, version in enumerate(versions):
        text = deliverable(f"{10 + number}", recovery=50, sdg=f"G{number % sdgs}", version=version)
        drop(inbox / f"d{number:03}-G{number % sdgs}.xml", text, modified=number + 1)
    with watching(inbox, calm, *options, dying=SURROGATES_ONLY) as process:
        assert process.wait(PATIENCE) == 0
    for call in fatal_calls:
        with watching(inbox, rough, *options, dying=call) as process:
            assert process.wait(PATIENCE) == 77
    for done in kills:
        with watching(inbox, rough, *options, "--jobs", 1 + done % 2, dying=SURROGATES_ONLY) as process:
            until(lambda done=done: log(rough).count("written to") >= done, process)
            time.sleep(chance.random() * 0.15)
        assert all((each / "review.json").is_file() for each in (rough / "out").glob("d???-*"))
    with watching(inbox, rough, *options, dying=SURROGATES_ONLY) as process:
        assert process.wait(PATIENCE) == 0

    def ending(site):
        record = sorted(
            query(site / "p.sqlite", "SELECT deliverable_sha256, says, reviewer, reason FROM record")
        )
        return dump(site / "p.sqlite") | {"record": record}, sorted(
            each.name for each in (site / "out").iterdir()
        )

    assert ending(rough) == ending(calm)
    assert outputs(rough) == outputs(calm)
    latest = [
        max(range(sdg, files, sdgs), key=lambda number: (versions[number], number)) for sdg in range(sdgs)
    ]
    assert detects(rough / "p.sqlite") == sorted(
        (f"G{each % sdgs}", "8260D", f"{10 + each}") for each in latest
    )
    rejected = query(rough / "p.sqlite", "SELECT sdg, analyte_id FROM current_results WHERE qualifier = 'R'")
    assert sorted(rejected) == sorted((f"G{sdg}", "108-88-3") for sdg in (1, *decided))
    assert query(rough / "out" / ".sedd-watch.state", "SELECT count(*) FROM events") == [
        (files + len(decided),)
    ]


@pytest.mark.soak
def test_two_watchers_share_the_work_and_repeat_none(tmp_path):
    for number in range(3):
        drop(tmp_path / "inbox" / f"d{number}.xml", deliverable(sdg=f"G{number}"))
    arguments = (tmp_path / "inbox", tmp_path, "--once", "--settle", 0.1)
    with watching(*arguments) as one, watching(*arguments) as other:
        assert (one.wait(PATIENCE), other.wait(PATIENCE)) == (0, 0)
    assert (log(tmp_path).count("written to"), len(detects(tmp_path / "p.sqlite"))) == (3, 3)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize(
    ("number", "options"),
    [(signal.SIGINT, ["--interval", 3600]), (signal.SIGTERM, ["--poll", "--interval", 0.1])],
)
def test_it_runs_until_it_is_signalled(tmp_path, number, options):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    with watching(inbox, tmp_path, "--settle", 0.1, "--format", "json", *options) as process:
        until((tmp_path / "out" / "digest.html").exists, process)
        drop(tmp_path / "lab" / "a.xml", deliverable())
        for more in range(30):
            drop(tmp_path / "lab" / f"b{more}.xml", deliverable(sdg=f"G{more}"))
        (tmp_path / "lab").rename(inbox / "lab")
        until(lambda: "written to" in log(tmp_path), process)
        process.send_signal(number)
        assert process.wait(PATIENCE) == 0
    assert "Stopped: " in log(tmp_path).splitlines()[-1]
    assert "failed" not in log(tmp_path)
    assert not list((tmp_path / "out").glob(".sedd-unfinished*"))
    assert len(detects(tmp_path / "p.sqlite")) == log(tmp_path).count("written to")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send this signal to one process")
def test_ctrl_c_in_the_middle_of_a_query_only_asks_to_stop():
    program = """if True:
        import os, subprocess, sys
        from sedd._watch.stop import on_signals

        with on_signals() as stop:
            import polars as pl

            frame = pl.select(a=pl.int_range(2_000_000).shuffle(1))
            subprocess.Popen([sys.executable, "-c", f"import os; os.kill({os.getpid()}, 2)"])
            while not stop.is_set():
                frame.lazy().sort("a").unique().collect()
    """
    assert subprocess.run([sys.executable, "-c", program], timeout=PATIENCE, check=False).returncode == 0
