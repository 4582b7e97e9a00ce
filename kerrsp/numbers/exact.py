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
    """Convert a fraction or an integer to a FLINT rational."""
    return fmpq(x.numerator, x.denominator)


def fraction(x: arb) -> Fraction:
    """Return the midpoint of a finite real ball, as an exact fraction."""
    mantissa, exponent = midpoint(x).man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def exact_sqrt(x: Fraction) -> Fraction | None:
    """Return the square root of x ≥ 0 if it is rational, and otherwise None."""
    # In lowest terms, x is a square only if its numerator and denominator both are.
    root = Fraction(isqrt(x.numerator), isqrt(x.denominator))
    return root if root * root == x else None


class Point(Protocol):
    """A complex number that can be had to any precision: an exact one, or a mode's frequency."""

    @property
    def exact(self) -> Exact | None:
        """Return the exact number, or None if its parts are not known as fractions."""

    def ball(self) -> acb:
        """Enclose the number at the working precision."""

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """Approximate the number to `digits`, for seeds and for choosing an algorithm."""

    def __mul__(self, factor: Fraction) -> Point: ...


@dataclass(frozen=True)
class Exact:
    """A complex number with rational parts."""

    re: Fraction
    im: Fraction = Fraction(0)

    @classmethod
    def midpoint(cls, x: acb) -> Exact:
        """Return the midpoint of a finite ball, exactly."""
        return cls(fraction(x.real), fraction(x.imag))

    def ball(self) -> acb:
        """Enclose the number at the working precision. Zero and dyadic parts stay exact."""
        return acb(arb(rational(self.re)), arb(rational(self.im)))

    @property
    def exact(self) -> Exact:
        """Return the number itself, as a `Point` that is known exactly."""
        return self

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """Return the number itself: as a `Point`, it needs no approximation."""
        return self

    def conjugate(self) -> Exact:
        return Exact(self.re, -self.im)

    def integer(self) -> int | None:
        """Return the number as an `int`, or None if it is not an integer."""
        if self.im or self.re.denominator != 1:
            return None
        return int(self.re)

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
        re = self.re * other.re - self.im * other.im
        im = self.re * other.im + self.im * other.re
        return Exact(re, im)
