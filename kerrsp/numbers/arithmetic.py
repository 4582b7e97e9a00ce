"""What lets a result be used as a number with Python, numpy and mpmath.

The operators are declared here, and `plain` does the work, so that mpmath loads only when needed.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

_OPERATORS = {
    f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv", "pow") for side in ("", "r")
}
#: What mpmath's operators call to convert their other operand.
_CONVERTERS = {"convert", "mpc_convert_lhs", "mpf_convert_rhs", "mpf_convert_arg"}


def hide_from_mpmath_operators(attribute: str) -> None:
    """Raise AttributeError if it is one of mpmath's operators that asks for this attribute.

    `mpf(2) * x` would take any x that mpmath can convert, and round the product to `mp.dps`. If
    the conversion fails, it yields to `x.__rmul__`, which keeps every digit. mpmath offers no other
    way to ask for that. Its functions still convert x.
    """
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_globals.get("__name__", "").startswith("mpmath."):
        if frame.f_code.co_name in _OPERATORS:
            raise AttributeError(attribute)
        frame = frame.f_back if frame.f_code.co_name in _CONVERTERS else None


def _apply(function: Callable[..., Any], *operands: object) -> Any:
    from .plain import apply

    return apply(function, *operands)


class Arithmetic:
    """Operators that keep every digit, and return plain numbers: mpmath's, or arrays of them."""

    __slots__ = ()
    __array_priority__ = 1000  # numpy's operators then yield to these

    def _operand(self) -> tuple[Any, int]:
        """mpmath numbers, in lists for an array, and the bits that they hold."""
        raise NotImplementedError

    @property
    def real(self) -> Any:
        """The real part, as a number."""
        return _apply(operator.attrgetter("real"), self)

    @property
    def imag(self) -> Any:
        """The imaginary part, as a number."""
        return _apply(operator.attrgetter("imag"), self)

    def conjugate(self) -> Any:
        """The complex conjugate."""
        return _apply(operator.methodcaller("conjugate"), self)

    def __abs__(self) -> Any:
        return _apply(operator.abs, self)

    def __neg__(self) -> Any:
        return _apply(operator.neg, self)

    def __pos__(self) -> Any:
        return _apply(operator.pos, self)

    def __add__(self, other: object) -> Any:
        return _apply(operator.add, self, other)

    def __radd__(self, other: object) -> Any:
        return _apply(operator.add, other, self)

    def __sub__(self, other: object) -> Any:
        return _apply(operator.sub, self, other)

    def __rsub__(self, other: object) -> Any:
        return _apply(operator.sub, other, self)

    def __mul__(self, other: object) -> Any:
        return _apply(operator.mul, self, other)

    def __rmul__(self, other: object) -> Any:
        return _apply(operator.mul, other, self)

    def __truediv__(self, other: object) -> Any:
        return _apply(operator.truediv, self, other)

    def __rtruediv__(self, other: object) -> Any:
        return _apply(operator.truediv, other, self)

    def __pow__(self, other: object) -> Any:
        return _apply(operator.pow, self, other)

    def __rpow__(self, other: object) -> Any:
        return _apply(operator.pow, other, self)

    def __matmul__(self, other: object) -> Any:
        return _apply(operator.matmul, self, other)

    def __rmatmul__(self, other: object) -> Any:
        return _apply(operator.matmul, other, self)

    def __lt__(self, other: object) -> Any:
        return _apply(operator.lt, self, other)

    def __le__(self, other: object) -> Any:
        return _apply(operator.le, self, other)

    def __gt__(self, other: object) -> Any:
        return _apply(operator.gt, self, other)

    def __ge__(self, other: object) -> Any:
        return _apply(operator.ge, self, other)

    def __format__(self, spec: str) -> str:
        from .plain import formatted

        return formatted(self, spec) if spec else str(self)
