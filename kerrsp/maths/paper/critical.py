"""The condition for a critical spin a*, where Im B0 = 0 (Eq. 54a)."""

from flint import arb


def threshold_gap(m: float, a: arb, omega: arb) -> arb:
    """Subtract the superradiant threshold m a / (2 r+) from `omega`, which is Re ω."""
    return omega - m * a / (2 + 2 * (1 - a * a).sqrt())
