"""A mode at many spins at once."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from flint import acb, arb

from ..errors import AccuracyError
from ..maths.paper.modes import CanonicalCondition
from ..numbers.evidence import note_estimate
from ..numbers.exact import rational
from ..numbers.precision import GUARD, Unresolved
from ..numerics import roots
from ..problem.labels import Mode
from . import chain
from .named import MOST_DRIFT, SURPLUS, ModeAtSpin, solve
from .seeds import following, tracking

#: Interpolation aims at this many decimal places beyond the digits, since ω or A may be only 0.01.
INTERPOLATED_PLACES = 4
#: A mode that is solved in doubles has about this many decimal places.
DOUBLE_PLACES = 11


def _in_doubles(mode_at_spin: ModeAtSpin) -> list[acb]:
    """Solve for ω and A in doubles, or give the seed if doubles do not suffice."""
    found = seed = mode_at_spin.seed()
    most_drift = MOST_DRIFT * following.TOLERANCE * math.cos(seed.t)
    with suppress(Unresolved):
        found = tracking.correct(mode_at_spin.mode, seed, 0, most_drift)
    return [acb(found.omega), acb(found.separation)]


@lru_cache(maxsize=4)  # so that ω and A share the work
def _along(mode: Mode, spins: tuple[Fraction, ...], digits: int) -> list[Sequence[acb] | None]:
    from ..numerics import interpolation  # it loads numpy, which a single mode does without

    def angle(k: int) -> arb:
        return arb(rational(spins[k])).asin()

    places = digits + INTERPOLATED_PLACES
    goal = places + interpolation.NODE_PLACES
    correctors: defaultdict[int, roots.Corrector] = defaultdict(lambda: roots.Corrector(goal))

    def node(k: int, guess: interpolation.Prediction | None) -> tuple[acb, acb]:
        mode_at_spin = ModeAtSpin(mode, spins[k])
        if guess is None or guess.places < min(DOUBLE_PLACES, goal / 3):
            guess = interpolation.Prediction(_in_doubles(mode_at_spin), DOUBLE_PLACES)
        condition = CanonicalCondition(mode, spins[k], guess.values[1])
        # The roots are about equally rough within each halving of 1 - a².
        corrector = correctors[int(math.log2(1 - spins[k] ** 2))]
        with suppress(AccuracyError):
            if (omega := corrector(condition, guess.values[0], guess.places)) is not None:
                return omega, condition.with_radius(omega, goal)
        # The radius of a solved mode is its last step, so its error is GUARD places smaller.
        return solve(mode_at_spin, goal - SURPLUS - GUARD + 2)

    return interpolation.interpolate(len(spins), angle, node, places)


def along(
    mode: Mode, spins: Sequence[Fraction], digits: int, prove: bool = False
) -> list[Sequence[acb] | None]:
    """Find ω and A at many spins, by interpolation or proved pieces; None where neither serves."""
    if not prove:
        note_estimate()
    found: dict[Fraction, Sequence[acb] | None] = {}
    for sign in (1, -1):
        side = tuple(sorted({abs(a) for a in spins if (a < 0) == (sign < 0)}))
        values = (chain.rows if prove else _along)(mode.at_spin(Fraction(sign)), side, digits)
        found |= zip((sign * a for a in side), values, strict=True)
    return [found[a] for a in spins]
