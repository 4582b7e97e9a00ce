"""The angular eigenvalue that l names, followed from c = 0 in the well-conditioned basis."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import acb

from ..errors import TrackingError
from ..numbers.exact import Exact
from ..numbers.precision import Unresolved, bits, magnitude, working
from ..problem.angular import AngularSeed, rows_needed
from ..witness.spherical import Matrix, refine

#: A step is accepted if the unit eigenvector turns by less than MOST_TURN, and aims at AIMED_TURN.
MOST_TURN, AIMED_TURN = 0.15, 0.1
#: Steps shorter than this share of the line mean that it passes through a branch point.
LEAST_STEP = 1e-13
#: How far from a mode's l the label of its A is sought.
LABEL_REACH = 6


@lru_cache(maxsize=256)
def follow(s: int, l: int, m: int, c: Exact) -> AngularSeed:
    """Go along the straight line from c = 0.

    Steps are set by the turn of the eigenvector, which tells apart curves whose values all but
    coincide.
    """
    reach = abs(complex(c))
    trust = 12 + abs(float(c.re))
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


def label_of(s: int, l: int, m: int, c: Exact, separation: Exact) -> int:
    """The l near this one whose straight line ends at a mode's A. A mode's own path is curved."""
    for other in sorted(range(l - LABEL_REACH, l + LABEL_REACH + 1), key=lambda k: abs(k - l)):
        if other >= max(abs(s), abs(m)):
            seed = follow(s, other, m, c)
            with working(bits(seed.places + 20)):
                if magnitude(seed.value - separation.ball()) < -seed.places:
                    return other
    raise TrackingError(f"no angular curve near l = {l} ends at this mode's A")
