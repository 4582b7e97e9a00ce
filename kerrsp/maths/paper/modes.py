"""The reference's condition for a mode: the canonical matrix, with the Jacobi method."""

from flint import acb, arb, ctx

from ...numbers.evidence import midpoint
from ...numbers.exact import rational
from ...numbers.precision import working
from ...problem.condition import Condition
from . import angular, canonical
from .operator import Operator


class CanonicalCondition(Condition):
    """The condition for a mode from the radial matrix of Eq. 114 and the angular one of Eq. B33."""

    truncation = "matrix size"

    def angular_eigenvalue(self, c: acb, digits: float) -> acb:
        """Find A at c = aω to `digits` decimal places, starting from `self.separation`."""
        mode = self.mode
        return angular.eigenvalue_near(mode.s, mode.l, mode.m, c, self.separation, digits)

    def radial_band(self, omega: acb, digits: int) -> tuple[list[acb], list[acb]]:
        """Build the diagonal and off-diagonal products of L - A at ω, good to `digits`."""
        mode = self.mode
        spin = midpoint(arb(rational(self.a)))
        row = mode.n if self.row is None else self.row  # overtone n peaks near row n
        # A convergence study pins the precision, and so gets no bits for what the recurrence loses.
        extra_bits = 0 if self.pinned else canonical.lost_bits(mode.n)
        with working(ctx.prec + extra_bits):
            op = Operator(mode.s, mode.m, spin, omega)
            return canonical.band(op, self.separation, digits, row, self.size, continued=True)
