"""Counting and locating modes by the plain winding of the Wronskian W, with no proof."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..errors import AccuracyError
from ..maths.counts import counting
from ..maths.counts.counting import OnEdge
from ..maths.counts.riemann_sheet import AngularSheet
from ..maths.heun import confluent, majorants
from ..numbers.precision import enclose, working
from ..numerics import roots
from ..problem.rectangle import Rectangle

#: A step is taken if log W is within this of its prediction from the step before.
MOST_SURPRISE = 0.5
#: The first and the longest step, in units of √(1 - a²). Overtones are about half a unit apart.
FIRST_STEP, LONGEST_STEP = 1e-3, 0.07
#: If a step must be shorter than this, a mode lies on the edge.
LEAST_STEP = 1e-10
#: Points are moved by this, so that none meets a pole of the solver exactly.
OFFSET = complex(math.sqrt(2), math.sqrt(3)) * 1e-13
#: A cell is cut a little off its middle, where a mode is less likely, and at most MOST_CUTS deep.
SHARE, MOST_CUTS = Fraction(33, 64), 30
#: A located mode has this many decimal places.
PLACES = 12


class Winding(NamedTuple):
    """The number of modes inside a contour, and the approximate sum of their frequencies."""

    modes: int
    total: complex


def _wronskian(sheet: AngularSheet, omega: acb) -> acb:
    def at_working_precision() -> acb:
        eq = counting.equation(sheet, omega, sheet.rough(omega))
        return majorants.entire_wronskian(eq, confluent.direction(omega))

    return enclose(at_working_precision, 0, 32, costly=True)


def _changes(
    sheet: AngularSheet, start: complex, end: complex
) -> Iterator[tuple[complex, float, complex]]:
    """Yield each step along a line: its middle, its length, and the change in log W over it."""

    def logarithm(omega: complex) -> complex:
        return complex(_wronskian(sheet, acb(omega + OFFSET)).log())

    unit, length = math.sqrt(1 - sheet.a**2), abs(end - start)
    heading, left, step, slope = (end - start) / length, length, FIRST_STEP * unit, 0j
    before = logarithm(start)
    while left:
        here = end - heading * left
        # Only beside the imaginary axis and below the real one do modes lie close together.
        longest = LONGEST_STEP * max(unit, 0.1) * max(1, abs(here.real), here.imag)
        step = min(step, longest, left)
        after = logarithm(end - heading * (left - step))
        surprise = after - before - slope * step
        surprise = complex(surprise.real, math.remainder(surprise.imag, math.tau))
        if abs(surprise) < MOST_SURPRISE:
            change = slope * step + surprise
            yield here + heading * step / 2, step, change
            before, slope, left = after, change / step, left - step
        elif step < LEAST_STEP:
            raise OnEdge(here)
        size = abs(surprise)
        step *= 2 if size < MOST_SURPRISE / 4 else 0.5 if size >= MOST_SURPRISE else 1


def wind(
    sheet: AngularSheet, cell: Rectangle, done: Callable[[float], None] = lambda length: None
) -> Winding:
    """Count a cell's modes by the winding of W round it. `done` is told each step's length."""
    turns = total = 0j
    with working(64):
        for start, end in cell.edges():
            for middle, step, change in _changes(sheet, complex(start), complex(end)):
                turns, total = turns + change, total + middle * change
                done(step)
    return Winding(round(turns.imag / math.tau), total / complex(0, math.tau))


def _root(sheet: AngularSheet, guess: complex, known: Sequence[complex]) -> complex:
    def deflated(omega: acb) -> acb:
        if not sheet.rectangle.holds(omega):
            raise AccuracyError("the search left the rectangle")
        eq = counting.equation(sheet, omega, sheet.rough(omega))
        value = majorants.entire_wronskian(eq, confluent.direction(omega))
        return value / math.prod((omega - x for x in known), start=acb(1))

    with working(256):
        return complex(roots.secant(deflated, acb(guess), 1e-6, PLACES))


def missing(
    sheet: AngularSheet, cell: Rectangle, winding: Winding, known: Sequence[complex], cuts: int = 0
) -> list[complex]:
    """Locate the modes of a cell that are not in `known`, by bisecting it and deflating W."""
    inside = [x for x in known if cell.holds(acb(x))]
    if winding.modes <= len(inside) or cuts == MOST_CUTS:
        return []
    if winding.modes == len(inside) + 1:
        with suppress(AccuracyError):
            if cell.holds(acb(found := _root(sheet, winding.total - sum(inside), inside))):
                return [found]
    first, second = cell.halves(SHARE)
    part = wind(sheet, first)
    rest = Winding(winding.modes - part.modes, winding.total - part.total)
    return [
        *missing(sheet, first, part, inside, cuts + 1),
        *missing(sheet, second, rest, inside, cuts + 1),
    ]
