"""The scalar product along the real axis, for a function that falls faster than the weight grows.

Such a function, a Gaussian in r or a bump, is only ever called at real points. As in `contours`,
the variable is t = ξ/(1-ξ).

A "size" is log10 of a modulus, and so are the errors, noise and tolerances below. A "kernel" is an
analytic factor of the integrand, beside the function and the weight. A "piece" is an interval on
which the function is not 0. It is cut into "panels", each with Chebyshev series of degree `count`.
A "landmark" is a t at which the function may have a feature too narrow for the survey's grid.
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, groupby, pairwise, product
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from ..errors import SingularError
from ..numbers.precision import magnitude, widen, working, working_digits
from ..numerics import quadrature
from .contours import Weight

Function = Callable[[acb], acb]
#: Several functions of t, evaluated together.
Kernels = Callable[[acb], list[acb]]
#: The Chebyshev coefficients of each of several functions.
Series = list[list[acb]]

#: A function is surveyed at distances r - r+ between these.
NEAREST, FARTHEST = 2.0**-10, 4000.0
#: The weighted function must be negligible by this distance, so that the survey sees it stay so.
LATEST_END = FARTHEST / 4
#: The survey needs only sizes, so it first tries this many bits.
SURVEY_BITS = 80
#: Two landmarks whose ratio is below this may be the two sides of one narrow feature.
CLOSE_LANDMARKS = 1.1
#: The survey's points are this far apart in log(r - r+). A survey then takes about half a second.
SURVEY_STEP = 1 / 1024
#: A landmark at t has points on each side, at these shares of 1 + t. Each gap is narrow enough for
#: a panel's nodes to meet a feature of any width between.
BESIDE_LANDMARK = (2.0**-10, 2.0**-20, 2.0**-30)
#: A first look takes one in this many of the points.
GLANCE = 512
#: The factors beside the weight and the function may vary by this many powers of ten.
MARGIN = 12
#: A double below this has nearly underflowed, so the zeros beyond it are not the function's own.
UNDERFLOW = -280
#: A function that cancels, as 1 - tanh does, drops to 0 within this many digits of its rounding.
LAST_DIGITS = 3
#: A series is mere noise if its later half falls by fewer digits than this. A level of noise is
#: thus known only to this many digits, which is also the slack in each limit on noise.
FLAT = 1.5
#: Rounding is sought at this many points, in differences of this order, with about this relative
#: step. The step is far above a double's spacing, and its power is far below ROUGH.
PROBES, ORDER, STEP = 32, 6, 2.0**-38
#: A function works in doubles if such a difference is above this power of ten of its value.
ROUGH = -24
#: The differences are taken with this many bits, so that any rounding is the function's own.
PROBE_BITS = 256
#: The bisection for an edge takes this many steps fewer than the precision has bits.
EDGE_BITS = 12
#: More panels than this would take many seconds.
MOST_PANELS = 600
#: A Chebyshev series has ended if this many last terms are negligible.
TAIL = 4
#: The function has a pole if a panel has shrunk to 2^-this of its t, and its relative error is
#: still above 10^-(this / 8). At a mere jump or kink, the error shrinks with the panel.
POLE_DEPTH = 40
#: The panel at the horizon starts this long in t, and is halved at most HORIZON_DEPTH times.
HORIZON_PANEL, HORIZON_DEPTH = 1 / 8, 16


def _log_weight(weight: Weight, t: acb) -> acb:
    """Compute the logarithm of W dξ/dt, without the factor e^B2."""
    return weight.b0 * t.log() - (weight.b0 + weight.b1 + 2) * (1 + t).log() + weight.b2 * t


def geometric_grid(unit: float, step: float, farthest: float = FARTHEST) -> list[float]:
    """List values of t that are `step` apart in log(r - r+), from NEAREST to `farthest`.

    `unit` is r+ - r-, so that r - r+ = unit × t.
    """
    count = round(math.log(farthest / NEAREST) / step)
    return [NEAREST * math.exp(k * step) / unit for k in range(count + 1)]


def _around(landmarks: Sequence[float]) -> set[float]:
    """Choose the points that resolve whatever lies at some landmarks, or between two close ones."""
    points = {(low + high) / 2 for low, high in pairwise(landmarks) if high < CLOSE_LANDMARKS * low}
    for t, share in product(landmarks, BESIDE_LANDMARK):
        points |= {t - share * (1 + t), t + share * (1 + t)}
    return points


def _weighted_sizes(weight: Weight, points: list[float], sizes: list[float]) -> list[float]:
    """Add log10 |W| to a function's size at each t.

    Here |W| is about ξ^near_power (1 + t)^far_power e^(rate t). A negative `near_power` or `rate`
    is taken as 0, so that neither a pole of W at the horizon nor its exponential decay can make the
    function seem negligible farther out.
    """
    near_power = max(0.0, complex(weight.b0).real)
    far_power = -complex(weight.b1).real - 2
    rate = max(0.0, complex(weight.b2).real)
    weighted = []
    for t, size in zip(points, sizes, strict=True):
        log_weight = near_power * math.log(t / (1 + t)) + far_power * math.log(1 + t) + rate * t
        weighted.append(size + log_weight / math.log(10))
    return weighted


class Survey:
    """Where a function of t is large, and where it vanishes. `unit` is r+ - r-.

    `landmarks` are the t at which it may have a feature that is narrower than the survey's step.
    """

    def __init__(self, function: Function, unit: float, landmarks: Sequence[float]) -> None:
        self.function = function
        self.unit = unit
        self.landmarks = landmarks
        grid = geometric_grid(unit, SURVEY_STEP)
        #: The points that are added to the grid, to resolve the landmarks.
        self._marks = {t for t in _around(landmarks) if t > grid[0]}
        self.points = sorted({*grid, *self._marks})
        #: For each t so far: log10 |f(t)|, and the precision in bits at which f was evaluated.
        self._found: dict[float, tuple[float, int]] = {}

    def _size(self, t: float) -> float:
        """Measure log10 |f(t)| at SURVEY_BITS, and remember it.

        A value of 0 may come from cancellation, so it is tried again at the working precision.
        """
        size, bits_tried = self._found.get(t, (-math.inf, 0))
        for precision in (SURVEY_BITS, ctx.prec):
            if size == -math.inf and bits_tried < precision:
                with working(precision):
                    size = magnitude(self.function(acb(t)))
                bits_tried = precision
                self._found[t] = size, bits_tried
        return size

    @property
    def sizes(self) -> list[float]:
        """List log10 of the function's modulus at each point."""
        return [self._size(t) for t in self.points]

    def _is_rough_at(self, t: float) -> bool:
        """Tell whether a high difference of the function at t shows the rounding of doubles."""
        # A smooth function's difference of order ORDER goes as STEP^ORDER. Rounding is far larger.
        values = [self.function(t + (1 + arb(t)) * acb(k * STEP)) for k in range(ORDER + 1)]
        difference = acb(0)
        for k, value in enumerate(values):
            difference += (-1) ** k * math.comb(ORDER, k) * value
        return magnitude(difference) > _largest([values]) + ROUGH

    @cached_property
    def is_rounded(self) -> bool:
        """Tell whether the function is computed partly in doubles, by probing it for rounding."""
        sizes = self.sizes
        peak = max(sizes)
        if peak == -math.inf:
            return False
        # Rounding shows only where the function changes, so spread the probes evenly over the total
        # variation of its modulus. Interval k runs from point k to point k + 1.
        moduli = [10 ** (size - peak) for size in sizes]
        changes = [abs(before - after) for before, after in pairwise(moduli)]
        *variation_so_far, variation = accumulate(changes)
        probed_intervals = {
            bisect(variation_so_far, variation * (k + 0.5) / PROBES) for k in range(PROBES)
        }
        with working(PROBE_BITS):
            for k in probed_intervals:
                larger_end = k + 1 if sizes[k + 1] > sizes[k] else k
                if self._is_rough_at(self.points[larger_end]):
                    return True
        return False

    @property
    def is_zero(self) -> bool:
        """Tell whether the function is 0 at every point."""
        return all(self._size(t) == -math.inf for t in self.points)

    def _end(self, weight: Weight, digits: float, stride: int) -> float | None:
        """Find the t beyond which the weighted function is negligible, by every `stride`-th point.

        Return None if that t is too far out, or if the function ends there only because it
        underflows or cancels to 0.
        """
        points = self.points[::-stride][::-1]  # the stride starts at the farthest point, to keep it
        sizes = [self._size(t) for t in points]
        weighted = _weighted_sizes(weight, points, sizes)
        peak = max(weighted)
        negligible = peak - digits - MARGIN
        last = max((k for k, size in enumerate(weighted) if size > negligible), default=0)
        if points[last] * self.unit > LATEST_END:
            return None
        if sizes[last + 1] == -math.inf:  # the function drops to exactly 0, perhaps by rounding
            underflows = sizes[last] < UNDERFLOW and weighted[last] > negligible + MARGIN
            cancels = sizes[last] < max(sizes) - working_digits() + LAST_DIGITS
            # If the weighted function is still near its peak, more bits will not make it fall.
            still_counts = weighted[last] > peak - LAST_DIGITS
            if underflows or (cancels and still_counts):
                return None
        return points[last + 1]

    def end(self, weight: Weight, digits: float) -> float | None:
        """Find the t beyond which the weighted function is negligible to `digits`.

        None means that the function cannot be integrated along the real axis.
        """
        # At B0 = -1, -2, … the product is a residue at t = 0, which only the contour gives.
        if weight.integer is not None and weight.integer < 0:
            return None
        if self._end(weight, digits, stride=GLANCE) is None:
            return None
        return self._end(weight, digits, stride=1)

    def _edge(self, inside: float, outside: float) -> arb:
        """Bisect for the t nearest `outside` at which the function is not 0, as at `inside`."""
        t_inside, t_outside = arb(inside), arb(outside)
        for _ in range(ctx.prec - EDGE_BITS):
            middle = ((t_inside + t_outside) / 2).mid()
            if self.function(acb(middle)).is_zero():
                t_outside = middle
            else:
                t_inside = middle
        return t_inside

    def peaks(self) -> set[float]:
        """Find the points at which the function is larger than at both neighbours."""
        points, sizes = self.points, self.sizes
        inner = range(1, len(points) - 1)
        return {points[k] for k in inner if sizes[k - 1] < sizes[k] > sizes[k + 1]}

    def features(self) -> list[float]:
        """List the points that a quadrature must stop at, lest it step over a narrow feature."""
        step = math.exp(SURVEY_STEP)
        stops = set(self._marks)
        for t in self.peaks():
            stops |= {t / step, t * step}  # one step of the grid to each side of the peak
        return sorted(stops)

    def pieces(self, end: float) -> Iterator[list[arb]]:
        """Yield each interval up to `end` where the function is not 0, as [start, *breaks, stop].

        The breaks are the peaks, and the points beside landmarks, before its last surveyed point.
        """
        points, sizes = self.points, self.sizes
        breaks = sorted(self.peaks() | self._marks)
        end_index = max(k for k, t in enumerate(points) if t <= end)
        for is_zero, group in groupby(range(end_index + 1), lambda k: sizes[k] == -math.inf):
            if is_zero:
                continue
            run = list(group)
            first, last = run[0], run[-1]
            start, stop = arb(0), arb(end)
            if first > 0:
                start = self._edge(points[first], points[first - 1])
            if last < end_index:
                stop = self._edge(points[last], points[last + 1])
            inside = [arb(t) for t in breaks if points[first] <= t < points[last]]
            yield [start, *inside, stop]


