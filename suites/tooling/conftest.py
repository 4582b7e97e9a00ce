"""Fixtures for the tests of the tooling."""

import importlib
import json
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest

import kerrsp
from kerrsp.audit.codes import process
from kerrsp.cli import main
from kerrsp.report import page
from kerrsp.runs import runner


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder. With --out, `report` is its JSON report."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        words = [*line.split(), *more]
        status = main(words)
        out, err = capsys.readouterr()
        saved = Path(words[words.index("--out") + 1], "report.json") if "--out" in words else None
        report = json.loads(saved.read_text()) if saved and saved.is_file() else None
        return SimpleNamespace(
            status=status, out=out, err=err, report=report, cases=report and report["cases"]
        )

    return run


@pytest.fixture
def pytester(request):
    """Import first, since pytester forgets later imports, and a class's twin does not pickle."""
    for folder in ("audit", "cli", "engine", "report", "runs"):
        for path in Path(kerrsp.__file__).with_name(folder).glob("*.py"):
            importlib.import_module(f"kerrsp.{folder}.{path.stem}".removesuffix(".__init__"))
    return request.getfixturevalue("pytester")


@pytest.fixture
def write(tmp_path):
    """Write a file in that folder."""

    def save(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return tmp_path / name

    return save


@pytest.fixture
def in_process(monkeypatch):
    """Run tasks here and not in worker processes, which take long to start."""

    def here(self, function, tasks):
        return ((task, runner._guarded(function, task[1])) for task in tasks)

    monkeypatch.setattr(runner._LocalWorkers, "__call__", here)
    yield
    process.shut_down()


@pytest.fixture
def no_pages(monkeypatch):
    """Write a report's JSON and not its pages, whose plots would take most of a test's time."""
    monkeypatch.setattr(page, "write_pages", lambda *_: None)
