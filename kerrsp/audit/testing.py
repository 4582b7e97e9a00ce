"""Audit cases as pytest items."""

import os
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from ..errors import InputError
from ..judging.claims import Terms
from ..judging.conventions import Dialect
from ..judging.gate import Gate
from ..numbers import parameters
from ..report.model import printable
from ..report.text import outcome
from ..sources.codes.adapter import Adapter
from ..sources.codes.locating import PROGRAM, located
from ..sources.codes.process import shut_down
from .codes import AdapterSource, Call


class _Audit(NamedTuple):
    """An adapter's cases to run. It is `whole` if none was left out."""

    calls: list[Call]
    gate: Gate
    whole: bool


def _name(call: Call) -> str:
    """Name a test item without spaces, as in omega[s=-2,l=2,m=2,n=0,a=0.7]."""
    quantity, *words = f"{call.question.case} {call.question.variant or ''}".split()
    return f"{quantity}[{','.join(words)}]"


def _selectors(call: Call) -> set[str | None]:
    """Return what a node id may name to select a call: nothing, its quantity, or its case."""
    return {None, call.question.case.quantity.name, _name(call)}


class _Case(pytest.Item):
    def __init__(self, *, call: Call, gate: Gate, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.call, self.gate = call, gate

    def runtest(self) -> None:
        case = self.gate.apply(self.call.run()[0])
        text = printable(f"{outcome(case)}\n{case['message']}")
        shown = "id", "verdict", "digits", "gate"
        self.user_properties += [x for x in case.items() if x[0] in shown]
        if case["ok"] is None:
            pytest.skip(text)
        if not case["ok"]:
            pytest.fail(f"{text}\n{case['reproduce']}", pytrace=False)
        if case["verdict"] not in ("pass", "measured"):
            pytest.xfail(text)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.call.name


class _Collector(pytest.Collector):
    audit: _Audit

    def collect(self) -> Iterator[_Case]:
        for call in self.audit.calls:
            yield _Case.from_parent(self, name=_name(call), call=call, gate=self.audit.gate)


class Plugin:
    """The plugin that adds audits to a run of folders, or the `named` (adapter, case or None)."""

    def __init__(self, config: pytest.Config, named: Sequence[tuple[str, str | None]]) -> None:
        self.config = config
        self.audits: dict[str, _Audit] = {}
        self.fixed: list[str] = []
        self.notes: list[str] = []
        self.skipped: dict[str, int] = {}
        specs, baselines = self._settings("adapter"), self._settings("baseline")
        if baselines and len(baselines) != len(specs):
            raise pytest.UsageError("kerrsp: give one baseline for each adapter, in the same order")
        labels = {self._label(spec): spec for spec in specs}
        here = config.invocation_params.dir
        in_folders = any((here / word).is_dir() for word in config.args)
        wanted = [*named, *((label, None) for label in labels if in_folders)]
        wanted += [
            (self._label(spec), None)
            for spec in specs
            for word in config.args
            if self._label(word) == self._label(spec)
        ]
        try:
            for label in dict(wanted):
                spec = labels.get(label) or self._in_root(label)
                baseline = baselines[specs.index(spec)] if baselines and spec in specs else None
                cases = {case for other, case in wanted if other == label}
                self.audits[label] = self._load(spec, baseline, cases)
        except InputError as error:
            raise pytest.UsageError(f"kerrsp: {error}") from None

    def _in_root(self, value: str) -> str:
        """Resolve a path of an ini file or a node id, which starts at pytest's root."""
        return located(value, self.config.rootpath)

    def _label(self, spec: str) -> str:
        is_path = Path(spec.partition(":")[0]).is_file()
        return os.path.relpath(spec, self.config.rootpath) if is_path else spec

    def _settings(self, name: str) -> list[str]:
        if given := self.config.getoption(f"kerrsp_{name}"):
            return given if isinstance(given, list) else [given]
        saved = self.config.getini(f"kerrsp_{name}")
        if not isinstance(saved, list):
            return [self._in_root(saved)] if saved else []
        paths = map(self._in_root, saved)
        found: list[str] = []
        for line, path in zip(saved, paths, strict=True):
            is_one = Path(path).exists() or line.startswith(PROGRAM)
            found += [path] if is_one else map(self._in_root, line.split())
        return found

    def _load(self, spec: str, baseline: str | None, cases: set[str | None]) -> _Audit:
        require, known, slack, timeout = (
            next(iter(self._settings(name)), None)
            for name in ("require", "known", "slack", "timeout")
        )
        folders = tuple(map(str, self.config.getini("pythonpath")))
        loaded = Adapter.load(spec, parameters.seconds(timeout or 60), folders=folders)
        command = ("kerrsp", "audit", spec, *(("--require", require) if require else ()))
        terms = Terms(Dialect(), parameters.requirement(require) if require else None, command)
        gate = Gate(
            Path(baseline) if baseline else None,
            Path(known) if known else None,
            parameters.slack(slack) if slack else None,
        )
        calls = AdapterSource(loaded, terms, gate=gate).calls
        self.notes += loaded.notes
        if unknown := cases.difference(*map(_selectors, calls)):
            raise InputError(f"{spec} has no standard case {min(map(str, unknown))}")
        chosen = [call for call in calls if cases & _selectors(call)]
        return _Audit(chosen, gate, None in cases)

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, Any]:
        report = yield
        for label, audit in self.audits.items() if isinstance(collector, pytest.Session) else ():
            node = _Collector.from_parent(collector, name=label, nodeid=f"kerrsp::{label}")
            node.audit = audit
            report.result = [*report.result, node]
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        about = dict(report.user_properties)
        if report.when == "call" and "verdict" in about:
            label = report.nodeid.removeprefix("kerrsp::").rpartition("::")[0]
            if report.skipped and not hasattr(report, "wasxfail"):
                self.skipped[label] = self.skipped.get(label, 0) + 1
            if about.get("gate") == "fixed":
                self.fixed.append(f"{label}, {about['id']}")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        shut_down()
        if self._checked_nothing() and not session.exitstatus:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def _checked_nothing(self) -> list[str]:
        audits = self.audits.items()
        return [name for name, x in audits if x.whole and self.skipped.get(name) == len(x.calls)]

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for note in self.notes:
            terminalreporter.write_line(f"kerrsp: {note}")
        for name in self.fixed:
            terminalreporter.write_line(f"fixed, and no longer a known failure: {name}")
        for name in self._checked_nothing():
            terminalreporter.write_line(f"kerrsp: {name} supports no case, so the audit fails")
