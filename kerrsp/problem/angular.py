"""The exact parameters of the angular problem, and what is known of it without solving it.

S(u) is the spheroidal harmonic at u = cos θ, A is its eigenvalue, and c = aω. The angular matrix
has a row for each spherical harmonic, from the lowest degree up.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, ctx

from ..errors import SingularError
from ..numbers.exact import Exact, Point, rational
from ..numbers.precision import Unresolved, working

#: A harmonic matches its own landmark far better than this, and another harmonic's not at all.
LANDMARK_TOLERANCE = 1e-3
#: The angular matrix goes at least this many degrees past l, and gets this many rows to spare.
SPARE_ROWS = 3


def exponents(s: float, m: float) -> tuple[int, int]:
    """Return the integers α and β: S goes as (1-u)^(α/2) and (1+u)^(β/2) at the poles."""
    return int(abs(m + s)), int(abs(m - s))


def position(s: float, l: float, m: float) -> int:
    """Count the harmonics with the given s and m that come before l."""
    return int(l - max(abs(m), abs(s)))


@dataclass(frozen=True)
class Spheroid:
    """An angular problem. l names the eigenvalue followed from c = 0 along a straight line."""

    s: float
    l: float
    m: float
    c: Point

    @property
    def reach(self) -> float:
        """Estimate |c|."""
        return abs(complex(self.c.rough()))

    def _power_at(self, u: Fraction) -> int:
        """Return twice the power with which S vanishes at u = ±1, and 0 for any other u."""
        if abs(u) != 1:
            return 0
        return int(abs(self.m + self.s * int(u)))

    def vanishes_at(self, u: Fraction | None, order: int = 0) -> bool:
        """Tell whether S(u), or for order 1 dS/du, is zero at a pole or by parity.

        A u of None stands for an irrational point.
        """
        if u is None:
            return False
        # `_power_at` is twice the power of 1 - |u|, so the value 1 means a square root.
        if order and self._power_at(u) == 1:
            raise SingularError("at this pole S goes as √(1 - |u|), so dS/du is infinite")
        if u == 0 and self.s == 0:  # a scalar S has the parity of l + m, and dS/du the opposite
            return (self.l + self.m + order) % 2 == 1
        return self._power_at(u) > 2 * order  # each derivative lowers the power of 1 - |u| by 1

    def lacks(self, j: float) -> bool:
        """Tell whether S has no part along the spherical harmonic j: at c = 0, or by parity."""
        is_spherical = self.c.exact == Exact(Fraction(0))
        if is_spherical and j != self.l:
            return True
        return self.s == 0 and (self.l + j) % 2 == 1  # for s = 0, c couples only l of one parity


class Latitude(NamedTuple):
    """A point u = cos θ, given either by u or by θ."""

    u: Fraction | None
    theta: Fraction | None = None

    @property
    def exact(self) -> Fraction | None:
        """Return u if it is rational, or else None."""
        return Fraction(1) if self.theta == 0 else self.u  # no other rational θ has a rational u

    def ball(self) -> arb:
        """Enclose u, with enough bits that 1 - |u| has the working precision."""
        given = self.u or self.theta or Fraction(0)  # whichever of u and θ is set; it may be 0
        # A small θ is at least 1 / denominator, and 1 - u is about θ²/2.
        cancelled_bits = 2 * given.denominator.bit_length()
        with working(ctx.prec + cancelled_bits):
            if self.theta is None:
                return arb(rational(given))
            return arb(rational(given)).cos()


class Landmark(NamedTuple):
    """A point u at which the harmonic followed from c = 0 is large, and the value S(u)."""

    u: float
    value: complex

    def sign(self, computed: acb) -> int:
        """Return the sign that makes a computed S(u) match the landmark's value."""
        for sign in (1, -1):
            if abs(sign * computed / self.value - 1) < LANDMARK_TOLERANCE:
                return sign
        raise Unresolved(
            "the harmonic does not match the one followed from c = 0, so it has no sign"
        )


class AngularSeed(NamedTuple):
    """A rough A, its unit eigenvector in spherical harmonics, and their correct decimal places."""

    value: acb
    vector: list[acb]
    places: float


def rows_needed(s: float, l: float, m: float, reach: float, digits: float) -> int:
    """Estimate the rows that the angular matrix needs at |c| = `reach`.

    Beyond them, the squared coefficient of S along a spherical harmonic is below 10^-digits.
    """
    j = l  # the degree of the last spherical harmonic
    decay = 0.0  # log10 of its squared coefficient
    while decay > -digits or j < l + SPARE_ROWS:
        j += 1
        # Once the diagonal dominates, each coefficient falls by about its coupling over the gap.
        # The gap between the diagonal entries of j and l is reduced by the most that |c²u² - 2csu|
        # can be, which is |c|² + 4|c| for |s| ≤ 2.
        gap = j * (j + 1) - l * (l + 1) - reach * reach - 4 * reach
        if gap > 0:
            coupling = reach * (j + 3)  # a rule of thumb for the off-diagonal entry of row j
            ratio = min(1.0, coupling / gap)
            decay += 2 * math.log10(ratio + 1e-300)  # the ratio is 0 at c = 0
    return position(s, j, m) + SPARE_ROWS
