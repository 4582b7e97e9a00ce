"""Many values of an analytic function from few, by piecewise polynomial interpolation.

The nodes are chosen among the wanted points in Leja's order: each is the point at which the
polynomial so far is least constrained. They crowd at the ends as Chebyshev's do, and converge as
fast. Each new node also tests the polynomial where its error peaks, and no direct value is wasted.

A "piece" is a range of the points' indices, with one polynomial for each entry of the function's
vector. `xs` are its abscissas, rescaled to run from -1 to 1. A "direct" value comes from the
function itself, and is "checked" unless it comes from a `quick` version of the function. Only
checked and interpolated values are results. An "offset" is a point's position within its piece.
"Places" are decimal places, which measure an absolute error.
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
#: Slow convergence then wastes nothing: each node is a result, and the fit so far gives its guess.
SHORT_PIECE = 3
#: Bits for rounding, beyond those that the places and the cancellation need.
SPARE_BITS = 64

Vector = Sequence[acb]


class Prediction(NamedTuple):
    """A polynomial's values at a point, and the decimal places that they are likely to have."""

    values: Vector
    places: float


@dataclass
class _Samples:
    """A function, with the values found so far at points that are known by their index."""

    abscissa: Callable[[int], arb | acb]
    #: function(index, guess) gives the direct values, which count as checked.
    function: Callable[[int, Prediction | None], Vector | None]
    #: The decimal places that an interpolated value must have.
    places: int
    #: A cheaper function for the nodes, whose values are not checked.
    quick: Callable[[int], Vector | None] | None = None
    direct: dict[int, Vector | None] = field(default_factory=dict)
    unchecked: dict[int, Vector] = field(default_factory=dict)
    interpolated: dict[int, Vector] = field(default_factory=dict)

    def at(self, index: int, guess: Prediction | None = None) -> Vector | None:
        """Get the checked values at a point, or None if the function fails there."""
        if index not in self.direct:
            try:
                self.direct[index] = self.function(index, guess)
            except KerrspError:
                self.direct[index] = None
        return self.direct[index]

    def node(self, index: int, guess: Prediction | None = None) -> Vector | None:
        """Get the values at a point in the cheapest way: stored, unchecked, or else direct."""
        stored = self.direct.get(index) or self.unchecked.get(index)
        if stored:
            return stored
        if self.quick:
            values = self.quick(index)
            if values:
                self.unchecked[index] = values
                return values
        return self.at(index, guess)

    def known(self, piece: range) -> list[int]:
        """List the offsets in a piece of the points whose values are already computed."""
        computed = {*self.direct, *self.unchecked}
        return [index - piece.start for index in computed if index in piece]

    def is_short(self, piece: range) -> bool:
        """Tell whether a piece is so short that its fit goes on, however slowly it converges."""
        return self.quick is None and len(piece) <= SHORT_PIECE * self.places


def _next_node(freedom: numpy.ndarray, known: Collection[int]) -> int:
    """Choose the next node's offset: where `freedom` peaks, or a computed point nearly as good.

    `freedom` is log |Π (x - node)| at each point, which is large where the nodes so far constrain
    the polynomial least. `known` lists the offsets of computed points.
    """
    best = int(freedom.argmax())
    best_known = max(known, key=lambda k: freedom[k], default=best)
    if freedom[best_known] > freedom[best] - math.log(REUSE):
        return best_known
    return best


def _nodes_needed(log_errors: list[float], places: int) -> float:
    """Estimate the nodes needed for an error of 10^-places, or infinity if the errors do not fall.

    `log_errors` holds log10 of the error with which each node so far was predicted. The rate of
    convergence is read from their later half.
    """
    half = len(log_errors) // 2
    # Take the worst of CHECKS errors at the middle and at the end, as one may be small by chance.
    earlier = max(log_errors[half - CHECKS : half])
    latest = max(log_errors[-CHECKS:])
    if earlier > latest:  # `half` nodes gained (earlier - latest) places
        return len(log_errors) + half * (places + latest) / (earlier - latest)
    return math.inf


def _through_node(
    polynomials: list[acb_poly], errors: list[acb], nodal: acb_poly, x: acb
) -> list[acb_poly]:
    """Add the term of Newton's form that removes each polynomial's error at the new node x.

    `nodal` is Π (x - node) over the earlier nodes, so the values there do not change.
    """
    at_x = nodal(x)
    corrected = []
    for polynomial, error in zip(polynomials, errors, strict=True):
        corrected.append(polynomial + nodal * midpoint(error / at_x))
    return corrected


