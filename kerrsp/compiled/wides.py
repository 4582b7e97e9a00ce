"""Arrays of wide numbers, with the operators and methods of balls.

So the closed formulas of the reference serve here as they stand. NaN marks a value that is not had.
Each number carries an estimate of its rounding, as a ball does its radius. A formula that cancels
every digit can give the same noise in two runs, and only that estimate shows it.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from ..numbers.exact import Exact
from . import wide
from .jit import kernel
from .wide import ROUNDING, load, store

Array: TypeAlias = NDArray[Any]
ADD, MULTIPLY, DIVIDE, SQRT, EXP, LOG = range(6)
#: A divisor is at least this, so that 0/0 gives 0.
TINY = 1e-300
#: A difference of two decimals is wanted only as a double.
_TO_DOUBLE = Context(prec=20)


@kernel
def _elementwise(operation: int, left: Array, right: Array, out: Array) -> None:
    """Apply an operation to each pair of numbers. An array of one number serves for all."""
    for k in range(len(out)):
        x = load(left, min(k, len(left) - 1))
        y = load(right, min(k, len(right) - 1))
        of_x = left[min(k, len(left) - 1), 2].real  # its rounding error
        of_y = right[min(k, len(right) - 1), 2].real
        if operation == ADD:
            store(out, k, x + y, of_x + of_y)
        elif operation == MULTIPLY:
            store(out, k, x * y, of_x * abs(y.hi) + of_y * abs(x.hi) + of_x * of_y)
        elif operation == DIVIDE:
            quotient = x / y
            store(out, k, quotient, (of_x + of_y * abs(quotient.hi)) / max(abs(y.hi) - of_y, 0))
        elif operation == SQRT:
            root = wide.sqrt(x)
            store(out, k, root, of_x / max(abs(root.hi), of_x**0.5, TINY))
        elif operation == EXP:
            power = wide.exp(x)
            store(out, k, power, (math.expm1(of_x) + ROUNDING * abs(x.hi)) * abs(power.hi))
        else:
            store(out, k, wide.log(x), of_x / max(abs(x.hi) - of_x, 0) + ROUNDING)


def _applied(operation: int, left: Any, right: Any = 0) -> Wides:
    x, y = Wides.of(left), Wides.of(right)
    (count,) = np.broadcast_shapes((len(x),), (len(y),))
    out = Wides.unknown(count)
    _elementwise(operation, x.parts, y.parts, out.parts)
    return out


def _operators(operation: int) -> tuple[Callable[..., Wides], Callable[..., Wides]]:
    """Build an operator's method, and its reflected one."""
    return lambda x, y: _applied(operation, x, y), lambda y, x: _applied(operation, x, y)


def _split(x: Fraction | int) -> tuple[float, float]:
    """Round a fraction to the sum of two doubles."""
    hi = x.numerator / x.denominator
    top, bottom = hi.as_integer_ratio()
    return hi, (x.numerator * bottom - top * x.denominator) / (x.denominator * bottom)


def _to_shortest_decimal(doubles: Array) -> Array:
    """Compute what each real double lacks of its shortest decimal, which is what it means."""
    distinct, places = np.unique(doubles, return_inverse=True)
    lacking = [_TO_DOUBLE.subtract(Decimal(repr(x)), Decimal(x)) for x in distinct.tolist()]
    return np.array(lacking, float)[places]


class Wides:
    """A one-dimensional array of wide numbers. `parts` has the columns hi, lo and error."""

    __array_ufunc__ = None  # numpy's operators defer to those below

    def __init__(self, parts: Array) -> None:
        self.parts = np.ascontiguousarray(parts, complex)

    @classmethod
    def joined(cls, hi: Any, lo: Any, error: Any = 0) -> Wides:
        """Put the three columns together."""
        parts = np.empty((np.size(hi), 3), complex)
        parts[:, 0], parts[:, 1], parts[:, 2] = hi, lo, error
        return cls(parts)

    @classmethod
    def unknown(cls, count: int) -> Wides:
        """Make an array of NaN, to be filled."""
        return cls(np.full((count, 3), np.nan, complex))

    @staticmethod
    def blank(arrays: int, count: int) -> Array:
        """Make the `parts` of some unknown arrays, for a kernel to fill."""
        return np.full((arrays, count, 3), np.nan, complex)

    @classmethod
    def of(cls, x: Any) -> Wides:
        """Convert doubles exactly, or a ball's midpoint."""
        if isinstance(x, Wides):
            return x
        if isinstance(x, (acb, arb)):
            return cls.of_exact([Exact.midpoint(acb(x))])
        return cls.joined(x, 0)

    @classmethod
    def of_exact(cls, numbers: Iterable[Exact | Fraction | int]) -> Wides:
        """Round exact numbers."""
        rows = []
        for x in numbers:
            re, im = (x.re, x.im) if isinstance(x, Exact) else (x, 0)
            rows.append((*_split(re), *_split(im)))
        re_hi, re_lo, im_hi, im_lo = np.array(rows).T
        return cls.joined(re_hi + 1j * im_hi, re_lo + 1j * im_lo)

    @classmethod
    def of_floats(cls, floats: Array) -> Wides:
        """Read a user's doubles, each of which means its shortest decimal."""
        lo = _to_shortest_decimal(floats.real) + 1j * _to_shortest_decimal(floats.imag)
        return cls.joined(floats, lo)

    @property
    def hi(self) -> Array:
        """Round to complex doubles."""
        return self.parts[:, 0]

    @property
    def lo(self) -> Array:
        return self.parts[:, 1]

    @property
    def error(self) -> Array:
        """Estimate the absolute error from rounding."""
        return self.parts[:, 2].real

    @property
    def real(self) -> Wides:
        return Wides(self.parts.real)

    @property
    def imag(self) -> Wides:
        return Wides.joined(self.hi.imag, self.lo.imag, self.error)

    def __len__(self) -> int:
        return len(self.parts)

    def __getitem__(self, rows: Any) -> Wides:
        return Wides(self.parts[rows])

    def __setitem__(self, rows: Any, values: Wides) -> None:
        self.parts[rows] = values.parts

    def only(self, is_kept: Any) -> Wides:
        """Keep some entries, and put NaN for the rest."""
        return Wides(np.where(np.reshape(is_kept, (-1, 1)), self.parts, np.nan))

    __add__, __radd__ = _operators(ADD)
    __mul__, __rmul__ = _operators(MULTIPLY)
    __truediv__, __rtruediv__ = _operators(DIVIDE)

    def __neg__(self) -> Wides:
        return Wides.joined(-self.hi, -self.lo, self.error)

    def __sub__(self, other: Any) -> Wides:
        return self + -other

    def __rsub__(self, other: Any) -> Wides:
        return -self + other

    def __abs__(self) -> Wides:
        return (self * self.conjugate()).real.sqrt()

    def __pow__(self, power: Any) -> Wides:
        """Raise to a power, on the principal branch."""
        if not isinstance(power, int):
            return (self.log() * power).exp()
        product = Wides.of(1)
        for _ in range(abs(power)):
            product = (operator.mul if power > 0 else operator.truediv)(product, self)
        return product

    def conjugate(self) -> Wides:
        return Wides(self.parts.conj())

    def sqrt(self) -> Wides:
        return _applied(SQRT, self)

    def log(self) -> Wides:
        return _applied(LOG, self)

    def exp(self) -> Wides:
        return _applied(EXP, self)

    def exp_pi_i(self) -> Wides:
        """Compute exp(iπx)."""
        return (self * arb.pi() * 1j).exp()
