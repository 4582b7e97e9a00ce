"""Many values of an analytic function from few, by piecewise polynomial interpolation.

The nodes are chosen among the wanted points in Leja's order: each is the point at which the
polynomial so far is least constrained. They crowd at the ends as Chebyshev's do, and converge as
fast. Each new node also tests the polynomial where its error peaks, and no direct value is wasted.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import NamedTuple

import numpy
from flint import acb, acb_poly, arb

from ..errors import KerrspError
from ..numbers.evidence import midpoint
from ..numbers.precision import bits, magnitude, widen, working

#: A piece is accepted after this many direct values in a row were predicted within the tolerance.
CHECKS = 4
#: The error may be larger between the checks, so they must pass by this many decimal places.
MARGIN = 2
#: Direct values need this many more decimal places than the result: interpolation amplifies noise.
NODE_PLACES = MARGIN + 3
#: The rate of convergence is judged every this many nodes. Fewer points are not interpolated.
REVIEW = 12
#: A piece that needs more nodes than this per decimal place is near a singularity, and is split.
NODES_PER_PLACE = 4
#: In powers of x, a polynomial on [-1, 1] cancels up to log2(1 + √2) bits for each degree, and
#: up to one more where the points are too sparse for the nodes to crowd.
BITS_PER_NODE = 2.3
#: A relative fit serves values down to this many digits below its scale. Smaller ones are refitted.
RANGE_DIGITS = 3
#: A value that an earlier fit computed is the next node, if the polynomial is at most this many
#: times better constrained there than at its worst point. Such nodes converge as fast as Leja's.
REUSE = 3

#: A piece with up to this many points per decimal place is not split, if its nodes are checked.
#: Each node is then a result, and the polynomial predicts it well.
SHORT_PIECE = 3

Vector = Sequence[acb]


class Prediction(NamedTuple):
    """A polynomial's values at a point, and the decimal places that they are likely to have."""

    values: Vector
    places: float


@dataclass
class _Samples:
    """A function, with the values found so far at points that are known by their index."""

    abscissa: Callable[[int], arb | acb]
    function: Callable[[int, Prediction | None], Vector | None]
    places: int
    #: A cheaper function for the nodes, whose values are not checked.
    quick: Callable[[int], Vector | None] | None = None
    direct: dict[int, Vector | None] = field(default_factory=dict)
    unchecked: dict[int, Vector] = field(default_factory=dict)
    interpolated: dict[int, Vector] = field(default_factory=dict)

    def at(self, index: int, guess: Prediction | None = None) -> Vector | None:
        if index not in self.direct:
            try:
                self.direct[index] = self.function(index, guess)
            except KerrspError:
                self.direct[index] = None
        return self.direct[index]

    def node(self, index: int, guess: Prediction | None = None) -> Vector | None:
        """Get the values at a point in the cheapest way: stored, unchecked, or else direct."""
        if found := self.direct.get(index) or self.unchecked.get(index):
            return found
        if self.quick and (found := self.quick(index)):
            self.unchecked[index] = found
        return found or self.at(index, guess)

    def known(self, piece: range) -> list[int]:
        """List the offsets in a piece of the points whose values are already computed."""
        return [k - piece.start for k in {*self.direct, *self.unchecked} if k in piece]

    def is_short(self, piece: range) -> bool:
        """Tell whether a piece is fitted until it converges, or until every point is a node."""
        return self.quick is None and len(piece) <= SHORT_PIECE * self.places


def _next_node(freedom: numpy.ndarray, known: Collection[int]) -> int:
    best = int(freedom.argmax())
    free = max(known, key=freedom.__getitem__, default=best)
    return free if freedom[free] > freedom[best] - math.log(REUSE) else best


def _nodes_needed(misses: list[float], goal: int) -> float:
    """Estimate the nodes needed to reach `goal`, from how the later half of the errors fell."""
    half = len(misses) // 2
    earlier, latest = max(misses[half - CHECKS : half]), max(misses[-CHECKS:])
    return (
        len(misses) + half * (goal + latest) / (earlier - latest) if earlier > latest else math.inf
    )


