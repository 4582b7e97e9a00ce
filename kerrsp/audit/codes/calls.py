"""An adapter and its cases, as tasks for the runner."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError, KerrspError
from ...numbers import parameters
from ...quantities.core import case as cases
from ...quantities.core import catalogue
from ...quantities.core.case import Case
from ...report.model import Row
from ..judging import verdicts
from ..judging.verdicts import Claim, Terms, usable
from .adapter import Adapter

#: The requirement for a code that states no accuracy.
DEFAULT_DIGITS = 10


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

    def _claim(self) -> Claim:
        case = Case.parse(self.line)
        values = self.terms.dialect.theirs(case)
        if not self.adapter.takes(case.quantity.name, "branch"):
            values.pop("branch", None)
        return Claim(case.quantity.name, values)

    def _anchor(self, claim: Claim) -> Claim | None:
        """The same solution at a radius that no standard case has."""
        name = catalogue.quantity(claim.quantity).derivative_of or claim.quantity
        name = name if name in self.adapter.functions else claim.quantity
        values = {
            **claim.parameters,
            "r": parameters.exact("r", "5.5" if claim.parameters["r"] != 5.5 else 7),
        }
        answer = self.adapter.call(name, values, self.digits, self.variant)
        return Claim(name, values, answer.value) if usable(answer.value) else None

    def _row(self) -> Row:
        claim, dialect = self._claim(), self.terms.dialect
        if "branch=1" in self.line and "branch" not in claim.parameters:
            return verdicts.blank(
                claim, dialect, "unsupported", None, "the adapter takes no branch"
            )
        answer = self.adapter.call(claim.quantity, claim.parameters, self.digits, self.variant)
        if answer.verdict:
            ok = None if answer.verdict == "unsupported" else False
            found = verdicts.blank(claim, dialect, answer.verdict, ok, answer.message)
            try:
                if ok is False:  # a code may rightly refuse a case that has no value
                    dialect.expected(verdicts.first_case(claim, dialect), 8)
            except KerrspError as error:
                why = f"kerrsp cannot compute this case: {error}\n"
                why += f"the code {answer.verdict}: {answer.message}"
                return verdicts.blank(claim, dialect, "no reference", None, why)
            return found
        claim = replace(claim, value=answer.value, received=answer.rounded)
        if verdicts.is_free(claim.quantity, dialect):
            claim = replace(claim, anchor=self._anchor(claim))
        return verdicts.judge(claim, dialect, self.terms.require) | {"seconds": answer.seconds}

    def _labelled(self, found: Row) -> list[Row]:
        reproduce = shlex.join([*self.terms.command, "--case", self.line])
        if self.variant in self.adapter.comparisons and found["ok"] is not None:
            why = "these settings are not the recommended ones, so they are not judged"
            message = "\n".join(filter(None, (why, found["message"])))
            found = found | {"verdict": "comparison", "ok": None, "message": message}
        return [
            found
            | {"id": self.name, "group": found["group"] + self._suffix, "reproduce": reproduce}
        ]

    def run(self) -> list[Row]:
        """Call the code and judge its answer."""
        return self._labelled(self._row())

    def lost(self, why: str) -> list[Row]:
        """The row for a case at which kerrsp itself failed."""
        return self._labelled(
            verdicts.blank(
                self._claim(),
                self.terms.dialect,
                "error",
                False,
                f"kerrsp failed, not the code: {why}",
            )
        )


def _chosen(
    adapter: Adapter, quantities: Sequence[str], lines: Sequence[str], given: Mapping[str, str]
) -> list[Case]:
    """Named cases; or the cases that name=value words complete; or the standard ones they match."""
    chosen = [Case.parse(line) for line in lines]
    for name in (*quantities, *(case.quantity.name for case in chosen)):
        if catalogue.quantity(name).name not in adapter.functions:
            raise InputError(f"{adapter.name} has no function {name}")
    if chosen:
        return chosen
    entries = [catalogue.quantity(name) for name in quantities or adapter.functions]
    fitting = [entry for entry in entries if set(given) <= set(entry.accepted)]
    if not fitting:
        raise InputError(f"no quantity of {adapter.name} has all of {', '.join(given)}")
    if whole := [entry for entry in fitting if set(entry.required) <= set(given)]:
        return [Case(entry.name, given) for entry in whole]
    wanted = {entry.name: {k: entry.read(k, raw) for k, raw in given.items()} for entry in fitting}
    return [
        case
        for case in cases.standard()
        if case.quantity.name in wanted
        and wanted[case.quantity.name].items() <= case.values.items()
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
