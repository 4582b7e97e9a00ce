"""Formulas copied from the paper into mpmath, for the suites. They use nothing from `maths`."""

from collections.abc import Mapping, Sequence
from typing import Any

from mpmath import exp, mpc, mpf, mpmathify, sqrt

Poly = Sequence[Any]  # coefficients, constant term first


def number(x: Any) -> Any:
    """Convert decimal text such as 0.5-0.1i, or any number, to mpmath."""
    if isinstance(x, str):
        x = x.replace("i", "j")
    return mpmathify(x)


def evaluate(f: Poly, x: Any) -> Any:
    """Evaluate the polynomial f at x."""
    total = 0
    for coefficient in reversed(f):
        total = total * x + coefficient
    return total


def derivative(f: Poly) -> list[Any]:
    """Differentiate the polynomial f."""
    return [k * f[k] for k in range(1, len(f))]


def times(f: Poly, g: Poly) -> list[Any]:
    """Multiply the polynomials f and g."""
    product = [mpc(0)] * (len(f) + len(g) - 1)
    for j, f_j in enumerate(f):
        for k, g_k in enumerate(g):
            product[j + k] += f_j * g_k
    return product


def combine(*terms: tuple[Any, Poly]) -> list[Any]:
    """Compute the polynomial Σ c f over the pairs (c, f)."""
    size = max(len(f) for _, f in terms)
    total: list[Any] = [0] * size
    for c, f in terms:
        for k, f_k in enumerate(f):
            total[k] += c * f_k
    return total


def bracket(f: Poly, g: Poly, moments: Poly) -> Any:
    """Compute ⟨f|g⟩ from the moments, Eq. 46."""
    return sum(c * moments[k] for k, c in enumerate(times(f, g)))


class Radial:
    """The radial problem at s, m, a and omega."""

    def __init__(self, point: Mapping[str, Any]) -> None:
        """Compute the paper's constants from `point`, which holds s, m, a and omega. M is 1."""
        s = self.s = point["s"]
        m = self.m = point["m"]
        a = self.a = mpf(point["a"])
        w = self.omega = number(point["omega"])
        delta = self.delta = sqrt(1 - a * a)
        self.outer = 1 + delta  # r+
        self.inner = 1 - delta  # r-
        ratio = (a * m - 2 * w) / delta
        # The operator is L f = (C0 + C1 (1 - ξ)) f + p1 f' + p2 f'', Eq. 15,
        # with p1 = C2 + C3 (1 - ξ) + C4 (1 - ξ)².
        self.C0 = -2 * a * m * w - 2j * w * (-delta + 2 * s + 1) + w**2 * (delta + 1) * (delta + 7)
        self.C1 = 8 * w**2 + s * (4j * w - 1) + 6j * w - 1 - (4 * w + 1j) * ratio
        self.C2 = 4j * delta * w
        self.C3 = -2 * (s + 1) + 4j * w * (1 - delta)
        self.C4 = s + 3 - 6j * w + 1j * ratio
        self.p1 = [self.C2 + self.C3 + self.C4, -self.C3 - 2 * self.C4, self.C4]
        self.p2 = [0, 1, -2, 1]  # ξ (1 - ξ)²
        # The weight is W = ξ^B0 (1 - ξ)^B1 exp(B2/(1 - ξ)), Eq. 25.
        self.B0 = self.C2 + self.C3 + self.C4 - 1
        self.B1 = -self.C2 - self.C3 - 2
        self.B2 = self.C2

    def xi(self, r: Any) -> Any:
        """Compute ξ(r) = (r - r+)/(r - r-), Eq. 10."""
        return (r - self.outer) / (r - self.inner)

    def scaling(self, xi: Any) -> Any:
        """Compute the scaling μ(ξ), Eq. 12: a mode's behaviour at the horizon and at infinity."""
        w = self.omega
        horizon_power = -(1j * w + self.s) + 1j * (self.a * self.m - 2 * w) / (2 * self.delta)
        at_infinity = exp(2j * self.delta * w / (1 - xi)) * (1 - xi) ** (1 + 2 * (self.s - 1j * w))
        return at_infinity * xi**horizon_power

    def weight(self, xi: Any) -> Any:
        """Compute the weight W(ξ), Eq. 25."""
        return xi**self.B0 * (1 - xi) ** self.B1 * exp(self.B2 / (1 - xi))

    def mu(self, p: int) -> Any:
        """Compute μ_p, Eq. 80: the coefficient of ξ^(p+1) in p1 f' + p2 f'', for f = ξ^p."""
        return p * (p + self.C4 - 1)

    def differential(self, f: Poly) -> list[Any]:
        """Apply the operator's differential part, D f = p1 f' + p2 f'', to a polynomial, Eq. 72."""
        slope = derivative(f)
        first_order = times(self.p1, slope)
        second_order = times(self.p2, derivative(slope))
        image = combine((1, first_order), (1, second_order))
        return image[: len(f) + 1]  # D raises the degree by at most 1

    def full(self, f: Poly) -> list[Any]:
        """Apply the whole operator L to the polynomial f, Eq. 15."""
        potential = [self.C0 + self.C1, -self.C1]  # C0 + C1 (1 - ξ)
        return combine((1, times(potential, f)), (1, self.differential(f)))

    def teukolsky(self, r: Any, values: Sequence[Any]) -> list[Any]:
        """Compute the three terms of Teukolsky's equation, Eq. A4, from R, R' and R'' at r.

        The separation constant is left out, so for a solution they sum to A R.
        """
        s, a, w = self.s, self.a, self.omega
        value, slope, curvature = values
        big_delta = (r - self.outer) * (r - self.inner)  # Δ
        k = (r * r + a * a) * w - a * self.m  # K
        potential = (k * k - 2j * s * (r - 1) * k) / big_delta + 4j * s * w * r
        potential += 2 * a * self.m * w - (a * w) ** 2
        return [potential * value, (s + 1) * (2 * r - 2) * slope, big_delta * curvature]


def angular(s: float, m: float, c: Any, u: Any, values: Sequence[Any]) -> list[Any]:
    """Compute the three terms of the angular equation, Eq. B2, from S, S' and S'' at u = cos θ.

    c is aω. The separation constant is left out, so for a solution they sum to -A S.
    """
    value, slope, curvature = values
    potential = s + u * c * (u * c - 2 * s) - (m + s * u) ** 2 / (1 - u * u)
    return [potential * value, -2 * u * slope, (1 - u * u) * curvature]
