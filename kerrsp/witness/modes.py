"""The second route to a mode and to a*: Leaver's fraction, with the spherical matrix."""

from flint import acb, arb

from ..numbers.exact import rational
from ..problem.condition import Condition
from . import leaver, spherical


class LeaverCondition(Condition):
    """The condition for a mode from Leaver's fraction.

    If `size` is given, the fraction ends at that depth, with no Nollert tail.
    """

    truncation = "depth"

    def angular_eigenvalue(self, c: acb, goal: float) -> acb:
        """Solve for A(c) beside its last value, by the spherical matrix."""
        mode = self.mode
        return spherical.eigenvalue_near(mode.s, mode.l, mode.m, c, self.separation, goal)

    def radial_band(self, omega: acb, goal: int) -> tuple[list[acb], list[acb]]:
        """Build the diagonal and the off-diagonal products of Leaver's recurrence at ω."""
        mode = self.mode
        spin = acb(rational(self.a))
        series = leaver.Recurrence(mode.s, mode.m, spin, omega, self.separation, continued=True)
        depth, tail = series.plan(goal, fixed_depth=self.size)
        if self.row is None:
            # The row of the inversion is yet to be chosen. Overtone n peaks near row n, so offer
            # the rows up to there, with a wide margin.
            return series.band(4 * mode.n + 40, depth, tail)
        return series.band(self.row + 1, depth, tail)


def squared_form(m: float, a: arb, omega: arb) -> arb:
    """Evaluate a - 4mω/(m² + 4ω²), which vanishes at a* (Eq. 56). `omega` is Re ω.

    Along a mode's curve, the two terms are nearly tangent near a = 1.
    """
    return a - 4 * m * omega / (m * m + 4 * omega * omega)
