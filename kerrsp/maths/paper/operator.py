"""The radial operator of Eqs. 15 and 16, and its weight (Eqs. 24, 25)."""

from __future__ import annotations

from typing import cast

from flint import acb, acb_poly, arb

from ...problem.radial import Problem

I = acb(0, 1)


class Operator:
    """The operator L = C0 + C1 (1-ξ) + D, with D = (C2 + C3 (1-ξ) + C4 (1-ξ)²) ∂ + ξ (1-ξ)² ∂²."""

    def __init__(self, s: float, m: float, a: arb, omega: acb, delta: arb | None = None) -> None:
        """Compute C0 … C4 (Eq. 16) and B0 … B2 (Eq. 24). `delta` is √(1 - a²) by default."""
        self.s, self.m, self.a, self.omega = s, m, a, omega
        if delta is None:
            delta = ((1 - a) * (1 + a)).sqrt()
        self.delta = delta
        iw = 1j * omega
        tau = (a * m - 2 * omega) / delta
        self.C0 = -2 * a * m * omega - 2 * iw * (2 * s + 1 - delta)
        self.C0 += omega * omega * (delta + 1) * (delta + 7)
        self.C1 = 8 * omega * omega + s * (4 * iw - 1) + 6 * iw - 1 - (4 * omega + 1j) * tau
        self.C2 = 4 * delta * iw
        self.C3 = -2 * (s + 1) + 4 * iw * (1 - delta)
        self.C4 = s + 3 - 6 * iw + 1j * tau
        # The weight's exponents are B0 = C2 + C3 + C4 - 1 and B1 = -C2 - C3 - 2. They are written
        # out in s, ω and τ, so that no cancelling terms add a radius to an integer exponent.
        self.B0 = -s - 2 * iw + 1j * tau
        self.B1 = 2 * s - 4 * iw
        self.B2 = self.C2

    @classmethod
    def of(cls, problem: Problem) -> Operator:
        """Build a problem's operator at the working precision. Take a rational B0 exactly."""
        op = cls(problem.s, problem.m, problem.spin(), problem.omega.ball())
        b0 = problem.exact_b0()
        if b0 is not None:
            op.B0 = b0.ball()
            op.C4 = op.B0 + op.B1 + 3
        return op

    @classmethod
    def at_angle(cls, s: float, m: float, theta: acb, omega: acb) -> Operator:
        """Build the operator at a = sin θ, δ = cos θ. It is analytic in a complex θ."""
        return cls(s, m, cast(arb, theta.sin()), omega, cast(arb, theta.cos()))

    def mu(self, p: int) -> acb:
        """Return μ_p of Eq. 80: the ξ^(p+1) term of D ξ^p."""
        return p * (p + self.C4 - 1)

    def beta(self, q: int) -> acb:
        """Return β_q of Eq. 77b, with its sign corrected: the ξ^q term of D ξ^q."""
        return -q * (self.C3 + 2 * (self.C4 + q - 1))

    def gamma(self, q: int) -> acb:
        """Return γ_q of Eq. 77c, with its sign corrected: the ξ^q term of D ξ^(q+1)."""
        return (q + 1) * (self.B0 + (q + 1))

    def differential(self, f: acb_poly) -> acb_poly:
        """Apply D, the differential part of L, to a polynomial (Eq. 72)."""
        xi = acb_poly([0, 1])
        one_minus_xi = acb_poly([1, -1])
        first_order = one_minus_xi * (one_minus_xi * self.C4 + self.C3) + self.C2
        second_order = xi * one_minus_xi * one_minus_xi
        slope = f.derivative()
        return first_order * slope + second_order * slope.derivative()

    def apply(self, f: acb_poly) -> acb_poly:
        """Apply L to a polynomial (Eq. 15)."""
        return acb_poly([self.C0 + self.C1, -self.C1]) * f + self.differential(f)

    def weight(self, xi: acb) -> acb:
        """Evaluate the weight W(ξ) of Eq. 25, on the principal branch."""
        return xi**self.B0 * (1 - xi) ** self.B1 * (self.B2 / (1 - xi)).exp()


def natural_form(op: Operator) -> list[acb]:
    """Compute A0 … A6 of Eq. C4, which put Teukolsky's operator in r in Heun's form (Eq. C5)."""
    s, omega, a = op.s, op.omega, op.a

    def residue(r: arb, other: arb) -> acb:
        """Compute the potential's residue at the horizon r, given the other horizon."""
        k = 2 * r * omega - a * op.m  # Teukolsky's K = (r² + a²) ω - am, as r² + a² = 2r there
        return (k * k - 2 * I * s * (r - 1) * k) / (r - other)

    r_plus = 1 + op.delta
    r_minus = 1 - op.delta
    A0 = 2 * omega * (2 * omega - I * s)
    A1 = 2 * omega * (omega + I * s)
    A2 = omega * omega
    A3 = residue(r_minus, r_plus)
    A4 = residue(r_plus, r_minus)
    A5 = acb(-2 * (s + 1))
    A6 = acb(2 * (s + 1))
    return [A0, A1, A2, A3, A4, A5, A6]
