"""The exact parameters of an initial-value problem on hyperboloidal slices."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from ..numbers.exact import rational


@dataclass(frozen=True)
class Slices:
    """A field on the paper's slices or on those of the minimal gauge, with data along Y_j.

    Y_j is the spin-weighted spherical harmonic of degree j. The spin a couples it to other degrees.
    docs/ringdown.md defines the two kinds of slices.
    """

    s: float
    m: float
    a: Fraction
    j: float
    is_minimal: bool

    def spin(self) -> arb:
        """Enclose a at the working precision."""
        return arb(rational(self.a))

    def delta(self) -> arb:
        """Enclose δ = √(1 - a²) at the working precision."""
        return arb(rational(1 - self.a**2)).sqrt()

    @property
    def step(self) -> int:
        """Give the gap between coupled degrees: 2 for a scalar, whose even and odd l do not mix."""
        return 1 if self.s else 2

    def reaches(self, l: float) -> bool:
        """Tell whether the data can spread to the degree l."""
        if self.a == 0:  # without rotation, no degrees are coupled
            return l == self.j
        return (l - self.j) % self.step == 0

    def degrees(self, reach: int) -> list[float]:
        """List j and the degrees l coupled to it, up to `reach` of them on each side."""
        if self.a == 0:  # without rotation, no degrees are coupled
            near = [self.j]
        else:
            near = [self.j + self.step * k for k in range(-reach, reach + 1)]
        lowest = max(abs(self.s), abs(self.m))
        return [l for l in near if l >= lowest]
