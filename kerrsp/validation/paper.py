"""Formulas copied from the paper into mpmath, for the suites. They use nothing from `maths`."""

from collections.abc import Mapping, Sequence
from typing import Any

from mpmath import exp, mpc, mpf, mpmathify, sqrt

Poly = Sequence[Any]  # coefficients, constant term first


def number(x: Any) -> Any:
    """Convert decimal text such as 0.5-0.1i, or any number, to mpmath."""
    return mpmathify(x.replace("i", "j") if isinstance(x, str) else x)


def evaluate(f: Poly, x: Any) -> Any:
    """Evaluate the polynomial f at x."""
    total = 0
    for coefficient in reversed(f):
        total = total * x + coefficient
    return total


def derivative(f: Poly) -> list[Any]:
    """Differentiate the polynomial f."""
    return [k * c for k, c in enumerate(f)][1:]


def times(f: Poly, g: Poly) -> list[Any]:
    """Multiply the polynomials f and g."""
    found = [mpc(0)] * (len(f) + len(g) - 1)
    for j, x in enumerate(f):
        for k, y in enumerate(g):
            found[j + k] += x * y
    return found


def combine(*terms: tuple[Any, Poly]) -> list[Any]:
    """Compute the polynomial Σ c f over the pairs (c, f)."""
    size = max(len(f) for _, f in terms)
    return [sum(c * f[k] for c, f in terms if k < len(f)) for k in range(size)]


def bracket(f: Poly, g: Poly, moments: Poly) -> Any:
    """Compute ⟨f|g⟩ from the moments, Eq. 46."""
    return sum(c * moments[k] for k, c in enumerate(times(f, g)))


class Radial:
    """The radial problem at s, m, a and omega."""

    def __init__(self, point: Mapping[str, Any]) -> None:
        self.s, self.m = s, m = point["s"], point["m"]
        self.a, self.omega = a, w = mpf(point["a"]), number(point["omega"])
        self.delta = delta = sqrt(1 - a * a)
        self.outer, self.inner = 1 + delta, 1 - delta
        ratio = (a * m - 2 * w) / delta
        self.C0 = -2 * a * m * w - 2j * w * (-delta + 2 * s + 1) + w**2 * (delta + 1) * (delta + 7)
        self.C1 = 8 * w**2 + s * (4j * w - 1) + 6j * w - 1 - (4 * w + 1j) * ratio
        self.C2 = 4j * delta * w
        self.C3 = -2 * (s + 1) + 4j * w * (1 - delta)
        self.C4 = s + 3 - 6j * w + 1j * ratio
        self.B0, self.B1, self.B2 = self.C2 + self.C3 + self.C4 - 1, -self.C2 - self.C3 - 2, self.C2
        self.p1 = [self.C2 + self.C3 + self.C4, -self.C3 - 2 * self.C4, self.C4]
        self.p2 = [0, 1, -2, 1]

    def xi(self, r: Any) -> Any:
        """Compute ξ(r) = (r - r+)/(r - r-), Eq. 10."""
        return (r - self.outer) / (r - self.inner)

    def scaling(self, xi: Any) -> Any:
        """Compute the scaling μ(ξ), Eq. 12."""
        w = self.omega
        power = -(1j * w + self.s) + 1j * (self.a * self.m - 2 * w) / (2 * self.delta)
        far = exp(2j * self.delta * w / (1 - xi)) * (1 - xi) ** (1 + 2 * (self.s - 1j * w))
        return far * xi**power

    def weight(self, xi: Any) -> Any:
        """Compute the weight W(ξ), Eq. 25."""
        return xi**self.B0 * (1 - xi) ** self.B1 * exp(self.B2 / (1 - xi))

    def mu(self, p: int) -> Any:
        """Compute μ_p, Eq. 80."""
        return p * (p + self.C4 - 1)

    def differential(self, f: Poly) -> list[Any]:
        """Apply the differential part D of the operator to the polynomial f, Eq. 72."""
        slope = derivative(f)
        image = combine((1, times(self.p1, slope)), (1, times(self.p2, derivative(slope))))
        return image[: len(f) + 1]

    def full(self, f: Poly) -> list[Any]:
        """Apply the whole operator L to the polynomial f, Eq. 15."""
        return combine((1, times([self.C0 + self.C1, -self.C1], f)), (1, self.differential(f)))

    def teukolsky(self, r: Any, values: Sequence[Any]) -> list[Any]:
        """Compute the three terms of Teukolsky's equation, Eq. A4, from R, R' and R'' at r."""
        s, a, w = self.s, self.a, self.omega
        big, k = (r - self.outer) * (r - self.inner), (r * r + a * a) * w - a * self.m
        potential = (k * k - 2j * s * (r - 1) * k) / big + 4j * s * w * r
        potential += 2 * a * self.m * w - (a * w) ** 2
        return [potential * values[0], (s + 1) * (2 * r - 2) * values[1], big * values[2]]


def angular(s: float, m: float, c: Any, u: Any, values: Sequence[Any]) -> list[Any]:
    """Compute the three terms of the angular equation, Eq. B2, from S, S' and S'' at u."""
    potential = s + u * c * (u * c - 2 * s) - (m + s * u) ** 2 / (1 - u * u)
    return [potential * values[0], -2 * u * values[1], (1 - u * u) * values[2]]
