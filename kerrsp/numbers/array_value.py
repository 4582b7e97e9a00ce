"""The `Value` of a large array, which makes its entries only when they are asked for."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Protocol

import numpy
from numpy.typing import NDArray

from .evidence import Evidence
from .numerals import Numerals
from .value import Value, data, stack


class Entries(Protocol):
    """The single numbers of an array, each known by its position in the flattened array."""

    #: A value with no entries. It has the name, the digits, and a list for each varying parameter.
    template: Value
    is_real: NDArray[Any]
    is_enclosed: NDArray[Any]

    def value(self, position: int) -> Value:
        """Build one entry."""

    def doubles(self, positions: NDArray[Any]) -> NDArray[Any]:
        """Round some entries to complex doubles, or raise as `complex` would."""

    def spelt(self, name: str, positions: NDArray[Any]) -> Any:
        """Spell a varying parameter at some entries, in nested lists."""


class ArrayValue(Value):
    """A `Value` that holds arrays. Whatever it does not override builds every entry first."""

    def __init__(self, entries: Entries, positions: NDArray[Any]) -> None:
        """Take the entries at `positions`, which has the array's shape and is not empty."""
        self._source = entries
        self._positions = positions
        self.quantity = entries.template.quantity
        self.digits = entries.template.digits
        self.evidence: Evidence = (
            "enclosed" if entries.is_enclosed[positions].all() else "converged"
        )
        self.labels = ()
        self._is_real = bool(entries.is_real[positions].all())

    @cached_property
    def parameters(self) -> dict[str, Any]:  # type: ignore[override]
        """Spell the parameters, with nested lists for those that vary."""
        spelt = dict(self._source.template.parameters)
        for name, given in spelt.items():
            if isinstance(given, list):
                spelt[name] = self._source.spelt(name, self._positions)
        return spelt

    @cached_property
    def _parts(self) -> list[Value]:  # type: ignore[override]
        return list(self)

    @cached_property
    def _data(self) -> Numerals:  # type: ignore[override]
        return [data(part) for part in self]

    def _whole(self) -> Value:
        """Build the plain `Value` of the same entries."""
        parts = [part._whole() if isinstance(part, ArrayValue) else part for part in self]
        return stack(self._source.template, parts)

    def __reduce_ex__(self, protocol: object) -> Any:
        """Pickle the plain `Value`, so that the stored form is the same for any array."""
        return copy.copy, (self._whole(),)

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis."""
        return tuple(self._positions.shape)

    @property
    def size(self) -> int:
        """Return the number of entries, over all axes."""
        return self._positions.size

    def _doubles(self) -> NDArray[Any]:
        return self._source.doubles(self._positions)

    def _entries(self) -> Any:
        """Stand for the list of entries, which this can be indexed and measured as."""
        return self

    def __eq__(self, other: object) -> Any:
        if isinstance(other, list):
            return self._parts == other
        return super().__eq__(other)

    __hash__ = Value.__hash__

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Value]:
        return map(self._at, self._positions)

    def _at(self, positions: Any) -> Value:
        """Give one entry, or the array of those at some positions."""
        if positions.ndim:
            return ArrayValue(self._source, positions)
        return self._source.value(int(positions))

    def __getitem__(self, index: Any) -> Value:
        """Choose entries by position, slice, mask or list, as in numpy."""
        axes = index if isinstance(index, tuple) else (index,)
        is_refused = any(isinstance(x, (str, bool, numpy.bool_)) for x in axes)
        is_refused |= sum(isinstance(x, int) for x in axes) > self.ndim
        if is_refused or not self._positions[index].size:  # the plain value has the answer to these
            return self._whole()[index]
        return self._at(self._positions[index])
