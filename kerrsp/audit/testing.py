"""An audit in pytest: an item for each case, and then the command's own conclusion.

A spec names an adapter as the user wrote it, and its label names it in node ids. A selector picks
cases of one adapter: it is a quantity, an item's name, or None for every case.
"""

import os
import shlex
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from ..errors import InputError
from ..report import page
from ..report.model import printable
from ..report.rows import Row, Subject, left_open
from ..report.text import as_text, outcome
from ..runs.runner import Pool
from .code_audit import AdapterSource, Call
from .codes.locating import PROGRAM, located
from .codes.process import shut_down
from .options import Options
from .run import Audit
from .search.run import SearchSource

#: The settings that are paths, and that are given once for each adapter.
_PATHS_OF_EACH = ("baseline", "save_baseline", "out")
#: All the settings that are paths.
_PATHS = (*_PATHS_OF_EACH, "known")
#: The plugin's other options that the repeating command needs, besides those of `Options.flags()`.
_OF_THE_RUN = ("quantity", "case", "slack", "allow", "search", "seed", *_PATHS)
#: The name of a search's test.
SEARCH = "search"


def _item_name(subject: Subject) -> str:
    """Name a test item without spaces, as in omega[s=-2,l=2,m=2,n=0,a=0.7,Leaver]."""
    words = [f"{name}={value}" for name, value in subject.parameters.items()]
    words += subject.variant.split()
    return f"{subject.quantity.replace(' ', '_')}[{','.join(words)}]"


def _row_of(call: Call) -> Row:
    """Run a call for its one row. A failure of kerrsp itself gives a row of error."""
    try:
        return call.run()[0]
    except Exception as error:
        return call.lost(repr(error))[0]


@dataclass
class _Run:
    """One adapter's audit, with the cases that were chosen and the rows that they have given."""

    audit: Audit
    #: What gives each case's row, by the row's id.
    cases: dict[str, Callable[[], Row]]
    chosen: list[Subject]
    rows: dict[str, Row] = field(default_factory=dict)
    #: The last lines of its search, once that has run.
    searched: list[str] = field(default_factory=list)

    @property
    def is_search(self) -> bool:
        return isinstance(self.audit.source, SearchSource)


