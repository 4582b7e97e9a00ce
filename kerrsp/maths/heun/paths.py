"""The Heun solver's paths. They are chosen in doubles, and affect only speed and ball width.

`series` states the equation, and defines a step and its ratio θ. A general equation has a third
singular point, a. A `direction` is an arg(-z), so 0 is the negative axis. A path is a list of
corners, joined by straight lines. The formulas here are rules of thumb, and no proof rests on them.
"""

import cmath
import math
from collections.abc import Iterator

from flint import acb, arb, ctx

from ...errors import AccuracyError
from ...numbers.precision import Unresolved
from .series import Equation

#: More steps than this would take minutes.
MAX_STEPS = 20_000
#: The series at 0 is used within this distance, where it gains 1.5 bits a term.
ORIGIN_REACH = 0.35
#: A step keeps the limit of its ratio θ below this, and shrinks by SHRINK until it does.
STEP_RATIO, SHRINK = 0.75, 0.85
#: The path to infinity keeps within this angle of the negative axis, well clear of z = 0 and 1.
WIDEST_ANGLE = 2.0
#: A path lets the unwanted solution grow by e to this power, before it winds to avoid that.
TOLERATED_GROWTH = 25
#: A path winds round z = 0 by at most this angle. More costs more steps than it saves bits.
MOST_WINDING = 4 * math.pi
#: The series at 0 and 1 are matched at 1/2 only for parameters below this. Larger ones cancel.
MOST_CONNECTED = 60
#: An exponent nearer than this to an integer makes the two solutions at its point nearly one.
LEAST_GAP = 1e-3
#: With fewer bits than this in its distance from a singular point, a node cannot be placed.
LEAST_NODE_BITS = 8
#: The asymptotic series is tried at this many points, each this many times as far as the last.
FAR_TRIES, FAR_GROWTH = 40, 1.3


def swing() -> float:
    """Choose the swing: how far log y may change from the middle of a Taylor step to either end.

    A larger swing saves steps but cancels more bits, so it grows with the working precision.
    """
    return 6 + ctx.prec / 20


def lost_bits(precision: int) -> int:
    """Estimate the bits that the Taylor steps of an easy path lose, at a working `precision`.

    The terms of a series cancel by up to e^`swing`, and each complex product widens a ball.
    """
    return 24 + precision // 8


def _clamped(direction: float) -> float:
    """Limit an angle from the negative axis to WIDEST_ANGLE on either side."""
    return max(-WIDEST_ANGLE, min(WIDEST_ANGLE, direction))


def _doubles(eq: Equation) -> list[complex]:
    """Return q, α, γ, δ and ε in doubles."""
    return [complex(x) for x in (eq.q, eq.alpha, eq.gamma, eq.delta, eq.epsilon)]


def origin_reach(eq: Equation) -> float:
    """Choose a distance from z = 0 within which the series at 0 does not cancel much."""
    q, alpha, gamma, delta, epsilon = _doubles(eq)
    # `rate` is a rough |y'/y| near 0. Within the reach, log y should change by at most the swing.
    # The 10 here, and each 1 that is added to a denominator below, keep that denominator from 0.
    rate = abs(epsilon) + abs(delta) + abs(alpha) ** 0.5 + abs(q) / (abs(gamma) + 10)
    if eq.inverse_a is not None:
        over_a = abs(complex(eq.inverse_a))  # 1/|a|: the series must also keep well within |a|
        return min(ORIGIN_REACH / max(1, over_a), swing() / (rate + 1 + over_a * abs(delta)))
    by_swing = swing() / (rate + 1)
    # The recurrence divides each term by n + γ. So the series can go further where |γ| outweighs
    # `others`, a rough size of the other parameters: the full ORIGIN_REACH once the two are equal.
    others = abs(delta - epsilon) + abs(epsilon) + abs(alpha) ** 0.5 + abs(q) / 100
    by_gamma = 2 * ORIGIN_REACH * abs(gamma) / (abs(gamma) + others + 1)
    return min(ORIGIN_REACH, max(by_swing, by_gamma))