@lru_cache(maxsize=16)
def _nodes(count: int, precision: int) -> list[arb]:
    """List the count + 1 Chebyshev points from 1 down to -1. `precision` only keys the cache."""
    return [(arb(k) / count).cos_pi().mid() for k in range(count + 1)]


def _chebyshev(functions: Kernels, start: arb, stop: arb, count: int) -> Series:
    """Expand each function on an interval, in a Chebyshev series of degree `count`.

    The nodes include both ends, so that no kink can hide beside one.
    """
    centre = (start + stop) / 2
    half = (stop - start) / 2
    inner = [(centre + half * node).mid() for node in _nodes(count, ctx.prec)[1:-1]]
    rows = [functions(acb(t)) for t in (stop, *inner, start)]
    expansions = []
    for column in zip(*rows, strict=True):
        values = [value.mid() for value in column]
        # A Chebyshev series is the Fourier series of the values, there and back.
        way_back = values[-2:0:-1]  # without the two ends
        spectrum = acb.dft(values + way_back)
        series = [(term / count).mid() for term in spectrum[: count + 1]]
        # Each inner term occurs twice in the DFT, as ±k. The first and the last occur only once.
        series[0] /= 2
        series[-1] /= 2
        expansions.append(series)
    return expansions


def _largest(expansions: Series, first: int = 0) -> float:
    """Find log10 of the largest modulus in some lists, from the index `first` of each on."""
    return max(magnitude(term) for series in expansions for term in series[first:])


