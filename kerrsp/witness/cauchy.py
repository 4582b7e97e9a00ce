"""The test that a user's function may be integrated on the contour, in place of the real axis.

By Cauchy's theorem the two integrals agree, if the function is analytic in the sector between the
two paths, and the weight falls faster than the function grows. On the real axis the weight of a
damped mode grows exponentially, so a singularity matters more, the farther out it lies. As in
`contours`, t = ξ/(1-ξ) and w = log t, and "the ray" is the contour's straight part.

The sector is cut into cells between arcs of constant |t|. A "loop" is the integral round a cell,
which vanishes if the function is analytic inside. A "size" is log10 of a modulus. A "landmark" is a
t at which the function may have a narrow feature.
"""

import cmath
import math
from itertools import pairwise

from flint import acb

from ..errors import SingularError
from ..numbers.precision import bits, magnitude, working
from ..numerics import quadrature
from .contours import Weight
from .realaxis import LATEST_END, Function, Survey

#: The function's growth is followed out to this t. A Gaussian up to 10⁴ wide shows by then.
FARTHEST_GROWTH = 1e9
#: From one arc to the next, t grows by this factor, and the function may grow as this power of t.
ARC_STEP, MOST_POWER = 8, 200
#: A function's size along an arc is taken from this many steps of angle.
ANGLES = 8
#: A loop's integrand has the factor t to this power, so that a double pole has a residue too.
PROBE_POWER = 0.3
#: Quadrature and rounding may leave this many of a loop's last digits.
SLACK_DIGITS = 8
#: A loop's panels are halved until this many fit a unit of w, or more if the function varies fast.
FINEST_PANELS = 32
#: A loop that needs more digits than this would take minutes.
MOST_DIGITS = 600
#: The feature at a landmark t is taken to reach as far as this multiple of t.
LANDMARK_WIDTH = 1.25
#: A loop has this many spare bits, and spare nodes in each panel, to keep its own error small.
SPARE_BITS, SPARE_NODES = 40, 10


def _sizes_on_arc(function: Function, t: float, angle: float) -> list[float]:
    """List log10 of the function's modulus along the arc of radius t, from arg 0 to `angle`."""
    points = (cmath.rect(t, angle * k / ANGLES) for k in range(ANGLES + 1))
    return [magnitude(function(acb(point))) for point in points]


def _digits_fallen_per_unit(weight: Weight) -> float:
    """Compute the digits by which the weight falls along the ray, for each unit of |t|."""
    b2_along_ray = complex(weight.b2) * cmath.exp(1j * weight.ray())
    return -b2_along_ray.real / math.log(10)


def _digits_risen(weight: Weight, t: float) -> float:
    """Estimate the digits by which W dξ/dw has grown along the real axis from t = 1, or give 0."""
    power = -complex(weight.b1).real - 1  # far out, W dξ/dw goes as t^power e^(B2 t)
    exponent = max(0.0, complex(weight.b2).real) * t
    return max(0.0, power * math.log10(t) + exponent / math.log(10))


def _check_growth(weight: Weight, function: Function) -> None:
    """Refuse a function that outgrows the weight's fall anywhere in the sector."""
    angle = weight.ray()
    fall_per_unit = _digits_fallen_per_unit(weight)
    t = float(ARC_STEP)
    previous_size = max(_sizes_on_arc(function, t, angle))
    while t < FARTHEST_GROWTH:
        t *= ARC_STEP
        size = max(_sizes_on_arc(function, t, angle))
        # The function may gain what the weight has lost by this t, and a power of t besides.
        most_size = previous_size + fall_per_unit * t + MOST_POWER * math.log10(ARC_STEP)
        if size > most_size:
            raise SingularError(
                "towards the contour the function grows faster than the weight falls, as one with "
                "a Gaussian part does"
            )
        previous_size = size


