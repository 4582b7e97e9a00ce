"""The scalar product along the real axis, for a function that falls faster than the weight grows.

Such a function, a Gaussian in r or a bump, is only ever called at real points. As in `contours`,
the variable is t = ξ/(1-ξ).
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, groupby, pairwise, product

from flint import acb, acb_poly, arb, ctx

from ..errors import SingularError
from ..numbers.precision import magnitude, widen, working, working_digits
from ..numerics import quadrature
from .contours import Weight

Function = Callable[[acb], acb]
#: Several functions of t, evaluated together, and their Chebyshev series.
Kernels = Callable[[acb], list[acb]]
Series = list[list[acb]]

#: A function is surveyed at distances r - r+ between these, and must have ended by FARTHEST / 4.
NEAREST, FARTHEST = 2.0**-10, 4000.0
#: The survey's points are this far apart in log(r - r+). It then takes about half a second.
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
#: A series is mere noise if its later half falls by fewer digits than this.
FLAT = 1.5
#: Rounding is sought at this many points, in differences of this order, with about this relative
#: step. The step is far above a double's spacing, and its power is far below ROUGH.
PROBES, ORDER, STEP = 32, 6, 2.0**-38
#: A function works in doubles if such a difference is above this power of ten of its value.
ROUGH = -24
#: More panels than this would take many seconds.
MOST_PANELS = 600
#: A Chebyshev series has ended if this many last terms are negligible.
TAIL = 4
#: Halving a panel this often must shrink its error, or the function has a pole.
POLE_DEPTH = 40
#: The panel at the horizon starts this long in t, and is halved at most HORIZON_DEPTH times.
HORIZON_PANEL, HORIZON_DEPTH = 1 / 8, 16


def _logarithm(weight: Weight, t: acb) -> acb:
    return weight.b0 * t.log() - (weight.b0 + weight.b1 + 2) * (1 + t).log() + weight.b2 * t


def geometric_grid(unit: float, step: float, farthest: float = FARTHEST) -> list[float]:
    """List values of t that are `step` apart in log(r - r+). `unit` is r+ - r-."""
    count = round(math.log(farthest / NEAREST) / step)
    return [NEAREST * math.exp(k * step) / unit for k in range(count + 1)]


def _around(landmarks: Sequence[float]) -> set[float]:
    """Choose the points that resolve whatever lies at some landmarks, or between two close ones."""
    points = {(low + high) / 2 for low, high in pairwise(landmarks) if high < 1.1 * low}
    for t, share in product(landmarks, BESIDE_LANDMARK):
        points |= {t - share * (1 + t), t + share * (1 + t)}
    return points


class Survey:
    """Where a function of t is large, and where it vanishes. `unit` is r+ - r-.

    `landmarks` are the t at which it may have a feature that is narrower than the survey's step.
    """

    def __init__(self, function: Function, unit: float, landmarks: Sequence[float]) -> None:
        self.function, self.unit = function, unit
        self.landmarks = landmarks
        grid = geometric_grid(unit, SURVEY_STEP)
        self._marks = {t for t in _around(landmarks) if t > grid[0]}
        self.points = sorted({*grid, *self._marks})
        #: By point: log10 of the modulus, and the bits with which it was found.
        self._found: dict[float, tuple[float, int]] = {}

    def _size(self, t: float) -> float:
        """Measure it at few bits. A 0 may be a cancellation, and is tried again with all."""
        for precision in (80, ctx.prec):
            size, tried = self._found.get(t, (-math.inf, 0))
            if size == -math.inf and tried < precision:
                with working(precision):
                    self._found[t] = magnitude(self.function(acb(t))), precision
        return self._found[t][0]

    @property
    def sizes(self) -> list[float]:
        """List log10 of its modulus at each point."""
        return [*map(self._size, self.points)]

    @cached_property
    def is_rounded(self) -> bool:
        """Tell whether any part of it works in doubles, by its noise where it changes most."""
        points, sizes = self.points, self.sizes
        if (peak := max(sizes)) == -math.inf:
            return False
        change = [*accumulate(abs(x - y) for x, y in pairwise(10 ** (x - peak) for x in sizes))]
        steps = {bisect(change[:-1], change[-1] * (k + 0.5) / PROBES) for k in range(PROBES)}

        def is_rough(t: float) -> bool:
            values = [self.function(t + (1 + arb(t)) * acb(k * STEP)) for k in range(ORDER + 1)]
            terms = ((-1) ** k * math.comb(ORDER, k) * x for k, x in enumerate(values))
            return magnitude(sum(terms, acb(0))) > _largest([values]) + ROUGH

        with working(256):
            return any(is_rough(points[k + (sizes[k + 1] > sizes[k])]) for k in steps)

    @property
    def is_zero(self) -> bool:
        """Tell whether it is 0 at every point."""
        return all(self._size(t) == -math.inf for t in self.points)

    def _end(self, weight: Weight, digits: float, step: int) -> float | None:
        points = self.points[::-step][::-1]
        sizes = [*map(self._size, points)]
        b0, power = complex(weight.b0).real, -complex(weight.b1).real - 2
        rate = max(0.0, complex(weight.b2).real)
        # The weight's own growth at the horizon, and its own decay far away, do not count.
        logs = (b0 * math.log(t / (1 + t)) * (b0 > 0) + power * math.log(1 + t) for t in points)
        totals = [
            x + (y + rate * t) / math.log(10) for x, y, t in zip(sizes, logs, points, strict=True)
        ]
        least = max(totals) - digits - MARGIN
        last = max((k for k, x in enumerate(totals) if x > least), default=0)
        underflows = sizes[last] < UNDERFLOW and totals[last] > least + MARGIN
        cancels = sizes[last] < max(sizes) - working_digits() + LAST_DIGITS
        cancels &= totals[last] > max(totals) - LAST_DIGITS  # more bits will not make it fall
        is_cut = (underflows or cancels) and -math.inf in sizes[last + 1 : last + 2]
        if points[last] * self.unit > FARTHEST / 4 or is_cut:
            return None
        return points[last + 1]

    def end(self, weight: Weight, digits: float) -> float | None:
        """Find the t beyond which the weighted function is negligible, or None if there is none."""
        if weight.integer is not None and weight.integer < 0:  # only the residue at t = 0 counts
            return None
        return self._end(weight, digits, GLANCE) and self._end(weight, digits, 1)

    def _edge(self, inside: float, outside: float) -> arb:
        """Bisect for the last t at which the function is not 0."""
        ends = [arb(inside), arb(outside)]
        for _ in range(ctx.prec - 12):
            middle = ((ends[0] + ends[1]) / 2).mid()
            ends[self.function(acb(middle)).is_zero()] = middle
        return ends[0]

    def peaks(self) -> set[float]:
        """Find the points at which it is larger than at both neighbours."""
        points, sizes = self.points, self.sizes
        inner = range(1, len(points) - 1)
        return {points[k] for k in inner if sizes[k - 1] < sizes[k] > sizes[k + 1]}

    def features(self) -> list[float]:
        """List the points that a quadrature must stop at, lest it step over a narrow feature."""
        step = math.exp(SURVEY_STEP)
        beside_peaks = {x for t in self.peaks() for x in (t / step, t * step)}
        return sorted(beside_peaks | self._marks)

    def pieces(self, end: float) -> Iterator[list[arb]]:
        """Yield each interval up to `end` where it is not 0, as its ends and the breaks between."""
        points, sizes = self.points, self.sizes
        breaks = sorted(self.peaks() | self._marks)
        last = max(k for k, t in enumerate(points) if t <= end)
        for is_zero, group in groupby(range(last + 1), lambda k: sizes[k] == -math.inf):
            if not is_zero:
                run = list(group)
                first, final = run[0], run[-1]
                inside = [t for t in breaks if points[first] <= t < points[final]]
                start = self._edge(points[first], points[first - 1]) if first else arb(0)
                stop = self._edge(points[final], points[final + 1]) if final < last else arb(end)
                yield [start, *map(arb, inside), stop]


@lru_cache(maxsize=16)
def _nodes(count: int, precision: int) -> list[arb]:
    return [(arb(k) / count).cos_pi().mid() for k in range(count + 1)]


def _chebyshev(functions: Kernels, start: arb, stop: arb, count: int) -> Series:
    """Interpolate at points that include both ends, so that no kink can hide beside one."""
    centre, half, found = (start + stop) / 2, (stop - start) / 2, []
    inner = [(centre + half * x).mid() for x in _nodes(count, ctx.prec)[1:-1]]
    for column in zip(*(functions(acb(t)) for t in (stop, *inner, start)), strict=True):
        values = [x.mid() for x in column]
        series = [(x / count).mid() for x in acb.dft(values + values[-2:0:-1])[: count + 1]]
        found.append([series[0] / 2, *series[1:-1], series[-1] / 2])
    return found


def _largest(found: Series, first: int = 0) -> float:
    """Find log10 of the largest coefficient, from the `first` of each series on."""
    return max(magnitude(x) for series in found for x in series[first:])


def _noise(found: Series) -> float:
    """Find log10 of the level at which some series have stopped falling, or else infinity."""
    level = _largest(found, len(found[0]) // 2)
    return level if level < _largest(found, -TAIL) + FLAT else math.inf


def _power(exponent: float) -> arb:
    return arb(10) ** exponent if exponent > -math.inf else arb(0)


def _from_horizon(weight: Weight, series: list[acb], stop: arb) -> acb:
    """Integrate t^B0 times a series on 0 ≤ t ≤ stop, term by term in powers of t."""
    with working(ctx.prec + 3 * len(series)):  # the powers cancel this much
        x, old, now = acb_poly([-1, 2]), acb_poly([]), acb_poly([])
        for coefficient in series[:0:-1]:  # Clenshaw's recurrence
            old, now = now, 2 * x * now - old + coefficient
        powers = x * now - old + series[0]
        total = sum((c / (weight.b0 + k + 1) for k, c in enumerate(powers.coeffs())), acb(0))
        return total * acb(stop) ** (weight.b0 + 1)


def _above_noise(weight: Weight, series: list[acb], stop: arb, noise: float) -> acb:
    """Integrate as `_from_horizon` does, less the terms that are noise. The radius is their effect.

    If Re B0 < -1, each term counts for more than the one before, so the first lost one is taken.
    """
    while len(series) > 1 and magnitude(series[-1]) <= noise:
        series.pop()
    units = ([acb(0)] * k + [acb(1)] for k in (0, len(series)))
    gain = sum(abs(_from_horizon(weight, unit, stop)) for unit in units)
    return widen(_from_horizon(weight, series, stop), gain * _power(noise))


def _at_horizon(
    weight: Weight, survey: Survey, kernels: Kernels, stop: arb, count: int, digits: float
) -> tuple[list[acb], arb]:
    """Integrate from t = 0, as far as one series reaches. Return the integrals, and that end."""

    def factors(t: acb) -> list[acb]:
        factor = (_logarithm(weight, t) - weight.b0 * t.log()).exp()
        return [x * factor for x in kernels(t)]

    def smooth(t: acb) -> list[acb]:
        t = t if t != 0 else acb((1, -ctx.prec))
        value = survey.function(t)
        return [x * value for x in factors(t)]

    for _ in range(HORIZON_DEPTH):
        found = _chebyshev(smooth, arb(0), stop, count)
        own, noise = _largest(found) - digits, _noise(found)
        is_noise = noise <= max(survey.sizes) + _largest([factors(acb(stop))]) - digits + FLAT
        if is_noise or _largest(found, -TAIL) <= own:
            noise = max(own - 1, noise) if is_noise else own - 1
            return [_above_noise(weight, series, stop, noise) for series in found], stop
        stop /= 2
    raise SingularError("the function is not analytic at the horizon, or is not accurate")


def _cut_up(breaks: list[arb]) -> Iterator[tuple[arb, arb]]:
    """Yield panels between some points, each of which ends by twice its start."""
    for start, stop in pairwise(breaks):
        while 2 * start < stop:
            yield start, 2 * start
            start *= 2
        yield start, stop


def _mean(series: list[acb]) -> acb:
    return sum((x / (1 - k * k) for k, x in enumerate(series) if k % 2 == 0), acb(0))


def _gain(weight: Weight, kernels: Kernels, *points: arb) -> float:
    """Find log10 of the most by which the function is multiplied at some points, per log t."""
    return max(
        _largest([kernels(t)]) + magnitude(_logarithm(weight, t).exp() * t)
        for t in map(acb, points)
    )


def integrate(
    weight: Weight, survey: Survey, kernels: Kernels, end: float, digits: float, effort: int
) -> list[acb]:
    """Compute ∫ kernel × function × W dξ without e^B2, up to `end`, as `contours.keyhole` would.

    Each kernel is analytic. The function need only be smooth in pieces, and analytic at t = 0.
    Panels are halved until they hold `digits`, and `effort` sets the points of each. Noise below
    `digits` of the function's largest value is let be, and the radii estimate its effect.
    """
    count, panels, errors = 2 * round(effort / 2) + 24, [], []
    floor = max(survey.sizes) - digits + FLAT
    parts = [[acb(0) for _ in kernels(acb(1))]]

    def panel(start: arb, stop: arb) -> tuple[float, arb, arb, Series]:
        def integrands(t: acb) -> list[acb]:
            value = survey.function(t) * _logarithm(weight, t).exp() * (stop - start)
            return [x * value for x in kernels(t)]

        found = _chebyshev(integrands, start, stop, count)
        return _largest(found, -TAIL), start, stop, found

    for breaks in survey.pieces(end):
        for edge in (breaks[0], breaks[-1]):  # the zeros beyond it may be only rounding
            if edge != 0 and (size := magnitude(survey.function(acb(edge)))) < floor:
                errors.append(size + _gain(weight, kernels, edge, min(edge, arb(1))))
        if breaks[0] == 0:
            first = min(arb(HORIZON_PANEL), breaks[1])
            parts[0], start = _at_horizon(weight, survey, kernels, first, count, digits)
            breaks = [start, *(t for t in breaks if t > start)]
        panels += [panel(*ends) for ends in _cut_up(breaks)]
    scale = max([_largest(parts), *(_largest(found) for *_, found in panels)])
    while panels:
        panels.sort(key=lambda x: x[0])  # the worst goes first, so that a pole is soon found
        error, start, stop, found = panels.pop()
        excess, middle = error - scale, ((start + stop) / 2).mid()
        is_pole = stop - start < stop / 2**POLE_DEPTH and excess > -POLE_DEPTH / 8
        if not excess > -digits or _noise(found) < floor + _gain(weight, kernels, start, stop):
            parts.append([*map(_mean, found)])
            errors.append(error)
        elif is_pole or len(panels) > MOST_PANELS:
            distance = float(start) * survey.unit
            raise SingularError(f"the function is singular or rough near r = r+ + {distance:.6g}")
        else:
            panels += [panel(start, middle), panel(middle, stop)]
    return [widen(x, sum(map(_power, errors), arb(0))) for x in quadrature.total(parts)]