def _fit(samples: _Samples, piece: range, xs: list[acb], known: list[int]) -> list[acb_poly] | None:
    """Build Newton's interpolants a node at a time. Return None if the piece is better split."""
    goal, rough = samples.places + MARGIN, numpy.array([complex(x) for x in xs])
    freedom = numpy.zeros(len(xs))  # log |Π (x - node)|
    nodal, misses = acb_poly([1]), list[float]()
    polynomials, most = list[acb_poly](), _most_nodes(piece, samples.places)
    while len(misses) < most and freedom.max() > -math.inf:
        is_check = bool(misses) and misses[-1] < -goal
        k = int(freedom.argmax()) if is_check else _next_node(freedom, known)
        predicted = [midpoint(p(xs[k])) for p in polynomials]
        guess = Prediction(predicted, -max(misses[-2:])) if misses else None
        values = (samples.at if is_check else samples.node)(piece[k], guess)
        if values is None:
            return None
        polynomials = polynomials or [acb_poly([]) for _ in values]
        errors = [midpoint(y - x) for y, x in zip_longest(values, predicted, fillvalue=acb(0))]
        weight = nodal(xs[k])
        steps = [nodal * midpoint(error / weight) for error in errors]
        polynomials = [p + step for p, step in zip(polynomials, steps, strict=True)]
        nodal *= acb_poly([-xs[k], 1])
        with numpy.errstate(divide="ignore"):
            freedom += numpy.log(abs(rough - rough[k]))
        misses.append(max(map(magnitude, errors)))
        if len(misses) > CHECKS and max(misses[-CHECKS:]) < -goal:
            return polynomials
        is_reviewed = len(misses) % REVIEW == 0 and not samples.is_short(piece)
        if is_reviewed and _nodes_needed(misses, goal) > most:
            return None
    return None


def _most_nodes(piece: range, places: int) -> int:
    return min(len(piece), NODES_PER_PLACE * (places + MARGIN))


def _precision(piece: range, places: int) -> int:
    return bits(places + NODE_PLACES) + int(BITS_PER_NODE * _most_nodes(piece, places)) + 64


def _unit_interval(samples: _Samples, piece: range) -> list[acb] | None:
    """Rescale a piece's abscissas to run from -1 to 1. Return None if its ends are too close."""
    points = [samples.abscissa(index) for index in piece]
    centre, radius = (points[-1] + points[0]) / 2, (points[-1] - points[0]) / 2
    if radius.is_zero() or radius.rel_accuracy_bits() < bits(samples.places):
        return None
    return [acb((x - centre) / radius) for x in points]


def _halves(samples: _Samples, piece: range, xs: Sequence[acb]) -> list[range]:
    """Bisect a piece, and drop a half with too few points: a fit needs about `places` nodes."""
    cut = min(max(sum(x.real < 0 for x in xs), 1), len(piece) - 1)
    least = samples.places if samples.quick else 0
    return [half for half in (piece[:cut], piece[cut:]) if len(half) > least]


def _weights(samples: _Samples, piece: range, xs: list[acb], is_power: bool) -> list[Vector] | None:
    """Estimate the size of each function at each point, from the ends and the middle of a piece.

    The size is constant, unless `is_power`. None means that only some of the three values exist.
    The list is empty if none does, or if a function seems to vanish, as by a symmetry.
    """
    middle = min(range(len(xs)), key=lambda k: abs(complex(xs[k])))
    found = {k: samples.node(piece[k]) for k in (0, middle, -1)}
    known = {k: values for k, values in found.items() if values}
    columns = []
    for values in zip(*known.values(), strict=True):
        sizes = dict(zip(known, map(magnitude, values), strict=True))
        if max(sizes.values()) == -math.inf:
            return []
        if len(known) < len(found):
            return None
        rise = (sizes[-1] - sizes[0]) / 2 if is_power and min(sizes.values()) > -math.inf else 0.0
        top = max(size - rise * float(xs[k].real) for k, size in sizes.items())
        scale, rate = acb(midpoint(arb(10) ** arb(top))), arb(rise * math.log(10))
        columns.append([(x * rate).exp() * scale if rise else scale for x in xs])
    return [*zip(*columns, strict=True)]


