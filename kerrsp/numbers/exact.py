"""Exact complex rationals: the form in which every input reaches the mathematics."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from typing import Protocol

from flint import acb, arb, fmpq

from .evidence import midpoint

#: The digits of a number that serves only to find seeds.
ROUGH_DIGITS = 24


def rational(x: Fraction | int) -> fmpq:
    """The same number as a FLINT rational."""
    return fmpq(x.numerator, x.denominator)


def fraction(x: arb) -> Fraction:
    """The midpoint of a finite real ball, exactly."""
    mantissa, exponent = midpoint(x).man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def exact_sqrt(x: Fraction) -> Fraction | None:
    """The square root of x ≥ 0, if it is rational."""
    root = Fraction(isqrt(x.numerator), isqrt(x.denominator))
    return root if root * root == x else None


class Point(Protocol):
    """A complex number that can be had to any precision: an exact one, or a mode's frequency."""

    @property
    def exact(self) -> Exact | None:
        """The number, if its parts are known as fractions."""

    def ball(self) -> acb:
        """An enclosure at the working precision."""

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """A number that agrees to these digits, for seeds and for choosing an algorithm."""

    def __mul__(self, factor: Fraction) -> Point: ...


@dataclass(frozen=True)
class Exact:
    """A complex number with rational parts."""

    re: Fraction
    im: Fraction = Fraction(0)

    @classmethod
    def midpoint(cls, x: acb) -> Exact:
        """The midpoint of a finite ball."""
        return cls(fraction(x.real), fraction(x.imag))

    def ball(self) -> acb:
        """An enclosure at the working precision. Zero and dyadic parts stay exact."""
        return acb(arb(rational(self.re)), arb(rational(self.im)))

    @property
    def exact(self) -> Exact:
        """The number itself, as `Point` asks."""
        return self

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """The number itself, which needs no rounding."""
        return self

    def conjugate(self) -> Exact:
        """The complex conjugate."""
        return Exact(self.re, -self.im)

    def integer(self) -> int | None:
        """The value, if it is an integer."""
        return int(self.re) if not self.im and self.re.denominator == 1 else None

    def __complex__(self) -> complex:
        return complex(self.re, self.im)

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __add__(self, other: Exact) -> Exact:
        return Exact(self.re + other.re, self.im + other.im)

    def __sub__(self, other: Exact) -> Exact:
        return Exact(self.re - other.re, self.im - other.im)

    def __mul__(self, other: Exact | Fraction | int) -> Exact:
        if not isinstance(other, Exact):
            return Exact(self.re * other, self.im * other)
        return Exact(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )
