"""What a wrong value is instead. A diagnosis explains a failure and never excuses it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...errors import KerrspError
from ...numbers import numerals
from ...numbers.numerals import Numeral
from ...numbers.precision import working
from ...numbers.printing import ball, rounded
from ...quantities.core.case import Case
from ...quantities.core.catalogue import convention_meanings
from ...quantities.core.conventions import Lookalike
from ...report.model import Row
from . import conventions
from .conventions import Dialect

#: Most sets of parameters whose ratios are compared in one audit.
MAX_GROUPS = 5000


def _rough(case: Case, digits: int) -> Any:
    """A few digits, so that a search is quick."""
    rough = case.quantity.rough
    return rounded(rough(case.record()), 12) if rough else conventions.reference(case, 8)


def _habits(case: Case, dialect: Dialect) -> list[tuple[str, ...]]:
    """Sets of undeclared conventions that change only the value, the smallest first."""
    names = [
        c.name
        for c in case.quantity.conventions
        if c.value and c.name not in dialect.names and c.theirs(case.values) == case.values
    ]
    pairs = [(x, y) for k, x in enumerate(names) for y in names[k + 1 :]]
    return [(), *((key,) for key in names), *pairs]


def _reflections(value: Numeral, case: Case) -> list[tuple[str, Numeral]]:
    re, im = value.re, value.im
    minus_conjugate = "minus the conjugate"
    if any(c.name == "mirror" for c in case.quantity.conventions):
        minus_conjugate += " (its mirror, which belongs to -m)"
    return [
        ("", value),
        ("the complex conjugate", Numeral(re, im.copy_negate())),
        ("the negative", Numeral(re.copy_negate(), im.copy_negate())),
        (minus_conjugate, Numeral(re.copy_negate(), im)),
    ]


def diagnose(case: Case, value: Numeral, dialect: Dialect, digits: float, required: float) -> str:
    """The simplest other thing that the value matches far better than it matches this case."""
    close = max(3.0, min(4.5, required - 0.5), digits + 1)
    habits = _habits(case, dialect)
    for label, changes, name in (Lookalike("", {}), *case.quantity.lookalikes(case)):
        try:
            other = Case(name or case.quantity.name, {**case.values, **changes})
        except KerrspError:
            continue
        if changes and str(other) == str(case):
            continue
        options = [(habit, "", value) for habit in habits if not (changes and "mirror" in habit)]
        # Neighbouring labels can lie close together; a convention cannot match by chance.
        needed = close if label else min(close, max(3.0, digits + 2))
        if not label:
            options = options[1:] + [
                ((), *reflection) for reflection in _reflections(value, case)[1:]
            ]
        for habit, reflection, given in options:
            try:
                if numerals.agreement(
                    given, dialect.plus(*habit).expected(other, 8, _rough), 8
                ) < min(needed, 4):
                    continue
                figures = min(value.figures, 30)
                found = numerals.agreement(
                    given, dialect.plus(*habit).expected(other, figures + 2), figures
                )
            except KerrspError:
                continue
            if found >= needed:
                parts = [
                    label,
                    reflection,
                    *(f"{convention_meanings()[key]} (--convention {key})" for key in habit),
                ]
                what = ", and ".join(filter(None, parts))
                return f"it is {what}, to {numerals.tenths(found)} digits"
    return ""


def ratio(value: Numeral, expected: Numeral) -> list[float] | None:
    """value / expected as two doubles, if there is one."""
    if not value.finite:
        return None
    with working(80):
        quotient = ball(value) / ball(expected)
        usable = quotient.is_finite() and 1e-300 < abs(quotient) < 1e300
    return [float(quotient.real), float(quotient.imag)] if usable else None


def _groups(case: Row) -> list[str]:
    """The sets within which a normalisation could be constant: one solution, or one quantity."""
    words = [
        word for word in case["id"].split() if not word.startswith(("r=", "z=", "xi=", "u=", "p="))
    ]
    return [" ".join(words).replace("_derivative", ""), case["group"]]


class Normalisations:
    """Finds the failures that differ from the reference by one factor, over several cases."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._first: dict[str, tuple[str, complex]] = {}
        self._count: dict[str, int] = {}
        self._refuted: set[str] = set()
        for case in rows:
            if case["ok"] is None:
                continue
            factor = complex(*case["ratio"]) if case.get("ratio") else 0j
            for key in _groups(case):
                if (
                    key not in self._first
                    and len(self._first) > MAX_GROUPS
                    and key != case["group"]
                ):
                    continue
                first, known = self._first.setdefault(key, (case["id"], factor))
                if not factor or abs(factor - known) > 1e-5 * min(abs(known), abs(known - 1)):
                    self._refuted.add(key)
                elif first != case["id"]:
                    self._count[key] = self._count.get(key, 1) + 1

    def explain(self, case: Row) -> Row:
        """The row, with a diagnosis if it has none and its factor is shared."""
        if case.get("ratio") and not case.get("diagnosis"):
            for key in reversed(_groups(case)):
                if key in self._count and key not in self._refuted:
                    z = self._first[key][1]
                    factor = f"{z.real:.10g}" + (
                        f"{z.imag:+.10g}i" if abs(z.imag) > 1e-9 * abs(z) else ""
                    )
                    cure = "--scale" if key == case["group"] else "--convention free-normalisation"
                    found = (
                        f"it has a constant normalisation: {self._count[key]} cases are {factor} "
                        f"times the reference ({cure})"
                    )
                    return {**case, "diagnosis": found, "message": f"{case['message']}\n{found}"}
        return case
