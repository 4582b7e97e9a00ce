"""Two solutions of the confluent Heun equation, compiled, for z = -t < 0.

The series are those of `maths.heun.series`, without their bounds. A `state` is (y, y'). It is NaN
where a series does not converge, or y leaves the range of doubles. A run is a `pace` (tolerance,
swing): the share of a sum at which its series ends, and how far a step may go.
"""

import cmath
import math
from typing import Any, NamedTuple, TypeAlias

from ..maths.heun.series import step_coefficients
from .jit import formula, kernel
from .wide import Number, exp, inverse, load, log, size, store, wide
from .wides import Array

State: TypeAlias = tuple[Number, Number]
formula(step_coefficients)

#: A step goes this share of the way to the nearest singular point.
REACH = 0.4
#: A series that needs more terms, or a path that needs more steps, is left to Arb.
MOST_TERMS, MOST_STEPS = 400, 3000
#: Over a step, y may turn by a phase or grow by e to a power, the swing, and its terms then cancel
#: by e to that power. The swing is as many as the wide numbers have digits to spare, within these.
LEAST_SWING, MOST_SWING = 3.0, 9.0
#: Beyond these sizes, a product of a few numbers may lose its low part or overflow.
SMALLEST, LARGEST = 1e-120, 1e120
#: A path from infinity comes in at most at this angle to the negative axis, to stay clear of 0.
STEEPEST = 0.7 * math.pi
#: The series at infinity is tried at up to FAR_TRIES distances, each this factor beyond the last.
FARTHER, FAR_TRIES = 1.4, 12
#: The loop of the monodromy has this many sides, each about one step long.
LOOP_CORNERS = 16


class WideEquation(NamedTuple):
    """The five parameters of the equation."""

    q: Number
    alpha: Number
    gamma: Number
    delta: Number
    epsilon: Number


@formula
def _failed() -> State:
    return wide(math.nan), wide(math.nan)


@formula
def _at_origin(eq: WideEquation, z: Number, tolerance: float) -> State:
    """Sum the series of the solution with y(0) = 1, at |z| ≤ 1/2."""
    drift = eq.gamma + eq.delta - eq.epsilon - 1
    lead = (eq.alpha - eq.epsilon) * z
    rise = eq.epsilon * z
    previous = moment = wide(0)
    current = total = wide(1)
    # A term may be small and the next large, until n + γ has passed its least modulus.
    past_poles = -eq.gamma.hi.real if abs(eq.gamma.hi.imag) < -eq.gamma.hi.real else 0.0
    for n in range(MOST_TERMS):
        top = ((drift + n) * n - eq.q) * current + (lead + rise * n) * previous
        previous, current = current, top * z / ((eq.gamma + n) * (n + 1))
        total += current
        moment += current * (n + 1)
        last_terms = (size(current) + size(previous)) * (n + 1)
        if n > past_poles and last_terms < tolerance * min(size(total), size(moment)):
            return total, moment / z
    return _failed()


@formula
def _step(eq: Any, z: Number, h: Number, state: State, tolerance: float) -> State:
    """Carry a state from z to z + h, by its Taylor series."""
    p1, p2, q0, q1, q2, r0, r1 = step_coefficients(eq, z, h)
    oldest = wide(0)
    older, term = state[0], state[1] * h
    total = older + term
    moment = term
    for n in range(MOST_TERMS):
        first = (p1 * n + q0) * (n + 1)
        second = (p2 * (n - 1) + q1) * n + r0
        third = q2 * (n - 1) + r1
        top = first * term + second * older + third * oldest
        oldest, older, term = older, term, top / ((n + 1) * (n + 2))
        total += term
        moment += term * (n + 2)
        last_terms = (size(term) + size(older) + size(oldest)) * (n + 2)
        if last_terms < tolerance * min(size(total), size(moment)):
            if SMALLEST < size(total) < LARGEST:
                return total, moment / h
            break
    return _failed()


