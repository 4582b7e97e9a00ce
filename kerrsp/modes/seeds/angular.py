"""The angular eigenvalue that l names, followed from c = 0 in the well-conditioned basis."""

import math
from dataclasses import replace
from functools import lru_cache

from flint import acb

from ...errors import TrackingError
from ...numbers.exact import ROUGH_DIGITS, Exact, Point
from ...numbers.precision import Unresolved, bits, magnitude, working
from ...problem.angular import AngularSeed, Landmark, Spheroid, rows_needed
from ...witness.spherical import Matrix, doubles_at, refine

#: A step is accepted if the unit eigenvector turns by less than MOST_TURN, and aims at AIMED_TURN.
MOST_TURN, AIMED_TURN = 0.15, 0.1
#: Steps shorter than this share of the line mean that it passes through a branch point.
LEAST_STEP = 1e-13
#: How far from a mode's l the label of its A is sought.
LABEL_REACH = 6
#: c and A are up to 100 and 10,000, so their digits must exceed the places of a seed by this many.
SPARE_DIGITS = 8
#: Where a landmark is sought. At |c| = 100 a harmonic is large over about 0.1 in θ.
LATITUDES = [math.cos(math.pi * (k + 0.5) / 25) for k in range(25)]


def _places(c: Exact) -> float:
    """Count the decimal places that tell curves apart: two can come within e^(-2 |Re c|)."""
    return 12 + abs(float(c.re))


def _digits(c: Point) -> int:
    """Count the digits to which a seed needs its inputs."""
    return max(ROUGH_DIGITS, math.ceil(_places(c.rough())) + SPARE_DIGITS)


@lru_cache(maxsize=256)
def follow(s: float, l: float, m: float, c: Exact) -> AngularSeed:
    """Follow an eigenvalue along the straight line from c = 0.

    Steps are set by the turn of the eigenvector, which tells apart curves whose values all but
    coincide.
    """
    reach = abs(complex(c))
    trust = _places(c)
    with working(bits(trust + 20)):
        matrix = Matrix(s, m, rows_needed(s, l, m, reach, trust + 6))
        vector = [acb(int(k == l - max(abs(m), abs(s)))) for k in range(matrix.rows)]
        value, end = acb((l - s) * (l + s + 1)), c.ball().mid()
        done, step = 0.0 if c else 1.0, 0.25 / max(reach, 0.25)
        while done < 1:
            trial = min(1.0, done + step)
            try:
                found, new = refine(matrix.bands(end * trial), vector, trust + 2)
                turn = math.hypot(*(abs(complex(x - y)) for x, y in zip(new, vector, strict=True)))
                turn /= math.hypot(*(abs(complex(x)) for x in vector))
            except Unresolved:
                turn = 1.0
            if turn < MOST_TURN:
                done, value, vector = trial, found, new
            step *= min(2.0, max(0.25, AIMED_TURN / (turn + 1e-9))) if turn == turn else 0.25
            if step < LEAST_STEP:
                raise TrackingError(
                    f"the angular curve l = {l} meets another at a branch point near "
                    f"c = {complex(c) * done:.6g}, so l names no curve beyond it; move c"
                )
    return AngularSeed(value, vector, trust)


def seed_of(problem: Spheroid) -> AngularSeed:
    """Find the seed that carries a problem's label."""
    return follow(problem.s, problem.l, problem.m, problem.c.rough(_digits(problem.c)))


def landmark(problem: Spheroid, seed: AngularSeed) -> Landmark:
    """Choose where to read the seed's sign. At a pole, S may be as small as e^-|c|."""
    values = doubles_at(problem, seed.vector, LATITUDES)
    return max(map(Landmark, LATITUDES, values), key=lambda point: abs(point.value))


def label_of(problem: Spheroid, separation: Point) -> float:
    """Find the nearby l whose straight line ends at a mode's A. A mode's own path is curved."""
    l, target = problem.l, separation.rough(_digits(problem.c))
    for other in (l + k for k in sorted(range(-LABEL_REACH, LABEL_REACH + 1), key=abs)):
        if other >= max(abs(problem.s), abs(problem.m)):
            seed = seed_of(replace(problem, l=other))
            with working(bits(seed.places + 20)):
                if magnitude(seed.value - target.ball()) < -seed.places:
                    return other
    raise TrackingError(f"no angular curve near l = {l} ends at this mode's A")