def _noise(expansions: Series) -> float:
    """Find log10 of the level at which some series have stopped falling, or ∞ if they have not."""
    later_half = _largest(expansions, len(expansions[0]) // 2)
    last_terms = _largest(expansions, -TAIL)
    if later_half < last_terms + FLAT:
        return later_half
    return math.inf


def _power_of_ten(exponent: float) -> arb:
    """Compute 10^exponent, which is 0 at -∞."""
    return arb(10) ** exponent if exponent > -math.inf else arb(0)


def _from_horizon(weight: Weight, series: list[acb], stop: arb) -> acb:
    """Integrate t^B0 times a Chebyshev series on 0 ≤ t ≤ stop, term by term in powers of t."""
    with working(ctx.prec + 3 * len(series)):  # in powers of t, up to 3 bits a degree cancel
        x = acb_poly([-1, 2])  # the Chebyshev variable, as a polynomial in t / stop
        old = now = acb_poly([])
        for coefficient in series[:0:-1]:  # Clenshaw's recurrence, from the last term down to T_1
            old, now = now, 2 * x * now - old + coefficient
        in_powers = x * now - old + series[0]
        total = acb(0)
        for k, coefficient in enumerate(in_powers.coeffs()):
            total += coefficient / (weight.b0 + k + 1)
        return total * acb(stop) ** (weight.b0 + 1)


def _above_noise(weight: Weight, series: list[acb], stop: arb, noise: float) -> acb:
    """Integrate as `_from_horizon` does, after dropping the series' last terms below 10^`noise`.

    The result's radius is what that noise would add to the integral, as the coefficient of T_0 and
    of the first dropped term. The dropped term matters if Re B0 < -1, where each term of the series
    adds more to the integral than the one before.
    """
    while len(series) > 1 and magnitude(series[-1]) <= noise:
        series.pop()
    # These two Chebyshev series have one term each.
    constant = [acb(1)]
    first_lost = [acb(0)] * len(series) + [acb(1)]
    gain = sum(abs(_from_horizon(weight, term, stop)) for term in (constant, first_lost))
    return widen(_from_horizon(weight, series, stop), gain * _power_of_ten(noise))


def _at_horizon(
    weight: Weight, survey: Survey, kernels: Kernels, stop: arb, count: int, digits: float
) -> tuple[list[acb], arb]:
    """Integrate each kernel × function × weight from t = 0, as far as one series holds `digits`.

    `stop` is tried first, and halved on failure. Return the integrals, and the t that they reach.
    """

    def factors(t: acb) -> list[acb]:
        """Evaluate each kernel times the weight, without its t^B0."""
        smooth_weight = (_log_weight(weight, t) - weight.b0 * t.log()).exp()
        return [kernel * smooth_weight for kernel in kernels(t)]

    def smooth(t: acb) -> list[acb]:
        """Evaluate each whole integrand, without its t^B0."""
        if t == 0:  # log t has no value there, so take 2^-precision
            t = acb((1, -ctx.prec))  # a mantissa and an exponent
        value = survey.function(t)
        return [factor * value for factor in factors(t)]

    for _ in range(HORIZON_DEPTH):
        expansions = _chebyshev(smooth, arb(0), stop, count)
        tolerance = _largest(expansions) - digits
        noise = _noise(expansions)
        # Noise is harmless if it lies about `digits` below the function's peak, times the factors.
        harmless_noise = max(survey.sizes) + _largest([factors(acb(stop))]) - digits + FLAT
        ends_in_noise = noise <= harmless_noise
        if ends_in_noise or _largest(expansions, -TAIL) <= tolerance:
            cutoff = tolerance - 1  # terms below 10^cutoff are dropped; one digit is a margin
            if ends_in_noise:
                cutoff = max(cutoff, noise)
            return [_above_noise(weight, series, stop, cutoff) for series in expansions], stop
        stop /= 2
    raise SingularError("the function is not analytic at the horizon, or is not accurate")


def _cut_up(breaks: list[arb]) -> Iterator[tuple[arb, arb]]:
    """Yield panels (start, stop) that cover the gaps between `breaks`, with stop ≤ 2 × start."""
    for start, stop in pairwise(breaks):
        while 2 * start < stop:
            yield start, 2 * start
            start *= 2
        yield start, stop


def _mean(series: list[acb]) -> acb:
    """Average a Chebyshev series over its panel. T_k has the mean 1/(1 - k²), or 0 for odd k."""
    return sum((series[k] / (1 - k * k) for k in range(0, len(series), 2)), acb(0))


def _gain(weight: Weight, kernels: Kernels, *points: arb) -> float:
    """Find log10 of the largest |kernel × weight × t| at some values of t.

    This gain turns an error in the function into an error in the integral, for each unit of log t.
    """
    return max(
        _largest([kernels(t)]) + magnitude(_log_weight(weight, t).exp() * t)
        for t in map(acb, points)
    )


class _Panel(NamedTuple):
    """An interval of t, with the series of each integrand times the interval's length."""

    start: arb
    stop: arb
    expansions: Series
    #: log10 of the largest of the last terms.
    error: float


def _panel(
    weight: Weight, function: Function, kernels: Kernels, start: arb, stop: arb, count: int
) -> _Panel:
    """Expand each kernel × function × weight on an interval, in a series of degree `count`."""

    def integrands(t: acb) -> list[acb]:
        value = function(t) * _log_weight(weight, t).exp() * (stop - start)
        return [kernel * value for kernel in kernels(t)]

    expansions = _chebyshev(integrands, start, stop, count)
    return _Panel(start, stop, expansions, error=_largest(expansions, -TAIL))


def _edge_errors(
    weight: Weight, function: Function, kernels: Kernels, breaks: list[arb], noise_floor: float
) -> Iterator[float]:
    """Yield log10 of the part of the integral that may be lost beyond each end of a piece.

    If the function is below 10^`noise_floor` at an end, then the zeros beyond that end may be small
    values that were rounded to 0. `breaks` run from the piece's start to its stop.
    """
    for edge in (breaks[0], breaks[-1]):
        if edge != 0:
            size = magnitude(function(acb(edge)))
            if size < noise_floor:
                # The gain may be larger nearer the horizon, so for a far edge t = 1 is tried too.
                yield size + _gain(weight, kernels, edge, min(edge, arb(1)))


def integrate(
    weight: Weight, survey: Survey, kernels: Kernels, end: float, digits: float, effort: int
) -> list[acb]:
    """Compute ∫ kernel × function × W dξ without e^B2, up to `end`, as `contours.keyhole` would.

    Each kernel is analytic. The function need only be smooth in pieces, and analytic at t = 0.
    Panels are halved until they hold `digits`. Noise that lies `digits` below the function's
    largest value is accepted, and the radii estimate its effect. `effort` is the caller's goal in
    digits, which may exceed `digits`, and sets the degree of each panel's series.
    """
    function = survey.function
    count = 2 * round(effort / 2) + 24  # an even degree: one for each digit, and a margin
    noise_floor = max(survey.sizes) - digits + FLAT  # the function may have noise of this size
    near_horizon = [acb(0) for _ in kernels(acb(1))]
    pending: list[_Panel] = []
    errors: list[float] = []  # log10 of each

    # Cover each piece on which the function is not 0.
    for breaks in survey.pieces(end):
        errors += _edge_errors(weight, function, kernels, breaks, noise_floor)
        if breaks[0] == 0:
            trial_stop = min(arb(HORIZON_PANEL), breaks[1])
            near_horizon, reached = _at_horizon(weight, survey, kernels, trial_stop, count, digits)
            breaks = [reached] + [t for t in breaks if t > reached]
        for start, stop in _cut_up(breaks):
            pending.append(_panel(weight, function, kernels, start, stop, count))
    panel_sizes = [_largest(panel.expansions) for panel in pending]
    log_scale = max([_largest([near_horizon]), *panel_sizes])

    # Accept or halve each panel. The worst goes first, so that a pole is soon found.
    parts = [near_horizon]
    while pending:
        pending.sort(key=lambda panel: panel.error)
        start, stop, expansions, error = pending.pop()
        relative_error = error - log_scale
        is_accurate = not relative_error > -digits  # also true of NaN, when every integrand is 0
        is_tiny = stop - start < stop / 2**POLE_DEPTH
        is_pole = is_tiny and relative_error > -POLE_DEPTH / 8
        # A panel is also accepted if its series has fallen to the function's own noise.
        if is_accurate or _noise(expansions) < noise_floor + _gain(weight, kernels, start, stop):
            parts.append([_mean(series) for series in expansions])
            errors.append(error)
        elif is_pole or len(pending) > MOST_PANELS:
            distance = float(start) * survey.unit
            raise SingularError(f"the function is singular or rough near r = r+ + {distance:.6g}")
        else:
            middle = ((start + stop) / 2).mid()
            pending.append(_panel(weight, function, kernels, start, middle, count))
            pending.append(_panel(weight, function, kernels, middle, stop, count))

    radius = sum(map(_power_of_ten, errors), arb(0))
    return [widen(integral, radius) for integral in quadrature.total(parts)]
