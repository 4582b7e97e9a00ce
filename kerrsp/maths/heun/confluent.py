"""The rigorous solver for the confluent Heun equation: `series`, joined along `paths`.

`series` states the equation. The regular solution, HeunC, has y(0) = 1, and the algebraic one goes
as (-z)^(-α/ε) at infinity. A `direction` is an arg(-z) along which e^(εz) decays, so 0 is the
negative axis. A path is a list of corners. For balls, `not x < y` also holds when in doubt.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from flint import acb, acb_mat, ctx

from ...errors import AccuracyError
from ...numbers.precision import Unresolved, working
from ..paper.operator import I, Operator
from . import paths, series
from .series import Equation, State

#: A ray turns this much further than it must, so that rounding cannot leave it on the wrong side.
TURN_MARGIN = 0.01
#: HeunC comes from its amplitudes at infinity if |z| is over this many times their matching radius.
FAR_FACTOR = 1.5
#: At the matching radius, the series at infinity get this many more bits than HeunC keeps there.
SPARE_BITS = 4
#: The loop of the monodromy has this many sides, each about one Taylor step long.
LOOP_CORNERS = 12


def _product(matrices: Sequence[acb_mat]) -> acb_mat:
    """Multiply matrices, last × … × first, as a balanced tree to keep the balls narrow."""
    if len(matrices) == 1:
        return matrices[0]
    half = len(matrices) // 2
    return _product(matrices[half:]) * _product(matrices[:half])


def transfer(eq: Equation, corners: Sequence[acb]) -> acb_mat:
    """Enclose the matrix that carries (y, y') along the straight lines through `corners`."""
    points = [corners[0]]
    for start, end in pairwise(corners):
        if start == end:
            continue
        points.extend(paths.nodes(eq, start, end))
    return _product([series.transfer(eq, start, end) for start, end in pairwise(points)])


def off_cut(corners: list[acb], cut: int) -> list[acb]:
    """Return the corners of a path, once it is proved not to meet the cut z ≥ `cut`."""
    for p, q in pairwise(corners):
        # The line from p to q is clear if it keeps off the real axis, or keeps left of the cut.
        is_on_one_side = p.imag * q.imag > 0
        if is_on_one_side or (p.real < cut and q.real < cut):
            continue
        crossing = (q.real * p.imag - p.real * q.imag) / (p.imag - q.imag)  # of the real axis
        if not crossing < cut:
            raise Unresolved("a path of the Heun solver cannot be told from a cut")
    return corners


def carry(eq: Equation, state: State, corners: Sequence[acb]) -> State:
    """Continue a solution (y, y') along straight lines, from the first corner to the last."""
    value, slope = (transfer(eq, corners) * acb_mat(2, 1, state)).entries()
    return value, slope


def near_origin(eq: Equation, z: acb) -> State:
    """Enclose (y, y') for the solution with y(0) = 1, at |z| ≤ 1/2."""
    if z.is_zero():
        return acb(1), -eq.q / eq.gamma
    value, slope = series.at_origin(eq, z).at(1)  # Σ t_n = y, and Σ n t_n = z y'
    return value, slope / z


def _least_turn(direction: float) -> float:
    """Choose the least angle by which a ray must turn off the negative axis for e^(εz) to decay.

    e^(εz) decays fastest along `direction`, and decays along any ray within π/2 of that.
    """
    excess = abs(direction) - math.pi / 2 + TURN_MARGIN
    return math.copysign(max(0.0, excess), direction)


def _waves(eq: Equation, z: acb) -> acb_mat | None:
    """Enclose the two solutions at infinity as columns (y, y'), at z < 0. None if z is too near.

    The first is the algebraic one, and the second goes as e^(-εz) times a power.
    """
    exchanged = eq.exchanged()
    # For each equation, e^(εz) decays fastest along the direction -arg ε.
    first = series.at_infinity(eq, z, _least_turn(-float(eq.epsilon.arg())))
    second = series.at_infinity(exchanged, z, _least_turn(-float(exchanged.epsilon.arg())))
    if first is None or second is None:
        return None
    u, du = first
    w, dw = second
    scale = (-eq.epsilon * z).exp()  # the second solution is v = e^(-εz) w
    v = scale * w
    dv = scale * (dw - eq.epsilon * w)
    return acb_mat([[u, v], [du, dv]])


def _regular_far_away(eq: Equation, z: acb) -> State | None:
    """Enclose HeunC's (y, y') at a far z < 0, as a sum of the two solutions at infinity.

    Taylor steps carry HeunC only to a meeting point, the nearest at which both series at infinity
    reach their precision. The two amplitudes are matched there. Return None if z is not well beyond
    such a point, or if ε may be real.
    """
    # Each series needs an outward ray along which its e^(εz) or e^(-εz) decays. For a real ε, one
    # of these exponentials grows along every outward ray from the negative axis.
    if eq.epsilon.imag.contains(0):
        return None
    # The Taylor steps to the meeting point lose about `paths.lost_bits`, so the series there need
    # only the bits that remain. A lower precision also brings the meeting point nearer.
    series_bits = max(ctx.prec // 2, ctx.prec - paths.lost_bits(ctx.prec) + SPARE_BITS)
    with working(series_bits):
        meetings = list(paths.far_points(eq, direction=0.0, beyond=0))
    for meeting in meetings:
        if not abs(z) > FAR_FACTOR * abs(meeting):
            break
        with working(series_bits):
            waves_at_meeting = _waves(eq, meeting)
        if waves_at_meeting is not None:
            waves_at_z = _waves(eq, z)
            if waves_at_z is None:
                break
            u, v, du, dv = waves_at_meeting.entries()
            y, dy = regular(eq, meeting)
            # Write y as a sum of u and v, by Cramer's rule.
            amplitudes = acb_mat([[y * dv - dy * v], [dy * u - y * du]]) / (u * dv - du * v)
            value, slope = (waves_at_z * amplitudes).entries()
            return value, slope
    return None


def regular(eq: Equation, z: acb) -> State:
    """Enclose HeunC and its derivative, on the plane cut along [1, ∞)."""
    target = complex(z)
    reach = paths.origin_reach(eq)
    if abs(target) <= reach:
        return near_origin(eq, z)
    if z.imag.is_zero() and target.real < 0:
        state = _regular_far_away(eq, z)
        if state is not None:
            return state
        if target.real < -paths.turning_radius(eq) / 2:  # the path may need to wind round 0
            corners = [*paths.from_origin(eq, direction=0.0), z]
            return carry(eq, near_origin(eq, corners[0]), off_cut(corners, cut=1))
    corners = [z]
    if not z.real < 1:  # pass the singular point 1 at a distance, on z's side of the cut
        if z.imag.contains(0):
            raise Unresolved("z cannot be told from the cut")
        if abs(target.imag) < target.real / 2:  # a straight path would come too near 1
            side = 1 if z.imag > 0 else -1
            corners.insert(0, acb(1, side / 2))
    first = complex(corners[0])
    # The series at 0 serves as far as `reach` towards the first corner, and Taylor steps go on.
    start = acb(first * reach / abs(first))
    return carry(eq, near_origin(eq, start), off_cut([start, *corners], cut=1))


def _far_away(eq: Equation, direction: float, beyond: float) -> tuple[acb, State]:
    """Find a z with |z| ≥ `beyond` at which the series at infinity reaches the working precision.

    Return z, and the algebraic solution's (y, y') there.
    """
    for z in paths.far_points(eq, direction, beyond):
        state = series.at_infinity(eq, z)
        if state is not None:
            return z, state
    raise AccuracyError("the asymptotic series did not reach the working precision")


def algebraic(eq: Equation, z: acb, direction: float) -> State:
    """Enclose (y, y') at z < 0, where y tends to (-z)^(-α/ε) as -z → ∞ along `direction`."""
    distance = abs(complex(z))
    if distance > paths.asymptotic_distance(eq):
        state = series.at_infinity(eq, z, _least_turn(direction))
        if state is not None:
            return state
    # z is too near for the series, so start further out and come inwards.
    far, state = _far_away(eq, direction, distance)
    corners = [far, *reversed(paths.along_axis(eq, z))]
    return carry(eq, state, off_cut(corners, cut=0))  # the cut of (-z)^(-α/ε) starts at 0


def wronskian(eq: Equation, direction: float) -> acb:
    """Enclose the constant (-z)^γ (1-z)^δ e^(εz) (u v' - u' v), for u `regular`, v `algebraic`."""
    corners = paths.from_origin(eq, direction)
    z, (v, dv) = _far_away(eq, direction, beyond=0)
    u, du = carry(eq, near_origin(eq, corners[0]), off_cut([*corners, z], cut=1))
    exponent = eq.gamma * (-z).log() + eq.delta * (1 - z).log() + eq.epsilon * z
    return (u * dv - du * v) * exponent.exp()


def _slopes_at_half(eq: Equation) -> tuple[acb, acb]:
    """Enclose y'/y at z = 1/2, for the solutions that go as 1 and as z^(1-γ) at z = 0."""
    power = 1 - eq.gamma
    half = acb(0.5)
    u, du = near_origin(eq, half)
    # The second solution is z^power v. That factor adds power/z = 2 × power to y'/y.
    v, dv = near_origin(eq.second(), half)
    return du / u, dv / v + 2 * power


def _trace_by_connection(eq: Equation) -> acb:
    """Enclose the monodromy's trace by matching the solutions at z = 0 and 1 halfway between.

    Once round z = 0, the regular solution is unchanged and the second gains λ = e^(-2πiγ). So the
    matrix is 1 + (λ - 1) P, where P projects on the second solution. Round z = 1, δ replaces γ. The
    trace of the two projectors' product is a cross ratio of the four solutions' y'/y.
    """
    u1, u2 = _slopes_at_half(eq)
    v1, v2 = _slopes_at_half(eq.reflected())
    v1, v2 = -v1, -v2  # from the variable 1 - z back to z
    at_zero = (-2 * eq.gamma).exp_pi_i() - 1  # λ - 1
    at_one = (-2 * eq.delta).exp_pi_i() - 1
    cross_ratio = (v2 - u1) * (u2 - v1) / ((u2 - u1) * (v2 - v1))
    return 2 + at_zero + at_one + at_zero * at_one * cross_ratio


def monodromy_trace(eq: Equation) -> acb:
    """Enclose the trace of the transfer matrix once anticlockwise round z = 0 and z = 1."""
    if paths.can_connect(eq):
        trace = _trace_by_connection(eq)
        if trace.is_finite():
            return trace
    # Take Taylor steps round a polygon about z = 1/2, whose radius keeps it clear of 0 and 1.
    radius = max(2.0, paths.turning_radius(eq))
    angles = [2 * math.pi * k / LOOP_CORNERS for k in range(LOOP_CORNERS)]
    corners = [acb(0.5 + cmath.rect(radius, angle)) for angle in angles]
    return transfer(eq, [*corners, corners[0]]).trace()


def direction(omega: acb) -> float:
    """Return the arg(-z) along which an outgoing wave decays fastest.

    That is -arg ε, and ε is a positive multiple of -iω. On the cut, where ω is negative imaginary,
    take the limit from Re ω > 0.
    """
    if omega.real.is_zero() and omega.imag < 0:
        return math.pi
    return -float((-I * omega).arg())


def standard_parameters(op: Operator, separation: acb) -> list[acb]:
    """Return q, α, γ, δ, ε for y in f(ξ) = (1-z)^(1-4iω) y(z), z = ξ/(ξ-1) = (r+ - r)/(r+ - r-)."""
    kappa = 1 + op.B1 - 2 * op.s  # 1 - 4iω
    gamma = 1 + op.B0
    delta = 2 + 2 * kappa - op.C4
    epsilon = -op.B2
    alpha = epsilon * kappa
    q = separation - op.C0 - op.C1 - gamma * kappa
    return [q, alpha, gamma, delta, epsilon]


def standard_form(op: Operator, separation: acb) -> Equation:
    """Write the radial equation L f = A f as a confluent Heun equation in standard form."""
    return Equation(*standard_parameters(op, separation))
