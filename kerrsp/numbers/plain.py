"""Plain numbers, which arithmetic on a `Value` returns. They keep digits, but have no evidence."""

from __future__ import annotations

import numbers
import operator
import re
import threading
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

import mpmath
from flint import acb, arb, ctx

from ..naming import exported
from .arithmetic import Arithmetic, elided, hide_from_mpmath_operators
from .precision import leaves, mapped, working

#: Our own context, so that the caller's `mp.dps` is neither used nor changed.
_MP = mpmath.MPContext()
_LOCK = threading.RLock()
_SPEC = re.compile(r"(.?[<>^])?([-+ ]?)(\d*)(?:\.(\d+))?([eEfFgG]?)")


class _Result(Arithmetic):
    """The result of arithmetic: a plain number, or an array of plain numbers."""

    def _apply(self, function: Callable[..., Any], *operands: object) -> Any:
        return apply(function, *operands)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return _doubles(self._operand()[0], dtype).reshape(getattr(self, "shape", ()))

    def __format__(self, spec: str) -> str:
        return formatted(self, spec) if spec else str(self)


class _Plain(_Result):
    """A number of mpmath that remembers its precision."""

    _raw: Any
    _bits: int

    def __new__(cls, raw: Any, bits: int) -> _Plain:
        number = object.__new__(cls)
        number._raw, number._bits = raw, bits
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._raw, self._bits)

    __getstate__ = object.__getstate__


@exported
class Real(_Plain, mpmath.mpf):
    """An `mpmath.mpf` whose arithmetic keeps its digits."""

    @property
    def _mpf_(self) -> Any:
        hide_from_mpmath_operators("_mpf_")
        return self._raw

    def _operand(self) -> tuple[Any, int]:
        return _MP.make_mpf(self._raw), self._bits


@exported
class Complex(_Plain, mpmath.mpc):
    """An `mpmath.mpc` whose arithmetic keeps its digits."""

    @property
    def _mpc_(self) -> Any:
        hide_from_mpmath_operators("_mpc_")
        return self._raw

    def _operand(self) -> tuple[Any, int]:
        return _MP.make_mpc(self._raw), self._bits


@exported
class Array(_Result):
    """A vector or matrix of plain numbers.

    It is no numpy array of objects, because the `imag` of such an array is silently zero.
    """

    def __init__(self, entries: Any) -> None:
        self._entries = entries

    def _operand(self) -> tuple[Any, int]:
        return _operand(self._entries)

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis."""
        return self._entries.shape

    @property
    def ndim(self) -> int:
        """Return the number of axes."""
        return self._entries.ndim

    @property
    def size(self) -> int:
        """Return the number of entries."""
        return self._entries.size

    def tolist(self) -> Any:
        """Return the entries in nested lists."""
        return self._entries.tolist()

    def to_numpy(self) -> Any:
        """Convert the entries to a numpy array of doubles."""
        return self.__array__()

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, index: Any) -> Any:
        found = self._entries[index]
        return found if isinstance(found, _Plain) else Array(found)

    def __iter__(self) -> Iterator[Any]:
        return (self[k] for k in range(len(self)))

    def __eq__(self, other: object) -> Any:
        return apply(operator.eq, self, other)

    def __repr__(self) -> str:
        def show(part: object) -> str:
            return elided(part, self.size, show) if isinstance(part, list) else repr(part)

        return show(self.tolist())


def _doubles(entries: Any, dtype: Any = None) -> Any:
    import numpy

    if any(hasattr(x, "_mpc_") for x in leaves(entries)):
        return numpy.array(mapped(_double, entries), dtype)
    return numpy.array(mapped(lambda x: _double(x).real, entries), dtype)


def _double(x: Any) -> complex:
    found = complex(x)
    if bool(found) != bool(x) or _MP.isinf(found) != _MP.isinf(x):
        raise OverflowError("the number is outside the range of doubles")
    return found


def _is_array_of_doubles(x: Any) -> bool:
    return type(x).__module__ == "numpy" and getattr(x, "ndim", 0) > 0 and x.dtype.kind != "O"


def _operand(x: Any) -> tuple[Any, int]:
    """Convert an operand to mpmath numbers, with its bits. Python's exact numbers count 0 bits."""
    if isinstance(x, Arithmetic):
        entries, bits = x._operand()
        return mapped(_MP.convert, entries), bits
    if hasattr(x, "tolist"):
        x = x.tolist()
    if isinstance(x, (list, tuple, range)):
        parts = [_operand(item) for item in x]
        return [entries for entries, _ in parts], max((bits for _, bits in parts), default=0)
    if isinstance(x, complex):  # a float means its shortest decimal, as it does in a parameter
        return _MP.mpc(repr(x.real), repr(x.imag)), 0
    if isinstance(x, (float, Decimal)):
        return _MP.mpf(str(x)), 0
    if isinstance(x, numbers.Rational):
        return _MP.fdiv(x.numerator, x.denominator), 0
    if callable(x) and hasattr(x, "_mpf_") and x is not mpmath.eps:  # a constant such as mp.pi
        x = x(prec=_MP.prec)
    return _MP.convert(x, strings=False), 0


