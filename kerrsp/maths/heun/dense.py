"""One solution of the Heun equation at many points of a line, from the series that span them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from flint import acb

from ...numbers.exact import Exact
from ...numbers.precision import widen
from . import paths, series
from .series import Equation, State

#: Across more steps than this with no point, starting afresh is likely to be quicker.
LONGEST_GAP = 4
#: Points lie on a line if none strays from it by more than this share of its length.
STRAY = 1e-6


def _is_straight(points: Sequence[Exact]) -> bool:
    first, last = complex(points[0]), complex(points[-1])
    return first != last and all(
        abs(((complex(z) - first) / (last - first)).imag) < STRAY for z in points
    )


def lines(points: Sequence[Exact]) -> Iterator[list[Exact]]:
    """Yield runs of points on a line, from the end nearer 0. No run crosses 0 or the real axis."""
    sides: defaultdict[tuple[bool, bool, bool], list[Exact]] = defaultdict(list)
    for z in filter(None, dict.fromkeys(points)):
        sides[z.im > 0, z.im < 0, not z.im and z.re > 0].append(z)
    for side in sides.values():
        side.sort(key=lambda z: (float(z.im), float(z.re)))
        rows = [side] if _is_straight(side) else [[*x] for _, x in groupby(side, lambda z: z.im)]
        for row in (row for row in rows if len(row) > LONGEST_GAP):
            yield row if abs(complex(row[0])) <= abs(complex(row[-1])) else row[::-1]


class Patch:
    """One Taylor step of a solution, from (y, y') at `start` to anywhere up to `end`."""

    def __init__(self, eq: Equation, state: State, start: acb, end: acb) -> None:
        self.centre, self.h = (start + end) / 2, (end - start) / 2
        u, v = series.about(eq, self.centre, self.h)
        (u0, du0), (v0, dv0), value, slope = u.at(-1), v.at(-1), state[0], state[1] * self.h
        determinant = series.abel(eq, start, self.centre)
        a, b = (value * dv0 - slope * v0) / determinant, (slope * u0 - value * du0) / determinant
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
        return widen(self._terms(x), self._tail), widen(self._slopes(x), self._slope_tail) / self.h


def _patches(eq: Equation, state: State, start: acb, end: acb) -> Iterator[Patch]:
    for node in paths.nodes(eq, start, end):
        yield (patch := Patch(eq, state, start, node))
        start, state = node, patch.at(node)


def bits_for(least: int) -> int:
    """Estimate the precision at which `along` keeps `least` bits. A line is a long path."""
    return least + 3 * paths.lost_bits(least)


def along(
    eq: Equation, points: Sequence[acb], solve: Callable[[acb], State], least_bits: int
) -> Iterator[State]:
    """Yield (y, y') at distinct points, in order along a line that meets neither 0 nor the cut.

    `solve` gives (y, y') from scratch. It is called after a gap, or if under `least_bits` are left.
    """
    ahead: Iterator[Patch] = iter(())
    patch = None
    for z in points:
        if patch is None or not patch.holds(z):
            patch = next((p for p in islice(ahead, LONGEST_GAP) if p.holds(z)), None)
        state = patch.at(z) if patch else None
        if state is None or max(x.rel_accuracy_bits() for x in state) < least_bits:
            state, patch = solve(z), None
            ahead = _patches(eq, state, z, paths.within_reach(eq, z, points[-1]))
        yield state
