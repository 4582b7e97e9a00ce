"""Counting and locating modes by the plain winding of the Wronskian W, with no proof.

The modes are the zeros of W(ω). `sheet` gives the separation constant A(aω) over the whole
rectangle of a search, and a "cell" is that rectangle or a part of it.
"""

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
#: A cell is split at this share of its side, a little off the middle, where a mode is less likely
#: to lie. No cell comes from more than MOST_CUTS nested splits.
SHARE, MOST_CUTS = Fraction(33, 64), 30
#: A located mode has this many decimal places.
PLACES = 12
#: The secant search for a mode takes its second point this far from its first.
NUDGE = 1e-6
#: The bits at which a contour is followed, and at which a mode is located.
WINDING_BITS, ROOT_BITS = 64, 256
#: W is expected to lose this many bits.
LOST_BITS = 32


class Winding(NamedTuple):
    """The number of modes inside a contour, and the approximate sum of their frequencies."""

    modes: int
    total: complex


def _wronskian(sheet: AngularSheet, omega: acb) -> acb:
    """Compute the Wronskian at the working precision, with the sheet's rough A."""
    equation = counting.equation(sheet, omega, sheet.rough(omega))
    return majorants.entire_wronskian(equation, confluent.direction(omega))


def _log_wronskian(sheet: AngularSheet, omega: complex) -> complex:
    """Compute log W just beside ω, to the few digits that a winding needs."""
    point = acb(omega + OFFSET)
    # `enclose` proves GUARD digits more than it is asked for, and those alone are enough here.
    wronskian = enclose(lambda: _wronskian(sheet, point), digits=0, extra=LOST_BITS, costly=True)
    return complex(wronskian.log())


def _changes(
    sheet: AngularSheet, start: complex, end: complex
) -> Iterator[tuple[complex, float, complex]]:
    """Yield each step along a line: its middle, its length, and the change in log W over it.

    The step adapts, so that log W stays near its linear prediction and no turn of 2π is missed.
    """
    unit = math.sqrt(1 - sheet.a**2)  # the scale of the spacing between overtones
    remaining = abs(end - start)
    heading = (end - start) / remaining
    step = FIRST_STEP * unit
    slope = 0j  # of log W along the line, over the last step
    log_before = _log_wronskian(sheet, start)
    while remaining:
        here = end - heading * remaining
        # Modes lie close together only at small |Re ω| and below the real axis, so steps may be
        # longer elsewhere. The floor of 0.1 keeps the longest step from vanishing as a → 1.
        stretch = max(1, abs(here.real), here.imag)
        longest = LONGEST_STEP * max(unit, 0.1) * stretch
        step = min(step, longest, remaining)
        log_after = _log_wronskian(sheet, end - heading * (remaining - step))
        # The surprise is the error of the prediction, on the nearest branch of the logarithm.
        surprise = log_after - log_before - slope * step
        surprise = complex(surprise.real, math.remainder(surprise.imag, math.tau))
        if abs(surprise) < MOST_SURPRISE:
            change = slope * step + surprise
            yield here + heading * step / 2, step, change
            log_before = log_after
            slope = change / step
            remaining -= step
        elif step < LEAST_STEP:
            raise OnEdge(here)
        if abs(surprise) < MOST_SURPRISE / 4:  # twice the step gives four times the surprise
            step *= 2
        elif abs(surprise) >= MOST_SURPRISE:
            step *= 0.5


def wind(
    sheet: AngularSheet, cell: Rectangle, done: Callable[[float], None] = lambda length: None
) -> Winding:
    """Count a cell's modes by the winding of W round it. `done` is told each step's length."""
    # By the argument principle, ∮ d log W is 2πi times the count, and ∮ ω d log W is 2πi Σ ω.
    whole_change = 0j
    first_moment = 0j
    with working(WINDING_BITS):
        for start, end in cell.edges():
            for middle, step, change in _changes(sheet, complex(start), complex(end)):
                whole_change += change
                first_moment += middle * change
                done(step)
    count = round(whole_change.imag / math.tau)
    return Winding(count, first_moment / complex(0, math.tau))


def _root(sheet: AngularSheet, guess: complex, known: Sequence[complex]) -> complex:
    """Find a zero of W from a guess, with the `known` zeros divided out."""

    def deflated(omega: acb) -> acb:
        if not sheet.rectangle.holds(omega):
            raise AccuracyError("the search left the rectangle")
        wronskian = _wronskian(sheet, omega)
        return wronskian / math.prod((omega - zero for zero in known), start=acb(1))

    with working(ROOT_BITS):
        return complex(roots.secant(deflated, acb(guess), NUDGE, PLACES))


def missing(
    sheet: AngularSheet, cell: Rectangle, winding: Winding, known: Sequence[complex], depth: int = 0
) -> list[complex]:
    """Locate the modes of a cell that are not in `known`, by bisecting it and deflating W.

    `winding` is the cell's own count, and `depth` the number of bisections that led to the cell.
    """
    inside = [omega for omega in known if cell.holds(acb(omega))]
    if winding.modes <= len(inside):  # none is missing
        return []
    if depth == MOST_CUTS:  # give up; `listing.check_complete` then refuses the incomplete list
        return []
    if winding.modes == len(inside) + 1:
        # The one missing ω is about the sum over all the cell's modes, less the known ones.
        guess = winding.total - sum(inside)
        with suppress(AccuracyError):  # if the search fails, bisect the cell instead
            root = _root(sheet, guess, inside)
            if cell.holds(acb(root)):
                return [root]
    first, second = cell.halves(SHARE)
    first_winding = wind(sheet, first)
    # Counts and sums add over the halves, so the second needs no winding of its own.
    second_winding = Winding(
        winding.modes - first_winding.modes, winding.total - first_winding.total
    )
    in_first = missing(sheet, first, first_winding, inside, depth + 1)
    in_second = missing(sheet, second, second_winding, inside, depth + 1)
    return in_first + in_second
