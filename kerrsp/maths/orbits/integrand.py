"""The source of a particle, as formulas that take balls or numpy arrays alike.

That of s = -2 is Sasaki and Tagoshi's, arXiv:gr-qc/0306120, in Mino time. Each term is a radial
function, times a polar one, times a kernel in ζ = r + iaz. docs/orbits.md has the formulas.

Here z = cos θ, R is the radial solution, S the spheroidal harmonic, and K = (r² + a²) ω - am.
"""

from collections.abc import Sequence
from typing import Any

#: The places in a gravitational `polar_row` of L1 L2 S, sin θ L2 S, V L2 S, V sin θ S and V² S.
L1_L2_S, SIN_L2_S, V_L2_S, V_SIN_S, V_V_S = range(5)


def both_ways(base: Any, velocity: Any, forth: Any, back: Any) -> list[Any]:
    """Average (base ± velocity)^k over both signs, weighted `forth` and `back`, for k = 0, 1, 2.

    A motion passes each point twice, with opposite velocities. `forth` is the weight and phase of
    the passage with +velocity, and `back` that of the other.
    """
    up = base + velocity
    down = base - velocity
    return [(forth * up**k + back * down**k) / 2 for k in range(3)]


class Gravitational:
    """The source of a mass, for s = -2."""

    s = -2

    def __init__(
        self, a: Any, horizons: Sequence[Any], m: Any, omega: Any, separation: Any
    ) -> None:
        self.a = a
        self.horizons = horizons
        self.m = m
        self.omega = omega
        self.separation = separation  # A
        self.c = a * omega
        self.eigenvalue = separation + self.c * (self.c - 2 * m)  # Teukolsky's λ

    def coefficients(self, r: Any) -> tuple[Any, Any, Any, Any]:
        """Compute 1/Δ, K/Δ, and the P and Q of the radial equation R'' = P R' + Q R."""
        s = self.s
        r_plus, r_minus = self.horizons
        over_delta = 1 / (r - r_plus) * (1 / (r - r_minus))
        k = (r * r + self.a**2) * self.omega - self.a * self.m
        k_over_delta = k * over_delta
        potential = (
            k_over_delta * (k - 2j * s * (r - 1)) + 4j * s * self.omega * r - self.eigenvalue
        )
        p = (2 * r - 2) * (-1 - s) * over_delta
        q = -potential * over_delta
        return over_delta, k_over_delta, p, q

    def radial_row(self, r: Any, state: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute U²R/Δ², U DR/Δ, UR/Δ, D²R and DR, with D = d/dr - iK/Δ.

        `state` is R and R'. `moments` are the powers 0, 1 and 2 of U = E (r² + a²) - a Lz + dr/dλ,
        each weighted and averaged over the way out and the way back by `both_ways`.
        """
        value, slope = state
        over_delta, w, p, q = self.coefficients(r)  # w = K/Δ
        w_slope = 2 * r * self.omega * over_delta - w * p  # dw/dr, since P = Δ'/Δ for s = -2
        d_once = slope - 1j * w * value  # DR
        d_twice = (p - 2j * w) * slope + (q - 1j * w_slope - w * w) * value  # D²R
        u0 = moments[0]
        u1 = moments[1] * over_delta
        u2 = moments[2] * over_delta * over_delta
        return [u2 * value, u1 * d_once, u1 * value, u0 * d_twice, u0 * d_once]

    def polar_row(self, z: Any, core: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute L1 L2 S, sin θ L2 S, V L2 S, V sin θ S and V² S, each over sin^|m| θ.

        Here z = cos θ, and L_s = d/dθ + aω sin θ + (s cos θ - m)/sin θ. `core` is S without its
        powers of 1 ± z, and its derivative. `moments` are the powers 0, 1 and 2 of V sin θ, where
        V = i (aE sin θ - Lz/sin θ) + dθ/dλ.
        """
        m, c = self.m, self.c
        core_value, core_slope = core
        sin_squared = (1 - z) * (1 + z)
        # S = (1 - z)^(α/2) (1 + z)^(β/2) × its core, with α = |m + s| and β = |m - s|. `powers` is
        # those two factors over sin^|m| θ, and each function of S below is divided likewise.
        alpha = abs(m - 2)
        beta = abs(m + 2)
        powers = (1 - z) ** ((alpha - abs(m)) // 2) * (1 + z) ** ((beta - abs(m)) // 2)
        value = powers * core_value  # S
        of_powers = (alpha * (1 + z) - beta * (1 - z)) / 2  # sin θ d ln(`powers` sin^|m| θ)/dθ
        slope = powers * (of_powers * core_value - sin_squared * core_slope)  # sin θ dS/dθ
        # These are sin θ (L_s - d/dθ), for s = 1 and s = 2.
        l1_term = c * sin_squared + z - m
        l2_term = c * sin_squared + 2 * z - m
        l2 = slope + l2_term * value  # sin θ L2 S
        # sin²θ L1 L2 S = of_slope × slope + of_value × value, once the angular equation has
        # replaced the second derivative of S.
        of_slope = l1_term + l2_term - z
        of_value = (m - 2 * z) * (m - z) + l1_term * l2_term
        of_value -= sin_squared * (c * z * (c * z + 3) + self.separation)
        l1_l2 = (of_slope * slope + of_value * value) / sin_squared
        v0, v1, v2 = moments
        return [v0 * l1_l2, v0 * l2, v1 * l2 / sin_squared, v1 * value, v2 * value / sin_squared]

    def coupled(
        self, plain: Sequence[Any], first: Sequence[Any], second: Sequence[Any]
    ) -> list[Any]:
        """Compute the factor that multiplies each entry of `radial_row` in the source.

        `plain`, `first` and `second` are `polar_row` times ζ̄/ζ, 1/ζ and ζ̄/ζ², with ζ = r + iaz.
        """
        ia = 1j * self.a
        return [
            ia * first[SIN_L2_S] - plain[L1_L2_S] / 2,  # of U²R/Δ²
            plain[V_L2_S] + ia * (second[V_SIN_S] - first[V_SIN_S]),  # of U DR/Δ
            -first[V_L2_S] - second[V_L2_S],  # of UR/Δ
            -plain[V_V_S] / 2,  # of D²R
            first[V_V_S],  # of DR
        ]

    def kernels(self, r: Any, shift: Any) -> list[Any]:
        """Compute ζ̄/ζ, 1/ζ and ζ̄/ζ², where ζ = r + shift, and the shift is iaz."""
        inverse = 1 / (r + shift)
        ratio = (r - shift) * inverse
        return [ratio, inverse, ratio * inverse]


class Scalar(Gravitational):
    """The source of a scalar charge, (r² + a²z²) R S. It needs only the kernel 1."""

    s = 0

    def radial_row(self, r: Any, state: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute r² R and R, each times moments[0], which is the node's weight and phase."""
        value, _ = state
        weighted = moments[0] * value
        return [weighted * r * r, weighted]

    def polar_row(self, z: Any, core: tuple[Any, Any], moments: list[Any]) -> list[Any]:
        """Compute S and a²z² S over sin^|m| θ, each times moments[0], the weight and phase."""
        value, _ = core
        weighted = moments[0] * value
        return [weighted, weighted * (self.a * z) ** 2]

    def coupled(self, plain: Sequence[Any], *others: Sequence[Any]) -> list[Any]:
        """Give the factor of each entry of `radial_row`, which is that entry of `polar_row`."""
        return list(plain)

    def kernels(self, r: Any, shift: Any) -> list[Any]:
        """Give the only kernel, 1, in the shape of ζ = r + shift."""
        return [1 + 0 * (r + shift)]