def can_connect(eq: Equation) -> bool:
    """Tell whether the two series at z = 0 and the two at z = 1 all sum well at z = 1/2."""
    q, alpha, gamma, delta, epsilon = _doubles(eq)
    size = abs(gamma) + abs(delta) + abs(epsilon) + (abs(q) + abs(alpha)) ** 0.5
    gaps_to_integer = (abs(exponent - round(exponent.real)) for exponent in (gamma, delta))
    return size < MOST_CONNECTED and all(gap > LEAST_GAP for gap in gaps_to_integer)


def nodes(eq: Equation, start: acb, end: acb) -> Iterator[acb]:
    """Yield the end of each Taylor step along the straight line from `start` to `end`."""
    q, alpha, gamma, delta, epsilon = _doubles(eq)

    is_general = eq.inverse_a is not None
    inverse_a = acb(0) if eq.inverse_a is None else eq.inverse_a
    over_a = complex(inverse_a)  # 1/a, which is 0 for a confluent equation

    def fits(z: complex, z1: complex, rest: complex, h: float) -> bool:
        """Tell whether a series at z reaches the distance h. z1 is z - 1, and rest is 1 - z/a."""
        # For late terms, the ratio θ of `series.about` tends to |p1| + |p2| + |p3|. The first line
        # is that limit for a confluent equation, and the second adds the point a's share.
        ratio = h / abs(z) * (abs(z + z1) + h) / abs(z1)
        ratio += (1 + ratio) * h * abs(over_a / rest)
        # For y'' + P y' + Q y = 0, a rough |y'/y| is |P| + √|Q|.
        rate = abs(gamma / z + delta / z1 + epsilon / rest)
        rate += abs((alpha - q / z) / rest) ** 0.5 / abs(z1) ** 0.5
        # The series must also keep well away from the singular points 0, 1 and a.
        is_clear = h < ORIGIN_REACH * min(abs(z), abs(z1)) and h * abs(over_a / rest) < ORIGIN_REACH
        return ratio < STEP_RATIO and is_clear and h * rate < swing()

    # Along the line, e^(εz) alone changes log y by `total_swing`, and a step covers two swings.
    # If MAX_STEPS are too few, take no step, and so reach the error at the end at once.
    total_swing = 0 if is_general else abs(epsilon) * abs(complex(end - start))
    is_hopeless = total_swing > 2 * swing() * MAX_STEPS
    allowed_steps = 0 if is_hopeless else MAX_STEPS
    here = start
    rest = acb(1)  # 1 - z/a at `here`
    for _ in range(allowed_steps):
        if is_general:
            rest = 1 - inverse_a * here
        # z, z - 1 and 1 - z/a must each be told from 0.
        held_bits = min(offset.rel_accuracy_bits() for offset in (here, here - 1, rest))
        if held_bits < LEAST_NODE_BITS or (end - 1).contains(0):
            raise Unresolved("z cannot be told from a singular point of the Heun equation")
        z, z1, rest_here = complex(here), complex(here - 1), complex(rest)
        remaining = complex(end - here)
        heading = remaining / abs(remaining) if remaining else 1
        distance_to_a = abs(rest_here / over_a) if over_a else math.inf
        nearest = min(abs(z), abs(z1), distance_to_a)
        # A step is summed about its middle, so it has the length 2h.
        h = longest = min(abs(remaining), nearest) / 2
        while not fits(z + h * heading, z1 + h * heading, rest_here - over_a * h * heading, h):
            h *= SHRINK
        is_last_step = h == longest == abs(remaining) / 2
        if is_last_step:
            yield end
            return
        here = end - (end - here) * (1 - arb(2 * h / abs(remaining)))  # 2h further along
        yield here
    raise AccuracyError(f"the solution varies too fast: more than {MAX_STEPS} Taylor steps")


def within_reach(eq: Equation, start: acb, end: acb) -> acb:
    """Choose where the Taylor steps from `start` towards `end` should stop.

    That is a little past `end`, so that `end` lies inside a step, or short of `end` if it is too
    many steps away. The part past `end` keeps clear of the singular points, and does not cross the
    real axis.
    """
    gap = abs(complex(end - start))
    # Half the distance that MAX_STEPS can cover, where e^(εz) sets their length. ε may be 0.
    reach = swing() * MAX_STEPS / (abs(complex(eq.epsilon)) or 1e-99)
    if gap > reach and eq.inverse_a is None:
        return start + (end - start) * (reach / gap)
    z = complex(end)
    room = min(abs(z), abs(z - 1), abs(z.imag) or math.inf)  # a real z needs no room in Im z
    if eq.inverse_a is not None:
        room = min(room, abs(complex(end - 1 / eq.inverse_a)))
    overshoot = room / (100 * gap or 1)  # a hundredth of the room, as a share of the line
    return end + (end - start) * overshoot


