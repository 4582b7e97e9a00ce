"""What a wrong value is instead. A diagnosis explains a failure and never excuses it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from flint import acb

from ...errors import KerrspError
from ...numbers import numerals
from ...numbers.numerals import Numeral
from ...numbers.precision import working
from ...numbers.value import rounded
from ...problem import labels
from ...quantities.catalogue import Case
from ...report.model import Row
from ...seeds import curves
from . import conventions
from .conventions import ANGULAR, MODE, NAMES, Dialect

#: How many overtones either side are tried.
REACH = 4
#: Most sets of parameters whose ratios are compared in one audit.
MAX_GROUPS = 5000


def _rough(case: Case, digits: int) -> Any:
    """Modes straight from their followed curves, to about six digits, so that a search is quick."""
    if case.quantity.name not in MODE:
        return conventions.reference(case, 8)
    node = curves.seed(case.inputs.mode, float(case.inputs.a))
    return rounded(acb(node.omega if case.quantity.name == "omega" else node.separation), 12)


def _habits(case: Case, dialect: Dialect) -> list[tuple[str, ...]]:
    """Sets of undeclared conventions that could apply, the smallest first."""
    name, values = case.quantity.name, case.inputs.values
    possible = {
        "2M-omega": name == "omega",
        "lambda": name in ANGULAR,
        "conjugate": "z" not in values and "omega" not in values and "c" not in values,
        "flip-s": bool(values.get("s")) and name != "omega",
        "mirror": name in MODE,
    }
    names = [key for key, fits in possible.items() if fits and key not in dialect.names]
    pairs = [(x, y) for k, x in enumerate(names) for y in names[k + 1 :]]
    return [(), *((key,) for key in names), *pairs]


def _relabelled(case: Case) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """(description, quantity, changed parameters) of the cases that this one is taken for."""
    name, x = case.quantity.name, case.inputs.values
    yield "", name, {}
    if name in MODE:
        near = sorted(
            {0, *range(x["n"] - REACH, x["n"] + REACH + 1)}, key=lambda n: abs(n - x["n"])
        )
        for n in near:
            hint = ", as when n is counted from 1 (--convention n-from-1)" * (n == x["n"] - 1)
            if labels.is_pair(x["s"], x["l"], x["m"], n):
                for branch in (0, 1):
                    yield (
                        f"the n = {n} overtone, branch {branch}{hint}",
                        name,
                        {"n": n, "branch": branch},
                    )
            else:
                yield f"the n = {n} overtone{hint}", name, {"n": n, "branch": None}
        if x["a"] and 2 * x["a"] < 1:
            yield "the mode at twice this spin (--convention 2M-spin)", name, {"a": 2 * x["a"]}
    if x.get("m"):
        changes = (
            {"m": -x["m"], "branch": None if x["m"] > 0 else 0} if name in MODE else {"m": -x["m"]}
        )
        yield f"the value for m = {-x['m']}", name, changes
    for key in ("l", "k"):
        for step in (1, -1, 2, -2) if key in x else ():
            changes = {key: x[key] + step, **({"branch": None} if name in MODE else {})}
            # Another code may number complex eigenvalues by real part, which is no error of value.
            hint = " (here l is followed from c = 0, not sorted)" if "c" in x and x["c"].im else ""
            yield f"the value for {key} = {x[key] + step}{hint}", name, changes
    if name.startswith(("radial_in", "radial_up")):
        other = name.replace("_in", "_up") if "_in" in name else name.replace("_up", "_in")
        yield f"the other solution, {other}", other, {}
        if x.get("omega") and x["omega"].im:
            yield "the value at Re ω, with Im ω dropped", name, {"omega": x["omega"].re}


def _reflections(value: Numeral, case: Case) -> list[tuple[str, Numeral]]:
    re, im = value.re, value.im
    minus_conjugate = "minus the conjugate" + " (its mirror, which belongs to -m)" * (
        case.quantity.name == "omega"
    )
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
    for label, name, changes in _relabelled(case):
        try:
            other = Case(name, {**case.inputs.values, **changes})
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
                    *(f"{NAMES[key]} (--convention {key})" for key in habit),
                ]
                what = ", and ".join(filter(None, parts))
                return f"it is {what}, to {numerals.tenths(found)} digits"
    return ""


def ratio(value: Numeral, expected: Numeral) -> list[float] | None:
    """value / expected as two doubles, if there is one."""
    if not value.finite:
        return None
    with working(80):
        quotient = conventions.ball(value) / conventions.ball(expected)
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
