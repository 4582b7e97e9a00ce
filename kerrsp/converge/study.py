"""One case and one method, measured at every pinned precision and truncation."""

from __future__ import annotations

import shlex
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from flint import acb

from ..engine import named
from ..engine.case import Case
from ..errors import KerrspError
from ..judging.claims import DEFAULT_DIGITS
from ..judging.conventions import Dialect
from ..numbers import numerals
from ..numbers.precision import bits, mapped, working
from ..numbers.printing import rounded
from ..report.model import Row, row
from ..sources.codes.adapter import Adapter
from .analysis import Analysis, Point
from .grid import Plan

#: The precision added to tell a plateau from the floor of rounding.
PROBE = 16


@dataclass(frozen=True)
class Study:
    """`method` names a method of the reference, or a variant of the adapter."""

    grid: Plan
    parameters: Mapping[str, int | str]
    method: str | None
    adapter: Adapter | None = None

    @classmethod
    def of(
        cls,
        grid: Plan,
        parameters: Mapping[str, int | str],
        method: str | None,
        adapter: Adapter | None,
    ) -> Study:
        """A study that does not carry the grid's axes to the workers."""
        return cls(replace(grid, axes={}), parameters, method, adapter)

    def _row(self, where: str, verdict: str, ok: bool | None, **more: Any) -> Row:
        grid = self.grid
        words = [grid.quantity, *(f"{name}={value}" for name, value in self.parameters.items())]
        options = {
            "precision": ",".join(map(str, grid.precisions)),
            "truncation": ",".join(map(str, grid.truncations)),
            "target": grid.target and f"{grid.target:g}",
            **({"adapter": grid.adapter} if self.adapter else {"method": self.method}),
        }
        flags = [
            str(word) for key, value in options.items() if value for word in (f"--{key}", value)
        ]
        label = " ".join(filter(None, (self.adapter.name if self.adapter else None, self.method)))
        reproduce = shlex.join(["kerrsp", "converge", *words, *flags])
        name = f"{' '.join(words)} [{label}]"
        return row(
            name, f"{grid.quantity}, {label}", where, verdict, ok, reproduce=reproduce, **more
        )

    def lost(self, why: str) -> Row:
        """The row for a study that could not be run."""
        return self._row("not computed", "error", False, message=why)

    def _ours(self, case: Case, precision: int, size: int | None, top: int) -> tuple[Any, float]:
        route = case.quantity.route(self.method)
        record = case.record(named.solved(case.place, top + 40) if case.names_mode else None)
        with working(bits(precision)):
            start = time.perf_counter()
            value = mapped(acb.mid, route.pinned(record, precision, size))
            seconds = time.perf_counter() - start
        return rounded(value, top + 2), seconds

    def _theirs(self, case: Case, precision: int, size: int | None) -> tuple[Any, float]:
        assert self.adapter is not None
        name, values = case.quantity.name, Dialect(self.adapter.conventions).theirs(case)
        if not self.adapter.takes(name, "branch"):
            values.pop("branch", None)
        answer = self.adapter.call(name, values, precision, self.method, size)
        if answer.verdict == "unsupported":
            raise NotImplementedError(answer.message)
        if answer.verdict:
            raise KerrspError(f"{answer.verdict}: {answer.message}")
        return answer.value, answer.seconds or 0.0

    def _point(
        self, case: Case, reference: Any, precision: int, size: int | None, top: int
    ) -> Point:
        point: Point = {"precision": precision, "truncation": size, "digits": 0.0, "seconds": None}
        try:
            value, seconds = (
                self._theirs(case, precision, size)
                if self.adapter
                else self._ours(case, precision, size, top)
            )
        except (KerrspError, ArithmeticError, ValueError) as error:  # too little precision to go on
            return point | {"message": str(error)}
        digits = numerals.tenths(numerals.agreement(value, reference, top))
        return point | {"digits": digits, "seconds": round(seconds, 6)}

    def run(self) -> Row:
        """Measure against the reference at a higher precision, and analyse."""
        grid = self.grid
        try:
            case = Case(grid.quantity, self.parameters)
        except KerrspError as error:
            return self._row("outside the domain", "no such case", None, message=str(error))
        adapter = self.adapter
        fixed = bool(adapter and not adapter.takes(grid.quantity, "digits"))
        probing = len(grid.precisions) == 1 and len(grid.truncations) > 1 and not fixed
        top = grid.precisions[-1] + PROBE * probing + 2
        try:
            reference = Dialect(self.adapter.conventions if self.adapter else ()).expected(
                case, top + 2
            )
        except KerrspError as error:
            return self._row(case.regime, "no reference", False, message=str(error))
        settings = product(grid.precisions, grid.truncations or (None,))
        try:
            points = [
                self._point(case, reference, precision, size, top) for precision, size in settings
            ]
        except NotImplementedError as error:
            return self._row(case.regime, "unsupported", None, message=str(error))
        probe = (
            self._point(case, reference, top - 2, grid.truncations[-1], top) if probing else None
        )
        floor = (adapter.digits or DEFAULT_DIGITS) if adapter and fixed else None
        analysis = Analysis(points, probe, floor)
        unit = adapter.truncation if adapter else case.quantity.route(self.method).truncation
        figures, words = analysis.findings(grid.target, unit)
        verdict, evidence = analysis.fault() or ("pass", "")
        return self._row(
            case.regime,
            verdict,
            verdict == "pass",
            digits=points[-1]["digits"],
            seconds=round(sum(point["seconds"] or 0 for point in points), 6),
            message="; ".join(filter(None, [evidence, *words])),
            truncation=unit if grid.truncations else None,
            points=points,
            **figures,
        )
