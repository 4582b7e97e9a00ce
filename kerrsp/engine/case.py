"""A case: a quantity with exact, checked parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..errors import InputError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.precision import working
from ..numbers.printing import printed
from ..numbers.value import Value
from ..problem import labels
from . import catalogue, driving, named
from .quantity import Quantity
from .route import Route


def _mode(values: Mapping[str, Any]) -> labels.Mode:
    return labels.Mode(values["s"], values["l"], values["m"], values["n"], values.get("branch"))


def _check_complete(entry: Quantity[Any], values: Mapping[str, Any]) -> None:
    needed, hint = entry.required, ""
    for replaced, by, purpose in entry.stand_ins:
        if replaced not in values and by[-1] in values:
            needed = [key for key in dict.fromkeys([*needed, *by]) if key != replaced]
        elif replaced not in values:
            hint = f" (or {' and '.join(by)}, {purpose})"
        elif extra := sorted(set(values) - set(needed) - {"branch" if replaced == "n" else ""}):
            raise InputError(
                f"give either {replaced}, or {' and '.join(by)} {purpose}; "
                f"{extra[0]} cannot go with {replaced}"
            )
    if missing := [key for key in needed if key not in values]:
        raise InputError(f"{entry.name} needs {', '.join(missing)}{hint}")


def _check_labels(values: dict[str, Any]) -> None:
    for name in ("s", "m"):
        if "l" in values and values["l"] < abs(values.get(name, 0)):
            raise InputError(
                f"l must be at least |{name}|, which is {abs(values[name])}, not {values['l']}"
            )
    if {"s", "l", "m", "n"} <= set(values):
        mode = _mode(values).at_spin(values.get("a", 0))
        if values.get("a") != 0 or mode.branch:  # at a = 0 neither branch exists yet
            labels.check_branch(mode)
        if not labels.is_pair(mode.s, mode.l, mode.m, mode.n):
            values.pop("branch", None)
    elif "branch" in values:
        raise InputError("branch goes with n")


class Case:
    """`values` holds integers, fractions and exact complex numbers, by name."""

    def __init__(self, name: str, given: Mapping[str, Any]) -> None:
        self.quantity = entry = catalogue.quantity(name)
        values = {key: entry.read(key, raw) for key, raw in given.items() if raw is not None}
        _check_complete(entry, values)
        _check_labels(values)
        self.values = {key: values[key] for key in entry.accepted if key in values}
        #: Whether a mode stands in for omega or c.
        self.names_mode = "n" in values and "n" not in entry.required
        entry.check(self.record())

    @classmethod
    def parse(cls, line: str) -> Case:
        """The case that `str` printed."""
        name, *words = line.split() or [""]
        return cls(name, parameters.assignments(words))

    @cached_property
    def parameters(self) -> dict[str, int | str]:
        """Integers and exact decimal strings."""
        return {name: parameters.spell(value) for name, value in self.values.items()}

    @property
    def place(self) -> named.Place:
        """The mode that its labels name."""
        return named.Place.of(_mode(self.values), self.values["a"])

    @property
    def regime(self) -> str:
        """The part of the domain that it lies in."""
        return self.quantity.regime(self.record())

    @property
    def width(self) -> int:
        """The bits needed to tell the parameters from their neighbours."""
        parts = [
            x for v in self.values.values() for x in ((v.re, v.im) if isinstance(v, Exact) else [v])
        ]
        return max((x.denominator.bit_length() for x in parts if type(x) is Fraction), default=0)

    def record(self, mode: named.NamedMode | None = None) -> Any:
        """The quantity's typed record. A mode that stands in is this one, or else its balls."""
        values = dict(self.values)
        if self.names_mode:
            mode = mode or named.enclosed(self.place)
            values |= {"named": mode, "omega": mode.omega, "c": mode.omega * values["a"]}
        kind = self.quantity.record
        return kind(**{f.name: values[f.name] for f in fields(kind) if f.name in values})

    def changed(self, **changes: Any) -> Case:
        """The same quantity at other parameters; None removes one."""
        return Case(self.quantity.name, {**self.values, **changes})

    def __str__(self) -> str:
        return " ".join([self.quantity.name, *(f"{k}={v}" for k, v in self.parameters.items())])

    def __reduce__(self) -> tuple[Any, ...]:
        return Case, (self.quantity.name, self.values)

    def apply(
        self,
        route: Route[Any],
        digits: int,
        prove: bool | None,
        name: str,
        labels: Sequence[str] = (),
    ) -> Value:
        """Run a route on these parameters. The last step checks the text against the balls."""
        if prove not in (None, True, False):
            raise InputError(f"prove must be True, False or None, not {prove!r}")
        with working(64):  # so that nothing depends on the caller's precision
            balls, evidence = driving.drive(route, self, digits, prove)
        return Value(name, self.parameters, printed(balls, digits), digits, evidence, labels)

    def evaluate(
        self, digits: Any = 64, method: str | None = None, prove: bool | None = None
    ) -> Value:
        """The value to `digits`, or an error that says why not."""
        entry, count = self.quantity, parameters.digit_count(digits)
        return self.apply(entry.route(method), count, prove, entry.name, entry.labels)


def standard() -> list[Case]:
    """The cases of an audit. Each is a single number."""
    entries = catalogue.quantities().values()
    return [Case.parse(f"{entry.name} {words}") for entry in entries for words in entry.standard]


def golden() -> list[Case]:
    """The cases that have golden values: the standard ones, and more of every quantity."""
    cases = (
        Case.parse(f"{entry.name} {words}")
        for entry in catalogue.quantities().values()
        for words in (*entry.standard, *entry.golden)
    )
    return list({str(case): case for case in cases}.values())
