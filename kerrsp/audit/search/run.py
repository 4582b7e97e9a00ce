"""A search of a code, from its plan to its rows: draw, climb, group, shrink and examine."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import starmap
from operator import methodcaller
from typing import Any

import numpy

from ...numbers import parameters
from ...progress import clock, progress
from ...report.rows import Row
from ...runs import runner
from ..choosing import MAX_CASES
from ..code_audit import CodeSource, misspelt_rows
from ..judge import verdicts
from ..judge.advice import spread
from ..judge.gate import Gate
from ..options import Options
from . import grouping
from .plan import Plan, label
from .probing import Probe, Shrinking, kind, with_references
from .strand import Result, Strand, spare

#: A sum over modes costs as much as hundreds of other cases, and gets this many times fewer.
FEWER_SUMS = 10
#: Besides its worst case and each group's simplest, up to this many failures of a function are
#: proved and diagnosed. The simplest alone could fit a convention by chance.
EXAMINED = 6
#: Seeds are limited only so that they can be printed.
MOST_SEED = 10**30
ASKED_AGAIN = (
    "it did not fail when asked again, so the code depends on its earlier calls or on luck"
)


def _shares(count: int, weights: Sequence[int]) -> list[int]:
    """Divide `count` cases in proportion to some weights, with at least one case for each."""
    edges = numpy.round(count * numpy.cumsum([0, *weights]) / sum(weights))
    return [max(1, int(share)) for share in numpy.diff(edges)]


def _outcomes(
    workers: runner.Workers, method: str, tasks: Sequence[Any], advance: Callable[[], None]
) -> list[tuple[bool, Any]]:
    """Call a method of each task on the workers. List, in order, whether it ran and its result."""
    outcomes = {}
    numbered = starmap(runner.Task, enumerate(tasks))
    with closing(workers(methodcaller(method), numbered)) as arrivals:
        for task, outcome in arrivals:
            outcomes[task.position] = outcome
            advance()
    return [outcomes[position] for position in range(len(tasks))]


def _rows(
    workers: runner.Workers, method: str, probes: Sequence[Probe], advance: Callable[[], None]
) -> list[Row]:
    """Get a row from each probe, by one of its methods."""
    outcomes = zip(probes, _outcomes(workers, method, probes, advance), strict=True)
    return [row if has_run else probe.lost(row) for probe, (has_run, row) in outcomes]


def _merged(first: Row | None, again: Row) -> Row:
    """Join the rows of a case that was asked twice. A code that failed once has failed.

    Only a proof can overturn a failure, and it is then of the same value.
    """
    if first is None:
        return again
    is_lucky = again["ok"] is not False and again.get("value") != first.get("value")
    if first["ok"] is False and is_lucky:
        return {**again, **first, "message": f"{first['message']}\n{ASKED_AGAIN}".strip()}
    return {**first, **again}


@dataclass
class _Failures:
    """Failures of one function that are of one kind, and lie in one place."""

    strand: Strand
    failures: list[Result]
    simplest: Result | None = None

    @property
    def worst(self) -> Result:
        return min(self.failures, key=spare)

    def described(self) -> str:
        """Say how many cases fail, and what they share. The simplest case shares it too."""
        assert self.simplest
        passes = [result.row for result in self.strand.results if result.row["ok"]]
        failures = {x.row["id"]: x.row for x in (self.simplest, *self.failures)}
        failed = numpy.arange(len(failures) + len(passes)) < len(failures)
        where = grouping.Cloud([*failures.values(), *passes]).shared(failed)
        what = f"the simplest of {len(failures)} cases that {kind(self.worst.row)}"
        if len(failures) == 1:
            what = "no other case fails like it"
        return f"{what}, {where}" if where else what


def _groups(strand: Strand) -> Iterator[_Failures]:
    """Sort a function's failures by kind, and then by place."""
    rows = [result.row for result in strand.results]
    kinds = numpy.array([kind(row) if row["ok"] is False else "" for row in rows])
    if not any(kinds):
        return
    sample = grouping.Cloud(rows)
    for name in sorted(set(kinds) - {""}):
        for mask in sample.groups(kinds == name):
            yield _Failures(strand, [strand.results[index] for index in numpy.flatnonzero(mask)])


