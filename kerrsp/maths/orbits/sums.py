"""The six total fluxes of an orbit, from one sum over its modes. It is never a proof.

The sum keeps an estimate of each thing that it lacks: the modes beyond either end of a line, the
neighbours of a line, and the error of a mode in doubles. Each round makes good the largest.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb

from ...errors import AccuracyError
from ...numbers.evidence import note_estimate
from ...numbers.precision import bits, widen, working
from ...numerics.shells import too_slow
from ...numerics.task_map import spread
from ...problem.orbit import MOST_DIGITS, Orbit
from ...progress import progress
from ..waves.batches import Array
from . import doubles, lines
from .lines import MOST_L, MOST_N, Harmonics, Labels

#: in_balls(orbit, (l, m, k, n), sizes, digits) gives a mode's six fluxes, to `digits` of `sizes`.
InBalls = Callable[[Orbit, Sequence[int], Sequence[float], int], list[arb]]

#: What is left out, and the errors of the modes, must each lie this far below the last digit.
GUARD = 1.3
#: A total whose terms cancel counts as this share of the sum of their moduli.
LEAST_SHARE = 0.1
#: A mode in balls gets this many digits more than the total needs of it, since there are many.
MODE_GUARD = 3
#: An error below this would be lost in the underflow of a squared amplitude.
LEAST_ERROR = 1e-240
#: The leading lines are sampled at this many n, and at values of l in this ratio.
PROBE_MODES, PROBE_SPACING = 12, 0.75
#: A whole shell in l may be this many times its leading line; for an inclined orbit, l times more.
PROBE_SAFETY = 3
#: With more nodes for each mode than this, a sum would take days.
MOST_NODES = 500_000
#: A task reports this in place of an infinite error, which JSON cannot hold.
LOST = 1e100


def _orbit(words: Sequence[str]) -> Orbit:
    return Orbit(*map(Fraction, words))


def _task_in_doubles(task: Any) -> Any:
    values, errors = doubles.fluxes(_orbit(task[0]), np.array(task[1]))
    return [values.tolist(), np.minimum(errors, LOST).tolist()]


def _task_in_balls(in_balls: InBalls, task: Any) -> Any:
    found = in_balls(_orbit(task[0]), *task[1:])
    return [[[*map(int, part.man_exp())] for part in (x.mid(), x.rad())] for x in found]


def _largest(weights: Array, budget: float) -> Array:
    """Pick the largest weights until half the budget is left, or none if all of them fit it."""
    order = np.argsort(weights, kind="stable")
    sums = np.cumsum(weights[order])
    return order[sums > budget / 2] if sums.size and sums[-1] > budget else order[:0]


def _leading_flux(path: doubles.Path, l: int) -> float:
    """Estimate the flux of energy in the largest line of one l, or give 0 if it is noise."""
    m = round(l * path.x)
    k, n, width = l - abs(m), np.zeros(1, int), 1.0
    if path.orbit.e:
        peak = path.resonant_harmonics(m, k)[0]
        n = np.unique(np.linspace(peak / 2, peak + 1, PROBE_MODES).astype(int))
        width = np.ptp(n) + 1
    labels = np.array([l + 0 * n, m + 0 * n, k + 0 * n, n])
    if path.radial_nodes(labels, path.frequency(*labels[1:])).max() > MOST_NODES:
        raise AccuracyError(
            "this orbit is so near the separatrix that its modes need too many nodes"
        )
    flux, error = (x[0].mean() for x in doubles.fluxes(path.orbit, labels))
    return float(flux * width) if flux > error else 0


def _fall(path: doubles.Path, top: int) -> tuple[float, float]:
    """Estimate the leading line's ratio from one l to the next, and log10 of its share at `top`.

    At a high l, an eccentric orbit's modes cancel beyond doubles. Lower ones are then extrapolated.
    """
    first, upper, at_upper, l = _leading_flux(path, 2), 0, 0.0, top
    while l >= 2:
        flux = _leading_flux(path, l) if l > 2 else first
        if flux and at_upper:
            share = math.log10(at_upper) - math.log10(first)
            slope = max(
                (math.log10(at_upper) - math.log10(flux)) / (upper - l), share / (upper - 2)
            )
            return 10**slope, share + slope * (top - upper)
        upper, at_upper, l = l, flux, math.floor(PROBE_SPACING * l)
    return 1, 0


def _tail_factor(path: doubles.Path, digits: int) -> float:
    """Estimate the sum of all later shells over one shell. Refuse digits beyond the limits."""
    top, limit = MOST_L, f"l ≤ {MOST_L}"
    if path.orbit.e:
        step = path.resonant_harmonics(path.orbit.sense, 0)[0] + 1
        if (within := math.floor(MOST_N / step / 1.5) - 2) < top:  # a line reaches past its peak
            top, limit = within, f"|n| ≤ {MOST_N}"
    if top < 4:
        raise too_slow(digits, 0, limit)
    rate, share = _fall(path, top)
    if rate >= 1:
        raise too_slow(digits, 0, limit)
    factor = max(1, 2 * rate / (1 - rate))
    width = 1 if path.orbit.is_circle else PROBE_SAFETY * (1 if path.orbit.is_equatorial else top)
    if digits > (allowed := -share - math.log10(width * factor) - GUARD - 0.5):
        raise too_slow(
            digits, allowed if path.orbit.is_circle else min(allowed, MOST_DIGITS), limit
        )
    if digits > MOST_DIGITS:
        raise too_slow(digits, MOST_DIGITS, "the range of doubles")
    return factor


class OrbitSum:
    """The modes of an orbit that its six totals need, to some digits.

    Unless it `trusts_doubles`, they only choose the modes, and `in_balls` gives every term.
    """

    def __init__(self, orbit: Orbit, digits: int, in_balls: InBalls, trusts_doubles: bool) -> None:
        note_estimate()
        self.path, self.digits = doubles.path_of(orbit), digits
        self._words = [str(x) for x in vars(orbit).values()]
        self._in_balls, self._trusts_doubles = in_balls, trusts_doubles
        self._tolerance, self._tail = 10.0 ** -(digits + GUARD), _tail_factor(self.path, digits)
        self.lines: dict[Labels, Harmonics] = {}
        wanted, done, self._lacking = self._new(lines.seeds(self.path)), 0.0, 0.0
        with working(bits(digits + 20)), progress("summing modes", 100) as advance:
            while wanted:
                self._compute(wanted)
                while self._refine():
                    pass
                wanted, lacking = self._next()
                reached = 100 * math.log(lacking or self._tolerance) / math.log(self._tolerance)
                advance(max(0.0, min(reached, 100) - done))
                done = max(done, reached)
        if self._tolerance * self._scales().min() < LEAST_ERROR:
            raise AccuracyError("a total of this orbit is too small for the range of doubles")

    def _new(self, labels: Iterable[Labels]) -> list[tuple[Harmonics, range]]:
        found = [Harmonics(self.path, x) for x in dict.fromkeys(labels) if x not in self.lines]
        self.lines |= {line.labels: line for line in found}
        return [(line, some) for line in found if (some := line.first_range())]

    def _compute(self, wanted: list[tuple[Harmonics, range]]) -> None:
        """Compute blocks of modes in doubles, and add them to their lines."""
        wanted.sort(key=lambda x: x[0].labels)  # like modes take like steps
        labels = np.array([(*line.labels, n) for line, some in wanted for n in some])
        parts = np.array_split(labels, doubles.batch_count(self.path, labels.T))
        found = spread(_task_in_doubles, [[self._words, x.T.tolist()] for x in parts])
        ends = np.cumsum([len(some) for _, some in wanted])
        blocks = np.split(np.concatenate(found, axis=2), ends[:-1], axis=2)
        for (line, some), (values, errors) in zip(wanted, blocks, strict=True):
            line.add(some, values, errors)

    def _scales(self) -> Array:
        """Give the size against which each total's errors count: ∞ for one that is 0."""
        totals, moduli = sum(line.summary[:2] for line in self.lines.values())  # type: ignore[misc]
        found = np.maximum(abs(totals), LEAST_SHARE * moduli)
        return np.where([True, True, not self.path.orbit.is_equatorial] * 2, found, np.inf)

    def _shares(self, x: Array) -> Array:
        """Divide by the scales, along the last axis, and take the largest of the six."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray(np.nan_to_num(x / self._scales(), nan=0, posinf=np.inf).max(axis=-1))

    def _modes(self) -> tuple[Array, Array, Array, Array]:
        """List the labels of all modes, whether each is in balls, their values and their errors."""
        every = self.lines.values()
        counts = [line.values.shape[1] for line in every]
        starts = np.cumsum([0, *counts[:-1]])
        labels = np.repeat([(*x.labels, x.low) for x in every], counts, axis=0)
        labels[:, 3] += np.arange(len(labels)) - np.repeat(starts, counts)
        is_precise = np.zeros(len(labels), bool)
        for line, start in zip(every, starts, strict=True):
            is_precise[[start + n - line.low for n in line.precise]] = True
        values = np.hstack([line.values for line in every]).T
        errors = np.hstack([line.errors for line in every]).T
        if not self._trusts_doubles:
            errors = np.where(is_precise[:, None], errors, errors + abs(values))
        return labels, is_precise, values, errors

    def _refine(self) -> bool:
        """Compute in balls the modes whose errors matter most. Tell whether there were any."""
        labels, is_precise, values, errors = self._modes()
        chosen = _largest(np.where(is_precise, 0, self._shares(errors)), self._tolerance)
        scales, tasks = self._scales(), []
        for k, share in zip(
            chosen, self._shares(abs(values[chosen]) + errors[chosen]), strict=True
        ):
            share = min(1, share)
            digits = max(1, math.ceil(math.log10(share / self._tolerance))) + MODE_GUARD
            sizes = np.minimum(share * scales, LOST).tolist()
            tasks.append([self._words, labels[k].tolist(), sizes, digits])
        found = spread(partial(_task_in_balls, self._in_balls), tasks)
        for (l, m, k, n), balls in zip(labels[chosen].tolist(), found, strict=True):
            self.lines[l, m, k].refine(n, [arb(tuple(x), tuple(y)) for x, y in balls])
        return bool(tasks)

    def _next(self) -> tuple[list[tuple[Harmonics, range]], float]:
        """Choose the next blocks of modes. Also estimate the share that the totals still lack."""
        every = [*self.lines.values()]
        weights = self._shares(np.array([line.summary[1:] for line in every]))
        is_last = np.array([line.labels[0] == MOST_L for line in every])
        is_open = np.array([(not x.is_expanded, bool(x.below()), bool(x.above())) for x in every])
        weights[:, 0] *= self._tail
        stuck = weights[is_last, 0].sum() + weights[:, 1:][~is_open[:, 1:]].sum()
        if stuck > self._tolerance:
            allowed = -math.log10(min(stuck, 1)) - GUARD - 0.5
            raise too_slow(self.digits, allowed, f"l ≤ {MOST_L} with |n| ≤ {MOST_N}")
        weights[~is_open] = 0
        self._lacking = float(weights.sum() + stuck)
        wanted, neighbours = [], list[Labels]()
        for index in _largest(weights.ravel(), self._tolerance):
            line, kind = every[index // 3], index % 3
            if kind:
                wanted.append((line, line.below() if kind == 1 else line.above()))
            else:
                line.is_expanded = True
                neighbours += line.neighbours()
        wanted += self._new(neighbours)
        if neighbours and not wanted:  # all were there already, so others may now be the largest
            return self._next()
        return wanted, float(weights[np.isfinite(weights)].sum())

    def total(self, flux: int) -> acb:
        """Add up one of the six fluxes. The radius holds the estimate of its error."""
        _, is_precise, values, errors = self._modes()
        with working(bits(self.digits + 20)):
            total = arb(math.fsum(values[~is_precise & self._trusts_doubles, flux]))
            total += sum(x[flux] for line in self.lines.values() for x in line.precise.values())
            error = self._lacking * self._scales()[flux] + errors[~is_precise, flux].sum()
            return 2 * widen(acb(total), arb(error))  # the modes with ω < 0 carry as much

    def terms(self) -> tuple[Array, Array]:
        """List each mode's (l, m, k, n), and the six fluxes of it and its opposite, in doubles."""
        labels, _, values, _ = self._modes()
        return labels, 2 * values
