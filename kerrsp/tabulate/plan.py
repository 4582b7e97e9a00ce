"""What a table holds, and its rows in blocks for the runner."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..engine import bulk, catalogue
from ..engine.case import Case
from ..engine.conventions import branches
from ..engine.grid import Grid
from ..errors import InputError, KerrspError
from ..numbers import parameters
from ..numbers.value import Value, data

#: Rows that share one sweep. More would save few direct solves, and leave cores idle.
LONGEST_SWEEP = 2500
#: Other rows go in about BLOCKS blocks, of at most LARGEST_BLOCK, so that little is lost to a kill.
BLOCKS, LARGEST_BLOCK = 32, 64
#: More rows than this would take weeks.
MAX_ROWS = 50_000_000
#: This many combinations are tried for one that exists, before any work starts.
TRIED = 20_000


def _entries(value: Value, prefix: str = "") -> Iterator[tuple[str, Value]]:
    """Each number of a vector or matrix, with its label or indices."""
    if not isinstance(data(value), list):
        yield prefix.strip(), value
        return
    for index, part in enumerate(value):
        yield from _entries(part, f"{prefix} {value.labels[index] if value.labels else index}")


def _parts(outcome: Value | KerrspError) -> list[str]:
    return [outcome.re, outcome.im] if isinstance(outcome, Value) else ["", ""]


@dataclass(frozen=True)
class Contents:
    """The columns of a table, and how its values are computed."""

    quantities: tuple[str, ...]
    parameters: tuple[str, ...]
    digits: int
    method: str | None
    prove: bool | None

    @property
    def has_entries(self) -> bool:
        """Whether it is of a vector or matrix, which takes a row for each entry."""
        return not catalogue.quantity(self.quantities[0]).scalar

    @property
    def columns(self) -> list[str]:
        """The header."""
        values = [f"{name}_{part}" for name in self.quantities for part in ("re", "im")]
        return [*self.parameters, *["entry"] * self.has_entries, *values]

    def cases(self, point: Mapping[str, Any]) -> list[Case]:
        """The case of each quantity at one point of the grid."""
        return [
            Case(entry.name, {key: x for key, x in point.items() if key in entry.accepted})
            for entry in map(catalogue.quantity, self.quantities)
        ]


@dataclass(frozen=True)
class Block:
    """Some consecutive points of the grid."""

    contents: Contents
    points: list[dict[str, Any]]

    def _existing(self) -> Iterator[list[Case]]:
        for point in self.points:
            for changes in [choice.changes for choice in branches(point)] or [{}]:
                try:
                    yield self.contents.cases({**point, **changes})
                except InputError:  # such as l < |m|
                    continue

    def run(self) -> dict[str, Any]:
        """Its rows as text, the quantities that are not all proved, and each failure."""
        x, existing = self.contents, list(self._existing())
        found = bulk.attempt(
            [case for row in existing for case in row], x.digits, x.method, x.prove
        )
        rows, unproved, failures = [], set(), []
        for cases in existing:
            outcomes = list(islice(found, len(cases)))
            spelt = {key: text for case in cases for key, text in case.parameters.items()}
            given = [str(spelt.get(key, "")) for key in x.parameters]
            for case, outcome in zip(cases, outcomes, strict=True):
                if isinstance(outcome, KerrspError):
                    failures.append(f"{case}: {outcome}")
                elif outcome.evidence != "enclosed":
                    unproved.add(outcome.quantity)
            if x.has_entries and isinstance(outcomes[0], Value):
                rows += [[*given, label, *_parts(part)] for label, part in _entries(outcomes[0])]
            else:
                cells = (cell for outcome in outcomes for cell in _parts(outcome))
                rows.append([*given, *[""] * x.has_entries, *cells])
        skipped = max(0, len(self.points) - len(existing))
        return {
            "rows": rows,
            "unproved": sorted(unproved),
            "failures": failures,
            "skipped": skipped,
        }

    def lost(self, why: str) -> dict[str, Any]:
        """A table with a silent gap would mislead, so the run stops. It can resume."""
        raise KerrspError(f"a block of the table could not be computed: {why}")


class Plan:
    """Checked quantities and grids."""

    def __init__(
        self,
        names: Sequence[str],
        given: Mapping[str, str],
        digits: Any,
        method: str | None,
        prove: bool | None,
    ) -> None:
        entries = [catalogue.quantity(name) for name in dict.fromkeys(names)]
        if not entries:
            raise InputError(
                "name a quantity, as in: kerrsp table omega s=-2 l=2 m=2 n=0 a=0..0.9:0.1"
            )
        axes: dict[str, list[Any]] = {}
        for entry in entries:
            if not entry.route(method).balls and prove:
                raise InputError("this method gives no proof, so prove cannot be required of it")
            if not entry.scalar and len(entries) > 1:
                raise InputError(f"{entry.name} is a list of numbers, and needs a table of its own")
            axes |= Grid.read(entry, {k: x for k, x in given.items() if k in entry.accepted}).axes
        for name in given.keys() - axes.keys():
            entries[0].reader(name)
        self.given, self.grid = dict(given), Grid(entries[0], axes)
        if self.grid.count > MAX_ROWS:
            raise InputError(f"the grid has {self.grid.count} points; the limit is {MAX_ROWS}")
        columns = list(axes)
        labels = Grid(entries[0], {k: axes[k] for k in ("s", "l", "m", "n") if k in axes})
        if (
            "branch" not in axes
            and 8 in axes.get("n", ())
            and any(branches({**point, "a": a}) for point in labels.points() for a in (1, -1))
        ):
            columns.insert(columns.index("n") + 1, "branch")
        quantities = tuple(entry.name for entry in entries)
        self.contents = Contents(
            quantities, tuple(columns), parameters.digit_count(digits), method, prove
        )
        self._check_that_a_case_exists()
        last = next((name for name in reversed(axes) if len(axes[name]) > 1), "")
        self._size = max(1, min(LARGEST_BLOCK, self.grid.count // BLOCKS))
        if (
            last
            and not (prove or method)
            and all(x.sweep and x.sweep.parameter == last for x in entries)
        ):
            length = len(axes[last])
            self._size = math.ceil(length / math.ceil(length / LONGEST_SWEEP))
        self.count = math.ceil(self.grid.count / self._size)

    def _check_that_a_case_exists(self) -> None:
        refusals = []
        for point in islice(self.grid.points(), TRIED):
            try:
                self.contents.cases(point | dict(next(iter(branches(point)), ("", {}))[1]))
                return
            except InputError as error:
                refusals.append(error)
        if len(refusals) == self.grid.count or " needs " in str(refusals[0]):
            raise refusals[0]

    def blocks(self) -> Iterator[Block]:
        """They depend on the grid alone, so a run resumes with any number of workers."""
        points = self.grid.points()
        while some := list(islice(points, self._size)):
            yield Block(self.contents, some)