def _plain(x: Any, bits: int) -> Any:
    if hasattr(x, "_mpf_"):
        return Real(x._mpf_, bits)
    return Complex(x._mpc_, bits) if hasattr(x, "_mpc_") else x


def _broadcast(function: Callable[..., Any], operands: list[Any]) -> Any:
    """Apply an operator to nested lists, as numpy does to arrays of objects."""
    import numpy

    arrays = [numpy.array(x, dtype=object) for x in operands]
    if function is not operator.matmul:
        function = numpy.frompyfunc(function, len(arrays), 1)
    return function(*arrays)


def _plain_array(found: Any, operands: tuple[Any, ...], bits: int) -> Any:
    """Turn the result of `_broadcast` into plain numbers, or into a boolean mask."""
    import numpy

    found = numpy.frompyfunc(lambda x: _plain(x, bits), 1, 1)(found)
    if not isinstance(found, numpy.ndarray):
        return found
    if not found.size:  # empty lists have lost their further axes
        found = found.reshape(numpy.broadcast_shapes(*map(numpy.shape, operands)))
    return found.astype(bool) if isinstance(next(found.flat, None), bool) else Array(found)


def _has_radius(x: Any) -> bool:
    """Tell whether an operand is, or holds, a FLINT ball with a radius above 0."""
    if type(x).__module__ == "numpy":
        x = x.tolist()
    return any(isinstance(y, (arb, acb)) and not y.is_exact() for y in leaves(x))


def _ball(x: Any, error: Any = 0) -> arb | acb:
    """Enclose a number, with its error, at the working precision."""
    if isinstance(x, (arb, acb)):
        return x
    x, slack = _operand(x)[0], arb(0, arb(_MP.convert(error)))
    return acb(arb(x.real) + slack, arb(x.imag) + slack) if hasattr(x, "_mpc_") else arb(x) + slack


def _balls(x: Any) -> Any:
    if not isinstance(x, Arithmetic):
        return mapped(_ball, x.tolist() if type(x).__module__ == "numpy" else x)
    return mapped(_ball, x._operand()[0], x._errors())


def _in_balls(function: Callable[..., Any], operands: tuple[Any, ...], bits: int) -> Any:
    """Apply an operator in ball arithmetic, so that no operand's radius or error is lost."""
    with working(max(bits, ctx.prec)):
        balls = [*map(_balls, operands)]
        if not any(isinstance(x, list) for x in balls):
            return function(*balls)
        found = _broadcast(function, balls)
    return found.tolist() if hasattr(found, "tolist") else found


def apply(function: Callable[..., Any], *operands: Any) -> Any:
    """Apply an operator at the precision of its most precise operand, or at mpmath's if higher.

    With an array of doubles it gives doubles, and with a ball it gives a ball.
    """
    with _LOCK:
        if any(map(_is_array_of_doubles, operands)):
            doubles = (x if _is_array_of_doubles(x) else _doubles(_operand(x)[0]) for x in operands)
            return function(*doubles)
        held = [x._operand()[1] for x in operands if isinstance(x, Arithmetic)]
        _MP.prec = bits = max(*held, mpmath.mp.prec)
        if any(map(_has_radius, operands)):
            return _in_balls(function, operands, bits)
        try:
            entries = [_operand(x)[0] for x in operands]
        except TypeError:
            return NotImplemented
        if any(isinstance(x, list) for x in entries):
            return _plain_array(_broadcast(function, entries), operands, bits)
        return _plain(function(*entries), bits)


def _format_part(x: Decimal, sign: str, precision: str | None, kind: str) -> str:
    """Format a real or imaginary part as a float would be, but never pad it with unknown zeros."""
    _, figures, exponent = x.as_tuple()
    if precision is not None and x and exponent != 0:
        known = {"f": -int(exponent), "e": len(figures) - 1}.get(kind.lower(), len(figures))
        precision = str(max(0, min(int(precision), known)))
    text = format(x, f"{sign}{'' if precision is None else '.' + precision}{kind or 'g'}")
    if kind in ("g", "G"):
        text = re.sub(r"(\.\d*?[1-9])0+(?=$|[eE])|\.0+(?=$|[eE])", r"\1", text)
    text = text if x else re.sub(r"([eE]).*", r"\1+0", text)
    return re.sub(r"([eE][-+])(\d)$", r"\g<1>0\2", text)


def formatted(number: Any, spec: str) -> str:
    """Format a result, with the options of `format` for Python's complex numbers."""
    found = _SPEC.fullmatch(spec)
    if not found:
        raise ValueError(f"the format {spec!r} is not one for a number")
    align, sign, width, precision, kind = found.groups()
    precision = precision or ("6" if kind else None)
    x, bits = number._operand()
    if isinstance(x, list):
        return f"[{', '.join(format(entry, spec) for entry in number)}]"
    if hasattr(number, "re"):
        real, imaginary = Decimal(number.re), Decimal(number.im)
    else:
        figures = mpmath.libmp.prec_to_dps(bits)
        parts = (_MP.nstr(y, figures, strip_zeros=False) for y in (x.real, x.imag))
        real, imaginary = map(Decimal, parts)
    text = _format_part(real, sign, precision, kind)
    if hasattr(x, "_mpc_"):
        text += _format_part(imaginary, "+", precision, kind) + "j"
    return format(text, f"{align or '>'}{width}")