def turning_radius(eq: Equation) -> float:
    """Find the |z| with |γ/z| = |εz|. A path to infinity makes its turn at about this radius."""
    gamma, epsilon = abs(complex(eq.gamma)), abs(complex(eq.epsilon))
    return math.sqrt(gamma) / math.sqrt(epsilon) if epsilon else math.inf


def far_points(eq: Equation, direction: float, beyond: float) -> Iterator[acb]:
    """Yield ever further points at which to try the asymptotic series, near arg(-z) = direction.

    Each has |z| ≥ `beyond`.
    """
    angle = _clamped(direction)
    # Start well beyond the path's turn, and well clear of the singular point z = 1.
    distance = max(asymptotic_distance(eq), beyond, 2 * turning_radius(eq), 4)
    for k in range(FAR_TRIES):
        yield acb(-cmath.rect(distance * FAR_GROWTH**k, angle))


def asymptotic_distance(eq: Equation) -> float:
    """Estimate the least |z| at which the asymptotic series can reach the working precision."""
    # The least term is about e^(-|εz|), and must be below 2^-precision. 0.75 is a little over ln 2,
    # and 10 is a margin.
    return (0.75 * ctx.prec + 10) / abs(complex(eq.epsilon))


def along_axis(eq: Equation, z: acb) -> list[acb]:
    """List the corners of a path from z < 0 out along the negative axis, to the turning radius.

    Inside that radius the path keeps to the axis, since off the axis a large Im γ lets one solution
    swamp the other.
    """
    radius = turning_radius(eq)
    if radius > max(2, 2 * abs(complex(z))):  # a shorter stretch is not worth a corner
        return [z, acb(-radius)]
    return [z]


def from_origin(eq: Equation, direction: float) -> list[acb]:
    """List corners from beside z = 0 outwards, along which the unwanted solution does not grow.

    The wanted solution is regular at 0. The unwanted one goes as e^(γτ), where z = 1/(1 - e^τ). If
    Re γ is large and negative, the path is a straight line in τ on which γτ is nearly imaginary: a
    spiral about z = 0, like the paper's. Otherwise the path keeps to the negative axis.
    """
    gamma = complex(eq.gamma)
    reach = origin_reach(eq)
    depth = math.log(1 + 1 / reach)  # τ at z = -reach. Infinity is at τ = 0
    log_growth = -gamma.real * depth  # of the unwanted solution, along the axis
    excess = log_growth - TOLERATED_GROWTH
    # Winding by an angle takes |Im γ| times that angle off the log of the growth.
    is_winding_futile = abs(gamma.imag) * MOST_WINDING < TOLERATED_GROWTH
    if excess <= 0 or is_winding_futile:
        return along_axis(eq, acb(-reach))
    winding = -math.copysign(min(MOST_WINDING, excess / abs(gamma.imag)), gamma.imag)
    tau = complex(depth, winding)  # where the spiral starts
    radius = max(2, turning_radius(eq))
    # The spiral runs through τ × share, as the share falls from 1. At a small share,
    # |z| ≈ 1/|τ × share|, so the spiral ends near `radius`, but not before the share 1/2.
    last_share = min(0.5, 1 / (radius * abs(tau)))
    # Straight chords replace the spiral. One of length 4/√|γ| in τ strays from it by about 2/|γ|,
    # which changes e^(γτ) by a factor of only about e².
    chords = math.ceil(abs(tau) * (1 + math.sqrt(abs(gamma)) / 4))
    shares = [1 + (last_share - 1) * k / chords for k in range(chords + 1)]
    corners = [1 / (1 - cmath.exp(tau * share)) for share in shares]
    # Add a corner halfway in angle between the spiral's end and `direction`, so that the straight
    # line on to infinity does not cross the positive axis.
    turn = (cmath.phase(-corners[-1]) + _clamped(direction)) / 2
    corners.append(-cmath.rect(abs(corners[-1]), turn))
    return [acb(z) for z in corners]
