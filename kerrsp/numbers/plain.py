"""Plain numbers, which arithmetic on a `Value` returns. They keep digits, but have no evidence.

Each remembers its "bits": the binary precision at which further arithmetic on it is done.
mpmath marks a real number by the attribute `_mpf_`, and a complex one by `_mpc_`.
"""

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
#: A format's alignment, sign, width, precision and kind, as in ">+20.8e".
_SPEC = re.compile(r"(.?[<>^])?([-+ ]?)(\d*)(?:\.(\d+))?([eEfFgG]?)")


class _Result(Arithmetic):
    """The result of arithmetic: a plain number, or an array of plain numbers."""

    def _apply(self, function: Callable[..., Any], *operands: object) -> Any:
        return apply(function, *operands)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        entries, _ = self._operand()
        shape = getattr(self, "shape", ())
        return _doubles(entries, dtype).reshape(shape)

    def __format__(self, spec: str) -> str:
        return formatted(self, spec) if spec else str(self)


class _Plain(_Result):
    """A number of mpmath that remembers its precision."""

    _raw: Any
    _bits: int

    def __new__(cls, raw: Any, bits: int) -> _Plain:
        """Wrap `raw`, which is the `_mpf_` or `_mpc_` tuple of an mpmath number."""
        number = object.__new__(cls)
        number._raw = raw
        number._bits = bits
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
        """Return the entries as mpmath numbers in nested lists, and the most bits of any entry."""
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
        chosen = self._entries[index]
        return chosen if isinstance(chosen, _Plain) else Array(chosen)

    def __iter__(self) -> Iterator[Any]:
        return (self[k] for k in range(len(self)))

    def __eq__(self, other: object) -> Any:
        return apply(operator.eq, self, other)

    def __repr__(self) -> str:
        def show(part: object) -> str:
            if isinstance(part, list):
                return elided(part, self.size, show)
            return repr(part)

        return show(self.tolist())


def _doubles(entries: Any, dtype: Any = None) -> Any:
    """Convert mpmath numbers to a numpy array, which is complex if any of them is."""
    import numpy

    if any(hasattr(x, "_mpc_") for x in leaves(entries)):
        return numpy.array(mapped(_double, entries), dtype)
    return numpy.array(mapped(lambda x: _double(x).real, entries), dtype)


def _double(x: Any) -> complex:
    """Convert an mpmath number to a Python complex. Refuse one that would become 0 or infinite."""
    double = complex(x)
    underflows = bool(double) != bool(x)
    overflows = _MP.isinf(double) != _MP.isinf(x)
    if underflows or overflows:
        raise OverflowError("the number is outside the range of doubles")
    return double


def _is_from_numpy(x: Any) -> bool:
    """Tell whether x is an array or a scalar of numpy, without importing numpy."""
    return type(x).__module__ == "numpy"


def _is_array_of_doubles(x: Any) -> bool:
    """Tell whether x is a numpy array of machine numbers, and not of Python objects."""
    return _is_from_numpy(x) and getattr(x, "ndim", 0) > 0 and x.dtype.kind != "O"


def _operand(x: Any) -> tuple[Any, int]:
    """Convert an operand to mpmath numbers, in lists for an array. Return them and their bits.

    Only kerrsp's own numbers have bits. Any other counts 0, and so never raises the precision.
    """
    if isinstance(x, Arithmetic):
        entries, bits = x._operand()
        return mapped(_MP.convert, entries), bits
    if hasattr(x, "tolist"):  # an array or a scalar of numpy
        x = x.tolist()
    if isinstance(x, (list, tuple, range)):
        parts = [_operand(item) for item in x]
        most_bits = max((bits for _, bits in parts), default=0)
        return [entries for entries, _ in parts], most_bits
    # Doubles go through their text, so that 0.1 means 1/10 here, as it does in a parameter.
    if isinstance(x, complex):
        return _MP.mpc(repr(x.real), repr(x.imag)), 0
    if isinstance(x, (float, Decimal)):
        return _MP.mpf(str(x)), 0
    if isinstance(x, numbers.Rational):
        return _MP.fdiv(x.numerator, x.denominator), 0
    is_constant = callable(x) and hasattr(x, "_mpf_")  # such as mp.pi
    # Evaluate a constant at our own precision, except mp.eps, which describes the caller's.
    if is_constant and x is not mpmath.eps:
        x = x(prec=_MP.prec)
    return _MP.convert(x, strings=False), 0