class _Case(pytest.Item):
    """The test item for one case of an audit."""

    def __init__(self, *, label: str, run: _Run, row_id: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.label = label
        self._run = run
        self._row_id = row_id
        self.row: Row | None = None

    def runtest(self) -> None:
        """Judge the case, and turn its gated verdict into an outcome of pytest.

        The gate, such as a baseline, may accept a failure. A row's `ok` is None if the value was
        not judged. That fails the test if it leaves the audit incomplete, and otherwise skips it.
        """
        self.row = self._run.cases[self._row_id]()
        gated = self._run.audit.gate.apply(self.row)
        text = printable(f"{outcome(gated)}\n{gated['message']}")
        shown = "id", "verdict", "digits", "gate"
        self.user_properties += [(key, value) for key, value in gated.items() if key in shown]
        if reason := left_open(gated):
            pytest.fail(
                f"INCOMPLETE: {text}\nto accept that: --kerrsp-allow={reason}", pytrace=False
            )
        if gated["ok"] is None:
            pytest.skip(text)
        if not gated["ok"]:
            pytest.fail(f"{text}\n{gated['reproduce']}", pytrace=False)
        if gated["verdict"] not in ("pass", "measured"):  # a failure that is accepted
            pytest.xfail(text)

    def reportinfo(self) -> tuple[Path, int, str]:
        """Give pytest the item's file, line and title. A case has no line, so that is 0."""
        return self.path, 0, self._row_id


class _Search(pytest.Item):
    """The one test item of a search, whose cases are not known until it runs."""

    def __init__(self, *, audit: Audit, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._audit = audit
        #: What the end of the session says of the search.
        self.lines: list[str] = []

    def runtest(self) -> None:
        """Run the search on all cores, and fail with its report unless it passes."""
        with self._audit.run(Pool(), restart=False) as report:
            if out := self._audit.options.out:
                page.write_all(report, out)
            self.lines = [report.title, *report.notes, report.headline]
            if not report.passed:
                pytest.fail(as_text(report), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        """Give pytest the item's file, line and title."""
        return self.path, 0, self._audit.source.title


class _Collector(pytest.Collector):
    """The node that holds the items of one adapter's audit."""

    run: _Run

    def collect(self) -> Iterator[pytest.Item]:
        if self.run.is_search:
            yield _Search.from_parent(self, name=SEARCH, audit=self.run.audit)
        for subject in self.run.chosen:
            yield _Case.from_parent(
                self, name=_item_name(subject), label=self.name, run=self.run, row_id=subject.id
            )


class Plugin:
    """The plugin that adds audits to a run of pytest.

    `named` holds the label and the selector of each node id. `options` and `ini` hold the
    settings of the command line and of the ini file.
    """

    def __init__(
        self,
        config: pytest.Config,
        named: Sequence[tuple[str, str | None]],
        options: Mapping[str, Any],
        ini: Mapping[str, Any],
    ) -> None:
        self.config = config
        self.runs: dict[str, _Run] = {}
        self.lines: list[str] = []
        #: Whether the command line, and not only the ini file, asks for an audit.
        self._is_demanded = any(options.values())
        self._settings: dict[str, Any] = {}
        for name, in_ini in ini.items():
            self._settings[name] = options[name] or self._from_ini(name, in_ini)
        specs = self._settings.pop("adapter")
        if not (specs or named):
            raise pytest.UsageError("kerrsp: name the code to audit, with --kerrsp-adapter")
        for name in _PATHS_OF_EACH:
            if self._settings[name] and len(self._settings[name]) != len(specs):
                raise pytest.UsageError(f"kerrsp: give one {name} for each adapter, in their order")
        labels = [self._label(spec) for spec in specs]
        selectors_by_label: dict[str, set[str | None]] = {}
        for label, selector in named:
            selectors_by_label.setdefault(label, set()).add(selector)
        for label in self._wanted_whole(labels, has_nodes=bool(named)):
            selectors_by_label.setdefault(label, set()).add(None)
        try:
            for label, selectors in selectors_by_label.items():
                self.runs[label] = self._load_labelled(label, labels, specs, selectors)
        except InputError as error:
            raise pytest.UsageError(f"kerrsp: {error}") from None

    def _load_labelled(
        self, label: str, labels: list[str], specs: list[str], selectors: set[str | None]
    ) -> _Run:
        """Prepare the audit of the adapter with this label.

        `labels` and `specs` list the adapters that the options or the ini file give, in the same
        order. Any other label comes from a node id alone, and serves as its own spec.
        """
        if label not in labels:
            return self._load(self._in_root(label), self._options(position=None), selectors)
        position = labels.index(label)
        return self._load(specs[position], self._options(position), selectors)

    def _wanted_whole(self, labels: list[str], has_nodes: bool) -> list[str]:
        """Choose the labels of the adapters whose audits run with every case.

        All of them do if pytest is given no path, or is given a folder. They also do if a --kerrsp
        option is given and no node id names an audit; `has_nodes` says that one does. Otherwise
        only those adapters do whose own files are among pytest's arguments.
        """
        config = self.config
        has_no_path = config.args_source != config.ArgsSource.ARGS
        has_folder = any((config.invocation_params.dir / word).is_dir() for word in config.args)
        if has_no_path or has_folder or (self._is_demanded and not has_nodes):
            return labels
        return [label for label in labels if label in map(self._label, config.args)]

    def _in_root(self, value: str) -> str:
        """Resolve an adapter of an ini file or a node id, whose paths start at pytest's root."""
        return located(value, self.config.rootpath)

    def _label(self, spec: str) -> str:
        """Name an adapter as its node ids do: a file by its path from pytest's root."""
        is_path = Path(spec.partition(":")[0]).is_file()  # a spec may end in :name
        return os.path.relpath(spec, self.config.rootpath) if is_path else spec

    def _from_ini(self, name: str, value: Any) -> Any:
        """Read an ini key's value. Paths start at pytest's root, and a line may hold several."""
        root = self.config.rootpath
        # Unlike the other paths, the list of known failures is a single file for all adapters.
        if name == "known":
            return value and str(root / value)
        if name not in ("adapter", *_PATHS):
            return value
        items: list[str] = []
        for line in value:
            # A path that exists, or a program's command, is one item even if it has spaces.
            if (root / line).exists() or line.startswith(PROGRAM):
                items.append(line)
            else:
                items += line.split()
        if name == "adapter":
            return [self._in_root(item) for item in items]
        return [str(root / item) for item in items]

    def _options(self, position: int | None) -> Options:
        """Build the options of the adapter at this position in the setting `adapter`.

        None stands for an adapter that only a node id names, which has no baseline or report
        folder.
        """
        settings = {name: value for name, value in self._settings.items() if value}
        for name in settings.keys() & _PATHS_OF_EACH:
            paths = settings.pop(name)
            if position is not None:
                settings[name] = Path(paths[position])
        if "known" in settings:
            settings["known"] = Path(settings["known"])
        # Each item may hold several name=value words.
        settings["parameters"] = " ".join(settings.get("parameters", ())).split()
        return Options(**settings)

    def _load(self, spec: str, options: Options, selectors: set[str | None]) -> _Run:
        """Prepare an adapter's audit, with the cases that the selectors pick."""
        gate = options.gate()
        folders = tuple(map(str, self.config.getini("pythonpath")))
        words = ["kerrsp", "audit", spec, *options.parameters]
        words += options.flags() + options.flags(_OF_THE_RUN)
        command = shlex.join(words)
        if options.search:
            if unmatched := selectors - {None, SEARCH}:
                raise InputError(f"a search has no test {min(map(str, unmatched))}")
            search = SearchSource(spec, options, gate, folders)
            return _Run(Audit(search, gate, options, command), cases={}, chosen=[])
        source = AdapterSource(spec, options, gate, folders)
        audit = Audit(source, gate, options, command)

        cases: dict[str, Callable[[], Row]] = {}
        subjects = []
        for call in source.calls:
            cases[call.name] = partial(_row_of, call)
            subjects.append(call.subject)
        for row in source.settled:
            cases[row["id"]] = row.copy  # this row is already judged, and needs no call
            subjects.append(Subject.of(row))

        chosen = []
        unmatched = set(selectors)
        for subject in subjects:
            matching_selectors = {None, subject.quantity, _item_name(subject)}
            unmatched -= matching_selectors
            if selectors & matching_selectors:
                chosen.append(subject)
        if unmatched:
            raise InputError(f"{spec} has no standard case {min(map(str, unmatched))}")
        return _Run(audit, cases, chosen)

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, Any]:
        """Add a node for each audit to what the session collects."""
        report = yield
        if not isinstance(collector, pytest.Session):
            return report
        for label, run in self.runs.items():
            node = _Collector.from_parent(collector, name=label, nodeid=f"kerrsp::{label}")
            node.run = run
            report.result = [*report.result, node]
        return report

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, Any]:
        """Attach a case's row to its test report."""
        report = yield
        if isinstance(item, _Case) and item.row and report.when == "call":
            report.kerrsp = item.label, item.row  # xdist carries this from its workers
        if isinstance(item, _Search) and item.parent and report.when == "call":
            report.kerrsp_search = item.parent.name, item.lines
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Gather the rows from the test reports."""
        if hasattr(report, "kerrsp"):
            label, row = report.kerrsp
            self.runs[label].rows[row["id"]] = row
        if hasattr(report, "kerrsp_search"):
            label, lines = report.kerrsp_search
            self.runs[label].searched = lines

    def _conclude(self, label: str, run: _Run) -> bool:
        """Report on the cases that ran, and tell whether the audit lets pytest pass."""
        options = run.audit.options
        if run.searched:  # its test has passed or failed
            self.lines += run.searched
            return True
        if not run.rows:
            self.lines.append(f"kerrsp: no case of {label} was run")
            reruns_only_failures = bool(self.config.getoption("lf", False))  # --last-failed
            return reruns_only_failures or not self._is_demanded
        rows = [run.rows[row_id] for row_id in run.cases if row_id in run.rows]
        is_whole = len(rows) == len(run.cases)
        report = run.audit.conclude(lambda: rows, is_whole)
        if not is_whole:
            report.notes.append(f"pytest ran only {len(rows)} of its {len(run.cases)} cases.")
        if options.out:
            page.write_all(report, options.out)
        fixed = (row["id"] for row in report.rows() if row.get("gate") == "fixed")
        self.lines += filter(None, [report.title, report.advice])
        self.lines += [f"fixed, and no longer a known failure: {name}" for name in fixed]
        self.lines += [*report.notes, report.headline]
        if is_whole:
            return report.passed
        # In a partial run, each case has already passed or failed as a test. The session fails here
        # only if a baseline was asked for, since a partial run saves none.
        return not options.save_baseline

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        """Conclude each audit, and fail the session if one does not pass."""
        shut_down()  # ends the processes in which the adapters ran
        # Under pytest-xdist, only the controlling process has the rows of all the workers.
        is_xdist_worker = hasattr(self.config, "workerinput")
        if is_xdist_worker or self.config.getoption("collectonly"):
            return
        for label, run in self.runs.items():
            if not self._conclude(label, run) and not session.exitstatus:
                session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.lines:
            terminalreporter.section("kerrsp")
        for line in self.lines:
            terminalreporter.write_line(printable(line))
