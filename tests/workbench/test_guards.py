"""Nothing is read or changed without the link, and nothing is served but a review."""

import json
import subprocess
import sys

import pytest

from tests.reports.pages import HOSTILE, faulty
from tests.workbench.client import Failed, memo_text, serving


def test_only_the_link_from_its_own_page_is_let_in(client):
    tab, port = client.open("lab"), client.address.port
    signing = json.dumps({"kind": "signature", "who": "A", "version": tab.now["version"]})
    key = client.address.path
    strangers = [
        ("/", {}),
        (key[:-2] + "/", {}),
        ("/%C3%A9/", {}),
        (key, {"Host": f"other.test:{port}"}),
        (key, {"Host": "127.0.0.1:1"}),
        (key, {"Origin": "http://other.test"}),
        (key, {"Origin": "http://127.0.0.1:1"}),
        (key, {"Origin": "null"}),
    ]
    for start, headers in strangers:
        for path in ("", "static/app.js", "api/queue", "exports/lab/docx"):
            assert client.request("GET", start + path, **headers)[0] == 403, (start, path, headers)
        assert client.request("POST", f"{start}api/reviews/lab/changes", signing, **headers)[0] == 403
    assert client.address.hostname == "127.0.0.1"
    assert client.states() == {"lab": "new"}
    own = {"Origin": f"http://127.0.0.1:{port}"}
    assert client.request("POST", "api/reviews/lab/changes", signing, **own)[0] == 200
    assert "script-src 'self'" in client.request("GET", "")[2]["Content-Security-Policy"]


def test_no_other_file_is_served(client, out):
    (secret := out.parent / "secret.txt").write_text("not for the page")
    (out / "lab" / "notes.txt").write_text("not for the page")
    for path in (
        "static/..%2Froutes.py",
        "static/..%5Croutes.py",
        "exports/lab/csv/../../../secret.txt",
        "exports/lab/csv/notes.txt",
        "exports/../csv",
        "exports/..%5Cout%5Clab/csv",
        "api/reviews/..",
        "api/reviews/%00",
        "lab/results.csv",
    ):
        status, body, _ = client.request("GET", path)
        assert (status, b"not for the page" in body) == (404, False), path
    tab = client.open("lab")
    for name in (str(secret), "../secret.txt", "secret.txt"):
        with pytest.raises(Failed, match="404"):
            tab.ask("/lines", {"file": name, "line": 1})
    assert tab.ask("/lines", {"file": "lab.xml", "line": 2})["lines"][1] == [2, "<EDDID>SEDD</EDDID>"]


def test_a_link_to_a_review_elsewhere_is_not_followed(out, tmp_path):
    (served := tmp_path / "served").mkdir()
    try:
        (served / "lab").symlink_to(out / "lab", target_is_directory=True)
    except OSError:
        pytest.skip("this account may not make links")
    with serving(served) as client:
        assert client.states() == {}
        assert client.request("GET", "exports/lab/csv")[0] == 404


def test_a_laboratorys_text_stays_text(tmp_path):
    with serving(tmp_path / "out") as client:
        tab = client.open(client.drop({"../../a<b>.xml": faulty(HOSTILE, HOSTILE)})["folder"])
        drawn = tab.ask(f"/questions/{tab.question(kind='confirm')['key']}")["plots"]
        assert "<svg" in drawn
        assert "<img" not in drawn
        tab.decide("onerror", "J", why=HOSTILE + "\x0b\x00\ud800")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert memo_text(tmp_path / "out" / "a_b_" / "memo.docx").count(HOSTILE) > 3


def test_the_other_commands_do_not_load_the_server_or_the_memo():
    code = "import sys, sedd._cli.app, sedd._jobs.many; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "sedd._cli.serve" in loaded
    assert {"starlette", "uvicorn", "docx", "tomlkit"}.isdisjoint(loaded)


def test_what_cannot_be_served_is_said(client, out, sedd_command):
    for arguments, said in (
        ([out / "lab"], "Name the folder that holds it"),
        ([out.parent / "lab.xml"], "cannot be used as a folder"),
        ([out, "--project", out / "none.toml"], "no such file"),
        ([out, "--port", client.address.port], "cannot be used"),
    ):
        status, printed = sedd_command("serve", *arguments, "--no-browser")
        assert (status, said in printed) == (2, True), printed