def _to_mpmath(x: Any) -> Any:
    """Convert an operand to mpmath numbers, in lists for an array."""
    entries, _ = _operand(x)
    return entries


def _plain(x: Any, bits: int) -> Any:
    """Wrap an mpmath number so that it keeps its bits. Leave anything else, such as a bool."""
    if hasattr(x, "_mpf_"):
        return Real(x._mpf_, bits)
    if hasattr(x, "_mpc_"):
        return Complex(x._mpc_, bits)
    return x


def _broadcast(function: Callable[..., Any], operands: list[Any]) -> Any:
    """Apply an operator to nested lists, as numpy does to arrays of objects."""
    import numpy

    arrays = [numpy.array(x, dtype=object) for x in operands]
    if function is not operator.matmul:  # every other operator acts entry by entry
        function = numpy.frompyfunc(function, nin=len(arrays), nout=1)
    return function(*arrays)


def _plain_array(result: Any, operands: tuple[Any, ...], bits: int) -> Any:
    """Turn the result of `_broadcast` on `operands` into plain numbers, or into a boolean mask."""
    import numpy

    wrap_each = numpy.frompyfunc(lambda x: _plain(x, bits), nin=1, nout=1)
    entries = wrap_each(result)
    if not isinstance(entries, numpy.ndarray):  # one number, as from vector @ vector
        return entries
    if not entries.size:  # restore a shape such as (0, 3), which was lost in the nested list []
        shapes = [numpy.shape(operand) for operand in operands]
        entries = entries.reshape(numpy.broadcast_shapes(*shapes))
    first = next(entries.flat, None)
    if isinstance(first, bool):  # the result of a comparison
        return entries.astype(bool)
    return Array(entries)


def _has_radius(x: Any) -> bool:
    """Tell whether an operand is, or holds, a FLINT ball with a radius above 0."""
    if _is_from_numpy(x):
        x = x.tolist()
    return any(isinstance(entry, (arb, acb)) and not entry.is_exact() for entry in leaves(x))


def _ball(x: Any, error: Any = 0) -> arb | acb:
    """Enclose a number at the working precision, with `error` added to each part's radius."""
    if isinstance(x, (arb, acb)):  # a ball carries its own error
        return x
    number = _to_mpmath(x)
    slack = arb(0, arb(_MP.convert(error)))  # 0 ± error
    if hasattr(number, "_mpc_"):
        return acb(arb(number.real) + slack, arb(number.imag) + slack)
    return arb(number) + slack


def _balls(x: Any) -> Any:
    """Enclose each entry of an operand. The error of a `Value` becomes its radius."""
    if isinstance(x, Arithmetic):
        entries, _ = x._operand()
        return mapped(_ball, entries, x._errors())
    if _is_from_numpy(x):
        x = x.tolist()
    return mapped(_ball, x)


def _in_balls(function: Callable[..., Any], operands: tuple[Any, ...], bits: int) -> Any:
    """Apply an operator in ball arithmetic, so that no operand's radius or error is lost."""
    with working(max(bits, ctx.prec)):
        balls = [_balls(operand) for operand in operands]
        if not any(isinstance(x, list) for x in balls):
            return function(*balls)
        result = _broadcast(function, balls)
    is_array = hasattr(result, "tolist")  # vector @ vector gives a single ball
    return result.tolist() if is_array else result


