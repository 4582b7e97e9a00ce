"""Many values of an analytic function from few, by piecewise polynomial interpolation.

The nodes are chosen among the wanted points in Leja's order: each is the point at which the
polynomial so far is least constrained. They crowd at the ends as Chebyshev's do, and converge as
fast. Each new node also tests the polynomial where its error peaks, and no direct value is wasted.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy
from flint import acb, acb_poly, arb

from ..errors import AccuracyError
from ..numbers.evidence import midpoint
from ..numbers.precision import bits, magnitude, widen, working

#: A piece is accepted after this many direct values in a row were predicted within the tolerance.
CHECKS = 4
#: The error at a point may exceed that at the checks, so they must be this many places better.
MARGIN = 2
#: Direct values need this many places beyond the result's, since interpolation amplifies noise.
NODE_PLACES = MARGIN + 3
#: The rate of convergence is judged every this many nodes. Fewer points are not interpolated.
REVIEW = 12
#: A piece that needs more nodes than this for each place has a singularity close by, and is split.
NODES_PER_PLACE = 4
#: In powers of x, a polynomial on [-1, 1] cancels up to log2(1 + √2) bits for each degree.
BITS_PER_NODE = 1.3

Values = Sequence[acb]
#: From an index and a close guess, the values there more cheaply and unchecked; or None.
Sharpen = Callable[[int, Values], Values | None]


@dataclass
class _Samples:
    """The function at points that are known by their index."""

    abscissa: Callable[[int], arb]
    function: Callable[[int], Values]
    sharpen: Sharpen
    places: int
    direct: dict[int, Values | None] = field(default_factory=dict)
    interpolated: dict[int, Values] = field(default_factory=dict)

    def at(self, index: int) -> Values | None:
        if index not in self.direct:
            try:
                self.direct[index] = self.function(index)
            except AccuracyError:
                self.direct[index] = None
        return self.direct[index]


def _nodes_needed(misses: list[float], goal: int) -> float:
    """By extrapolating the fall of the errors over the later half of the nodes."""
    half = len(misses) // 2
    earlier, latest = max(misses[half - CHECKS : half]), max(misses[-CHECKS:])
    return (
        len(misses) + half * (goal + latest) / (earlier - latest) if earlier > latest else math.inf
    )


def _fit(samples: _Samples, piece: range, xs: list[acb], most: int) -> list[acb_poly] | None:
    """Newton's interpolation, a node at a time. None if the piece is better split."""
    goal, rough = samples.places + MARGIN, numpy.array([float(x.real) for x in xs])
    freedom = numpy.zeros(len(xs))  # log |Π (x - node)|
    nodal, misses = acb_poly([1]), list[float]()
    polynomials: list[acb_poly] = []
    while len(misses) < most and freedom.max() > -math.inf:
        k = int(freedom.argmax())
        values, is_check = None, bool(misses) and misses[-1] < -goal
        if misses and not is_check and max(misses[-2:]) < -(goal + NODE_PLACES) / 3:
            values = samples.sharpen(piece[k], [midpoint(p(xs[k])) for p in polynomials])
        values = values or samples.at(piece[k])
        if values is None:
            return None
        polynomials = polynomials or [acb_poly([]) for _ in values]
        errors = [midpoint(y - p(xs[k])) for y, p in zip(values, polynomials, strict=True)]
        weight = nodal(xs[k])
        polynomials = [
            p + nodal * midpoint(error / weight)
            for p, error in zip(polynomials, errors, strict=True)
        ]
        nodal *= acb_poly([-xs[k], 1])
        with numpy.errstate(divide="ignore"):
            freedom += numpy.log(abs(rough - rough[k]))
        misses.append(max(map(magnitude, errors)))
        if len(misses) > CHECKS and max(misses[-CHECKS:]) < -goal:
            return polynomials
        if len(misses) % REVIEW == 0 and _nodes_needed(misses, goal) > most:
            return None
    return None


def _fill(samples: _Samples, piece: range) -> None:
    if len(piece) < REVIEW:
        return
    most = min(len(piece), NODES_PER_PLACE * (samples.places + MARGIN))
    with working(bits(samples.places + NODE_PLACES) + int(BITS_PER_NODE * most) + 64):
        points = [samples.abscissa(index) for index in piece]
        centre, radius = (points[-1] + points[0]) / 2, (points[-1] - points[0]) / 2
        if radius.rel_accuracy_bits() < bits(samples.places):  # the points are too close to tell
            return
        xs = [midpoint(acb((x - centre) / radius)) for x in points]
        if polynomials := _fit(samples, piece, xs, most):
            error = arb(10) ** -samples.places
            for index, x in zip(piece, xs, strict=True):
                samples.interpolated[index] = [widen(p(x), error) for p in polynomials]
            return
    cut = sum(x.real < 0 for x in xs)
    _fill(samples, piece[:cut])
    _fill(samples, piece[cut:])


def interpolate(
    count: int,
    abscissa: Callable[[int], arb],
    function: Callable[[int], Values],
    sharpen: Sharpen,
    places: int,
) -> list[Values | None]:
    """A function at points 0 … count - 1 of rising abscissa, with estimated radii of 10^-places.

    `function` and `sharpen` must hold NODE_PLACES more. Only `function` is used for the checks.
    A point is None where interpolating saves nothing.
    """
    samples = _Samples(abscissa, function, sharpen, places)
    _fill(samples, range(count))
    return [samples.direct.get(k) or samples.interpolated.get(k) for k in range(count)]