def _fit(samples: _Samples, piece: range, xs: list[acb], known: list[int]) -> list[acb_poly] | None:
    """Fit a polynomial to each entry on a piece, in Newton's form, by adding a node at a time.

    `known` lists the offsets of computed points. Return None if the piece is better split.
    """
    goal = samples.places + MARGIN  # the decimal places that each check must show
    most_nodes = _most_nodes(piece, samples.places)
    doubles = numpy.array([complex(x) for x in xs])
    polynomials: list[acb_poly] = []  # one for each entry of the function's vector
    nodal = acb_poly([1])  # Π (x - node)
    freedom = numpy.zeros(len(xs))  # log |nodal| at each point, which is -∞ at a node
    log_errors: list[float] = []  # log10 of the error with which each node was predicted
    while len(log_errors) < most_nodes and freedom.max() > -math.inf:
        # After a good prediction, test the fit with a checked value where its error peaks.
        is_check = bool(log_errors) and log_errors[-1] < -goal
        k = int(freedom.argmax()) if is_check else _next_node(freedom, known)
        predicted = [midpoint(polynomial(xs[k])) for polynomial in polynomials]
        # The prediction is taken to be as good as the worse of the last two were.
        guess = Prediction(predicted, places=-max(log_errors[-2:])) if log_errors else None
        evaluate = samples.at if is_check else samples.node
        values = evaluate(piece[k], guess)
        if values is None:
            return None
        if not polynomials:  # the first node shows how many entries the vector has
            polynomials = [acb_poly([]) for _ in values]

        pairs = zip_longest(values, predicted, fillvalue=acb(0))  # at first, 0 is predicted
        errors = [midpoint(value - prediction) for value, prediction in pairs]
        log_errors.append(max(map(magnitude, errors)))
        polynomials = _through_node(polynomials, errors, nodal, xs[k])
        nodal *= acb_poly([-xs[k], 1])
        with numpy.errstate(divide="ignore"):
            freedom += numpy.log(abs(doubles - doubles[k]))

        # The first node had no real prediction, so it does not count among the CHECKS.
        if len(log_errors) > CHECKS and max(log_errors[-CHECKS:]) < -goal:
            return polynomials
        is_reviewed = len(log_errors) % REVIEW == 0 and not samples.is_short(piece)
        if is_reviewed and _nodes_needed(log_errors, goal) > most_nodes:
            return None
    return None


def _most_nodes(piece: range, places: int) -> int:
    """Return the number of nodes after which a piece is given up, and split."""
    return min(len(piece), NODES_PER_PLACE * (places + MARGIN))


def _precision(piece: range, places: int) -> int:
    """Choose the working precision, in bits, for fitting a piece."""
    cancelled_bits = int(BITS_PER_NODE * _most_nodes(piece, places))
    return bits(places + NODE_PLACES) + cancelled_bits + SPARE_BITS


def _unit_interval(samples: _Samples, piece: range) -> list[acb] | None:
    """Rescale a piece's abscissas to run from -1 to 1. Return None if its ends are too close."""
    points = [samples.abscissa(index) for index in piece]
    centre = (points[-1] + points[0]) / 2
    radius = (points[-1] - points[0]) / 2
    if radius.is_zero() or radius.rel_accuracy_bits() < bits(samples.places):
        return None
    return [acb((x - centre) / radius) for x in points]


def _halves(samples: _Samples, piece: range, xs: Sequence[acb]) -> list[range]:
    """Bisect a piece at x = 0, and list the halves that are worth fitting."""
    left_of_centre = len([x for x in xs if x.real < 0])
    split = min(max(left_of_centre, 1), len(piece) - 1)  # each half gets at least one point
    # A fit needs about `places` nodes. On a half with fewer points it would compute every point,
    # and values from `quick` would be wasted, since they are not results.
    least = samples.places if samples.quick else 0
    return [half for half in (piece[:split], piece[split:]) if len(half) > least]


def _envelope(log_sizes: Mapping[int, float], xs: list[acb], is_power: bool) -> list[acb]:
    """Estimate the size of a function f at each x, by a simple curve on or above a few samples.

    The curve is a constant. If `is_power`, it is an exponential in x instead, which changes from
    end to end as |f| does. `log_sizes` maps the index in `xs` of each sample to log10 |f|. It
    includes the two ends, under the indices 0 and -1.
    """
    slope = 0.0  # of log10 |f| against x, which runs from -1 to 1
    if is_power and min(log_sizes.values()) > -math.inf:
        slope = (log_sizes[-1] - log_sizes[0]) / 2
    intercept = max(size - slope * float(xs[k].real) for k, size in log_sizes.items())
    scale = acb(midpoint(arb(10) ** arb(intercept)))
    if not slope:
        return [scale] * len(xs)
    rate = arb(slope * math.log(10))
    return [(x * rate).exp() * scale for x in xs]


def _weights(samples: _Samples, piece: range, xs: list[acb], is_power: bool) -> list[Vector] | None:
    """Estimate each entry's size at each point, by its `_envelope` at a piece's ends and middle.

    Return a vector of sizes for each point, or else:
    - None, if the function fails at only some of those three points, so that a half may do;
    - an empty list, if it fails at all three, or if an entry is 0 throughout, as by a symmetry.
    """
    middle = min(range(len(xs)), key=lambda k: abs(complex(xs[k])))
    probed = {k: samples.node(piece[k]) for k in (0, middle, -1)}
    known = {k: values for k, values in probed.items() if values}
    columns = []  # one for each entry
    for values in zip(*known.values(), strict=True):
        log_sizes = dict(zip(known, map(magnitude, values), strict=True))
        if max(log_sizes.values()) == -math.inf:
            return []
        if len(known) < len(probed):
            return None
        columns.append(_envelope(log_sizes, xs, is_power))
    return list(zip(*columns, strict=True))  # a row for each point


