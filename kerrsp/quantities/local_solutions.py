"""The reference route and the sweep that the solutions about z = 0 of both Heun equations share.

`is_second` chooses z^(1-γ) (1 + …) over y(0) = 1. `order` is 0 for a value and 1 for a derivative.
A state is the pair (y, y'). A second solution is computed only at order 0.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from flint import acb

from ..engine import Record, Route, Sweep
from ..errors import SingularError
from ..maths.heun import dense, general_heun
from ..maths.heun.series import Equation
from ..numbers.exact import Exact
from ..numbers.precision import GUARD, bits, working


@dataclass(frozen=True, kw_only=True)
class HeunInputs(Record, ABC):
    """The arguments that both Heun functions have."""

    q: Exact
    alpha: Exact
    gamma: Exact
    delta: Exact
    z: Exact

    @property
    @abstractmethod
    def given(self) -> list[Exact]:
        """List the equation's parameters, in the order of the public function."""

    @property
    @abstractmethod
    def is_constant(self) -> bool:
        """Tell whether y = 1 solves the equation."""

    @abstractmethod
    def equation(self) -> Equation:
        """Build the equation at the working precision."""

    def side(self, z: Exact) -> int:
        """Tell on which side of the line through 0 and a the point z lies: -1, 1, or 0 if on it.

        Only the general equation has the singular point a, with a cut from it along that line.
        """
        return 0

    def balls(self) -> list[acb]:
        """Enclose the equation's parameters at the working precision."""
        return [parameter.ball() for parameter in self.given]


def second_at_origin(x: HeunInputs) -> acb:
    """Give the second solution z^(1-γ) (1 + …) at z = 0: it is 0 if Re γ < 1, and else refused."""
    if x.gamma.re >= 1:
        raise SingularError("z^(1-γ) has no value at z = 0, since Re γ ≥ 1")
    return acb(0)


def is_real(is_second: bool, x: HeunInputs) -> bool:
    """Tell whether a solution's value is real."""
    if any(argument.im for argument in (*x.given, x.z)):
        return False
    if is_second:  # z^(1-γ) is complex on the negative axis
        return x.z.re >= 0
    return True


def _equation(is_second: bool, x: HeunInputs) -> Equation:
    """Build the equation of the series: for a second solution, that of y / z^(1-γ)."""
    equation = x.equation()
    return equation.second() if is_second else equation


def _with_power(is_second: bool, x: HeunInputs, z: acb, y: acb) -> acb:
    """Multiply the series y by z^(1-γ), if it belongs to a second solution."""
    if is_second:
        return y * z ** (1 - x.gamma.ball())
    return y


def by_taylor_steps(is_second: bool, order: int) -> Route[HeunInputs]:
    """Build the reference route to a solution."""

    def value(x: HeunInputs) -> acb:
        if is_second and not x.z:
            return second_at_origin(x)
        if x.is_constant and not is_second:
            return acb(1) if order == 0 else acb(0)
        z = x.z.ball()
        state = general_heun.local(_equation(is_second, x), z)
        return _with_power(is_second, x, z, state[order])

    return Route(value, takes_steps=True)


def _straight_lines(x: HeunInputs, points: Sequence[Exact]) -> Iterator[Sequence[Exact]]:
    """Split the points into straight lines, none of which crosses the cut from a."""
    for _, on_one_side in groupby(sorted(points, key=x.side), x.side):
        yield from dense.lines(list(on_one_side))


def in_z(is_second: bool, order: int) -> Sweep:
    """Build the sweep in z. Taylor series carry the solution along each straight line of points."""

    def sweep(x: HeunInputs, points: Sequence[Exact], digits: int) -> list[acb | None]:
        """Give a ball for each point, or None for one that is on no line and is solved alone."""
        if x.is_constant and not is_second:
            return [None] * len(points)  # a point that is solved alone gets the exact constant
        values: dict[Exact, acb] = {}
        least_bits = bits(digits + GUARD)  # the accuracy that every state is to keep
        with working(dense.bits_for(least_bits)):
            equation = _equation(is_second, x)
            from_origin = partial(general_heun.local, equation)
            for line in _straight_lines(x, points):
                balls = [z.ball() for z in line]
                states = dense.along(equation, balls, from_origin, least_bits)
                for z, ball, state in zip(line, balls, states, strict=True):
                    values[z] = _with_power(is_second, x, ball, state[order])
        return [values.get(z) for z in points]

    return Sweep("z", sweep)
