"""How strongly initial data excite a mode, by the paper's scalar product. It takes no quadrature.

The field on a hyperboloidal slice obeys Q(i∂τ) Ψ = 0, where Q(ω) is quadratic in ω. Its radial
variable is σ = 1/(x + t), with t = (r - r+)/(r+ - r-). The paper's slices have x = 1, so σ = 1 - ξ,
and those of the minimal gauge have x = r+/2δ, so σ = 2δ/r. docs/ringdown.md has the derivation.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ...problem.slices import Slices
from ..heun import confluent, paths, series
from ..heun.series import Equation, State
from ..paper.operator import I, Operator

SIGMA = acb_poly([0, 1])
#: The Euler transform has Re γ ≥ 1 + s ≥ -1, so only the factors γ and γ + 1 can vanish.
POLES = 2


class RadialPart(NamedTuple):
    """The operator second ∂σ² + first ∂σ + zeroth."""

    second: acb_poly
    first: acb_poly
    zeroth: acb_poly

    def __call__(self, f: acb_poly) -> acb_poly:
        slope = f.derivative()
        return self.second * slope.derivative() + self.first * slope + self.zeroth * f


def offset(slices: Slices, delta: arb) -> acb:
    """Return x, so that σ = 1/(x + t) runs from 0 at null infinity to 1/x at the horizon."""
    return acb((1 + delta) / (2 * delta) if slices.is_minimal and slices.a else 1)


def in_sigma(slices: Slices, coefficients: Sequence[acb]) -> acb_poly:
    """Rewrite a polynomial of the data, which is in ξ or in 1/r, as one in σ."""
    variable = SIGMA * (1 / (2 * slices.delta())) if slices.is_minimal else 1 - SIGMA
    return acb_poly(list(coefficients))(variable)


def radial_part(op: Operator, separation: acb, x: acb) -> RadialPart:
    """Write L - A in σ, for the field σ^(4iω-1) y, where y solves the Heun equation."""
    eq, kappa = confluent.standard_form(op, separation), 1 - 4 * I * op.omega
    outer, inner = 1 - SIGMA * x, 1 + SIGMA * (1 - x)  # they vanish at r+ and at r-
    drift = SIGMA * (inner * eq.gamma + outer * eq.delta) - outer * inner * eq.epsilon
    zeroth = outer * inner * (kappa * (kappa + 1)) - drift.right_shift(1) * kappa
    first = SIGMA * outer * inner * (2 * kappa + 2) - drift
    return RadialPart(SIGMA * SIGMA * outer * inner, first, zeroth + (eq.alpha * x - eq.q))


def powers_of_omega(slices: Slices) -> tuple[RadialPart, RadialPart, acb_poly]:
    """Split the radial part of Q, without A, into Q0 + ω Q1 + ω² Q2. Q2 takes no derivative."""
    operators = (Operator(slices.s, slices.m, slices.spin(), acb(omega)) for omega in (-1, 0, 1))
    below, at_zero, above = (radial_part(op, acb(0), offset(slices, op.delta)) for op in operators)
    linear = RadialPart(*((p - q) * 0.5 for p, q in zip(above, below, strict=True)))
    return at_zero, linear, (above.zeroth + below.zeroth) * 0.5 - at_zero.zeroth


def _euler_equation(eq: Equation, kappa: acb) -> Equation:
    """Build the equation of E(x) = ∫ w y σ^κ dt, where w is the weight of the Heun equation."""
    q = eq.q - eq.alpha - kappa * (kappa + 1 - eq.gamma - eq.delta)
    return Equation(q, -eq.alpha, kappa + 1 - eq.gamma, kappa + 1 - eq.delta, -eq.epsilon)


def _entire_solution(eq: Equation, z: acb) -> State:
    """Compute HeunC / Γ(γ) and its derivative at 0 < z < 1. It stays finite at γ = 0 and -1."""
    start = acb(paths.origin_reach(eq))
    value, slope = series.at_origin(eq, start, POLES).at(1)
    scale = (eq.gamma + POLES).rgamma()
    return confluent.carry(eq, (scale * value, scale * slope / start), [start, z])


def _euler_transform(eq: Equation, kappa: acb, x: acb) -> State:
    """Compute E(x) and its derivative, for x ≥ 1.

    E is regular at x = 1. Its singular part at x = 0 is a Beta integral, and fixes its scale.
    """
    euler, half = _euler_equation(eq, kappa), acb(0.5)
    (u, du), (v, dv) = _entire_solution(euler, half), confluent.regular(euler.reflected(), half)
    weight = half ** (euler.gamma + euler.delta) * (euler.epsilon / 2).exp()
    at_one = eq.gamma.gamma() * kappa.rgamma() / (weight * (u * dv + du * v))
    value, slope = confluent.regular(euler.reflected(), 1 - x)
    return at_one * value, -at_one * slope


def pairings(op: Operator, separation: acb, x: acb, count: int) -> list[acb]:
    """Compute ⟨f|σ^k⟩ for k < count, where f is a mode with f(0) = 1. ⟨f|Q σ^k⟩ = 0 links them."""
    kappa, operator = 1 - 4 * I * op.omega, radial_part(op, separation, x)
    value, slope = _euler_transform(confluent.standard_form(op, separation), kappa, x)
    found = [value] if x == 1 else [value, -slope / kappa]
    for k in range(count):
        image = operator(SIGMA**k)
        known = sum((image[j] * found[j] for j in range(max(0, k - 1), len(found))), acb(0))
        found.append(-known / image[len(found)])
    return found[:count]


def projection(
    slices: Slices, op: Operator, separation: acb, overlaps: State, f: acb_poly, g: acb_poly
) -> acb:
    """Compute ⟨F|(Q1 + ω Q2) f Y + i Q2 g Y⟩ for a mode F, and polynomials f and g in σ.

    `overlaps` holds ∫ S Y du and ∫ S u² Y du. As ⟨F|Q(ω) f Y⟩ = 0, Q1 + ω Q2 acts as -Q0/ω.
    """
    static, _, inertia = powers_of_omega(slices)
    at_rest = (slices.j - slices.s) * (slices.j + slices.s + 1)
    source = ((f * at_rest - static(f)) * (1 / op.omega) + inertia * g * I) * overlaps[0]
    source += g * (I * op.a**2 * overlaps[1])
    table = pairings(op, separation, offset(slices, op.delta), source.length())
    return sum((c * x for c, x in zip(source.coeffs(), table, strict=True)), acb(0))
