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
#: By the id of each part of an array: the value that holds the part, and its position there.
_Parents: TypeAlias = "dict[int, tuple[Value, int]]"
#: The position of a part that has no parent, since indexing has only just stacked it.
_NO_POSITION = -1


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
        self.quantity = quantity
        self.parameters = dict(parameters)
        self.digits = digits
        self.evidence = evidence
        #: The names of a vector's entries, if they have any.
        self.labels = tuple(labels)
        self._data = data
        self._is_real = is_real
        #: An array's "parts": its entries or rows, each as a `Value`. They are built on first use.
        self._parts: list[Value] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Give the attributes for a pickle, with a plain dictionary for each numeral."""
        return vars(self) | {"_data": mapped(vars, self._data)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore the attributes from a pickle, and rebuild each numeral."""

        def numeral(saved: Any) -> Numeral:
            # A pickle from kerrsp 0.4.0 holds the `Numeral` itself, in place of a dictionary.
            return Numeral(**saved) if isinstance(saved, dict) else saved

        vars(self).update(state, _data=mapped(numeral, state["_data"]))

    def _scalar(self) -> Numeral:
        """Return the numeral of a single number. Refuse an array."""
        if isinstance(self._data, list):
            raise TypeError(f"{self.quantity} is a list of numbers; index it first")
        return self._data

    def _entries(self) -> list[Value]:
        """List the entries of a vector, or the rows of a matrix. Refuse a single number."""
        if not isinstance(self._data, list):
            raise TypeError(f"this value of {self.quantity} is a single number")
        if self._parts is None:
            self._parts = [self._entry(item) for item in self._data]
        return self._parts

    def _entry(self, item: Numerals) -> Value:
        """Wrap an entry or a row as a `Value`.

        A number that was too small to resolve is stored as 0, with a bound `below` on its size. An
        entry or row that holds such a number, and otherwise only zeros, has no right digits.
        """
        entries = numerals.flatten(item)
        is_all_zero = not any(entry.re or entry.im for entry in entries)
        unresolved = is_all_zero and any(entry.below for entry in entries)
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

        numeral = self._scalar()
        if numeral.below:  # a 0 that stands for a number too small to resolve
            return mpmath.mpf(str(numeral.below))
        if numeral.size:  # a point of a waveform: its error is relative to the whole one's size
            return mpmath.mpf(str(numeral.size)) / 10**self.digits
        return abs(self) / 10**self.digits

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis, or () for a single number."""
        lengths = []
        item = self._data
        while isinstance(item, list):
            lengths.append(len(item))
            if not item:
                break
            item = item[0]
        return tuple(lengths) + self._empty_axes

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
        if not self.ndim:
            return self
        return [part.tolist() for part in self]

    def to_numpy(self) -> NDArray[Any]:
        """Convert to an array of doubles: real for a real quantity, and otherwise complex."""
        return self.__array__(float if self._is_real else complex)

    def to_mpmath(self) -> Any:
        """Convert to an `mpmath.mpc`, or lists of them, with every digit whatever `mp.dps` is."""
        import mpmath

        def convert(x: Numeral) -> Any:
            precision = bits(self.digits) + SPARE_BITS
            real = mpmath.libmp.from_str(str(x.re), precision, "n")  # "n" rounds to nearest
            imaginary = mpmath.libmp.from_str(str(x.im), precision, "n")
            return mpmath.mp.make_mpc((real, imaginary))

        return mapped(convert, self._data)

    def to_json(self) -> dict[str, Any]:
        """Return the object that `kerrsp eval --json` prints."""
        record = {
            "quantity": self.quantity,
            "parameters": self.parameters,
            "value": numerals.to_json(self._data),
            "digits": self.digits,
            "evidence": self.evidence,
        }
        if self.labels:
            record["labels"] = list(self.labels)
        if isinstance(self._data, Numeral) and self._data.below:  # a number too small to resolve
            record["error"] = numerals.text(self._data.below)
        if isinstance(self._data, Numeral) and self._data.size:  # a point of a waveform
            record["size"] = numerals.text(self._data.size)
        return record

    def _operand(self) -> tuple[Any, int]:
        """Return the entries as mpmath numbers, real if all are, and their precision in bits."""
        entries = self.to_mpmath()
        if not any(x.im for x in numerals.flatten(self._data)):
            entries = mapped(lambda x: x.real, entries)
        return entries, bits(self.digits) + SPARE_BITS

    def _errors(self) -> Any:
        return mapped(operator.attrgetter("error"), self.tolist())

    @property
    def _mpc_(self) -> Any:
        """Return mpmath's tuple for a complex number, by which `mpmath.exp(value)` reads the value.

        The attribute is hidden from FLINT, and from mpmath's operators and comparisons, so that
        they defer to this class's operators, which keep every digit. An array has no such tuple.
        """
        show_only_to_mpmath("_mpc_")
        hide_from_mpmath_operators("_mpc_", COMPARISONS)
        if isinstance(self._data, list):
            raise AttributeError("_mpc_")
        return self.to_mpmath()._mpc_

    @property
    def _mpmath_(self) -> Any:
        """Return the hook by which mpmath converts a real value, as in `mpmath.mpf(value)`.

        The attribute is hidden only from mpmath's operators and comparisons, so that they defer to
        this class's operators, which keep every digit. An array has no such hook.
        """
        hide_from_mpmath_operators("_mpmath_", COMPARISONS)
        if isinstance(self._data, list):
            raise AttributeError("_mpmath_")

        def convert(precision: int, rounding: str) -> Any:
            """Return the number with all its digits, whatever precision mpmath asks for."""
            number, _ = self._operand()
            return number

        return convert

    def _double(self, x: Numeral) -> complex:
        """Round a numeral to a Python complex. Refuse one that would become 0 or infinite."""
        double = complex(float(x.re), float(x.im))
        overflows = math.isinf(abs(double.real) + abs(double.imag))
        underflows = not double and (x.re or x.im)
        if overflows or underflows:
            raise OverflowError(f"{self.quantity} is outside the range of doubles; use to_mpmath()")
        return double

    def _doubles(self) -> NDArray[Any]:
        """Round the entries to an array of complex doubles."""
        import numpy

        array = numpy.array(mapped(self._double, self._data), complex)
        if not array.size:  # restore a shape such as (0, 3), which the nested list [] cannot show
            array = array.reshape(self.shape)
        return array

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        import numpy

        array = self._doubles()
        wants_real = dtype is not None and numpy.dtype(dtype).kind in "fiu"  # floats or integers
        if not wants_real:
            return array.astype(dtype or complex)
        if array.imag.any():
            raise TypeError(f"this value of {self.quantity} is complex")
        return array.real.astype(dtype)

    def __complex__(self) -> complex:
        return self._double(self._scalar())

    def __float__(self) -> float:
        if self._scalar().im:
            raise TypeError(f"this value of {self.quantity} is complex")
        return complex(self).real

    def __round__(self, places: int | None = None) -> float:
        return round(float(self), places)

    def __bool__(self) -> bool:
        if isinstance(self._data, list):
            return bool(self._data)
        return bool(self._data.re or self._data.im)

    def __len__(self) -> int:
        return len(self._entries())

    def __iter__(self) -> Iterator[Value]:
        return iter(self._entries())

    def _position(self, index: object) -> object:
        """Replace each label in an index by its position. A slice or a mask is left as it is."""
        if isinstance(index, list):
            return [self._position(item) for item in index]
        if isinstance(index, Integral) and type(index) is not bool:
            return int(index)
        if not isinstance(index, str):
            return index
        if not self.labels and self.ndim > 1:  # in an array of vectors, each vector has the labels
            return self[0]._position(index)
        if index not in self.labels:
            raise KeyError(f"{self.quantity} has no entry {index!r}, only {self.labels}")
        return self.labels.index(index)

    def _cells(self) -> tuple[NDArray[Any], _Parents]:
        """Put the entries, each as a `Value`, in a numpy array of objects that numpy can index.

        Where rows differ in length, the array holds those rows whole. Also return, by the id of
        each row and entry, the value that holds it and its position there.
        """
        import numpy

        shape: list[int] = []
        parents: _Parents = {}
        parts = [self]
        # Descend by one axis, for as long as all the parts are arrays of one length.
        while parts and all(part.ndim and len(part) == len(parts[0]) for part in parts):
            shape.append(len(parts[0]))
            children = []
            for part in parts:
                for position, child in enumerate(part):
                    parents[id(child)] = (part, position)
                    children.append(child)
            parts = children
        cells = numpy.fromiter(parts, object, len(parts)).reshape(shape)
        return cells, parents

    def _restacked(self, chosen: Value | list[Any], parents: _Parents) -> Value:
        """Stack nested lists of parts, chosen from `_cells`, into one `Value`.

        `parents` is the second result of `_cells`. Parts that all come from one vector keep that
        vector's parameters and labels.
        """
        if isinstance(chosen, Value):
            return chosen
        parts = [self._restacked(item, parents) for item in chosen]
        owners = []
        positions = []
        for part in parts:
            owner, position = parents.get(id(part), (self, _NO_POSITION))
            owners.append(owner)
            positions.append(position)
        has_one_owner = len({id(owner) for owner in owners}) == 1
        source = owners[0] if has_one_owner else self
        whole = stack(source, parts)
        if source.labels and _NO_POSITION not in positions:
            whole.labels = tuple(source.labels[position] for position in positions)
        return whole

    def _indexed_by_numpy(self, key: Any) -> Value:
        """Choose entries with a tuple of positions, slices, masks or lists, by numpy's rules."""
        cells, parents = self._cells()
        chosen = cells[key]
        if isinstance(chosen, Value):
            return chosen
        whole = self._restacked(chosen.tolist(), parents)
        # Nested lists end at an axis of length 0, so the lengths of any later axes are kept apart.
        whole._empty_axes = () if chosen.size else chosen.shape[whole.ndim :]
        return whole

    def _indexed_by_axes(self, indices: tuple[object, ...]) -> Value:
        """Choose entries with one index for each axis."""
        positions: tuple[Any, ...] = tuple(self._position(index) for index in indices)
        first = positions[0]
        rest: Any = positions[1:]
        if isinstance(first, int) and not isinstance(first, bool):
            return self[first][rest] if rest else self[first]
        rest_are_integers = rest and all(isinstance(position, int) for position in rest)
        if isinstance(first, slice) and rest_are_integers:  # a column, as in [:, 0]
            rows = self[first]
            if rows:  # the rows may differ in length, so each row is indexed by itself
                return stack(self, [row[rest] for row in rows])
        return self._indexed_by_numpy(positions)

    def __getitem__(self, index: slice | Index) -> Value:
        """Choose entries by position, slice, label, mask or list, as in numpy."""
        if type(index).__name__ in ("bool", "bool_"):  # of Python or numpy
            raise TypeError("a mask has a truth value for each entry, and this is only one")
        if isinstance(index, int) or not self.ndim:
            # For a single number, `_entries` raises the TypeError that refuses any index.
            return self._entries()[index]  # type: ignore[index]
        if isinstance(index, str) and self.ndim > 1:
            raise KeyError(f"{self.quantity} is an array; its entries are at [..., {index!r}]")
        if not isinstance(index, tuple):
            return self._indexed_by_axes((index,))
        return self._indexed_by_axes(index or (...,))  # an empty tuple chooses everything

    def __eq__(self, other: object) -> Any:
        """Compare two single values, or an array with an array value or a list, to one truth value.

        Any other comparison, such as of an array with a number, goes entry by entry as in numpy.
        """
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
        """Hash the entries as doubles, so that a number has the hash of a float that it equals."""
        doubles = [complex(float(x.re), float(x.im)) for x in numerals.flatten(self._data)]
        if isinstance(self._data, list):
            return hash(tuple(doubles))
        return hash(doubles[0])

    def __str__(self) -> str:
        return numerals.to_text(self._data)

    def _brief(self, size: int) -> str:
        """Format as `str` does, but elide a long array. `size` is that of the outermost array."""
        if not self.ndim:
            return str(self._data)
        return elided(self._entries(), size, lambda part: part._brief(size))

    def __repr__(self) -> str:
        shown = self._brief(self.size)
        if self.labels:
            pairs = zip(self.labels, self, strict=True)
            entries = [f"{label}: {entry}" for label, entry in pairs]
            shown = f"[{', '.join(entries)}]"
        about = f"{self.digits} digits"
        if "..." in shown:  # entries were elided
            about = f"shape {self.shape}, {about}"
        single = None if self.ndim else self._scalar()
        if single and single.below:  # a number too small to resolve
            about = f"within {numerals.text(single.below)}"
        if single and single.size:  # a point of a waveform
            about += f" of the size {numerals.text(single.size)}"
        return f"<{self.quantity} = {shown} ({about}, {self.evidence})>"


def stack(like: Value, parts: list[Value]) -> Value:
    """Stack values into an array, which has the weakest evidence among them.

    Its name and parameters are those of `like`, but a parameter that varies comes from the parts.
    """
    parameters = dict(like.parameters)
    for name, given in like.parameters.items():
        if isinstance(given, list):  # a list marks a parameter that varies
            parameters[name] = [part.parameters.get(name) for part in parts]
    # The maximum passes over any part that is too small to resolve, and so has 0 digits.
    digits = max((part.digits for part in parts), default=like.digits)
    evidence = weakest(part.evidence for part in parts)
    is_real = all(part._is_real for part in parts) if parts else like._is_real
    entries = [data(part) for part in parts]
    whole = Value(like.quantity, parameters, entries, digits, evidence, is_real=is_real)
    whole._parts = parts
    return whole


def data(value: Value) -> Numerals:
    """Return the numerals inside a value."""
    return value._data
