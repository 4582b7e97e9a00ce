"""How strongly initial data excite a mode, by the paper's scalar product. It takes no quadrature.

The field on a hyperboloidal slice obeys Q(i∂τ) Ψ = 0, where Q(ω) is quadratic in ω. Its radial
variable is σ = 1/(x + t), with t = (r - r+)/(r+ - r-). The paper's slices have x = 1, so σ = 1 - ξ,
and those of the minimal gauge have x = r+/2δ, so σ = 2δ/r. docs/ringdown.md has the derivation.

⟨f|g⟩ is the scalar product at a mode's ω, Y the spherical harmonic of the data, and κ = 1 - 4iω.
The mode's Heun solution y has the Euler transform E(x) = ∫ w y σ^κ dt, where w is the weight of the
Heun equation. E(x) is ⟨f|1⟩, and as a function of x it solves another Heun equation.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ...problem.slices import Slices
from ..heun import confluent, paths, series
from ..heun.series import Equation, State
from ..paper.operator import I, Operator

#: The variable σ, as a polynomial.
SIGMA = acb_poly([0, 1])
#: HeunC has poles at γ = 0, -1, -2, …. The equation of E has Re γ ≥ 1 + s ≥ -1, so it meets two.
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
    if slices.is_minimal and slices.a:
        return acb((1 + delta) / (2 * delta))
    return acb(1)  # on the paper's slices, and exactly so on both kinds at a = 0


def in_sigma(slices: Slices, coefficients: Sequence[acb]) -> acb_poly:
    """Rewrite a polynomial of the data, which is in ξ or in 1/r, as one in σ."""
    polynomial = acb_poly(list(coefficients))
    if slices.is_minimal:
        return polynomial(SIGMA * (1 / (2 * slices.delta())))  # 1/r = σ/2δ
    return polynomial(1 - SIGMA)  # ξ = 1 - σ


def radial_part(op: Operator, separation: acb, x: acb) -> RadialPart:
    """Write L - A in σ, for the field σ^(4iω-1) y, where y solves the Heun equation.

    `x` is the slices' `offset`, and A is `separation`.
    """
    eq = confluent.standard_form(op, separation)
    kappa = 1 - 4 * I * op.omega
    outer = 1 - SIGMA * x  # it vanishes at r+
    inner = 1 + SIGMA * (1 - x)  # it vanishes at r-
    # `drift` comes from the factor γ/z + δ/(z - 1) + ε of y' in the Heun equation.
    drift = SIGMA * (inner * eq.gamma + outer * eq.delta) - outer * inner * eq.epsilon
    second = SIGMA * SIGMA * outer * inner
    first = SIGMA * outer * inner * (2 * kappa + 2) - drift
    # `right_shift` divides `drift` by σ, and drops the term in 1/σ. That term would cancel against
    # the Heun equation's -α/σ, which is left out too, because α = εκ.
    zeroth = outer * inner * (kappa * (kappa + 1)) - drift.right_shift(1) * kappa
    zeroth = zeroth + (eq.alpha * x - eq.q)
    return RadialPart(second, first, zeroth)


def powers_of_omega(slices: Slices) -> tuple[RadialPart, RadialPart, acb_poly]:
    """Split the radial part of Q, without A, into Q0 + ω Q1 + ω² Q2, and return the three.

    Q2 holds no derivative, so it is returned as a plain polynomial in σ.
    """

    def at(omega: int) -> RadialPart:
        op = Operator(slices.s, slices.m, slices.spin(), acb(omega))
        return radial_part(op, separation=acb(0), x=offset(slices, op.delta))

    # Q is quadratic in ω, so central differences give its coefficients exactly.
    below, static, above = at(-1), at(0), at(1)
    linear = RadialPart(
        (above.second - below.second) * 0.5,
        (above.first - below.first) * 0.5,
        (above.zeroth - below.zeroth) * 0.5,
    )
    quadratic = (above.zeroth + below.zeroth) * 0.5 - static.zeroth
    return static, linear, quadratic


def _euler_equation(eq: Equation, kappa: acb) -> Equation:
    """Build the Heun equation of the Euler transform E(x), from the equation `eq` of y."""
    q = eq.q - eq.alpha - kappa * (kappa + 1 - eq.gamma - eq.delta)
    gamma = kappa + 1 - eq.gamma
    delta = kappa + 1 - eq.delta
    return Equation(q, -eq.alpha, gamma, delta, -eq.epsilon)


def _entire_solution(eq: Equation, z: acb) -> State:
    """Compute HeunC / Γ(γ) and its derivative at 0 < z < 1. It stays finite at γ = 0 and -1."""
    start = acb(paths.origin_reach(eq))
    # The series gives γ (γ + 1) HeunC, and `start` times its derivative. Dividing them by
    # Γ(γ + 2) = γ (γ + 1) Γ(γ) leaves HeunC / Γ(γ).
    value, slope = series.at_origin(eq, start, POLES).at(1)
    scale = (eq.gamma + POLES).rgamma()
    state = scale * value, scale * slope / start
    return confluent.carry(eq, state, [start, z])


def _euler_transform(eq: Equation, kappa: acb, x: acb) -> State:
    """Compute E(x) and its derivative, for x ≥ 1.

    E is E(1) times the solution v that is regular at x = 1. Its singular part at x = 0 is a Beta
    integral, which fixes the Wronskian of E with the solution u that is regular at x = 0.
    """
    euler = _euler_equation(eq, kappa)
    # E(1) is that known Wronskian over the Wronskian of u and v, which is taken at x = 1/2.
    # `weight` makes the latter constant. Its two terms add, since `dv` is a derivative in 1 - x.
    half = acb(0.5)
    u, du = _entire_solution(euler, half)
    v, dv = confluent.regular(euler.reflected(), half)
    weight = half ** (euler.gamma + euler.delta) * (euler.epsilon / 2).exp()
    at_one = eq.gamma.gamma() * kappa.rgamma() / (weight * (u * dv + du * v))
    value, slope = confluent.regular(euler.reflected(), 1 - x)
    return at_one * value, -at_one * slope  # `slope` is in 1 - x


def pairings(op: Operator, separation: acb, x: acb, count: int) -> list[acb]:
    """Compute ⟨f|σ^k⟩ for k < count, where f is a mode with f(0) = 1, and x the slices' `offset`.

    The first are ⟨f|1⟩ = E(x) and ⟨f|σ⟩ = -E'(x)/κ. The rest follow from ⟨f|(L - A) σ^k⟩ = 0.
    """
    kappa = 1 - 4 * I * op.omega
    operator = radial_part(op, separation, x)
    value, slope = _euler_transform(confluent.standard_form(op, separation), kappa, x)
    # L - A raises the degree by 1 if x = 1, and else by 2. That many pairings start the recurrence.
    table = [value] if x == 1 else [value, -slope / kappa]
    for k in range(count):
        # Σ image[j] ⟨f|σ^j⟩ = 0, and only the pairing of the highest power is unknown.
        image = operator(SIGMA**k)
        lowest, highest = max(0, k - 1), len(table)  # the powers of σ in the image
        known = sum((image[j] * table[j] for j in range(lowest, highest)), acb(0))
        table.append(-known / image[highest])
    return table[:count]


class RadialProducts(NamedTuple):
    """A mode's radial products with a polynomial p in σ: ⟨f|p⟩, ⟨f|Q0 p⟩ and ⟨f|Q2 p⟩."""

    plain: acb
    static: acb
    quadratic: acb