@formula
def _carry(eq: WideEquation, z: Number, end: Number, state: State, pace: Any) -> State:
    """Carry a state along the straight line from z to `end`, which keeps clear of 0 and 1."""
    tolerance, swing = pace
    for _ in range(MOST_STEPS):
        rest = end - z
        if size(rest) == 0 or not size(state[0]) < LARGEST:
            return state
        x = z.hi
        # For y'' + P y' + Q y = 0, take |P| + √|Q| as a rough |y'/y|.
        rate = abs(eq.gamma.hi * inverse(x) + eq.delta.hi * inverse(x - 1) + eq.epsilon.hi)
        rate += math.sqrt(abs((eq.alpha.hi * x - eq.q.hi) * inverse(x * (x - 1))))
        length = min(REACH * min(abs(x), abs(x - 1)), swing / rate)
        target = end if abs(rest.hi) <= length else z + rest * (length / abs(rest.hi))
        state = _step(eq, z, target - z, state, tolerance)
        z = target
    return _failed()


@formula
def _at_infinity(eq: WideEquation, z: Number, pace: Any) -> State:
    """Sum the asymptotic series of the solution that tends to (-z)^(-α/ε)."""
    tolerance, swing = pace
    p = eq.alpha / eq.epsilon
    drift = eq.gamma + eq.delta - eq.epsilon
    over_z = inverse(z)
    scale = over_z / eq.epsilon
    previous = moment = wide(0)
    current = total = wide(1)
    for n in range(MOST_TERMS):
        k = p + n
        top = (k * (k + 1 - drift) - eq.q) * current - (k - 1) * (k - eq.gamma) * over_z * previous
        previous, current = current, top * scale / (n + 1)
        total += current
        moment += current * (n + 1)
        if not size(current) < math.exp(swing):  # it diverges, or cancels too much
            break
        if (size(current) + size(previous)) * (n + 1) < tolerance * size(total):
            factor = exp(-p * log(-z))
            return factor * total, -factor * (p * total + moment) * over_z
    return _failed()


@formula
def _far_distance(eq: WideEquation, pace: Any) -> float:
    """Estimate the |z| from which the series at infinity reaches its tolerance."""
    tolerance, swing = pace
    # Its least term is about e^-|εz|, and its greatest about e^|q/εz|. It needs |z| > 1 as well.
    least = 6 - math.log(tolerance)
    return max(least, abs(eq.q.hi) / swing) / abs(eq.epsilon.hi) + 3


@formula
def _from_horizon(eq: WideEquation, z: Number, pace: Any) -> State:
    """Compute the regular solution at z, by its series at 0 and then by steps."""
    tolerance, swing = pace
    # A rough |y'/y| near 0. The recurrence divides by γ + n, so a large γ lowers a part of it.
    from_q = abs(eq.q.hi) / max(abs(eq.gamma.hi), math.sqrt(abs(eq.q.hi)) / 4, 1.0)
    rate = abs(eq.epsilon.hi) + abs(eq.delta.hi) + math.sqrt(abs(eq.alpha.hi)) + from_q
    reach = min(REACH, swing / rate)
    start = z if abs(z.hi) <= reach else wide(-reach)
    return _carry(eq, start, z, _at_origin(eq, start, tolerance), pace)


@formula
def _other_wave(eq: WideEquation, z: Number, pace: Any) -> State:
    """Sum the series at infinity of the second solution, which goes as e^(-εz) times a power."""
    q = eq.q - eq.epsilon * eq.gamma
    alpha = eq.alpha - eq.epsilon * (eq.gamma + eq.delta)
    w, dw = _at_infinity(WideEquation(q, alpha, eq.gamma, eq.delta, -eq.epsilon), z, pace)
    scale = exp(-eq.epsilon * z)
    return scale * w, scale * (dw - eq.epsilon * w)


