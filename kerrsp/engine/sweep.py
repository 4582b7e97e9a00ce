"""What a quantity declares so that many of its values can share their work."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, NamedTuple

from flint import acb

from .parameter import Values
from .route import R, Route


class Sweep(NamedTuple, Generic[R]):
    """A quantity's own function for computing many values along one parameter."""

    parameter: str
    #: function(record, points, digits) gives a ball for each point, or None where it cannot.
    function: Callable[[R, Sequence[Any], int], Sequence[acb | None]]
    #: The function to call when a proof is demanded, if `function` gives none.
    proved: Callable[[R, Sequence[Any], int], Sequence[acb | None]] | None = None


class Analytic(NamedTuple, Generic[R]):
    """A parameter in which a quantity is analytic, so that the engine can interpolate it.

    A sign, branch, modulus or order is not analytic, and can change twice between two nodes. Leave
    such a step out of the `smoother_route`, and take it in `finish`, which runs on each row.
    """

    parameter: str
    #: variable(parameter, values) is the abscissa: one that puts the singularities far away.
    variable: Callable[[acb, Values], acb]
    #: Cases with equal regions are interpolated together, and a case whose region is None never is.
    #: This keeps a piece from crossing a cut, or a point where a label may jump.
    region: Callable[[Values], Hashable]
    #: Whether the quantity goes as a power of exp(variable). That power is then taken out.
    is_power: bool = False
    #: The order of the quantity's zero where the parameter is 0. That power is taken out too.
    order_of_zero: Callable[[Values], int] = lambda values: 0
    #: The route to smoother numbers that are interpolated in place of the quantity. `order_of_zero`
    #: then refers to the first number, and finish(record, *numbers) gives the quantity.
    smoother_route: Route[R] | None = None
    finish: Callable[..., Any] | None = None


class Start(NamedTuple, Generic[R]):
    """How Arb goes on from the compiled path's values, to more digits than that has."""

    #: The quantities whose compiled values make the start.
    quantities: Sequence[str]
    #: finish(record, *balls, known_digits, digits) gives the value's ball, or None where it cannot.
    finish: Callable[..., acb | None]
