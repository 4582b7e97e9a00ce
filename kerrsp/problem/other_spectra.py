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
        """Describe the mode by words that can follow "the curve" in a message."""
        kind = "bound state" if self.is_bound else "massive mode"
        return f"of the {kind} (l={self.l}, m={self.m}, n={self.n}) at a = {float(self.a):g}"

    def exponent(self, x: Float) -> Float:
        """Compute q from the unknown."""
        if self.is_bound:
            return -like(x, self.mu**2) / x
        return x

    def omega(self, x: Float) -> Float:
        """Compute ω from the unknown, on a branch that is analytic for Re ω ≥ 0 and Im ω ≤ 0."""
        q = self.exponent(x)
        omega_squared = like(x, self.mu**2) - q * q
        # √(2iω²) / (1 + i) is a root of ω² whose cut is turned by 90°, out of that quadrant.
        return (omega_squared * 2j) ** 0.5 * (0.5 - 0.5j)

    def spheroidicity(self, x: Float) -> Float:
        """Compute c = a √(ω² - μ²) from the unknown. Its sign does not matter to A."""
        return self.exponent(x) * -1j * like(x, self.a)

    @property
    def smallness(self) -> int:
        """Estimate the digits by which a bound state's Im ω is smaller than its Re ω.

        This is Detweiler's formula for small μ. A mode that is not bound gives 0.
        """
        if not self.is_bound:
            return 0
        l = self.l
        a = float(self.a)
        mu = float(self.mu)
        principal = l + self.n + 1  # the principal quantum number
        r_plus = 1 + math.sqrt(1 - a * a)
        detuning = a * self.m - 2 * mu * r_plus  # 0 where μ is the superradiant threshold
        # Im ω / Re ω is about μ^(4l+4) times these factors, over the square of `denominator`.
        factors = [k * k * (1 - a * a) + detuning * detuning for k in range(1, l + 1)]
        factors.append(abs(detuning) + 1e-3 * mu)  # kept from 0, so that the estimate is finite
        factors.append(2 ** (4 * l + 1))
        factors.append(math.perm(principal + l, 2 * l + 1))  # (2l + n + 1)! / n!
        denominator = principal ** (l + 2) * math.perm(2 * l, l) * math.factorial(2 * l + 1)
        log_ratio = sum(map(math.log10, factors)) - 2 * math.log10(denominator)
        log_ratio += (4 * l + 4) * math.log10(mu)
        return max(0, math.ceil(-log_ratio))


@dataclass(frozen=True)
class Transmission:
    """A total-transmission mode, taken at s = -2. The unknown is ω."""

    l: int
    m: int
    a: Fraction
    s = -2

    def __str__(self) -> str:
        """Describe the mode by words that can follow "the curve" in a message."""
        return f"of total transmission (l={self.l}, m={self.m})"

    def spheroidicity(self, x: Float) -> Float:
        """Compute c = aω."""
        return x * like(x, self.a)


OtherMode = Massive | Transmission
