"""The reference route and the sweep that the solutions about z = 0 of both Heun equations share.

`is_second` chooses z^(1-γ) (1 + …) over y(0) = 1. `order` is 0 for a value and 1 for a derivative.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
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
        """The equation's parameters, in the order of the public function."""

    @property
    @abstractmethod
    def is_constant(self) -> bool:
        """Whether y = 1 solves the equation."""

    @abstractmethod
    def equation(self) -> Equation:
        """Build the equation at the working precision."""

    def side(self, z: Exact) -> int:
        """Tell on which side of the cut from a, if there is one, z lies: -1, 0 or 1."""
        return 0

    def balls(self) -> list[acb]:
        """Enclose the equation's parameters at the working precision."""
        return [x.ball() for x in self.given]


def second_at_origin(x: HeunInputs) -> acb:
    """Give the second solution at z = 0."""
    if x.gamma.re >= 1:
        raise SingularError("z^(1-γ) has no value at z = 0, since Re γ ≥ 1")
    return acb(0)


def is_real(is_second: bool, x: HeunInputs) -> bool:
    """Tell whether a solution's value is real."""
    return not (any(y.im for y in (*x.given, x.z)) or (is_second and x.z.re < 0))


def _equation(is_second: bool, x: HeunInputs) -> Equation:
    return x.equation().second() if is_second else x.equation()


def _with_power(is_second: bool, x: HeunInputs, z: acb, y: acb) -> acb:
    return y * z ** (1 - x.gamma.ball()) if is_second else y


def by_taylor_steps(is_second: bool, order: int) -> Route[HeunInputs]:
    """Build the reference route to a solution."""

    def value(x: HeunInputs) -> acb:
        if is_second and not x.z:
            return second_at_origin(x)
        if x.is_constant and not is_second:
            return acb(1 - order)
        z = x.z.ball()
        return _with_power(is_second, x, z, general_heun.local(_equation(is_second, x), z)[order])

    return Route(value, takes_steps=True)


def in_z(is_second: bool, order: int) -> Sweep:
    """Build the sweep in z. Taylor series carry the solution along each straight line of points."""

    def sweep(x: HeunInputs, points: Sequence[Exact], digits: int) -> list[acb | None]:
        if x.is_constant and not is_second:
            return [None] * len(points)
        found: dict[Exact, acb] = {}
        least = bits(digits + GUARD)
        with working(dense.bits_for(least)):
            eq = _equation(is_second, x)
            for _, some in groupby(sorted(points, key=x.side), x.side):
                for line in dense.lines([*some]):
                    balls = [z.ball() for z in line]
                    states = dense.along(eq, balls, partial(general_heun.local, eq), least)
                    for z, ball, state in zip(line, balls, states, strict=True):
                        found[z] = _with_power(is_second, x, ball, state[order])
        return [found.get(z) for z in points]

    return Sweep("z", sweep)
