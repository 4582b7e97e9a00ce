"""The source of a particle, as formulas that take balls or numpy arrays alike.

That of s = -2 is Sasaki and Tagoshi's, arXiv:gr-qc/0306120, in Mino time. Each term is a radial
function, times a polar one, times a kernel in ζ = r + iaz. docs/orbits.md has the formulas.
"""

from collections.abc import Sequence
from typing import Any


def both_ways(base: Any, velocity: Any, forth: Any, back: Any) -> list[Any]:
    """Average (base ± velocity)^k over both signs, weighted `forth` and `back`, for k = 0, 1, 2."""
    up, down = base + velocity, base - velocity
    return [(forth * up**k + back * down**k) / 2 for k in range(3)]


class Gravitational:
    """The source of a mass, for s = -2."""

    s = -2

    def __init__(
        self, a: Any, horizons: Sequence[Any], m: Any, omega: Any, separation: Any
    ) -> None:
        self.a, self.horizons, self.m = a, horizons, m
        self.omega, self.separation, self.c = omega, separation, a * omega
        self.constant = separation + self.c * (self.c - 2 * m)  # λ

    def coefficients(self, r: Any) -> tuple[Any, Any, Any, Any]:
        """Compute 1/Δ, K/Δ, and the P and Q of the radial equation R'' = P R' + Q R."""
        over, s = 1 / (r - self.horizons[0]) * (1 / (r - self.horizons[1])), self.s
        k = (r * r + self.a**2) * self.omega - self.a * self.m
        potential = k * over * (k - 2j * s * (r - 1)) + 4j * s * self.omega * r - self.constant
        return over, k * over, (2 * r - 2) * (-1 - s) * over, -potential * over

    def radial_row(self, r: Any, state: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute U²R/Δ², U DR/Δ, UR/Δ, D²R and DR, with D = d/dr - iK/Δ and U = P + dr/dλ."""
        (value, slope), (over, w, p, q) = state, self.coefficients(r)
        once = slope - 1j * w * value
        bend = 2 * r * self.omega * over - w * p  # of K/Δ
        twice = (p - 2j * w) * slope + (q - 1j * bend - w * w) * value
        u0, u1, u2 = moments[0], moments[1] * over, moments[2] * over * over
        return [u2 * value, u1 * once, u1 * value, u0 * twice, u0 * once]

    def polar_row(self, z: Any, core: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute L1 L2 S, sin θ L2 S, V L2 S, V sin θ S and V² S, each over sin^|m| θ.

        `core` is S without its powers of 1 ± z, and its derivative. `moments` are of V sin θ.
        """
        m, c, square = self.m, self.c, (1 - z) * (1 + z)
        alpha, beta = abs(m - 2), abs(m + 2)
        ends = (1 - z) ** ((alpha - abs(m)) // 2) * (1 + z) ** ((beta - abs(m)) // 2)
        value = ends * core[0]
        turned = ends * ((alpha * (1 + z) - beta * (1 - z)) / 2 * core[0] - square * core[1])
        first, second = c * square + z - m, c * square + 2 * z - m
        once = turned + second * value  # sin θ L2 S, where turned is sin θ dS/dθ
        own = (m - 2 * z) * (m - z) + first * second
        own -= square * (c * z * (c * z + 3) + self.separation)
        twice = ((first + second - z) * turned + own * value) / square
        v0, v1, v2 = moments
        return [v0 * twice, v0 * once, v1 * once / square, v1 * value, v2 * value / square]

    def coupled(
        self, plain: Sequence[Any], first: Sequence[Any], second: Sequence[Any]
    ) -> list[Any]:
        """Compute each radial function's factor, from the polar functions times ζ̄/ζ, 1/ζ and ζ̄/ζ².

        The entries are in the orders of `radial_row` and `polar_row`, and ζ = r + iaz.
        """
        ia = 1j * self.a
        return [
            ia * first[1] - plain[0] / 2,
            plain[2] + ia * (second[3] - first[3]),
            -first[2] - second[2],
            -plain[4] / 2,
            first[4],
        ]

    def kernels(self, r: Any, shift: Any) -> list[Any]:
        """Compute ζ̄/ζ, 1/ζ and ζ̄/ζ², where ζ = r + shift."""
        first = 1 / (r + shift)
        plain = (r - shift) * first
        return [plain, first, plain * first]


class Scalar(Gravitational):
    """The source of a scalar charge, (r² + a²z²) R S. It needs only the kernel 1."""

    s = 0

    def radial_row(self, r: Any, state: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        return [moments[0] * state[0] * r * r, moments[0] * state[0]]

    def polar_row(self, z: Any, core: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        return [moments[0] * core[0], moments[0] * core[0] * (self.a * z) ** 2]

    def coupled(self, plain: Sequence[Any], *others: Sequence[Any]) -> list[Any]:
        return list(plain)
