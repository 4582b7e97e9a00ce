"""Two spectra beside the quasinormal one: a massive scalar's, and total transmission.

Each is a root in one unknown x, together with an angular eigenvalue A at a c that depends on x.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import acb

from ..numbers.exact import rational
from ..numbers.precision import Float


def like(x: Float, number: Fraction) -> Float:
    """Convert a fraction to the arithmetic of x: doubles, or balls at the working precision."""
    return acb(rational(number)) if isinstance(x, acb) else complex(number)


@dataclass(frozen=True)
class Massive:
    """A mode of a scalar of mass μ, which goes as exp(qr) far away, with q² = μ² - ω².

    The unknown is q for a quasinormal mode. For a bound state it is -μ²/q, about l + n + 1.
    """

    l: int
    m: int
    n: int
    a: Fraction
    mu: Fraction
    is_bound: bool
    s = 0

    def __str__(self) -> str:
        kind = "bound state" if self.is_bound else "massive mode"
        return f"of the {kind} (l={self.l}, m={self.m}, n={self.n}) at a = {float(self.a):g}"

    def exponent(self, x: Float) -> Float:
        """Compute q from the unknown."""
        return -like(x, self.mu**2) / x if self.is_bound else x

    def omega(self, x: Float) -> Float:
        """Compute ω from the unknown, on a branch that is analytic for Re ω ≥ 0 and Im ω ≤ 0."""
        q = self.exponent(x)
        return ((like(x, self.mu**2) - q * q) * 2j) ** 0.5 * (0.5 - 0.5j)

    def spheroidicity(self, x: Float) -> Float:
        """Compute c = a √(ω² - μ²) from the unknown. Its sign does not matter to A."""
        return self.exponent(x) * -1j * like(x, self.a)

    @property
    def smallness(self) -> int:
        """Estimate the decimal places by which Im ω lies below Re ω, by Detweiler's formula."""
        if not self.is_bound:
            return 0
        l, a, mu, principal = self.l, float(self.a), float(self.mu), self.l + self.n + 1
        gap = a * self.m - 2 * mu * (1 + math.sqrt(1 - a * a))
        factors = [k * k * (1 - a * a) + gap * gap for k in range(1, l + 1)]
        factors += [abs(gap) + 1e-3 * mu, 2 ** (4 * l + 1), math.perm(principal + l, 2 * l + 1)]
        below = principal ** (l + 2) * math.perm(2 * l, l) * math.factorial(2 * l + 1)
        size = sum(map(math.log10, factors)) - 2 * math.log10(below) + (4 * l + 4) * math.log10(mu)
        return max(0, math.ceil(-size))


@dataclass(frozen=True)
class Transmission:
    """A total-transmission mode, taken at s = -2. The unknown is ω."""

    l: int
    m: int
    a: Fraction
    s = -2

    def __str__(self) -> str:
        return f"of total transmission (l={self.l}, m={self.m})"

    def spheroidicity(self, x: Float) -> Float:
        """Compute c = aω."""
        return x * like(x, self.a)


OtherMode = Massive | Transmission