def _in_doubles(function: Callable[..., Any], operands: tuple[Any, ...]) -> Any:
    """Apply an operator with numpy, after rounding every operand to doubles."""
    arrays = []
    for operand in operands:
        if _is_array_of_doubles(operand):
            arrays.append(operand)
        else:
            arrays.append(_doubles(_to_mpmath(operand)))
    return function(*arrays)


def apply(function: Callable[..., Any], *operands: Any) -> Any:
    """Apply an operator at the precision of its most precise operand, or at mpmath's if higher.

    With an array of doubles it gives doubles, and with a ball it gives a ball.
    """
    with _LOCK:  # all threads share _MP, whose precision is set below
        if any(map(_is_array_of_doubles, operands)):
            return _in_doubles(function, operands)
        bits = mpmath.mp.prec
        for operand in operands:
            if isinstance(operand, Arithmetic):
                _, operand_bits = operand._operand()
                bits = max(bits, operand_bits)
        _MP.prec = bits
        if any(map(_has_radius, operands)):
            return _in_balls(function, operands, bits)
        try:
            entries = [_to_mpmath(operand) for operand in operands]
        except TypeError:  # an operand is no number, so let Python try that operand's own method
            return NotImplemented
        if any(isinstance(x, list) for x in entries):
            return _plain_array(_broadcast(function, entries), operands, bits)
        return _plain(function(*entries), bits)


def _known_precision(x: Decimal, kind: str) -> int:
    """Return the largest precision that x's own digits can fill, in a format of the given kind."""
    _, figures, exponent = x.as_tuple()
    decimal_places = -int(exponent)
    if kind in ("f", "F"):
        return decimal_places
    if kind in ("e", "E"):  # this format's precision counts the figures after the first
        return len(figures) - 1
    return len(figures)


def _format_part(x: Decimal, sign: str, precision: str | None, kind: str) -> str:
    """Format a real or imaginary part as a float would be, but never pad it with unknown zeros.

    `sign`, `precision` and `kind` are the fields of a format: "+", "8" and "e" in "+.8e".
    """
    if not x.is_finite():
        return format(float(x), sign + kind)
    is_whole = not x or x.as_tuple().exponent == 0  # an integer's decimals are known to be zeros
    if precision is not None and not is_whole:
        shown = min(int(precision), _known_precision(x, kind))
        precision = str(max(0, shown))
    point = "" if precision is None else f".{precision}"
    text = format(x, sign + point + (kind or "g"))
    # A Decimal prints unlike a float in three ways.
    if kind in ("g", "G"):  # a float drops trailing zeros: 1.50 → 1.5, and 2.00 → 2
        text = re.sub(r"(\.\d*?[1-9])0+(?=$|[eE])|\.0+(?=$|[eE])", r"\1", text)
    if not x:  # a float's zero has the exponent 0
        text = re.sub(r"([eE]).*", r"\1+0", text)
    return re.sub(r"([eE][-+])(\d)$", r"\g<1>0\2", text)  # a float's exponent has two digits


def formatted(number: Any, spec: str) -> str:
    """Format a result, with the options of `format` for Python's complex numbers."""
    match = _SPEC.fullmatch(spec)
    if not match:
        raise ValueError(f"the format {spec!r} is not one for a number")
    align, sign, width, precision, kind = match.groups()
    if kind and not precision:
        precision = "6"  # Python's default
    x, bits = number._operand()
    if isinstance(x, list):
        return f"[{', '.join(format(entry, spec) for entry in number)}]"
    if hasattr(number, "re"):  # only a `Value` has `re` and `im`, its own decimal text
        real = Decimal(number.re)
        imaginary = Decimal(number.im)
    else:
        figures = mpmath.libmp.prec_to_dps(bits)
        real = Decimal(_MP.nstr(x.real, figures, strip_zeros=False))
        imaginary = Decimal(_MP.nstr(x.imag, figures, strip_zeros=False))
    text = _format_part(real, sign, precision, kind)
    if hasattr(x, "_mpc_"):
        text += _format_part(imaginary, "+", precision, kind) + "j"
    return format(text, f"{align or '>'}{width}")  # by default, numbers are aligned to the right