@formula
def _regular(eq: WideEquation, z: Number, pace: Any) -> State:
    """Compute the regular solution at z. Far away, match it to the two solutions at infinity."""
    distance = _far_distance(eq, pace)
    while distance * FARTHER < abs(z.hi):
        meeting = wide(-distance)
        u, du = _at_infinity(eq, meeting, pace)
        v, dv = _other_wave(eq, meeting, pace)
        wronskian = u * dv - du * v
        if size(wronskian) < LARGEST:
            y, dy = _from_horizon(eq, meeting, pace)
            of_u = (y * dv - dy * v) / wronskian
            of_v = (dy * u - y * du) / wronskian
            u, du = _at_infinity(eq, z, pace)
            v, dv = _other_wave(eq, z, pace)
            return of_u * u + of_v * v, of_u * du + of_v * dv
        distance *= FARTHER
    return _from_horizon(eq, z, pace)


@formula
def _algebraic(eq: WideEquation, z: Number, pace: Any) -> State:
    """Compute the solution that tends to (-z)^(-α/ε) in the direction in which e^(εz) decays."""
    distance = _far_distance(eq, pace)
    if abs(z.hi) > distance:
        state = _at_infinity(eq, z, pace)
        if size(state[0]) < LARGEST:
            return state
    # Come in along that direction, where this solution outgrows the other. Meet the axis outside
    # the potential's barrier, through which it grows too.
    angle = min(STEEPEST, max(-STEEPEST, -cmath.phase(eq.epsilon.hi)))
    turning = math.sqrt(abs(eq.q.hi)) / abs(eq.epsilon.hi)
    landing = z if abs(z.hi) > turning else wide(-turning)
    for _ in range(FAR_TRIES):
        far = landing - cmath.rect(distance, angle)
        state = _at_infinity(eq, far, pace)
        if size(state[0]) < LARGEST:
            return _carry(eq, landing, z, _carry(eq, far, landing, state, pace), pace)
        distance *= FARTHER
    return _failed()


@formula
def _round_both(eq: WideEquation, z: Number, pace: Any) -> State:
    """Compute the diagonal of the matrix that carries a state once round 0 and 1, anticlockwise.

    The path is a polygon about 0, from a corner z with |z| ≥ 2.
    """
    first = wide(1), wide(0)
    second = wide(0), wide(1)
    here = z
    for k in range(1, LOOP_CORNERS + 1):
        corner = z if k == LOOP_CORNERS else z * cmath.rect(1.0, 2 * math.pi * k / LOOP_CORNERS)
        first = _carry(eq, here, corner, first, pace)
        second = _carry(eq, here, corner, second, pace)
        here = corner
    return first[0], second[1]


#: What `solutions` computes: the regular solution, the algebraic one, or `_round_both`.
REGULAR, ALGEBRAIC, MONODROMY = range(3)


@kernel
def solutions(
    wanted: int, equations: Array, points: Array, places: float, stretch: float, out: Array
) -> None:
    """Compute y in out[0] and y' in out[1], at each point. `equations` lists each parameter.

    A row with its predecessor's equation, and a point near it, is reached by a step from there.
    """
    swing = min(MOST_SWING, max(LEAST_SWING, 30 - places)) / stretch
    pace = 10.0**-places, swing
    state = _failed()
    for row in range(len(points)):
        eq = WideEquation(
            load(equations[0], row),
            load(equations[1], row),
            load(equations[2], row),
            load(equations[3], row),
            load(equations[4], row),
        )
        z = load(points, row)
        before = load(points, max(0, row - 1))
        is_next = size(state[0]) < LARGEST and size((z - before) * eq.epsilon) < swing
        for k in range(5):
            is_next = is_next and size(load(equations[k], row) - load(equations[k], row - 1)) == 0
        if is_next and wanted != MONODROMY:
            state = _carry(eq, before, z, state, pace)
        elif wanted == REGULAR:
            state = _regular(eq, z, pace)
        elif wanted == ALGEBRAIC:
            state = _algebraic(eq, z, pace)
        else:
            state = _round_both(eq, z, pace)
        store(out[0], row, state[0], 0.0)
        store(out[1], row, state[1], 0.0)
