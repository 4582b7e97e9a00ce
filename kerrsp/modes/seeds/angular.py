"""The angular eigenvalue that l names, followed from c = 0 in spherical harmonics.

"The line" runs straight from 0 to the given c. "Places" are decimal places, and a step's "turn" is
how far it moves the eigenvector.
"""

import math
from dataclasses import replace
from functools import lru_cache

from flint import acb

from ...errors import TrackingError
from ...numbers.exact import ROUGH_DIGITS, Exact, Point
from ...numbers.precision import Unresolved, bits, magnitude, working
from ...problem.angular import AngularSeed, Landmark, Spheroid, position, rows_needed
from ...witness.spherical import Matrix, doubles_at, refine

#: A step is accepted if the unit eigenvector turns by less than MOST_TURN, and aims at AIMED_TURN.
MOST_TURN, AIMED_TURN = 0.15, 0.1
#: The first step moves c by this much at most.
FIRST_STEP = 0.25
#: From one step to the next, the length changes within these factors.
MOST_GROWTH, MOST_SHRINKAGE = 2.0, 0.25
#: Steps shorter than this share of the line mean that it passes through a branch point.
LEAST_STEP = 1e-13
#: How far from a mode's l the label of its A is sought.
LABEL_REACH = 6
#: c and A are up to 100 and 10,000, so their digits must exceed the places of a seed by this many.
SPARE_DIGITS = 8
#: Where a landmark is sought. At |c| = 100 a harmonic is large over about 0.1 in θ.
LATITUDES = [math.cos(math.pi * (k + 0.5) / 25) for k in range(25)]


def _places(c: Exact) -> float:
    """Count the decimal places of a seed: 12, and more since two A can be e^(-2 |Re c|) apart."""
    return 12 + abs(float(c.re))


def _digits(c: Point) -> int:
    """Count the digits to which a seed needs its inputs."""
    return max(ROUGH_DIGITS, math.ceil(_places(c.rough())) + SPARE_DIGITS)


def _turn(old: list[acb], new: list[acb]) -> float:
    """Measure how far an eigenvector has moved, as a share of its length."""
    changes = [abs(complex(after - before)) for after, before in zip(new, old, strict=True)]
    sizes = [abs(complex(entry)) for entry in old]
    return math.hypot(*changes) / math.hypot(*sizes)


def _step_factor(turn: float) -> float:
    """Choose the factor on a step's length that brings its turn towards AIMED_TURN."""
    if math.isnan(turn):
        return MOST_SHRINKAGE
    factor = AIMED_TURN / (turn + 1e-9)  # the turn may be 0
    return min(MOST_GROWTH, max(MOST_SHRINKAGE, factor))


@lru_cache(maxsize=256)
def follow(s: float, l: float, m: float, c: Exact) -> AngularSeed:
    """Follow the eigenpair that l names along the straight line from 0 to c.

    Steps are set by the turn of the eigenvector, which tells apart curves whose values all but
    coincide.
    """
    abs_c = abs(complex(c))
    places = _places(c)
    # The arithmetic, the matrix's size and the iteration each get a margin beyond those places.
    with working(bits(places + 20)):
        matrix = Matrix(s, m, rows_needed(s, l, m, abs_c, places + 6))
        # At c = 0 the harmonic is the spherical one.
        value = acb((l - s) * (l + s + 1))
        vector = [acb(0)] * matrix.rows
        vector[position(s, l, m)] = acb(1)
        end = c.ball().mid()
        # `done`, `step` and `trial` are shares of the line.
        done = 0.0 if c else 1.0  # at c = 0 there is no line to follow
        step = FIRST_STEP / max(abs_c, FIRST_STEP)
        while done < 1:
            trial = min(1.0, done + step)
            try:
                new_value, new_vector = refine(matrix.bands(end * trial), vector, places + 2)
                turn = _turn(vector, new_vector)
            except Unresolved:
                turn = 1.0  # far too large, so the step is refused and shortened
            if turn < MOST_TURN:
                done = trial
                value, vector = new_value, new_vector
            step *= _step_factor(turn)
            if step < LEAST_STEP:
                raise TrackingError(
                    f"the angular curve l = {l} meets another at a branch point near "
                    f"c = {complex(c) * done:.6g}, so l names no curve beyond it; move c"
                )
    return AngularSeed(value, vector, places)


def seed_of(problem: Spheroid) -> AngularSeed:
    """Find the seed of the eigenpair that a problem's l names."""
    return follow(problem.s, problem.l, problem.m, problem.c.rough(_digits(problem.c)))


def landmark(problem: Spheroid, seed: AngularSeed) -> Landmark:
    """Choose the u = cos θ at which the seed's harmonic S is largest, and give it with S(u).

    The sign of S is read there, and not at u = ±1, where S may be as small as e^-|c|.
    """
    values = doubles_at(problem, seed.vector, LATITUDES)
    return max(map(Landmark, LATITUDES, values), key=lambda point: abs(point.value))


def label_of(problem: Spheroid, separation: Point) -> float:
    """Find the l, near the problem's, whose eigenvalue at the problem's c is a mode's `separation`.

    An l names the eigenvalue followed straight from c = 0. A mode's own path in c is curved, so it
    may end on the eigenvalue of another l.
    """
    target = separation.rough(_digits(problem.c))
    lowest = max(abs(problem.s), abs(problem.m))
    nearest_first = sorted(range(-LABEL_REACH, LABEL_REACH + 1), key=abs)
    for offset in nearest_first:
        l = problem.l + offset
        if l < lowest:
            continue
        seed = seed_of(replace(problem, l=l))
        with working(bits(seed.places + 20)):  # the precision at which the seed was found
            if magnitude(seed.value - target.ball()) < -seed.places:
                return l
    raise TrackingError(f"no angular curve near l = {problem.l} ends at this mode's A")
