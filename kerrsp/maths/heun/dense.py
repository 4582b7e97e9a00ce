"""One solution of the Heun equation at many points of a line, from the series that span them.

A patch is one Taylor step. Its series gives the solution at every point that the step spans.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from flint import acb

from ...numbers.exact import Exact
from ...numbers.precision import widen
from . import paths, series
from .series import Equation, State

#: If the next point is more Taylor steps away than this, solving afresh is likely to be quicker.
LONGEST_GAP = 4
#: Points lie on a line if none strays from it by more than this share of its length.
STRAY = 1e-6


def _is_straight(points: Sequence[Exact]) -> bool:
    """Tell whether all the points lie on the line through the first and the last."""
    first, last = complex(points[0]), complex(points[-1])
    if first == last:
        return False
    positions = ((complex(z) - first) / (last - first) for z in points)
    return all(abs(position.imag) < STRAY for position in positions)


def _straight_runs(points: list[Exact]) -> list[list[Exact]]:
    """Sort points into one run if they lie on a line, and else into a run for each Im z."""
    points = sorted(points, key=lambda z: (float(z.im), float(z.re)))
    if _is_straight(points):
        return [points]
    return [list(run) for _, run in groupby(points, lambda z: z.im)]


def lines(points: Sequence[Exact]) -> Iterator[list[Exact]]:
    """Yield runs of points that lie on a line, each in order from its end nearer to 0.

    No run crosses the singular point 0, or the real axis, where the cuts lie. The point 0 is left
    out, and so is a run of at most LONGEST_GAP points, which is too short to gain from patches.
    """
    sides: defaultdict[str, list[Exact]] = defaultdict(list)
    for z in dict.fromkeys(points):  # each point once
        if z.im:
            sides["above" if z.im > 0 else "below"].append(z)
        elif z.re:
            sides["right" if z.re > 0 else "left"].append(z)
    for side in sides.values():
        for run in _straight_runs(side):
            if len(run) <= LONGEST_GAP:
                continue
            starts_nearer = abs(complex(run[0])) <= abs(complex(run[-1]))
            yield run if starts_nearer else run[::-1]


class Patch:
    """One Taylor step of a solution, from (y, y') at `start` to anywhere up to `end`."""

    def __init__(self, eq: Equation, state: State, start: acb, end: acb) -> None:
        self.centre = (start + end) / 2
        self.h = (end - start) / 2
        u, v = series.about(eq, self.centre, self.h)
        # Match y = a u + b v at the start, by Cramer's rule. Slopes are in units of h.
        u0, du0 = u.at(-1)  # the start is at centre - h
        v0, dv0 = v.at(-1)
        value, slope = state
        slope = slope * self.h
        determinant = series.abel(eq, start, self.centre)  # u0 dv0 - du0 v0
        a = (value * dv0 - slope * v0) / determinant
        b = (slope * u0 - value * du0) / determinant
        self._terms = u.terms * a + v.terms * b
        self._slopes = self._terms.derivative()
        self._tail = abs(a) * u.tail + abs(b) * v.tail
        self._slope_tail = abs(a) * u.slope_tail + abs(b) * v.slope_tail

    def holds(self, z: acb) -> bool:
        """Tell whether z is inside the patch, where the bounds on the tails are proved."""
        return bool(abs(z - self.centre) < abs(self.h))

    def at(self, z: acb) -> State:
        """Enclose (y, y') at a point inside the patch, or at either end."""
        x = (z - self.centre) / self.h
        value = widen(self._terms(x), self._tail)
        slope = widen(self._slopes(x), self._slope_tail) / self.h
        return value, slope


def _patches(eq: Equation, state: State, start: acb, end: acb) -> Iterator[Patch]:
    """Yield the successive Taylor steps of a solution, from (y, y') at `start` up to `end`."""
    for node in paths.nodes(eq, start, end):
        patch = Patch(eq, state, start, node)
        yield patch
        state = patch.at(node)
        start = node


def _patch_holding(z: acb, ahead: Iterator[Patch]) -> Patch | None:
    """Advance to the patch that holds z. Return None if that takes over LONGEST_GAP steps."""
    for patch in islice(ahead, LONGEST_GAP):
        if patch.holds(z):
            return patch
    return None


def bits_for(least: int) -> int:
    """Estimate the precision at which `along` keeps `least` bits.

    A line of points is a long path, so it is allowed three times the loss of an easy one.
    """
    return least + 3 * paths.lost_bits(least)


def along(
    eq: Equation, points: Sequence[acb], solve: Callable[[acb], State], least_bits: int
) -> Iterator[State]:
    """Yield (y, y') at distinct points, in order along a line that meets neither 0 nor the cut.

    `solve` gives (y, y') from scratch. It is called at the first point, at a point that is over
    LONGEST_GAP steps ahead, and wherever the patches keep fewer than `least_bits`.
    """
    ahead: Iterator[Patch] = iter(())  # the patches still to come: none before the first `solve`
    patch = None
    for z in points:
        if patch is None or not patch.holds(z):
            patch = _patch_holding(z, ahead)
        state = patch.at(z) if patch else None
        if state is None or max(ball.rel_accuracy_bits() for ball in state) < least_bits:
            # No patch holds z, or y and y' have both grown too wide. Start afresh from here.
            state = solve(z)
            patch = None
            ahead = _patches(eq, state, z, paths.within_reach(eq, z, points[-1]))
        yield state
