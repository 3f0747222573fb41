import sys

import pytest

from sedd._cli.app import main
from tests.reports.conftest import browser
from tests.reports.pages import faulty
from tests.workbench.client import serving

__all__ = ["browser"]


@pytest.fixture
def sedd_command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["sedd", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        return stop.value.code, printed.out + printed.err

    return run


@pytest.fixture
def out(tmp_path, sedd_command):
    """An output folder of `sedd review`, with the review of lab.xml."""
    (tmp_path / "lab.xml").write_text(faulty(), encoding="utf-8")
    assert sedd_command("review", tmp_path / "lab.xml", "-o", tmp_path / "out", "--format", "csv")[0] == 0
    return tmp_path / "out"


@pytest.fixture
def client(out):
    with serving(out) as running:
        yield running
