"""Every combination of some values of a quantity's parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..errors import InputError
from ..numbers import grids, parameters
from .case import Case
from .conventions import branches
from .quantity import Quantity


@dataclass(frozen=True)
class Grid:
    """`axes` holds each parameter's exact values, in the order in which a case prints them."""

    entry: Quantity[Any]
    axes: Mapping[str, list[Any]]

    @classmethod
    def read(cls, entry: Quantity[Any], given: Mapping[str, Any]) -> Grid:
        """From lists and ranges, such as `0,1,2` and `0..0.99:0.01`."""
        axes = {}
        for name, raw in given.items():
            values = (
                [raw] if entry.reader(name) is parameters.polynomial else grids.expand(name, raw)
            )
            axes[name] = list(dict.fromkeys(entry.read(name, x) for x in values))
        return cls(entry, {name: axes[name] for name in entry.accepted if name in axes})

    @property
    def count(self) -> int:
        """How many combinations there are."""
        return math.prod(map(len, self.axes.values()))

    def points(self) -> Iterator[dict[str, Any]]:
        """Each combination, the last axis fastest."""
        return (
            dict(zip(self.axes, values, strict=True)) for values in product(*self.axes.values())
        )

    def cases(self) -> Iterator[Case]:
        """Those that exist, as with l ≥ |m|. Without `branch`, a pair gives both its curves."""
        refusal, found = None, False
        for point in self.points():
            for changes in [choice.changes for choice in branches(point)] or [{}]:
                try:
                    case = Case(self.entry.name, {**point, **changes})
                except InputError as error:
                    refusal = refusal or error
                else:
                    found = True
                    yield case
        if refusal and not found:
            raise refusal
