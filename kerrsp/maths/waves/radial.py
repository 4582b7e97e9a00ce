"""The homogeneous solutions of Teukolsky's radial equation, at unit transmission.

The radial variable is t = (r - r+)/(r+ - r-), and Heun's equation for y is in z = -t. With
δ = √(1 - a²), the horizons are r± = 1 ± δ, so dr/dt = 2δ. The tortoise coordinate is
r* = (1 + δ + 2 ln δ) + 2δt + (r+ ln t - r- ln(1 + t))/δ.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb

from ...numbers.exact import rational
from ...numbers.precision import Unresolved
from ..heun import dense
from ..heun.confluent import algebraic, direction, regular, standard_form
from ..heun.series import Equation, State
from ..paper.operator import I, Operator


def distance(op: Operator, r: Fraction) -> acb:
    """Compute t = (r - r+) / (r+ - r-), for an r outside the horizon."""
    x = arb(rational(r - 1))  # subtracted exactly, before any rounding
    t = (x - op.delta) / (2 * op.delta)
    if not t > 0:
        raise Unresolved("r cannot be told from the horizon")
    return acb(t)


def dress(op: Operator, t: acb, state: State, constant: acb) -> State:
    """Turn Heun's (y, y') at -t into (R, dR/dr). R = constant t^ρ (1+t)^power e^(B2 t/2) y."""
    rho = (op.B0 - op.s) / 2
    power = op.B1 / 2 - 3 * op.s - rho  # -2s - 2iω - ρ
    factor = constant * t**rho * (1 + t) ** power * (op.B2 * t / 2).exp()
    rate = rho / t + power / (1 + t) + op.B2 / 2  # d ln(factor) / dt
    y, dy = state
    slope = rate * y - dy  # y' is in z = -t
    return factor * y, factor * slope / (2 * op.delta)


def horizon_wavenumber(op: Operator) -> acb:
    """Compute the wavenumber at the horizon, k = ω - m a / (2 r+)."""
    return op.omega - op.m * op.a / (2 + 2 * op.delta)


def ingoing_constant(op: Operator) -> acb:
    """Compute the constant for `dress` that makes R → Δ^-s e^(-ikr*) at the horizon."""
    tortoise_constant = 1 + op.delta + 2 * op.delta.log()  # the part of r* without t
    phase = -I * horizon_wavenumber(op) * tortoise_constant
    return (2 * op.delta) ** (-2 * op.s) * phase.exp()


def outgoing_constant(op: Operator) -> acb:
    """Compute the constant for `dress` that makes R → r^(-2s-1) e^(iωr*) at infinity."""
    # The bracket is the part of r* without t.
    phase = I * op.omega * (1 + op.delta + 2 * op.delta.log())
    return (2 * op.delta) ** (-2 * op.s - 1) * phase.exp()


def ingoing(op: Operator, separation: acb, t: acb) -> State:
    """Enclose R_in and dR_in/dr at t = (r - r+) / (r+ - r-)."""
    state = regular(standard_form(op, separation), -t)
    return dress(op, t, state, ingoing_constant(op))


def outgoing(op: Operator, separation: acb, t: acb, angle: float) -> State:
    """Enclose R_up and dR_up/dr at t, for a wave that decays along arg t = angle."""
    state = algebraic(standard_form(op, separation), -t, angle)
    return dress(op, t, state, outgoing_constant(op))


def along(
    op: Operator, separation: acb, distances: Sequence[acb], is_ingoing: bool, least_bits: int = 0
) -> list[State]:
    """Enclose (R, dR/dr) of R_in at rising t, or of R_up at falling t.

    The solution is carried from point to point. It is computed afresh wherever its accuracy has
    fallen below `least_bits`.
    """
    eq = standard_form(op, separation)

    def solve(z: acb) -> State:
        return regular(eq, z) if is_ingoing else algebraic(eq, z, direction(op.omega))

    constant = ingoing_constant(op) if is_ingoing else outgoing_constant(op)
    states = dense.along(eq, [-t for t in distances], solve, least_bits)
    return [dress(op, t, state, constant) for t, state in zip(distances, states, strict=True)]


def at_many(
    op: Operator, separation: acb, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int
) -> dict[Fraction, State]:
    """Enclose (R, dR/dr) at many radii, carrying R_in outwards or R_up inwards."""
    ordered = sorted(set(radii), reverse=not is_ingoing)
    distances = [distance(op, r) for r in ordered]
    states = along(op, separation, distances, is_ingoing, least_bits)
    return dict(zip(ordered, states, strict=True))


def static_outgoing(op: Operator, l: float, t: acb) -> State:
    """Enclose (R, dR/dr) at ω = 0 for R → r^(-l-s-1), from the solution regular at 1/z = 0."""
    # Here y = t^-power 2F1(power, second; 2l + 2; -1/t). Any 2F1(a, b; c; x) is the regular HeunC
    # with q = -ab, γ = c, δ = a + b + 1 - c and α = ε = 0.
    power = acb(l + 1 - op.s)
    gamma = 1 + op.B0
    second = power - gamma + 1
    hypergeometric = Equation(
        q=-power * second,
        alpha=acb(0),
        gamma=acb(2 * l + 2),
        delta=power + second - 2 * l - 1,
        epsilon=acb(0),
    )
    value, slope = regular(hypergeometric, -1 / t)
    y = value * t**-power
    # `dress` needs dy/dz = -dy/dt, while `slope` is the derivative of 2F1 in its argument -1/t.
    dy = (power * value - slope / t) * t ** (-power - 1)
    constant = acb(2 * op.delta) ** -(l + op.s + 1)  # far away, r ≈ 2δt
    return dress(op, t, (y, dy), constant)