def _divided(samples: _Samples, weights: Mapping[int, Vector]) -> _Samples:
    """Divide each function by its weight at each point."""

    def divided(index: int, values: Vector | None) -> Vector | None:
        return values and [y / size for y, size in zip(values, weights[index], strict=True)]

    return _Samples(
        samples.abscissa,
        lambda index, _: divided(index, samples.at(index)),
        samples.places,
        lambda index: divided(index, samples.node(index)),
    )


def _fill(samples: _Samples, piece: range, is_relative: bool, is_power: bool) -> list[range]:
    """Interpolate a piece to absolute or relative accuracy, and return the parts left to do."""
    if not (xs := _unit_interval(samples, piece)):
        return []
    xs, weights = [*map(midpoint, xs)], dict[int, Vector]()
    if is_relative:
        if not (sizes := _weights(samples, piece, xs, is_power)):
            return _halves(samples, piece, xs) if sizes is None else []
        weights = dict(zip(piece, sizes, strict=True))
    fitted = _divided(samples, weights) if is_relative else samples
    if not (polynomials := _fit(fitted, piece, xs, samples.known(piece))):
        is_done = all(k in samples.direct for k in piece)
        return [] if is_done else _halves(samples, piece, xs)
    error = arb(10) ** -samples.places
    for index, x in zip(piece, xs, strict=True):
        values = [widen(p(x), error) for p in polynomials]
        if not is_relative:
            samples.interpolated[index] = values
        elif all(abs(complex(y)) > 10.0**-RANGE_DIGITS for y in values):
            samples.interpolated[index] = [*map(acb.__mul__, values, weights[index])]
    groups = groupby(piece, samples.interpolated.__contains__)
    runs = (list(run) for done, run in groups if not done)
    return [range(run[0], run[-1] + 1) for run in runs if len(run) < len(piece)]


def _completed(
    samples: _Samples, count: int, is_relative: bool = False, is_power: bool = False
) -> list[Vector | None]:
    pending = [range(count)]
    while pending:
        if len(piece := pending.pop()) >= REVIEW:
            with working(_precision(piece, samples.places)):
                pending += reversed(_fill(samples, piece, is_relative, is_power))
    return [samples.direct.get(k) or samples.interpolated.get(k) for k in range(count)]


def interpolate(
    count: int,
    abscissa: Callable[[int], arb],
    function: Callable[[int, Prediction | None], Vector],
    places: int,
) -> list[Vector | None]:
    """Interpolate at points 0 … count - 1 of rising abscissa, with estimated radii of 10^-places.

    `function` must give NODE_PLACES more decimal places, whatever its prediction. An entry is None
    where it fails, or where the points are too few.
    """
    return _completed(_Samples(abscissa, function, places), count)


def node_digits(digits: int) -> int:
    """Return the digits that `relative` needs at its nodes, to interpolate to `digits`."""
    return digits + RANGE_DIGITS + NODE_PLACES


def relative(
    count: int,
    abscissa: Callable[[int], acb],
    function: Callable[[int], Vector],
    quick: Callable[[int], Vector | None],
    digits: int,
    is_power: bool,
) -> list[Vector | None]:
    """Interpolate functions at points 0 … count - 1, so that even a small value keeps its `digits`.

    With `is_power`, each trend exp(constant × abscissa) is taken out. `quick` is unchecked.
    """
    samples = _Samples(abscissa, lambda k, _: function(k), digits + RANGE_DIGITS, quick)
    return _completed(samples, count, is_relative=True, is_power=is_power)
