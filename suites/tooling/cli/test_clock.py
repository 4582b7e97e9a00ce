"""A long value shows on a terminal that it is working."""

import io
import sys
import time
from types import SimpleNamespace

import pytest

import kerrsp
from kerrsp import progress
from kerrsp.engine import Case

SCREEN = []


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        SCREEN[:] = [self]

    def isatty(self):
        return True


@pytest.fixture
def slow(monkeypatch):
    """Each value waits for the clock to show, or for a few of its ticks."""
    evaluate = Case.evaluate

    def waiting(*arguments):
        for _ in range(2000 if sys.stderr.isatty() else 5):
            time.sleep(0.01)
            if sys.stderr.isatty() and "working" in SCREEN[0].getvalue():
                break
        return evaluate(*arguments)

    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(Case, "evaluate", waiting)


def test_the_clock_shows_and_is_erased(slow, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    kerrsp.tricomi_u(1, 2, 3)
    shown = sys.stderr.getvalue()
    assert "tricomi_u: working, " in shown and shown.endswith("\x1b[2K")


@pytest.mark.parametrize("z", ["3", "3,4"])
def test_eval_shows_the_clock(slow, monkeypatch, z):
    from kerrsp.cli.evaluating import show

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert show("tricomi_u", ["a=1", "b=2", f"z={z}"]) == 0
    assert ": working, " in sys.stderr.getvalue()


def test_a_method_shows_the_clock(monkeypatch):
    def slow_one(xi):
        for _ in range(2000):
            if "working" in SCREEN[0].getvalue():
                break
            time.sleep(0.01)
        return 1

    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    operator = kerrsp.RadialOperator(s=-2, m=2, a=0.7, omega="0.5-0.1i", digits=3)
    monkeypatch.setattr(sys, "stderr", Terminal())
    operator.integrate(slow_one)
    assert "RadialOperator.integrate: working, " in sys.stderr.getvalue()


@pytest.mark.parametrize("output", [io.StringIO, Terminal])
def test_a_line_printed_beside_a_bar_stays_whole_and_in_its_file(monkeypatch, output):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(sys, "stdout", output())
    line = " ".join(["word"] * 100)
    with progress.progress("auditing", 2):
        print(line)
    assert line in (sys.stderr if output is Terminal else sys.stdout).getvalue()


def test_a_log_gets_no_clock(slow, capsys):
    kerrsp.tricomi_u(1, 2, 3)
    assert capsys.readouterr().err == ""


def test_a_notebook_gets_one_line_that_ends_empty(monkeypatch, capsys):
    shown = []
    handle = SimpleNamespace(update=lambda data, raw: shown.append(data["text/plain"]))
    shell = SimpleNamespace(kernel=None)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(
        sys.modules, "IPython.display", SimpleNamespace(display=lambda *_, **__: handle)
    )
    with progress.progress("auditing", 2) as advance:
        advance(2)
        print("a warning", file=sys.stderr)
    assert any(line.startswith("auditing") and "2/2" in line for line in shown)
    assert shown[-1] == "" and "\x1b" not in "".join(shown)
    assert capsys.readouterr().err == "a warning\n"
