"""Quasinormal frequencies and separation constants to any precision, by two radial routes."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from flint import acb, arb, ctx

from ..errors import SingularError, TrackingError
from ..numbers.exact import rational
from ..numbers.precision import GUARD, bits, magnitude, widen, working
from ..numerics import tridiagonal
from ..numerics.roots import polish
from ..problem import labels
from ..problem.labels import Mode
from ..seeds import curves, tracking
from ..witness import leaver, spherical
from . import angular, canonical
from .operator import Operator


class Condition:
    """A function of ω that vanishes at the mode: the radial fraction, with A from the angular one.

    The route "canonical" pairs the canonical matrix with the Jacobi method; "leaver" pairs Leaver's
    fraction with the spherical matrix. `size` pins the radial truncation; Leaver's fraction
    then has no tail.
    """

    def __init__(self, mode: Mode, a: Fraction, separation: acb, route: str) -> None:
        self.mode, self.a, self.route = mode, a, route
        self.size: int | None = None
        self.spare = canonical.lost_bits(mode.n)
        self.separation = separation
        self.row: int | None = None

    def angular(self, omega: acb, goal: float) -> acb:
        """A at this frequency, on the branch last used."""
        mode, c = self.mode, (omega * rational(self.a)).mid()
        method = angular if self.route == "canonical" else spherical
        self.separation = method.eigenvalue_near(mode.s, mode.l, mode.m, c, self.separation, goal)
        return self.separation

    def __call__(self, omega: acb, goal: int) -> acb:
        s, m, spin = self.mode.s, self.mode.m, arb(rational(self.a))
        separation = self.angular(omega, goal)
        if self.route == "canonical":
            row = self.mode.n if self.row is None else self.row
            with working(ctx.prec + self.spare):
                op = Operator(s, m, spin.mid(), omega)
                band = canonical.band(op, separation, goal, row, self.size, continued=True)
        else:
            series = leaver.Recurrence(s, m, spin, omega, separation, continued=True)
            plan = (self.size, []) if self.size else series.plan(goal)
            band = series.band(4 * self.mode.n + 40 if self.row is None else self.row + 1, *plan)
        if self.row is None:
            self.row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, self.row)


def refine(
    mode: Mode, a: Fraction, omega: acb, separation: acb, digits: int, route: str = "canonical"
) -> tuple[acb, acb]:
    """ω and A from close seeds."""
    condition = Condition(mode, a, separation, route)
    places = digits + 3
    while True:
        omega = polish(condition, omega, places)
        with working(bits(places + 30)):
            separation = condition.angular(omega.mid(), places + 10)
            if not a:
                return omega, separation
            # |dA/dω| stays far below this bound on the whole domain.
            slope = 100 * (abs(mode.m) + 3) * rational(a)
            separation = widen(widen(separation, omega.rad() * slope), acb(10) ** -(places + 9))
        missing = digits + GUARD + 1 - separation.rel_accuracy_bits() * math.log10(2)
        if missing <= 0:
            return omega, separation
        places += math.ceil(min(missing, places)) + 2


@lru_cache(maxsize=256)
def solve(mode: Mode, a: Fraction, digits: int, route: str = "canonical") -> tuple[acb, acb]:
    """ω and A of a labelled mode."""
    if a == 0 and mode.n == labels.special_overtone(mode.s, mode.l):
        raise SingularError(
            f"at a = 0 the place of n = {mode.n} is taken by the algebraically special frequency "
            f"{-mode.n / 4:g}i, which is no ordinary mode; pass that value as omega"
        )
    seed = curves.seed(mode, float(a))
    omega, separation = refine(mode, a, acb(seed.omega), acb(seed.separation), digits, route)
    drift = magnitude(complex(omega) - seed.omega)
    if drift > math.log10(100 * tracking.TOLERANCE * math.cos(seed.t)):
        raise TrackingError(f"the root for {mode} at a = {float(a)} left the curve that it names")
    if not omega.real > 0:
        raise TrackingError(f"the curve {mode} meets the imaginary axis before a = {float(a)}")
    return omega, separation


def pinned(mode: Mode, a: Fraction, goal: int, route: str, size: int | None) -> tuple[acb, acb]:
    """The best ω and A that the working precision and a fixed truncation allow."""
    seed = curves.seed(mode, float(a))
    condition = Condition(mode, a, acb(seed.separation), route)
    condition.size, condition.spare = size, 0
    start = acb(seed.omega) + 1e-7  # so that no digit of the seed survives into the result
    omega = tridiagonal.secant(lambda x: condition(x, goal), start, 1e-6, goal, 60, floor=True)
    return omega, condition.angular(omega, goal)