def _divided(samples: _Samples, weights: Mapping[int, Vector]) -> _Samples:
    """Wrap `samples`, so that the values at each index are divided by the `weights` there."""

    def divided(index: int, values: Vector | None) -> Vector | None:
        if not values:
            return values
        return [value / weight for value, weight in zip(values, weights[index], strict=True)]

    return _Samples(
        abscissa=samples.abscissa,
        function=lambda index, _: divided(index, samples.at(index)),
        places=samples.places,
        quick=lambda index: divided(index, samples.node(index)),
    )


def _store(
    samples: _Samples,
    piece: range,
    xs: list[acb],
    polynomials: list[acb_poly],
    weights: Mapping[int, Vector] | None,
) -> None:
    """Store a fit's values at each point of a piece, with the radius 10^-places.

    With `weights`, the polynomials fit value / weight. A point is then skipped if such a ratio is
    below 10^-RANGE_DIGITS, since it has too few digits there.
    """
    error = arb(10) ** -samples.places
    for index, x in zip(piece, xs, strict=True):
        values = [widen(polynomial(x), error) for polynomial in polynomials]
        if weights is None:
            samples.interpolated[index] = values
        elif all(abs(complex(value)) > 10.0**-RANGE_DIGITS for value in values):
            pairs = zip(values, weights[index], strict=True)
            samples.interpolated[index] = [value * weight for value, weight in pairs]


def _gaps(samples: _Samples, piece: range) -> list[range]:
    """List the runs of a piece's points that still have no interpolated value."""
    gaps = []
    for is_filled, group in groupby(piece, lambda index: index in samples.interpolated):
        run = list(group)
        if not is_filled and len(run) < len(piece):  # refitting the whole piece would not help
            gaps.append(range(run[0], run[-1] + 1))
    return gaps


def _fill(samples: _Samples, piece: range, is_relative: bool, is_power: bool) -> list[range]:
    """Try one fit on a piece and store its values. Return the parts to be tried next, if any.

    The error is absolute, unless `is_relative`. `is_power` is as in `relative`.
    """
    rescaled = _unit_interval(samples, piece)
    if not rescaled:  # the points are too close to fit
        return []
    xs = [midpoint(x) for x in rescaled]
    weights = None
    to_fit = samples
    if is_relative:
        sizes = _weights(samples, piece, xs, is_power)
        if sizes is None:  # the function fails on part of the piece
            return _halves(samples, piece, xs)
        if not sizes:  # it fails or vanishes throughout
            return []
        weights = dict(zip(piece, sizes, strict=True))
        to_fit = _divided(samples, weights)
    polynomials = _fit(to_fit, piece, xs, samples.known(piece))
    if polynomials:
        _store(samples, piece, xs, polynomials, weights)
        return _gaps(samples, piece)
    if all(index in samples.direct for index in piece):  # the failed fit computed every point
        return []
    return _halves(samples, piece, xs)


def _completed(
    samples: _Samples, count: int, is_relative: bool = False, is_power: bool = False
) -> list[Vector | None]:
    """Interpolate `count` points, piece by piece. List each one's values, or else None."""
    pending = [range(count)]
    while pending:
        piece = pending.pop()
        if len(piece) < REVIEW:
            continue
        with working(_precision(piece, samples.places)):
            left_to_do = _fill(samples, piece, is_relative, is_power)
        pending += reversed(left_to_do)  # so that the leftmost part is taken first
    return [samples.direct.get(k) or samples.interpolated.get(k) for k in range(count)]


def interpolate(
    count: int,
    abscissa: Callable[[int], arb],
    function: Callable[[int, Prediction | None], Vector],
    places: int,
) -> list[Vector | None]:
    """Interpolate at points 0 … count - 1 of rising abscissa, with estimated radii of 10^-places.

    `function(k, prediction)` gives the values at point k, and may use the prediction as a seed. The
    values must have `places` + NODE_PLACES decimal places, however poor the prediction is. An entry
    of the result is None where `function` fails, or where the points are too few to interpolate.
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

    `function(k)` gives checked values at point k, to `node_digits`. `quick(k)` gives cheaper,
    unchecked ones for the nodes, or None. If `is_power`, a trend exp(constant × abscissa) is taken
    out first: that is a power law, if the abscissa is a logarithm.
    """
    samples = _Samples(abscissa, lambda k, _: function(k), digits + RANGE_DIGITS, quick)
    return _completed(samples, count, is_relative=True, is_power=is_power)
