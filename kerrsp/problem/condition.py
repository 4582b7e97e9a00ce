"""The condition for a mode, and its root. Each route supplies the two matrices."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

from flint import acb

from ..numbers.evidence import midpoint
from ..numbers.exact import rational
from ..numbers.precision import GUARD, Unresolved, bits, widen, working
from ..numerics import roots, tridiagonal
from .labels import Mode

#: A study moves the seed by this much, so that none of its digits survives into the result.
SEED_SHIFT = 1e-7


class Condition(ABC):
    """A function of ω that vanishes at a mode: the radial continued fraction, at A = A(aω).

    If `pinned`, no bits are added for what the radial recurrence loses. `size` fixes the radial
    truncation.
    """

    #: The name of what `size` counts, such as the depth of a continued fraction.
    truncation: str

    def __init__(
        self,
        mode: Mode,
        a: Fraction,
        separation: acb,
        pinned: bool = False,
        size: int | None = None,
    ) -> None:
        self.mode, self.a, self.separation = mode, a, separation
        self.pinned, self.size = pinned, size
        #: The row at which the fraction is inverted; the first call chooses it.
        self.row: int | None = None
        #: Whether Re ω < 0 means the continuation from Re ω > 0, across the cut.
        self.continued = True

    @abstractmethod
    def angular_eigenvalue(self, c: acb, goal: float) -> acb:
        """Solve for the angular eigenvalue A(c) beside `self.separation`."""

    @abstractmethod
    def radial_band(self, omega: acb, goal: int) -> tuple[list[acb], list[acb]]:
        """Return the diagonal and off-diagonal products of the radial matrix less A."""

    def follow(self, omega: acb, goal: float) -> acb:
        """Move `self.separation` to A(aω), on the branch last used, and return it."""
        self.separation = self.angular_eigenvalue(midpoint(omega * rational(self.a)), goal)
        return self.separation

    def __call__(self, omega: acb, goal: int) -> acb:
        self.follow(omega, goal)
        band = self.radial_band(omega, goal)
        if self.row is None:
            self.row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, self.row)

    def with_radius(self, omega: acb, goal: int) -> acb:
        """Compute A(aω), widened by the error that A inherits from the ball ω."""
        with working(bits(goal + 20)):
            separation = self.follow(midpoint(omega), goal)
            if not self.a:
                return separation
            # |dA/dω| stays far below this bound on the whole domain.
            slope = int(100 * (abs(self.mode.m) + 3)) * rational(abs(self.a))
            return widen(widen(separation, omega.rad() * slope), acb(10) ** (1 - goal))

    def refine_quickly(self, omega: acb) -> tuple[acb, acb] | None:
        """Solve for ω and A to about the digits of a double. Return None for a hard root."""
        try:
            found = roots.quick_root(self, omega)
        except Unresolved:
            return None
        return None if found is None else (found, self.with_radius(found, roots.QUICK_GOALS[2]))

    def refine(self, omega: acb, digits: int) -> tuple[acb, acb]:
        """Solve for ω and A to `digits`, starting from close seeds."""
        places = digits + 3
        while True:
            omega = roots.polish(self, omega, places)
            separation = self.with_radius(omega, places + 10)
            if not self.a:
                return omega, separation
            missing = digits + GUARD + 1 - separation.rel_accuracy_bits() * math.log10(2)
            if missing <= 0:
                return omega, separation
            places += math.ceil(min(missing, places)) + 2

    def best(self, omega: acb, goal: int) -> tuple[acb, acb]:
        """Solve for ω and A as well as the working precision and the truncation allow."""
        start = omega + SEED_SHIFT
        found = roots.secant(lambda x: self(x, goal), start, 1e-6, goal, 60, floor=True)
        return found, self.follow(found, goal)
