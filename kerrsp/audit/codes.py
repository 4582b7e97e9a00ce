"""An adapter and its cases, as tasks for the runner."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..engine import case as cases
from ..engine import catalogue
from ..engine.case import Case
from ..engine.grid import Grid
from ..errors import InputError, KerrspError
from ..judging import verdicts
from ..judging.claims import DEFAULT_DIGITS, Claim, Terms, usable
from ..numbers import numerals, parameters
from ..report.model import Row
from ..sources.codes.adapter import Adapter

#: A free normalisation is fixed at the first of these radii that is not the case's own.
ANCHOR_RADII = ("5.5", "7")
#: Most cases that a grid puts to an adapter, which are all held in memory.
MAX_CASES = 200_000


@dataclass(frozen=True)
class Call:
    """One case for an adapter."""

    adapter: Adapter
    terms: Terms
    line: str
    variant: str | None
    digits: int

    @property
    def name(self) -> str:
        """The row's id."""
        return self.line + self._suffix

    @property
    def _suffix(self) -> str:
        return f" [{self.variant}]" if self.variant else ""

    def claim(self) -> Claim:
        """The question, in the code's conventions."""
        case = Case.parse(self.line)
        values = self.terms.dialect.theirs(case)
        if not self.adapter.takes(case.quantity.name, "branch"):
            values.pop("branch", None)
        return Claim(case.quantity.name, values, self.terms.dialect, self.terms.require)

    def _anchor(self, claim: Claim) -> Claim | None:
        """The same solution at a radius that no standard case has."""
        name = catalogue.quantity(claim.quantity).derivative_of
        name = name if name and name in self.adapter.functions else claim.quantity
        radii = (parameters.exact("r", r) for r in ANCHOR_RADII)
        other = claim.moved({"r": next(r for r in radii if r.re != claim.parameters["r"])})
        answer = self.adapter.call(name, other.parameters, self.digits, self.variant)
        return replace(other, quantity=name, value=answer.value) if usable(answer.value) else None

    def _row(self) -> Row:
        claim = self.claim()
        if "branch=1" in self.line and len(claim.choices) > 1:
            return claim.row("unsupported", None, "the adapter takes no branch")
        answer = self.adapter.call(claim.quantity, claim.parameters, self.digits, self.variant)
        if answer.verdict == "unsupported":
            return claim.row(answer.verdict, None, answer.message)
        if answer.verdict:
            try:  # a code may rightly refuse a case that has no value
                claim.expected(digits=8)
            except KerrspError as error:
                why = f"kerrsp cannot compute this case: {error}\n"
                return claim.row(
                    "no reference", None, f"{why}the code {answer.verdict}: {answer.message}"
                )
            return claim.row(answer.verdict, False, answer.message)
        anchor = self._anchor(claim) if claim.is_free else None
        claim = replace(claim, value=answer.value, received=answer.rounded, anchor=anchor)
        return verdicts.judge(claim) | {"seconds": answer.seconds}

    def _labelled(self, found: Row) -> list[Row]:
        reproduce = shlex.join([*self.terms.command, "--case", self.line])
        if self.variant in self.adapter.comparisons and found["ok"] is not None:
            why = "these settings are not the recommended ones, so they are not judged"
            message = "\n".join(filter(None, (why, found["message"])))
            found = found | {"verdict": "comparison", "ok": None, "message": message}
        group = found["group"] + self._suffix
        return [found | {"id": self.name, "group": group, "reproduce": reproduce}]

    def run(self) -> list[Row]:
        """Call the code and judge its answer."""
        return self._labelled(self._row())

    def lost(self, why: str) -> list[Row]:
        """The row for a case at which kerrsp itself failed."""
        return self._labelled(
            self.claim().row("error", False, f"kerrsp failed, not the code: {why}")
        )


def _chosen(
    adapter: Adapter, quantities: Sequence[str], lines: Sequence[str], given: Mapping[str, str]
) -> list[Case]:
    """Named cases; or the grid that name=value words complete; or the standard cases on it."""
    chosen = [Case.parse(line) for line in lines]
    for name in (*quantities, *(case.quantity.name for case in chosen)):
        if catalogue.quantity(name).name not in adapter.functions:
            raise InputError(f"{adapter.name} has no function {name}")
    if chosen:
        return chosen
    entries = [catalogue.quantity(name) for name in quantities or adapter.functions]
    grids = [Grid.read(entry, given) for entry in entries if set(given) <= set(entry.accepted)]
    if not grids:
        raise InputError(f"no quantity of {adapter.name} has all of {', '.join(given)}")
    if whole := [grid for grid in grids if set(grid.entry.required) <= set(given)]:
        if sum(grid.count for grid in whole) > MAX_CASES:
            raise InputError(f"an audit of a code is limited to {MAX_CASES} cases")
        return [case for grid in whole for case in grid.cases()]
    axes = {grid.entry.name: grid.axes for grid in grids}
    return [
        case
        for case in cases.standard()
        if case.quantity.name in axes
        and all(case.values.get(key) in values for key, values in axes[case.quantity.name].items())
    ]


class AdapterSource:
    """The standard cases, or some chosen ones, put to an adapter."""

    def __init__(
        self,
        adapter: Adapter,
        terms: Terms,
        quantities: Sequence[str] = (),
        lines: Sequence[str] = (),
        given: Mapping[str, str] | None = None,
    ) -> None:
        chosen = _chosen(adapter, quantities, lines, given or {})
        if not chosen:
            raise InputError(f"no standard case fits {adapter.name}; name one with --case")
        if vector := next((case for case in chosen if not case.quantity.scalar), None):
            raise InputError(
                f"an audit checks single numbers, and {vector.quantity.name} is a list"
            )
        claimed = adapter.digits or DEFAULT_DIGITS
        self.notes = []
        if not (adapter.digits or terms.require):
            self.notes = [f"{adapter.name} states no accuracy, so {claimed} digits are required."]
        digits = max(claimed, math.ceil(terms.require or 0))
        terms = replace(
            terms,
            dialect=terms.dialect.plus(*adapter.conventions),
            require=terms.require or claimed,
        )
        if terms.dialect.names:
            self.notes.append(f"Conventions declared: {', '.join(terms.dialect.names)}.")
        self.calls = [
            Call(adapter, terms, str(case), variant, digits)
            for case in chosen
            for variant in adapter.variants_of(case.quantity.name)
        ]
        self.title = f"Audit of {adapter.name} {adapter.version}"
        self.versions, self.count = {adapter.name: adapter.version}, len(self.calls)
        self.complete = not (quantities or lines or given)
        #: A code may have changed in ways that cannot be seen, so its audit never resumes.
        self.identity: dict[str, Any] | None = None

    def tasks(self) -> Iterator[Call]:
        """A call for each case and variant."""
        return iter(self.calls)

    def claims_of(self, rows: list[Row]) -> list[Claim]:
        """The claims behind some rows of the report."""
        calls = {call.name: call for call in self.calls}
        return [
            replace(calls[case["id"]].claim(), value=numerals.parse(case["value"])) for case in rows
        ]