class SearchSource(CodeSource):
    """Cases that are drawn from a code's domain, with those of its baseline."""

    def __init__(
        self, spec: str, options: Options, gate: Gate, folders: tuple[str, ...] = ()
    ) -> None:
        """Load an adapter, with `folders` first on its path for imports, and plan its search."""
        count = parameters.integer("search", options.search, 1, MAX_CASES)
        self._seed = parameters.integer("seed", options.seed or 0, 0, MOST_SEED)
        super().__init__(spec, options, folders)
        self.title = f"Search of {self.adapter.name} {self.adapter.version}"
        self.examines_all = options.prove
        self._is_strict = options.strict
        plan = Plan(self.adapter, options)
        self.quantities = {quantity.name for quantity, _ in plan.regions}
        weights = [1 if quantity.pace.step else FEWER_SUMS for quantity, _ in plan.regions]
        self._strands = []
        for (key, regions), share in zip(
            plan.regions.items(), _shares(count, weights), strict=True
        ):
            call_at = partial(self.call_at, variant=key[1])
            self._strands.append(Strand(label(*key), regions, call_at, share, self._seed))

        # A search asks the standard cases too, so that it passes no code that an audit fails.
        self.ask(plan.standard_cases(), gate, plan.holds)
        self.notes += plan.notes
        for name, why in plan.unsearched.items():
            self.settled.append(verdicts.ignored(f"function {name}", f"it is not searched: {why}"))
        if not plan.names:
            self.settled += misspelt_rows(self.adapter)

    def _explore(self, workers: runner.Workers) -> None:
        """Draw and climb, until every function has had its share of cases."""
        with progress("searching", sum(strand.share for strand in self._strands)) as advance:
            while True:
                batch = []
                for strand in self._strands:
                    probes = with_references(strand.next_probes(), strand.share)
                    batch += [(strand, probe) for probe in probes]
                if not batch:
                    return
                rows = _rows(workers, "row", [probe for _, probe in batch], advance)
                counted = [strand.add(x, row) for (strand, x), row in zip(batch, rows, strict=True)]
                advance(-counted.count(False))  # a case that is replaced made no progress

    def _examined(self, workers: runner.Workers, probes: list[Probe]) -> dict[str, Row]:
        """Prove and diagnose some failures, and give their rows by id."""
        distinct = list({probe.call.name: probe for probe in probes}.values())
        with progress("diagnosing", len(distinct)) as advance:
            return {row["id"]: row for row in _rows(workers, "examined", distinct, advance)}

    def _explained(self, workers: runner.Workers) -> dict[str, Row]:
        """Shrink each group of failures. Give the rows that were examined, by id."""
        with clock("grouping"):
            groups = [group for strand in self._strands for group in _groups(strand)]
        tasks = [Shrinking(*group.worst) for group in groups]
        with progress("shrinking", len(tasks)) as advance:
            shrunk = _outcomes(workers, "simplest", tasks, advance)
        simplest = [
            x if has_run else task.probe for task, (has_run, x) in zip(tasks, shrunk, strict=True)
        ]
        probes = list(simplest)
        worst = []
        for strand in self._strands:
            failures = [result for result in strand.results if result.row["ok"] is False]
            answered = [result for result in failures if "evidence" in result.row]
            chosen = answered if self.examines_all else spread(answered, EXAMINED)
            probes += [result.probe for result in chosen]
            measured = [result for result in failures if "value" in result.row]
            if measured:
                worst.append(min(measured, key=spare).probe)
        # A group's worst case stands for it if its simplest does not fail again.
        probes += [group.worst.probe for group in groups]
        first = {x.row["id"]: x.row for strand in self._strands for x in strand.results}
        examined = self._examined(workers, probes + worst)
        rows = {name: _merged(first.get(name), row) for name, row in examined.items()}
        for probe in worst:
            rows[probe.call.name].update({"found": "worst", "shared": "the worst that was found"})
        for group, probe in zip(groups, simplest, strict=True):
            self.calls.append(probe.call)
            if rows[probe.call.name]["ok"] is not False:  # it failed only while it was shrunk
                probe = group.worst.probe
            row = rows[probe.call.name]
            group.simplest = Result(probe, row)
            shared = group.described()
            if row.get("found") == "simplest":  # two groups have shrunk to one case
                shared = f"{row['shared']}\n{shared}"
            row.update({"found": "simplest", "shared": shared})
        return rows

    def _set_aside(self, strand: Strand) -> Iterator[Row]:
        """Yield the rows that keep a function from passing on the cases that were not judged."""
        if self._is_strict:
            yield from strand.replaced["unsupported"]
        judged = sum(result.row["ok"] is not None for result in strand.results)
        unreferenced = strand.replaced["no reference"]
        if len(unreferenced) > judged:  # most of the region is unknown, so say why
            yield unreferenced[0]
        elif not judged:
            why = "no case that was drawn could be judged; does its DOMAIN say what it takes?"
            yield verdicts.ignored(f"function {strand.label}", why)

    def _account(self) -> list[str]:
        """Write the notes that say how many cases were drawn, and from where."""
        found = Counter(x.row["found"] for strand in self._strands for x in strand.results)
        notes = [
            f"Searched {found.total()} cases with the seed {self._seed}: {found['drawn']} were "
            f"drawn, and {found['climbed']} climbed towards the worst error."
        ]
        by_region: dict[str, list[str]] = {}
        for strand in self._strands:
            where = ", or ".join(map(str, strand.regions))
            by_region.setdefault(where, []).append(f"{len(strand.results)} of {strand.label}")
        notes += [f"{', '.join(counts)}: from {where}" for where, counts in by_region.items()]
        reasons = {"unsupported": "the code declined", "no reference": "kerrsp cannot compute"}
        for verdict, reason in reasons.items():
            rows = [row for strand in self._strands for row in strand.replaced[verdict]]
            if rows:
                notes.append(f"Drawn again: {len(rows)} that {reason}, such as {rows[0]['id']}")
        if given_up := [strand.label for strand in self._strands if strand.is_given_up]:
            notes.append(f"Stopped early, for timing out again and again: {', '.join(given_up)}.")
        if self.adapter.comparisons:
            notes.append(f"Comparisons are not searched: {', '.join(self.adapter.comparisons)}.")
        return notes

    def search(self, pool: runner.Pool) -> list[Row]:
        """Run the search, and give its rows."""
        fixed = list(self.calls)
        with runner.started(pool) as workers:
            self._explore(workers)
            examined = self._explained(workers)
            with progress("auditing", len(fixed)) as advance:
                outcomes = _outcomes(workers, "run", fixed, advance)
        rows: dict[str, Row] = {}
        for strand in self._strands:
            self.calls += [result.probe.call for result in strand.results]
            rows |= {result.row["id"]: result.row for result in strand.results}
            rows |= {row["id"]: row for row in self._set_aside(strand)}
        rows |= examined
        # A case of the baseline, or a standard one, is judged as in any audit.
        for call, (has_run, result) in zip(fixed, outcomes, strict=True):
            (row,) = result if has_run else call.lost(result)
            rows[call.name] = _merged(rows.get(call.name), row)
        self.notes += self._account()
        if fixed:
            self.notes.append(f"Also asked: {len(fixed)} cases, standard or from the baseline.")
        return [*rows.values(), *self.settled]
