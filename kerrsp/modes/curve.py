"""A mode at many spins at once."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from flint import acb, arb

from ..errors import AccuracyError
from ..maths.paper.modes import CanonicalCondition
from ..numbers.evidence import note_estimate
from ..numbers.exact import rational
from ..numbers.precision import GUARD
from ..numerics import roots
from ..problem.labels import Mode
from . import chain
from .named import MOST_DRIFT, SURPLUS, ModeAtSpin, solve
from .seeds import following, tracking

#: Interpolation aims at this many decimal places beyond the digits, since |ω| may be only 0.1.
INTERPOLATED_PLACES = 4
#: The solver's loss of digits is measured this many times for each halving of 1 - a².
STRETCHES = 1


def _in_doubles(mode_at_spin: ModeAtSpin) -> tuple[acb, acb]:
    """Solve for ω and A in doubles, to about twelve digits."""
    seed = mode_at_spin.seed()
    most_drift = MOST_DRIFT * following.TOLERANCE * math.cos(seed.t)
    found = tracking.correct(mode_at_spin.mode, seed, 0, most_drift)
    return acb(found.omega), acb(found.separation)


@lru_cache(maxsize=4)  # so that ω and A share the work
def _along(mode: Mode, spins: tuple[Fraction, ...], digits: int) -> list[Sequence[acb] | None]:
    from ..numerics import interpolation  # it loads numpy, which a single mode does without

    def angle(k: int) -> arb:
        return arb(rational(spins[k])).asin()

    places = digits + INTERPOLATED_PLACES
    goal = places + interpolation.NODE_PLACES

    def direct(k: int) -> tuple[acb, acb]:
        """Solve at a node. The radius is the last step, so the error is GUARD places smaller."""
        return solve(ModeAtSpin(mode, spins[k]), goal - SURPLUS - GUARD)

    losses: dict[int, float] = {}

    def sharpen(k: int, guess: Sequence[acb] | None) -> tuple[acb, acb] | None:
        stretch = int(STRETCHES * math.log2(1 - spins[k] ** 2))
        try:
            guess = guess or _in_doubles(ModeAtSpin(mode, spins[k]))
            condition = CanonicalCondition(mode, spins[k], guess[1])
            if stretch not in losses:
                losses[stretch] = roots.loss_beside(condition, guess[0])
            omega = roots.sharpen(condition, guess[0], goal, losses[stretch])
            return None if omega is None else (omega, condition.follow(omega, goal))
        except AccuracyError:
            return None

    return interpolation.interpolate(len(spins), angle, direct, sharpen, places)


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
