"""The operators that let a result be used as a number with Python, numpy and mpmath.

The operators are declared here, and `plain` does the work, so that mpmath loads only when needed.
"""

import operator
import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")
#: The repr of an array shows every entry, if there are at most this many.
SHOWN_WHOLE = 25
#: The repr of a larger array shows this many entries at each end of an axis.
ENDS = 3
#: The names of mpmath's operators, such as __add__ and its reflection __radd__.
_OPERATORS = {
    f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv", "pow") for side in ("", "r")
}
#: mpmath compares its own kinds of number exactly, but cannot order a `Value`.
COMPARISONS = frozenset({"_cmp"})
#: The functions that mpmath's operators call to convert their other operand.
_CONVERTERS = {"convert", "mpc_convert_lhs", "mpf_convert_rhs", "mpf_convert_arg"}


def _is_in_mpmath(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").startswith("mpmath.")


def hide_from_mpmath_operators(attribute: str, also: frozenset[str] = frozenset()) -> None:
    """Raise AttributeError if the caller that asks for `attribute` is an operator of mpmath.

    `mpf(2) * x` would take any x that mpmath can convert, and round the product to `mp.dps`. Only
    if the conversion fails does mpmath defer to `x.__rmul__`, which keeps every digit. Functions
    such as `mpmath.sin` still see the attribute, except those whose names are in `also`.
    """
    frame: FrameType | None = sys._getframe(2)  # skip this function, and the attribute's getter
    while frame and _is_in_mpmath(frame):
        caller = frame.f_code.co_name
        if caller in _OPERATORS or caller in also:
            raise AttributeError(attribute)
        if caller not in _CONVERTERS:
            return
        frame = frame.f_back  # see who asked for the conversion


def show_only_to_mpmath(attribute: str) -> None:
    """Raise AttributeError unless the caller that asks for `attribute` is mpmath.

    FLINT also looks for mpmath's attributes, and takes a number x that has one as exact. Then
    `ball * x` would lose the error of x.
    """
    caller = sys._getframe(2)  # skip this function, and the attribute's getter
    if not _is_in_mpmath(caller):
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
        """Return function(*operands), as `plain.apply` computes it."""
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
    __neg__ = _operator(operator.neg)
    __pos__ = _operator(operator.pos)
    __add__ = _operator(operator.add)
    __radd__ = _reflected(operator.add)
    __sub__ = _operator(operator.sub)
    __rsub__ = _reflected(operator.sub)
    __mul__ = _operator(operator.mul)
    __rmul__ = _reflected(operator.mul)
    __truediv__ = _operator(operator.truediv)
    __rtruediv__ = _reflected(operator.truediv)
    __pow__ = _operator(operator.pow)
    __rpow__ = _reflected(operator.pow)
    __matmul__ = _operator(operator.matmul)
    __rmatmul__ = _reflected(operator.matmul)
    __lt__ = _operator(operator.lt)
    __le__ = _operator(operator.le)
    __gt__ = _operator(operator.gt)
    __ge__ = _operator(operator.ge)

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        if equal is NotImplemented:
            return NotImplemented
        return operator.xor(equal, True)  # this is `not equal`, in a form that also suits an array


def elided(entries: Sequence[T], size: int, show: Callable[[T], str]) -> str:
    """Format one axis of an array, with `show` for each entry.

    `size` counts the numbers of the whole array. Above SHOWN_WHOLE, only the axis's ends are shown.
    """
    if size <= SHOWN_WHOLE or len(entries) <= 2 * ENDS:
        return f"[{', '.join(map(show, entries))}]"
    head = ", ".join(map(show, entries[:ENDS]))
    tail = ", ".join(map(show, entries[-ENDS:]))
    return f"[{head}, ..., {tail}]"
