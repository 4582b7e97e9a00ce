"""A method: one route to a quantity, and the loop that drives it to the requested digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..errors import AccuracyError
from ..maths import modes
from ..maths.operator import Problem
from ..numbers.exact import Exact
from ..numbers.precision import GUARD, bits, enclose, held_digits, mapped, settle, widen, working
from ..problem.labels import Mode


class Inputs:
    """A case's exact parameters, as attributes."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = dict(values)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["values"][name]
        except KeyError:
            raise AttributeError(name) from None

    @property
    def problem(self) -> Problem:
        """The radial operator's parameters."""
        return Problem(self.s, self.m, self.a, self.omega)

    @property
    def mode(self) -> Mode:
        """The label of the mode."""
        return Mode(self.s, self.l, self.m, self.n, self.values.get("branch"))

    def width(self) -> int:
        """The bits needed to tell the inputs from their neighbours."""
        parts = [
            x
            for v in self.values.values()
            for x in ((v.re, v.im) if isinstance(v, Exact) else (v,))
        ]
        return max(
            (x.denominator.bit_length() for x in parts if isinstance(x, Fraction)), default=0
        )

    def at_mode(self, digits: int, route: str = "canonical", nudge: bool = False) -> Inputs:
        """These inputs with ω and A of the mode that they name; nudged, moved by their error."""
        factor = Exact(1 + Fraction(nudge, 2 ** bits(digits)), Fraction(nudge, 2 ** bits(digits)))
        found = modes.solve(self.mode, self.a, digits, route)
        with working(bits(digits + GUARD)):
            omega, separation = (Exact.midpoint(+x) * factor for x in found)
        return Inputs({**self.values, "omega": omega, "separation": separation})


#: kernel(inputs, goal, size): balls at the working precision. `size` fixes the truncation;
#: without it the kernel picks one for `goal` digits.
Kernel = Callable[[Inputs, int, "int | None"], Any]


@dataclass(frozen=True)
class Method:
    """One route."""

    #: None if the method cannot run at a pinned precision.
    kernel: Kernel | None
    enclosed: bool = False
    #: What `size` counts, if the method has a truncation.
    truncation: str | None = None
    #: Bits that the kernel is expected to lose.
    loss: Callable[[Inputs], int] = lambda _: 0
    #: Whether the kernel takes its goal as decimal places, as an eigenvalue solver does.
    places: bool = False
    #: Reaches the digits by itself, where raising the kernel's precision would be wasteful.
    driver: Callable[[Inputs, int], Any] | None = None
    #: The route by which a mode that stands in for ω is solved.
    route: str = "canonical"

    def run(self, inputs: Inputs, digits: int) -> Any:
        """Balls that hold `digits`."""
        if self.driver:
            return self.driver(inputs, digits)
        kernel = self.kernel
        assert kernel is not None
        if self.enclosed:
            return enclose(lambda: kernel(inputs, digits, None), digits, self.loss(inputs))
        extra = self.loss(inputs) + max(0, inputs.width() - bits(digits + GUARD))
        return settle(lambda goal: kernel(inputs, goal, None), digits, extra, places=self.places)

    def run_at_mode(self, inputs: Inputs, digits: int) -> Any:
        """The same at a mode's frequency, taken so exactly that its error does not show."""
        goal = digits + 16
        while goal < 3 * digits + 400:
            value, moved = (
                self.run(inputs.at_mode(goal, self.route, nudge), digits + 1)
                for nudge in (False, True)
            )
            with working(bits(goal) + 40):
                result = mapped(lambda x, y: widen(x, x.mid() - y.mid()), value, moved)
                held = held_digits(result)
            if held >= digits + GUARD:
                return result
            goal += 16 * math.ceil((digits + 2 * GUARD - held) / 16) if held > 1 else goal
        raise AccuracyError("at this mode the value cannot be told from zero, or is singular")
