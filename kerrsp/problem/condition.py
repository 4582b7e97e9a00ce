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
    """A function of ω that vanishes at the mode: the radial fraction, with A from the angular one.

    If `pinned`, it never works above the precision that it is given. `size` fixes the radial
    truncation.
    """

    #: What `size` counts.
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
        #: Where the fraction is inverted; the first call chooses it.
        self.row: int | None = None
        #: Whether Re ω < 0 means the continuation from Re ω > 0, across the cut.
        self.continued = True

    @abstractmethod
    def angular_eigenvalue(self, c: acb, goal: float) -> acb:
        """The eigenvalue beside `self.separation`."""

    @abstractmethod
    def radial_band(self, omega: acb, goal: int) -> tuple[list[acb], list[acb]]:
        """The radial matrix less `self.separation`: its diagonal, and its products."""

    def follow(self, omega: acb, goal: float) -> acb:
        """A at this frequency, on the branch last used."""
        self.separation = self.angular_eigenvalue(midpoint(omega * rational(self.a)), goal)
        return self.separation

    def __call__(self, omega: acb, goal: int) -> acb:
        self.follow(omega, goal)
        band = self.radial_band(omega, goal)
        if self.row is None:
            self.row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, self.row)

    def _with_radius(self, omega: acb, goal: int) -> acb:
        """A, with the error that it takes from a ball of ω."""
        with working(bits(goal + 20)):
            separation = self.follow(midpoint(omega), goal)
            if not self.a:
                return separation
            # |dA/dω| stays far below this bound on the whole domain.
            slope = int(100 * (abs(self.mode.m) + 3)) * rational(abs(self.a))
            return widen(widen(separation, omega.rad() * slope), acb(10) ** (1 - goal))

    def refine_quickly(self, omega: acb) -> tuple[acb, acb] | None:
        """ω and A to about the digits of a double, if the root is an easy one."""
        try:
            found = roots.quick_root(self, omega)
        except Unresolved:
            return None
        return None if found is None else (found, self._with_radius(found, roots.QUICK_GOALS[2]))

    def refine(self, omega: acb, digits: int) -> tuple[acb, acb]:
        """ω and A from close seeds."""
        places = digits + 3
        while True:
            omega = roots.polish(self, omega, places)
            separation = self._with_radius(omega, places + 10)
            if not self.a:
                return omega, separation
            missing = digits + GUARD + 1 - separation.rel_accuracy_bits() * math.log10(2)
            if missing <= 0:
                return omega, separation
            places += math.ceil(min(missing, places)) + 2

    def best(self, omega: acb, goal: int) -> tuple[acb, acb]:
        """The best ω and A that the working precision and the truncation allow."""
        start = omega + SEED_SHIFT
        found = roots.secant(lambda x: self(x, goal), start, 1e-6, goal, 60, floor=True)
        return found, self.follow(found, goal)
