"""The operators that let a result be used as a number with Python, numpy and mpmath.

The operators are declared here, and `plain` does the work, so that mpmath loads only when needed.
"""

import operator
import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")
#: The repr of an array of more than SHOWN_WHOLE numbers shows ENDS entries at each end of an axis.
SHOWN_WHOLE, ENDS = 25, 3
_OPERATORS = {
    f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv", "pow") for side in ("", "r")
}
#: mpmath compares its own kinds of number exactly, but cannot order a `Value`.
COMPARISONS = frozenset({"_cmp"})
#: The functions that mpmath's operators call to convert their other operand.
_CONVERTERS = {"convert", "mpc_convert_lhs", "mpf_convert_rhs", "mpf_convert_arg"}


def hide_from_mpmath_operators(attribute: str, also: frozenset[str] = frozenset()) -> None:
    """Raise AttributeError if the caller that asks for `attribute` is an operator of mpmath.

    `mpf(2) * x` would take any x that mpmath can convert, and round the product to `mp.dps`. If
    the conversion fails, mpmath defers to `x.__rmul__`, which keeps every digit. It offers no other
    way to make it defer. Its functions still convert x.
    """
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_globals.get("__name__", "").startswith("mpmath."):
        if frame.f_code.co_name in _OPERATORS or frame.f_code.co_name in also:
            raise AttributeError(attribute)
        frame = frame.f_back if frame.f_code.co_name in _CONVERTERS else None


def show_only_to_mpmath(attribute: str) -> None:
    """Raise AttributeError unless the caller that asks for `attribute` is mpmath.

    FLINT would take a number that has it as exact, and `ball * x` would lose the error of x.
    """
    if not sys._getframe(2).f_globals.get("__name__", "").startswith("mpmath."):
        raise AttributeError(attribute)


def _operator(function: Callable[..., Any]) -> Callable[..., Any]:
    """Build the method that returns function(self), or function(self, other)."""
    return lambda self, *other: self._apply(function, self, *other)


def _reflected(function: Callable[..., Any]) -> Callable[..., Any]:
    """Build the reflected method, which returns function(other, self)."""
    return lambda self, other: self._apply(function, other, self)


class Arithmetic:
    """Operators that keep every digit, and return plain numbers: mpmath's, or arrays of them."""

    __slots__ = ()
    __array_priority__ = 1000  # so that numpy's operators defer to this class's

    def _operand(self) -> tuple[Any, int]:
        """Return the entries as mpmath numbers, in lists for an array, and their bits."""
        raise NotImplementedError

    def _errors(self) -> Any:
        """Bound the error of each entry. Only a `Value` knows such a bound."""
        raise TypeError(
            "a result of arithmetic has no bound on its error, so no ball can hold it; "
            "combine the Value itself with the ball, as in (value * ball).real"
        )

    def _apply(self, function: Callable[..., Any], *operands: object) -> Any:
        raise NotImplementedError

    @property
    def real(self) -> Any:
        """Return the real part, as a number."""
        return self._apply(operator.attrgetter("real"), self)

    @property
    def imag(self) -> Any:
        """Return the imaginary part, as a number."""
        return self._apply(operator.attrgetter("imag"), self)

    def conjugate(self) -> Any:
        """Return the complex conjugate."""
        return self._apply(operator.methodcaller("conjugate"), self)

    __abs__ = _operator(operator.abs)
    __neg__, __pos__ = _operator(operator.neg), _operator(operator.pos)
    __add__, __radd__ = _operator(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _operator(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _operator(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _reflected(operator.truediv)
    __pow__, __rpow__ = _operator(operator.pow), _reflected(operator.pow)
    __matmul__, __rmatmul__ = _operator(operator.matmul), _reflected(operator.matmul)
    __lt__, __le__ = _operator(operator.lt), _operator(operator.le)
    __gt__, __ge__ = _operator(operator.gt), _operator(operator.ge)

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else operator.xor(equal, True)


def elided(entries: Sequence[T], size: int, show: Callable[[T], str]) -> str:
    """Format a list, with only its ends if its whole array has a `size` above SHOWN_WHOLE."""
    if size <= SHOWN_WHOLE or len(entries) <= 2 * ENDS:
        return f"[{', '.join(map(show, entries))}]"
    return f"[{', '.join([*map(show, entries[:ENDS]), '...', *map(show, entries[-ENDS:])])}]"