def _loop(function: Function, corners: list[complex], density: int, points: int) -> acb:
    """Integrate the function times t^PROBE_POWER round the polygon in w with these `corners`.

    There are `density` panels to a unit of length, and `points` nodes in each.
    """

    def integrand(w: acb) -> list[acb]:
        # The power of t is scaled to 1 at the first corner, to keep the function's size.
        return [function(w.exp()) * (PROBE_POWER * (w - corners[0])).exp()]

    total = acb(0)
    for start, stop in pairwise(map(acb, [*corners, corners[0]])):
        count = max(1, math.ceil(density * abs(complex(stop - start))))
        step = (stop - start) / count
        for k in range(count):
            (part,) = quadrature.panel(integrand, start + k * step, start + (k + 1) * step, points)
            total += part
    return total


def _check_cell(
    function: Function, radii: list[float], angle: float, digits: int, log_negligible: float
) -> None:
    """Refuse a singularity in the cell 0 ≤ arg t ≤ `angle`, between the first and last of `radii`.

    Along the real axis, a panel of the loop ends at each of the radii. The loop must lie `digits`
    below the function's largest value on the cell's two arcs, and also below 10^`log_negligible`.
    """
    inner, outer = radii[0], radii[-1]
    sizes = _sizes_on_arc(function, inner, angle) + _sizes_on_arc(function, outer, angle)
    largest = max(sizes)
    log_tolerance = min(largest - digits, log_negligible)
    if not largest - log_tolerance <= MOST_DIGITS:
        raise SingularError(
            "the function has a feature so far out, for a weight that grows so fast, that it "
            "cannot be tested for being analytic there"
        )
    needed_digits = math.ceil(largest - log_tolerance)
    corners = [complex(math.log(t)) for t in radii]
    corners += [complex(math.log(t), angle) for t in (outer, inner)]
    # A wide range of sizes calls for finer panels, since the phase of an analytic function turns
    # about as fast as the logarithm of its modulus changes.
    smallest = max(min(sizes), largest - 10 * MOST_DIGITS)  # kept finite: a zero has the size -∞
    most_density = FINEST_PANELS + largest - smallest
    density = 1
    with working(bits(needed_digits) + SPARE_BITS):
        while density <= most_density:
            loop = _loop(function, corners, density, needed_digits + SPARE_NODES)
            if magnitude(loop) <= log_tolerance + SLACK_DIGITS:
                return
            density *= 2
    raise SingularError(
        "the function has a singularity on, beside or between the segment 0 < ξ < 1 and the "
        f"contour, which is the arc arg(ξ / (1 - ξ)) = {angle:.3f}"
    )


def check_sector(
    weight: Weight, function: Function, radius: float, survey: Survey, digits: int
) -> None:
    """Refuse a function of t that the contour cannot integrate to `digits`.

    The cells start at the `radius` of the contour's circle. Up to the survey's last landmark, even
    a very faint singularity is sought, since the weight's growth can make it matter.
    """
    angle = weight.ray()
    if angle == 0:  # the contour is the real axis
        return
    _check_growth(weight, function)
    last_landmark = LANDMARK_WIDTH * max(survey.landmarks, default=0)
    last_radius = max(LATEST_END / survey.unit, last_landmark)
    fall_per_unit = _digits_fallen_per_unit(weight)
    if fall_per_unit > 0:  # at a small ω the contour itself reaches farther
        contour_length = min(digits / fall_per_unit, FARTHEST_GROWTH)
        last_radius = max(last_radius, contour_length)
    size_on_circle = max(_sizes_on_arc(function, radius, angle))
    features = survey.features()
    inner = radius
    while inner < last_radius:
        outer = min(math.e * inner, last_radius)  # a cell is at most 1 long in w
        log_negligible = math.inf
        if inner < last_landmark:
            # Even when multiplied by the weight's growth, the loop must lie `digits` below the
            # function's size on the circle.
            log_negligible = (
                size_on_circle - digits - _digits_risen(weight, min(outer, last_landmark))
            )
        stops = [t for t in features if inner < t < outer]
        _check_cell(function, [inner, *stops, outer], angle, digits, log_negligible)
        inner = outer
