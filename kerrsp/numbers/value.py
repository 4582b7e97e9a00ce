"""A result: decimal digits, how many of them are right, and the evidence for that."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

from ..naming import exported
from . import numerals
from .arithmetic import (
    COMPARISONS,
    Arithmetic,
    elided,
    hide_from_mpmath_operators,
    show_only_to_mpmath,
)
from .evidence import Evidence, weakest
from .numerals import Numeral, Numerals
from .precision import bits, mapped

if TYPE_CHECKING:
    from types import EllipsisType

    from numpy.typing import DTypeLike, NDArray

#: Binary numbers get this many bits beyond the digits, so that converting adds no error that shows.
SPARE_BITS = 24
Index: TypeAlias = "SupportsIndex | str | Sequence[object] | NDArray[Any] | EllipsisType | None"


@exported
class Value(Arithmetic):
    """A number, vector or matrix with an error of at most 10^-digits times its modulus.

    For a vector or matrix the modulus is that of the largest entry. Index it to get its entries,
    each with its own bound. `evidence` is "enclosed" if a ball proves the bound, and "converged" if
    a truncation was refined until it settled.

    It works as a number with Python, numpy and mpmath. Arithmetic keeps every digit, and gives
    mpmath numbers that claim no evidence. `re` and `im` are text; `real` and `imag` are numbers.
    """

    #: Whether the quantity is real at this value's parameters, so that `to_numpy` gives floats.
    _is_real = False
    #: The lengths of an empty array's further axes, which its data cannot show.
    _empty_axes: tuple[int, ...] = ()

    def __init__(
        self,
        quantity: str,
        parameters: Mapping[str, Any],
        data: Numerals,
        digits: int,
        evidence: Evidence,
        labels: Sequence[str] = (),
        is_real: bool = False,
    ) -> None:
        self.quantity, self.parameters = quantity, dict(parameters)
        self.digits, self.evidence = digits, evidence
        #: The names of a vector's entries, if they have any.
        self.labels = tuple(labels)
        self._data, self._is_real = data, is_real
        self._parts: list[Value] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Give the attributes for a pickle, with a plain dictionary for each numeral."""
        return vars(self) | {"_data": mapped(vars, self._data)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        def numeral(saved: Any) -> Numeral:
            return Numeral(**saved) if isinstance(saved, dict) else saved  # 0.4.0 saved it whole

        vars(self).update(state, _data=mapped(numeral, state["_data"]))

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
        """Wrap an entry or a row as a `Value`, with 0 digits if it is all unresolved zeros."""
        entries = numerals.flatten(item)
        unresolved = any(x.below for x in entries) and not any(x.re or x.im for x in entries)
        digits = 0 if unresolved else self.digits
        return Value(self.quantity, self.parameters, item, digits, self.evidence, (), self._is_real)

    @property
    def re(self) -> str:
        """Return the real part as decimal text."""
        return numerals.text(self._scalar().re)

    @property
    def im(self) -> str:
        """Return the imaginary part as decimal text."""
        return numerals.text(self._scalar().im)

    @property
    def error(self) -> Any:
        """Bound the absolute error of a single number, as an `mpmath.mpf`."""
        import mpmath

        if below := self._scalar().below:
            return mpmath.mpf(str(below))
        size = self._scalar().size
        return (mpmath.mpf(str(size)) if size else abs(self)) / 10**self.digits

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis, or () for a single number."""
        found, item = [], self._data
        while isinstance(item, list):
            found.append(len(item))
            item = item[0] if item else numerals.NAN
        return (*found, *self._empty_axes)

    @property
    def ndim(self) -> int:
        """Return the number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """Return the number of entries, over all axes."""
        return len(numerals.flatten(self._data))

    def tolist(self) -> Any:
        """Return the entries in nested lists. Each is a `Value`, with its digits and evidence."""
        return [part.tolist() for part in self] if isinstance(self._data, list) else self

    def to_numpy(self) -> NDArray[Any]:
        """Convert to an array of doubles: real for a real quantity, and otherwise complex."""
        return self.__array__(float if self._is_real else complex)

    def to_mpmath(self) -> Any:
        """Convert to an `mpmath.mpc`, or lists of them, with every digit whatever `mp.dps` is."""
        import mpmath

        def convert(x: Numeral) -> Any:
            precision = bits(self.digits) + SPARE_BITS
            parts = (mpmath.libmp.from_str(str(part), precision, "n") for part in (x.re, x.im))
            return mpmath.mp.make_mpc(tuple(parts))

        return mapped(convert, self._data)

    def to_json(self) -> dict[str, Any]:
        """Return the object that `kerrsp eval --json` prints."""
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
        if isinstance(self._data, Numeral) and self._data.size:
            found["size"] = numerals.text(self._data.size)
        return found

    def _operand(self) -> tuple[Any, int]:
        entries = self.to_mpmath()
        if not any(x.im for x in numerals.flatten(self._data)):
            entries = mapped(lambda x: x.real, entries)
        return entries, bits(self.digits) + SPARE_BITS

    def _errors(self) -> Any:
        return mapped(operator.attrgetter("error"), self.tolist())

    @property
    def _mpc_(self) -> Any:  # lets mpmath take a value wherever it takes a complex number
        show_only_to_mpmath("_mpc_")
        hide_from_mpmath_operators("_mpc_", COMPARISONS)
        if isinstance(self._data, list):
            raise AttributeError("_mpc_")
        return self.to_mpmath()._mpc_

    @property
    def _mpmath_(self) -> Any:  # lets mpmath take a real value wherever it takes a real number
        hide_from_mpmath_operators("_mpmath_", COMPARISONS)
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
        found = found if found.size else found.reshape(self.shape)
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

    def _position(self, index: object) -> object:
        """Replace each label in an index by its position in the labelled vector."""
        if isinstance(index, list):
            return [*map(self._position, index)]
        if not isinstance(index, str):
            return int(index) if isinstance(index, Integral) and type(index) is not bool else index
        if not self.labels and self.ndim > 1:
            return self[0]._position(index)
        if index not in self.labels:
            raise KeyError(f"{self.quantity} has no entry {index!r}, only {self.labels}")
        return self.labels.index(index)

    def _cells(self) -> tuple[NDArray[Any], dict[int, tuple[Value, int]]]:
        """Put the parts in a numpy array of objects, nested as deep as they have equal lengths.

        Also return, by the id of each part, the value that holds the part and its position there.
        """
        import numpy

        shape, parts, homes = list[int](), [self], dict[int, tuple[Value, int]]()
        while parts and all(x.ndim and len(x) == len(parts[0]) for x in parts):
            shape.append(len(parts[0]))
            homes |= {id(entry): (part, k) for part in parts for k, entry in enumerate(part)}
            parts = [entry for part in parts for entry in part]
        return numpy.fromiter(parts, object, len(parts)).reshape(shape), homes

    def _restacked(self, chosen: Value | list[Any], homes: dict[int, tuple[Value, int]]) -> Value:
        """Stack nested lists of parts. Parts of one vector keep its parameters and labels."""
        if isinstance(chosen, Value):
            return chosen
        parts = [self._restacked(x, homes) for x in chosen]
        found = [homes.get(id(part), (self, -1)) for part in parts]
        home = found[0][0] if len({id(x) for x, _ in found}) == 1 else self
        whole = stack(home, parts)
        if home.labels and all(k >= 0 for _, k in found):
            whole.labels = tuple(home.labels[k] for _, k in found)
        return whole

    def __getitem__(self, index: slice | Index) -> Value:
        """Choose entries by position, slice, label, mask or list, as in numpy."""
        if type(index).__name__ in ("bool", "bool_"):
            raise TypeError("a mask has a truth value for each entry, and this is only one")
        if isinstance(index, int) or not self.ndim:
            return self._entries()[index]  # type: ignore[index]  # a single number raises
        if isinstance(index, str) and self.ndim > 1:
            raise KeyError(f"{self.quantity} is an array; its entries are at [..., {index!r}]")
        indices = (index or (...,)) if isinstance(index, tuple) else (index,)
        first, *rest = map(self._position, indices)
        if isinstance(first, int) and not isinstance(first, bool):
            return self[first][tuple(rest)] if rest else self[first]
        by_row = isinstance(first, slice) and rest and all(isinstance(x, int) for x in rest)
        if by_row and (rows := self[first]):  # type: ignore[index]  # they may be ragged
            return stack(self, [row[tuple(rest)] for row in rows])
        cells, homes = self._cells()
        key: Any = (first, *rest)
        if isinstance(chosen := cells[key], Value):
            return chosen
        found = self._restacked(chosen.tolist(), homes)
        found._empty_axes = () if chosen.size else chosen.shape[found.ndim :]
        return found

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Value) and bool(self.ndim) == bool(other.ndim):
            return self._data == other._data
        if isinstance(other, list) and isinstance(self._data, list):
            return self._entries() == other
        return self._apply(operator.eq, self, other)

    def _apply(self, function: Callable[..., Any], *operands: object) -> Any:
        from .plain import apply

        return apply(function, *operands)

    def __format__(self, spec: str) -> str:
        from .plain import formatted

        return formatted(self, spec) if spec else str(self)

    def __hash__(self) -> int:
        doubles = [complex(float(x.re), float(x.im)) for x in numerals.flatten(self._data)]
        return hash(tuple(doubles) if isinstance(self._data, list) else doubles[0])

    def __str__(self) -> str:
        return numerals.to_text(self._data)

    def _brief(self, size: int) -> str:
        """Format as `str` does, but with only the ends of a long array."""
        if not isinstance(self._data, list):
            return str(self._data)
        return elided(self._entries(), size, lambda part: part._brief(size))

    def __repr__(self) -> str:
        shown, about = self._brief(self.size), f"{self.digits} digits"
        if self.labels:
            entries = zip(self.labels, self, strict=True)
            shown = f"[{', '.join(f'{label}: {entry}' for label, entry in entries)}]"
        if "..." in shown:
            about = f"shape {self.shape}, {about}"
        if isinstance(self._data, Numeral) and self._data.below:
            about = f"within {numerals.text(self._data.below)}"
        if isinstance(self._data, Numeral) and self._data.size:
            about += f" of the size {numerals.text(self._data.size)}"
        return f"<{self.quantity} = {shown} ({about}, {self.evidence})>"


def stack(like: Value, parts: list[Value]) -> Value:
    """Stack values into an array, which has the weakest evidence among them.

    Its name and parameters are those of `like`, but a parameter that varies comes from the parts.
    """
    parameters = {
        name: [part.parameters.get(name) for part in parts] if isinstance(given, list) else given
        for name, given in like.parameters.items()
    }
    digits = max((part.digits for part in parts), default=like.digits)
    evidence = weakest(part.evidence for part in parts)
    is_real = all(part._is_real for part in parts or [like])
    whole = Value(like.quantity, parameters, [*map(data, parts)], digits, evidence, (), is_real)
    whole._parts = parts
    return whole


def data(value: Value) -> Numerals:
    """Return the numerals inside a value."""
    return value._data
