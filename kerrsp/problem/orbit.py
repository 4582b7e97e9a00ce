"""The exact parameters of a bound orbit, and what is known of it without solving it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb

from ..errors import InputError
from ..numbers.exact import ROUGH_DIGITS, Exact, exact_sqrt, rational

#: A sum over modes is steered in doubles, whose range holds this many digits of the least total.
MOST_DIGITS = 100


@dataclass(frozen=True)
class Orbit:
    """A bound orbit: p/(1+e) ≤ r ≤ p/(1-e) and cos²θ ≤ 1 - x². It is retrograde if a x < 0."""

    a: Fraction
    p: Fraction
    e: Fraction = Fraction(0)
    x: Fraction = Fraction(1)

    @property
    def periapsis(self) -> Fraction:
        return self.p / (1 + self.e)

    @property
    def apoapsis(self) -> Fraction:
        return self.p / (1 - self.e)

    @property
    def is_equatorial(self) -> bool:
        return abs(self.x) == 1

    @property
    def is_circle(self) -> bool:
        """Tell whether the orbit is circular and equatorial: the only kind accepted if unstable."""
        return self.is_equatorial and not self.e

    @property
    def is_marginal(self) -> bool:
        """Tell whether a circle is exactly the innermost stable one: r² - 6r - 3a² = -8a√r."""
        a = self.a * self.sense  # negative for a retrograde orbit
        r = self.p
        left_side = r * r - 6 * r - 3 * a * a
        # Replace each side y of the equation by y |y|. That removes √r, and keeps the signs.
        return left_side * abs(left_side) == -64 * a * abs(a) * r

    @property
    def sense(self) -> int:
        """Return the sign of Lz. A polar orbit counts as the limit x → 0 from above."""
        return -1 if self.x < 0 else 1


@dataclass(frozen=True)
class Frequency:
    """The frequency ω = factor / (r^(3/2) + a), available to any precision.

    It is `factor` times the angular velocity of a circular equatorial orbit of radius r.
    """

    a: Fraction
    r: Fraction
    factor: Fraction

    @property
    def exact(self) -> Exact | None:
        """Return the frequency if it is 0 or √r is rational, and otherwise None."""
        sqrt_r = exact_sqrt(self.r)
        if sqrt_r is not None:
            return Exact(self.factor / (self.r * sqrt_r + self.a))
        if self.factor == 0:
            return Exact(self.factor)
        return None

    def ball(self) -> acb:
        """Enclose the frequency at the working precision."""
        r = arb(rational(self.r))
        return acb(rational(self.factor) / (r * r.sqrt() + rational(self.a)))

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """Approximate the frequency, with √r cut to `digits` decimal places."""
        scale = 10**digits
        sqrt_r = Fraction(math.isqrt(int(self.r * scale**2)), scale)
        return Exact(self.factor / (self.r * sqrt_r + self.a))

    def __mul__(self, factor: Fraction) -> Frequency:
        return replace(self, factor=self.factor * factor)


def light_ring(a: Fraction) -> float:
    """Compute the radius of the equatorial light ring, in doubles. It is retrograde if a < 0."""
    return 2 + 2 * math.cos(2 * math.acos(-a) / 3)


def check_timelike(a: Fraction, r: Fraction) -> None:
    """Refuse a radius at or inside the light ring, where (r - 3) √r + 2a = 0."""
    # Replace each term y of that sum by y |y|, which removes √r and keeps the sign of the sum.
    # Every light ring has r ≥ 1, and the sum is also positive at some r < 1.
    is_outside = r > 1 and r * (r - 3) * abs(r - 3) + 4 * a * abs(a) > 0
    if not is_outside:
        ring = light_ring(a)
        raise InputError(f"no circular orbit exists at or inside the light ring, r = {ring:.6g}")