def radial_products(
    slices: Slices, op: Operator, separation: acb, polynomials: Sequence[acb_poly]
) -> list[RadialProducts]:
    """Compute a mode's radial products with each of some polynomials in σ."""
    static, _, quadratic = powers_of_omega(slices)
    images = [(p, static(p), quadratic * p) for p in polynomials]
    longest = max(image.length() for three in images for image in three)
    table = pairings(op, separation, offset(slices, op.delta), longest)

    def paired(p: acb_poly) -> acb:
        return sum((c * pairing for c, pairing in zip(p.coeffs(), table, strict=False)), acb(0))

    return [RadialProducts(*map(paired, three)) for three in images]


def weights(op: Operator, j: float, overlaps: State, radial: RadialProducts) -> State:
    """Compute ⟨F|(Q1 + ω Q2) p Y⟩ and ⟨F|i Q2 p Y⟩, for a mode F and the harmonic Y of degree j.

    These are F's products with the field p Y, and with the time derivative p Y. `overlaps` holds
    ∫ S Y du and ∫ S u² Y du. As ⟨F|Q(ω) p Y⟩ = 0, Q1 + ω Q2 acts as -Q0/ω.
    """
    overlap, overlap_with_u2 = overlaps
    spherical = (j - op.s) * (j + op.s + 1)  # the eigenvalue A of Y
    of_field = (radial.plain * spherical - radial.static) * overlap / op.omega
    # The angular part of Q2 is a²u².
    of_rate = I * (radial.quadratic * overlap + radial.plain * op.a**2 * overlap_with_u2)
    return of_field, of_rate


def projection(
    slices: Slices, op: Operator, separation: acb, overlaps: State, f: acb_poly, g: acb_poly
) -> acb:
    """Compute a mode's product with the field f Y and its time derivative g Y, as in `weights`."""
    with_f, with_g = radial_products(slices, op, separation, [f, g])
    of_field, _ = weights(op, slices.j, overlaps, with_f)
    _, of_rate = weights(op, slices.j, overlaps, with_g)
    return of_field + of_rate
