"""Arrays of wide numbers, with the operators and methods of balls.

So the closed formulas of the reference serve here as they stand. NaN marks a value that is not had.
"""

from __future__ import annotations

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
from .wide import load, store

Array: TypeAlias = NDArray[Any]
ADD, SUBTRACT, MULTIPLY, DIVIDE, SQRT, EXP, LOG = range(7)
#: A difference of two decimals is wanted only as a double.
_TO_DOUBLE = Context(prec=20)


@kernel
def _elementwise(operation: int, left: Array, right: Array, out: Array) -> None:
    """Apply an operation to each pair of numbers. An array of one number serves for all."""
    for k in range(len(out)):
        x = load(left, min(k, len(left) - 1))
        y = load(right, min(k, len(right) - 1))
        if operation == ADD:
            x = x + y
        elif operation == SUBTRACT:
            x = x - y
        elif operation == MULTIPLY:
            x = x * y
        elif operation == DIVIDE:
            x = x / y
        elif operation == SQRT:
            x = wide.sqrt(x)
        elif operation == EXP:
            x = wide.exp(x)
        else:
            x = wide.log(x)
        store(out, k, x)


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
    """A one-dimensional array of wide numbers. `parts` has the columns hi and lo."""

    __array_ufunc__ = None  # numpy's operators defer to those below

    def __init__(self, parts: Array) -> None:
        self.parts = np.ascontiguousarray(parts, complex)

    @classmethod
    def joined(cls, hi: Any, lo: Any) -> Wides:
        """Pair the high and the low parts."""
        return cls(np.stack(np.broadcast_arrays(np.atleast_1d(hi), lo), axis=1))

    @classmethod
    def unknown(cls, count: int) -> Wides:
        """Make an array of NaN, to be filled."""
        return cls(np.full((count, 2), np.nan, complex))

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
    def real(self) -> Wides:
        return Wides(self.parts.real)

    @property
    def imag(self) -> Wides:
        return Wides(self.parts.imag)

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
    __sub__, __rsub__ = _operators(SUBTRACT)
    __mul__, __rmul__ = _operators(MULTIPLY)
    __truediv__, __rtruediv__ = _operators(DIVIDE)

    def __neg__(self) -> Wides:
        return Wides(-self.parts)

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
