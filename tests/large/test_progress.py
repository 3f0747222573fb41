import io
import sys
from threading import Event

from sedd import _progress
from sedd._cli import progress
from sedd._cli.options import inputs_in
from sedd._cli.review import review
from synthetic import Order, stream


class Terminal(io.StringIO):
    def __init__(self, awaited):
        super().__init__()
        self.awaited, self.drawn = awaited, Event()

    def isatty(self):
        return True

    def flush(self):
        if self.awaited in self.getvalue():
            self.drawn.set()


def test_slow_work_shows_one_line_and_leaves_none(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal("checking"))
    monkeypatch.setattr(progress, "QUIET_FOR", 0)
    monkeypatch.setenv("COLUMNS", "40")
    with progress.shown("a\x1b[2J long name " * 9):
        _progress.at("checking")
        assert terminal.drawn.wait(30)
    *_, last, rubbed, left = terminal.getvalue().split("\r")
    assert ": checking, " in last
    assert (len(last), rubbed, left) == (39, " " * 39, "")
    assert "\x1b" not in terminal.getvalue()


def test_a_review_tells_its_steps_and_a_pipe_gets_none(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_FOR", 0)
    monkeypatch.setattr(_progress, "at", (steps := []).append)
    review([stream(tmp_path / "made.xml", Order(samples=1, analytes=2, stage="2a"))], tmp_path / "out")
    kinds = [step.split()[0].rstrip(",") for step in steps]
    assert list(dict.fromkeys(kinds)) == ["reading", "checking", "qualifying", "writing"]
    assert capsys.readouterr().err == ""


def test_the_search_for_deliverables_is_shown_and_its_warnings_follow(tmp_path, monkeypatch):
    def slow(paths, layout, on_skip):
        on_skip(tmp_path / "notes.txt")
        assert terminal.drawn.wait(30)
        return []

    monkeypatch.setattr(sys, "stderr", terminal := Terminal("looking for deliverables"))
    monkeypatch.setattr(progress, "QUIET_FOR", 0)
    monkeypatch.setattr("sedd._readers.find_inputs", slow)
    assert inputs_in([tmp_path / "in"], None) == []
    *drawn, left = terminal.getvalue().split("\r")
    assert any(line.startswith("in: looking for deliverables, ") for line in drawn)
    assert left == f"Warning: {tmp_path / 'notes.txt'} is not a deliverable, and was passed over.\n"
