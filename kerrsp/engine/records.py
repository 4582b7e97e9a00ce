"""Typed records of a case's parameters: those that several families share."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from ..errors import InputError
from ..numbers.exact import Exact, Point
from ..numbers.parameters import spell
from ..problem.labels import Mode
from ..problem.radial import Problem
from .named import NamedMode, Place


@dataclass(frozen=True, kw_only=True)
class Record:
    """A field is filled from the parameter of the same name."""

    #: The mode that stands in for `omega` or `c`, if any.
    named: NamedMode | None = None


R = TypeVar("R", bound=Record)


@dataclass(frozen=True, kw_only=True)
class OfCurve(Record):
    """The label of a quasinormal curve."""

    s: int
    l: int
    m: int
    n: int
    branch: int | None = None

    @property
    def mode(self) -> Mode:
        return Mode(self.s, self.l, self.m, self.n, self.branch)


@dataclass(frozen=True, kw_only=True)
class OfMode(OfCurve):
    """A point of that curve."""

    a: Fraction

    @property
    def place(self) -> Place:
        return Place.of(self.mode, self.a)


@dataclass(frozen=True, kw_only=True)
class OfOperator(Record):
    """The radial operator."""

    s: int
    m: int
    a: Fraction
    omega: Point

    @property
    def problem(self) -> Problem:
        return Problem(self.s, self.m, self.a, self.omega)


@dataclass(frozen=True, kw_only=True)
class OfOrder(OfOperator):
    """A power of ξ, or the order of a polynomial."""

    p: int


def check_radius(x: OfOperator, r: Fraction) -> None:
    """Refuse a radius that is not outside the horizon."""
    if (r - 1) ** 2 <= 1 - x.a**2:
        raise InputError(
            f"r = {spell(r)} is not outside the horizon, r+ = {1 + float(1 - x.a**2) ** 0.5:.6g}"
        )


def check_off_cut(name: str, point: Exact) -> None:
    """Refuse a point of [1, ∞)."""
    if not point.im and point.re >= 1:
        raise InputError(
            f"{name} lies on the cut [1, ∞); add a small imaginary part to choose a side"
        )
