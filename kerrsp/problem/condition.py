"""The condition for a mode, and its root. Each route supplies the two matrices.

A is the angular eigenvalue, also called `separation`. A `goal` counts decimal places, which bound
an absolute error, while `digits` bound a relative one. A "study" is a run of `kerrsp converge`.
"""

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
#: A study's secant method takes its second point this far from the first, and this many steps.
SECANT_NUDGE = 1e-6
SECANT_STEPS = 60
#: |dA/dω| stays far below this times (|m| + 3) |a|, on the whole domain.
SLOPE_FACTOR = 100
#: ω is first solved to this many more decimal places than digits, since |ω| may be below 1.
SPARE_PLACES = 3
#: A(aω) is solved to this many more places than ω, so that its error is the one it inherits.
ANGULAR_SPARE_PLACES = 10


class Condition(ABC):
    """A function of ω that vanishes at a mode: the radial continued fraction, at A = A(aω).

    `separation` is a seed for A, and each call moves it to the new A(aω). A convergence study sets
    `pinned`, so that no bits are added for what the radial recurrence loses, and `size`, which
    fixes the radial truncation. At Re ω < 0 it is the continuation from Re ω > 0, across the cut.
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
        self.mode = mode
        self.a = a
        self.separation = separation
        self.pinned = pinned
        self.size = size
        #: The row at which the fraction is inverted; the first call chooses it.
        self.row: int | None = None

    @abstractmethod
    def angular_eigenvalue(self, c: acb, goal: float) -> acb:
        """Solve for the angular eigenvalue A(c) beside `self.separation`."""

    @abstractmethod
    def radial_band(self, omega: acb, goal: int) -> tuple[list[acb], list[acb]]:
        """Return the tridiagonal radial matrix less A, as (diagonal, products).

        products[k] is the product of the two entries that couple the rows k - 1 and k.
        """

    def follow(self, omega: acb, goal: float) -> acb:
        """Move `self.separation` to A(aω), on the branch last used, and return it."""
        c = midpoint(omega * rational(self.a))
        self.separation = self.angular_eigenvalue(c, goal)
        return self.separation

    def __call__(self, omega: acb, goal: int) -> acb:
        """Evaluate the radial continued fraction at ω, to about `goal` decimal places."""
        self.follow(omega, goal)
        diagonal, products = self.radial_band(omega, goal)
        if self.row is None:
            self.row = tridiagonal.best_row(diagonal, products)
        return tridiagonal.inversion(diagonal, products, self.row)

    def with_radius(self, omega: acb, goal: int) -> acb:
        """Compute A(aω) as a ball, whose radius holds the solver's error and that of the ball ω."""
        with working(bits(goal + 20)):  # 20 digits are a margin for rounding
            separation = self.follow(midpoint(omega), goal)
            if not self.a:  # A does not depend on ω
                return separation
            slope_bound = int(SLOPE_FACTOR * (abs(self.mode.m) + 3)) * rational(abs(self.a))
            inherited_error = omega.rad() * slope_bound  # |δA| ≤ |δω| |dA/dω|
            solver_error = acb(10) ** (1 - goal)  # with a margin of one place
            return widen(widen(separation, inherited_error), solver_error)

    def refine_quickly(self, omega: acb) -> tuple[acb, acb] | None:
        """Solve for (ω, A) to about a double's digits. Return None if `roots.quick_root` fails."""
        try:
            root = roots.quick_root(self, omega)
        except Unresolved:
            return None
        if root is None:
            return None
        return root, self.with_radius(root, max(roots.QUICK_GOALS))

    def refine(self, omega: acb, digits: int) -> tuple[acb, acb]:
        """Solve for (ω, A) to `digits` each, starting from a close seed for ω."""
        places = digits + SPARE_PLACES
        while True:
            omega = roots.polish(self, omega, places)
            separation = self.with_radius(omega, places + ANGULAR_SPARE_PLACES)
            if not self.a:  # A does not depend on ω
                return omega, separation
            # A small A has fewer digits than places, and then ω must be solved further.
            digits_of_separation = separation.rel_accuracy_bits() * math.log10(2)
            missing = digits + GUARD + 1 - digits_of_separation  # with one digit to spare
            if missing <= 0:
                return omega, separation
            # Add what is missing and a margin of 2, but no more than about double the places.
            places += math.ceil(min(missing, places)) + 2

    def best(self, omega: acb, goal: int) -> tuple[acb, acb]:
        """Solve for (ω, A) as well as the working precision and the truncation allow.

        This is for a convergence study. The secant stops at `goal` places, or at the rounding
        noise.
        """
        start = omega + SEED_SHIFT
        root = roots.secant(
            lambda x: self(x, goal), start, SECANT_NUDGE, goal, SECANT_STEPS, floor=True
        )
        return root, self.follow(root, goal)
