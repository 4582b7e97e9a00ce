"""A result: decimal digits, how many of them are right, and the evidence for that."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import numerals
from .arithmetic import Arithmetic, hide_from_mpmath_operators
from .numerals import Numeral, Numerals
from .precision import bits, mapped

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

#: Binary numbers get this many bits beyond the digits, so that converting adds no error that shows.
SPARE_BITS = 24
Index = SupportsIndex | slice | str


class Value(Arithmetic):
    """A number, vector or matrix with an error of at most 10^-digits times its modulus.

    For a vector or matrix the modulus is that of the largest entry. Index it to get its entries,
    each with its own bound. `evidence` is "enclosed" if a ball proves the bound, and "converged" if
    a truncation was refined until it settled.

    It works as a number with Python, numpy and mpmath. Arithmetic keeps every digit, and gives
    mpmath numbers that claim no evidence. `re` and `im` are text; `real` and `imag` are numbers.
    """

    def __init__(
        self,
        quantity: str,
        parameters: Mapping[str, Any],
        data: Numerals,
        digits: int,
        evidence: str,
        labels: Sequence[str] = (),
    ) -> None:
        self.quantity, self.parameters = quantity, dict(parameters)
        self.digits, self.evidence = digits, evidence
        #: The names of a vector's entries, if they have any.
        self.labels = tuple(labels)
        self._data = data
        self._parts: list[Value] | None = None

    def _scalar(self) -> Numeral:
        if isinstance(self._data, list):
            raise TypeError(f"{self.quantity} is a list of numbers; index it first")
        return self._data

    def _entries(self) -> list[Value]:
        if not isinstance(self._data, list):
            raise TypeError(f"this value of {self.quantity} is a single number")
        if self._parts is None:
            self._parts = [self._entry(item) for item in self._data]
        return self._parts

    def _entry(self, item: Numerals) -> Value:
        """A part that holds nothing but unresolved zeros has no right digits of its own."""
        entries = numerals.flatten(item)
        unresolved = any(x.below for x in entries) and not any(x.re or x.im for x in entries)
        digits = 0 if unresolved else self.digits
        return Value(self.quantity, self.parameters, item, digits, self.evidence)

    @property
    def re(self) -> str:
        """The real part as decimal text."""
        return numerals.text(self._scalar().re)

    @property
    def im(self) -> str:
        """The imaginary part as decimal text."""
        return numerals.text(self._scalar().im)

    @property
    def error(self) -> Any:
        """A bound on the absolute error of a single number, as an `mpmath.mpf`."""
        import mpmath

        if below := self._scalar().below:
            return mpmath.mpf(str(below))
        return abs(self) / 10**self.digits

    @property
    def shape(self) -> tuple[int, ...]:
        """As for a numpy array: () for a single number."""
        found, item = [], self._data
        while isinstance(item, list):
            found.append(len(item))
            item = item[0] if item else numerals.NAN
        return tuple(found)

    def to_mpmath(self) -> Any:
        """An `mpmath.mpc`, or lists of them, holding every digit whatever `mp.dps` is."""
        import mpmath

        def convert(x: Numeral) -> Any:
            precision = bits(self.digits) + SPARE_BITS
            parts = (mpmath.libmp.from_str(str(part), precision, "n") for part in (x.re, x.im))
            return mpmath.mp.make_mpc(tuple(parts))

        return mapped(convert, self._data)

    def to_json(self) -> dict[str, Any]:
        """What `kerrsp eval --json` prints."""
        found = {
            "quantity": self.quantity,
            "parameters": self.parameters,
            "value": numerals.to_json(self._data),
            "digits": self.digits,
            "evidence": self.evidence,
        }
        if self.labels:
            found["labels"] = list(self.labels)
        if isinstance(self._data, Numeral) and self._data.below:
            found["error"] = numerals.text(self._data.below)
        return found

    def _operand(self) -> tuple[Any, int]:
        entries = self.to_mpmath()
        if not any(x.im for x in numerals.flatten(self._data)):
            entries = mapped(lambda x: x.real, entries)
        return entries, bits(self.digits) + SPARE_BITS

    @property
    def _mpc_(self) -> Any:  # lets mpmath take a value wherever it takes a complex number
        hide_from_mpmath_operators("_mpc_")
        if isinstance(self._data, list):
            raise AttributeError("_mpc_")
        return self.to_mpmath()._mpc_

    @property
    def _mpmath_(self) -> Any:  # and a real one wherever it takes a real number
        hide_from_mpmath_operators("_mpmath_")
        if isinstance(self._data, list):
            raise AttributeError("_mpmath_")
        return lambda precision, rounding: self._operand()[0]

    def _double(self, x: Numeral) -> complex:
        result = complex(float(x.re), float(x.im))
        if math.isinf(abs(result.real) + abs(result.imag)) or (not result and (x.re or x.im)):
            raise OverflowError(f"{self.quantity} is outside the range of doubles; use to_mpmath()")
        return result

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        import numpy

        found = numpy.array(mapped(self._double, self._data), complex)
        if dtype is None or numpy.dtype(dtype).kind not in "fiu":
            return found.astype(dtype or complex)
        if found.imag.any():
            raise TypeError(f"this value of {self.quantity} is complex")
        return found.real.astype(dtype)

    def __complex__(self) -> complex:
        return self._double(self._scalar())

    def __float__(self) -> float:
        if self._scalar().im:
            raise TypeError(f"this value of {self.quantity} is complex")
        return complex(self).real

    def __round__(self, places: int | None = None) -> float:
        return round(float(self), places)

    def __bool__(self) -> bool:
        return bool(self._data if isinstance(self._data, list) else self._data.re or self._data.im)

    def __len__(self) -> int:
        return len(self._entries())

    def __iter__(self) -> Iterator[Value]:
        return iter(self._entries())

    @overload
    def __getitem__(self, index: slice) -> list[Value]: ...
    @overload
    def __getitem__(self, index: SupportsIndex | str | tuple[Index, ...]) -> Value: ...
    def __getitem__(self, index: Index | tuple[Index, ...]) -> Value | list[Value]:
        """An entry by position or label, or as `G[0, 1]` and `G[:, 0]`. A bare slice is a list."""
        if isinstance(index, slice):
            return self._entries()[index]
        first, *rest = index if isinstance(index, tuple) else (index,)
        if isinstance(first, slice):
            parts = [part[tuple(rest)] if rest else part for part in self._entries()[first]]
            digits = max((part.digits for part in parts), default=self.digits)
            return stack(self.quantity, self.parameters, parts, digits)
        if isinstance(first, str):
            if first not in self.labels:
                raise KeyError(f"{self.quantity} has no entry {first!r}, only {self.labels}")
            first = self.labels.index(first)
        part = self._entries()[first]
        return part[tuple(rest)] if rest else part

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Value):
            return self._data == other._data
        if isinstance(other, list) and isinstance(self._data, list):
            return self._entries() == other
        from .plain import apply

        return apply(operator.eq, self, other)

    def __hash__(self) -> int:
        doubles = [complex(float(x.re), float(x.im)) for x in numerals.flatten(self._data)]
        return hash(tuple(doubles) if isinstance(self._data, list) else doubles[0])

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]" if isinstance(self._data, list) else str(self._data)

    def __repr__(self) -> str:
        shown, about = str(self), f"{self.digits} digits"
        if self.labels:
            entries = zip(self.labels, self, strict=True)
            shown = f"[{', '.join(f'{label}: {entry}' for label, entry in entries)}]"
        if isinstance(self._data, Numeral) and self._data.below:
            about = f"within {numerals.text(self._data.below)}"
        return f"<{self.quantity} = {shown} ({about}, {self.evidence})>"


def stack(quantity: str, parameters: Mapping[str, Any], parts: list[Value], digits: int) -> Value:
    """One array of values. Each keeps its own evidence, and the whole has the weakest."""
    evidence = "enclosed" if all(part.evidence == "enclosed" for part in parts) else "converged"
    whole = Value(quantity, parameters, [part._data for part in parts], digits, evidence)
    whole._parts = parts
    return whole


def data(value: Value) -> Numerals:
    """The numerals inside a value."""
    return value._data
