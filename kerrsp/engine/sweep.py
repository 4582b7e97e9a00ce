"""What a quantity declares so that many of its values can share their work."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, NamedTuple

from flint import acb

from .parameter import Values
from .route import R, Route


class Sweep(NamedTuple, Generic[R]):
    """A fast path of its own through many values of one parameter."""

    parameter: str
    #: function(record, points, digits) gives a ball for each point, or None where it cannot.
    function: Callable[[R, Sequence[Any], int], Sequence[acb | None]]
    #: What is called in its place where a proof is demanded, if `function` gives none.
    proved: Callable[[R, Sequence[Any], int], Sequence[acb | None]] | None = None


class Analytic(NamedTuple, Generic[R]):
    """A parameter in which a quantity is analytic, so that the engine can interpolate it.

    A sign, branch, modulus or order is not analytic, and can change twice between two nodes. Leave
    such a step out of the `smoother_route`, and take it in `finish`, which runs on each row.
    """

    parameter: str
    #: variable(parameter, values) is the abscissa: one that puts the singularities far away.
    variable: Callable[[acb, Values], acb]
    #: Cases are interpolated together if this is the same for them, and never if it is None. It
    #: keeps a piece from crossing a cut, or a place where a label may jump.
    region: Callable[[Values], Hashable]
    #: Whether the quantity goes as a power of exp(variable). That power is then taken out.
    is_power: bool = False
    #: The order of its zero where the parameter is 0, which is taken out too.
    order_of_zero: Callable[[Values], int] = lambda values: 0
    #: The route to one or more numbers that are interpolated in its place. `order_of_zero` is that
    #: of the first, and finish(record, *numbers) gives the quantity.
    smoother_route: Route[R] | None = None
    finish: Callable[..., acb] | None = None
