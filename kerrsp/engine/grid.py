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
MOST_TRIED = 20_000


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
    if name not in quantity.accepted:  # a parameter follows from this name, as c from a and omega
        values: list[ExactValue] = [
            parameters.exact(name, entry) for entry in grids.expand(name, raw)
        ]
        # If this name alone gives a parameter, as gamma gives c, that parameter's limits apply.
        for aliased in quantity.substitutes_in([name]):
            values = [quantity.accepted[aliased].read(value) for value in values]
        return values
    parameter = quantity.accepted[name]
    if parameter.kind == "polynomial":  # its list of coefficients is one value
        return [parameter.read(raw)]
    return [parameter.read(entry) for entry in grids.expand(name, raw)]


def _distinct_axis(quantity: Quantity, name: str, raw: object) -> tuple[Sequence[ExactValue], int]:
    """Read an axis. Return its distinct values, and the number of repeats that were dropped.

    A range of a real or complex parameter, with a step, is returned as `Steps`, to save memory.
    """
    parameter = quantity.accepted.get(name)
    if parameter and parameter.kind in ("real", "complex"):
        steps = grids.as_steps(name, raw)
        if steps:
            # A range lies within the limits if both its ends do. If they do not, `read_axis`
            # names the first value that is past them.
            with suppress(InputError):
                parameter.read(steps[0])
                parameter.read(steps[-1])
                convert = Exact if parameter.kind == "complex" else Fraction
                repeats = 0  # a range holds no value twice
                return replace(steps, convert=convert), repeats
    values = read_axis(quantity, name, raw)
    distinct = list(dict.fromkeys(values))
    return distinct, len(values) - len(distinct)


def _combinations(axes: Sequence[tuple[str, Sequence[ExactValue]]]) -> Iterator[Values]:
    """Yield every combination of the axes' values. `itertools.product` would copy each axis."""
    if not axes:
        yield {}
        return
    name, values = axes[-1]
    for point in _combinations(axes[:-1]):
        for value in values:
            yield {**point, name: value}


class Grid:
    """The points at which some quantities are wanted. Each quantity takes the axes that it has."""

    def __init__(self, quantities: Sequence[Quantity], given: Values) -> None:
        """Read the axes from `given`: lists and ranges, such as `0,1,2` and `0..0.99:0.01`."""
        self.quantities = quantities
        #: Each parameter's distinct values, in the order in which a case prints them.
        self.axes: dict[str, Sequence[ExactValue]] = {}
        for name in given:
            if not any(name in quantity.taken_from(given) for quantity in quantities):
                # No quantity takes this name, so let the first one say what is wrong with it.
                quantities[0].parameter(name)
                quantities[0].check_names(given)
        repeats = {}
        for quantity in quantities:
            for name in quantity.taken_from(given):
                self.axes[name], repeats[name] = _distinct_axis(quantity, name, given[name])
            quantity.check_names(quantity.taken_from(given))
        #: Notes for the user on how the grid was read.
        self.notes = [
            f"{count} repeated value(s) of {name} are taken once."
            for name, count in repeats.items()
            if count
        ]
        #: The number of combinations of the axes' values. `count` adds the pairs' second curves.
        self.combinations = math.prod(map(len, self.axes.values()))

    @cached_property
    def has_pairs(self) -> bool:
        """Tell whether some combination names the n = 8 pair of curves, and so gives two points.

        None does if the user gave "branch", which chooses between the two curves.
        """
        if "branch" in self.axes or PAIR not in self.axes.get("n", ()):
            return False
        if not any(quantity.accepted.get("n") is OVERTONE for quantity in self.quantities):
            return False  # these quantities use the name n for something other than the overtone
        modes = self._combine("s", "l", "m", "n", "a")
        return any(leaves_branch_open(mode) for mode in modes)

    @property
    def names(self) -> list[str]:
        """List the names of the parameters that a point may have."""
        names = list(self.axes)
        if self.has_pairs:  # `points` then adds "branch", to tell the n = 8 pair's curves apart
            names.insert(names.index("n") + 1, "branch")
        return names

    @cached_property
    def count(self) -> int:
        """Count the points. An n = 8 pair with no branch counts twice."""
        if self.has_pairs:
            return sum(1 for _ in self.points())
        return self.combinations

    def _combine(self, *names: str) -> Iterator[Values]:
        """Yield every combination of the named axes, and skip a name that is no axis."""
        axes = [(name, self.axes[name]) for name in names if name in self.axes]
        return _combinations(axes)

    def points(self) -> Iterator[Values]:
        """Yield each point, with the last axis varying fastest.

        A point that names the n = 8 pair of curves, but no branch, is yielded once for each branch.
        """
        for point in self._combine(*self.axes):
            if self.has_pairs and leaves_branch_open(point):
                yield {**point, "branch": 0}
                yield {**point, "branch": 1}
            else:
                yield point

    def cases(self) -> Iterator[Case | Refusal]:
        """Yield the case, or the refusal, of each quantity at each point."""
        for point in self.points():
            for quantity in self.quantities:
                yield case_at(quantity, point)

    def check_not_empty(self) -> None:
        """Refuse, before any work, a grid that holds no case at all."""
        reasons = []
        for outcome in islice(self.cases(), MOST_TRIED):
            if isinstance(outcome, Case):
                return
            reasons.append(outcome.reason)
        if len(reasons) < MOST_TRIED:  # the whole grid was tried
            raise InputError(reasons[0])
