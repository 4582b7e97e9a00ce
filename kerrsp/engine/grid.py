"""A grid: every combination of some parameters' values. Each point gives a case or a refusal."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from ..errors import InputError
from ..numbers import grids, parameters
from ..numbers.exact import Exact
from ..numbers.parameters import ExactValue
from .case import Case, spelt
from .labels import OVERTONE, PAIR, leaves_branch_open
from .parameter import NoSuchCase, Values
from .quantity import Quantity

#: A grid is refused at once if it has fewer candidate cases than this, and none of them exists.
TRIED = 20_000


class Refusal(NamedTuple):
    """The reason that a point of a grid gives no case."""

    quantity: str
    #: The parameters, spelt as a case would print them.
    parameters: dict[str, int | str]
    kind: Literal["no such case", "outside the domain"]
    reason: str

    def __str__(self) -> str:
        words = " ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"{self.quantity} {words}: {self.kind}: {self.reason}"


def case_at(quantity: Quantity, point: Values) -> Case | Refusal:
    """Build a quantity's case at one point of a grid, or a refusal that says why there is none."""
    own = {name: point[name] for name in quantity.taken_from(point)}
    try:
        return Case(quantity, own)
    except NoSuchCase as error:
        return Refusal(quantity.name, spelt(own), "no such case", str(error))
    except InputError as error:
        return Refusal(quantity.name, spelt(own), "outside the domain", str(error))


def read_axis(quantity: Quantity, name: str, raw: object) -> list[ExactValue]:
    """Read a list or range into exact values, and refuse any value past the parameter's limits."""
    if name not in quantity.accepted:  # the source of a substitute
        found: list[ExactValue] = [parameters.exact(name, x) for x in grids.expand(name, raw)]
        for other in quantity.substitutes_in([name]):  # a mere alias has its parameter's limits
            found = [*map(quantity.accepted[other].read, found)]
        return found
    parameter = quantity.accepted[name]
    values = [raw] if parameter.kind == "polynomial" else grids.expand(name, raw)
    return [*map(parameter.read, values)]


def _distinct_axis(quantity: Quantity, name: str, raw: object) -> tuple[Sequence[ExactValue], int]:
    """Read an axis's distinct values, and count its repeats. A long range stays unexpanded."""
    parameter = quantity.accepted.get(name)
    if parameter and parameter.kind in ("real", "complex") and (steps := grids.as_steps(name, raw)):
        with suppress(InputError):  # or else the first value past the limits is named below
            _ = parameter.read(steps[0]), parameter.read(steps[-1])
            return replace(steps, convert=Exact if parameter.kind == "complex" else Fraction), 0
    values = read_axis(quantity, name, raw)
    distinct = list(dict.fromkeys(values))
    return distinct, len(values) - len(distinct)


def _combinations(axes: Sequence[tuple[str, Sequence[ExactValue]]]) -> Iterator[Values]:
    """Yield every combination of the axes' values. `itertools.product` would copy each axis."""
    if not axes:
        yield {}
        return
    *earlier, (name, values) = axes
    for point in _combinations(earlier):
        for value in values:
            yield {**point, name: value}


class Grid:
    """The points at which some quantities are wanted. Each quantity takes the axes that it has."""

    def __init__(self, quantities: Sequence[Quantity], given: Values) -> None:
        """Read the axes from `given`: lists and ranges, such as `0,1,2` and `0..0.99:0.01`."""
        self.quantities = quantities
        #: Each parameter's distinct values, in the order in which a case prints them.
        self.axes: dict[str, Sequence[ExactValue]] = {}
        repeats = {}
        for name in given:
            if not any(name in quantity.taken_from(given) for quantity in quantities):
                quantities[0].parameter(name)
                quantities[0].check_names(given)
        for quantity in quantities:
            for name in quantity.taken_from(given):
                self.axes[name], repeats[name] = _distinct_axis(quantity, name, given[name])
            quantity.check_names(quantity.taken_from(given))
        #: Notes for the user on how the grid was read.
        self.notes = [
            f"{n} repeated value(s) of {x} are taken once." for x, n in repeats.items() if n
        ]
        self.combinations = math.prod(map(len, self.axes.values()))

    @cached_property
    def has_pairs(self) -> bool:
        """Tell whether some combination names the n = 8 pair of curves, and so gives two points."""
        if "branch" in self.axes or PAIR not in self.axes.get("n", ()):
            return False
        of_modes = any(x.accepted.get("n") is OVERTONE for x in self.quantities)
        return of_modes and any(map(leaves_branch_open, self._combine("s", "l", "m", "n", "a")))

    @property
    def names(self) -> list[str]:
        """List the names of the parameters that a point may have."""
        names = list(self.axes)
        if self.has_pairs:
            names.insert(names.index("n") + 1, "branch")
        return names

    @cached_property
    def count(self) -> int:
        """Count the points. An n = 8 pair with no branch counts twice."""
        return sum(1 for _ in self.points()) if self.has_pairs else self.combinations

    def _combine(self, *names: str) -> Iterator[Values]:
        return _combinations([(name, self.axes[name]) for name in names if name in self.axes])

    def points(self) -> Iterator[Values]:
        """Yield each point, last axis fastest. Without `branch`, a pair gives both its curves."""
        for point in self._combine(*self.axes):
            if self.has_pairs and leaves_branch_open(point):
                yield from ({**point, "branch": branch} for branch in (0, 1))
            else:
                yield point

    def cases(self) -> Iterator[Case | Refusal]:
        """Yield the case, or the refusal, of each quantity at each point."""
        return (case_at(x, point) for point in self.points() for x in self.quantities)

    def check_not_empty(self) -> None:
        """Refuse, before any work, a grid that holds no case at all."""
        reasons = []
        for found in islice(self.cases(), TRIED):
            if isinstance(found, Case):
                return
            reasons.append(found.reason)
        if len(reasons) < TRIED:
            raise InputError(reasons[0])
