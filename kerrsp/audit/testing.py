"""Audit cases as pytest items."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from ..errors import InputError
from ..numbers import parameters
from ..report.model import printable
from ..report.text import outcome
from .codes import adapter
from .codes.calls import AdapterSource, Call
from .judging.conventions import Dialect
from .judging.gate import Gate
from .judging.verdicts import Terms


class _Case(pytest.Item):
    def __init__(self, *, call: Call, plugin: Plugin, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.call, self.plugin = call, plugin

    def runtest(self) -> None:
        case = self.plugin.gate.apply(self.call.run()[0])
        text = printable(f"{outcome(case)}\n{case['message']}")
        self.user_properties += [
            (key, case[key]) for key in ("verdict", "digits", "gate") if key in case
        ]
        if case["ok"] is None:
            pytest.skip(text)
        if not case["ok"]:
            pytest.fail(f"{text}\n{case['reproduce']}", pytrace=False)
        if case["verdict"] != "pass":
            pytest.xfail(text)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


class _Audit(pytest.Collector):
    plugin: Plugin

    def collect(self) -> Iterator[_Case]:
        for call in self.plugin.source.calls:
            yield _Case.from_parent(self, name=call.name, call=call, plugin=self.plugin)


class Plugin:
    """Adds the audit to the session's tests."""

    def __init__(self, config: pytest.Config) -> None:
        def setting(name: str, is_path: bool = False) -> Any:
            if value := config.getoption(f"kerrsp_{name}"):
                return value
            value = str(config.getini(f"kerrsp_{name}"))
            in_root = value and (is_path or ".py" in value)  # ini paths start at the root
            return str(config.rootpath / value) if in_root else value or None

        try:
            spec, require = setting("adapter"), setting("require")
            loaded = adapter.Adapter.load(spec, parameters.seconds(setting("timeout") or 60))
            command = ("kerrsp", "audit", spec, *(("--require", require) if require else ()))
            terms = Terms(Dialect(), require and parameters.requirement(require), command)
            self.source = AdapterSource(loaded, terms)
            self.gate = Gate(
                *(Path(p) if (p := setting(name, True)) else None for name in ("baseline", "known"))
            )
        except InputError as error:
            raise pytest.UsageError(f"kerrsp: {error}") from None
        self.fixed: list[str] = []
        self.unjudged = 0

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, Any]:
        report = yield
        if isinstance(collector, pytest.Session):
            node = _Audit.from_parent(collector, name="kerrsp", nodeid="kerrsp")
            node.plugin = self
            report.result = [*report.result, node]
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        about = dict(report.user_properties)
        if report.when == "call" and "verdict" in about:
            self.unjudged += report.skipped and not hasattr(report, "wasxfail")
            if about.get("gate") == "fixed":
                self.fixed.append(report.nodeid)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        adapter.shut_down()
        if self._checked_nothing() and not session.exitstatus:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def _checked_nothing(self) -> bool:
        return self.unjudged == self.source.count

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for name in self.fixed:
            terminalreporter.write_line(f"fixed, and no longer a known failure: {name}")
        if self._checked_nothing():
            terminalreporter.write_line("kerrsp: the adapter supports no case, so the audit fails")
