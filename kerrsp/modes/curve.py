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
from ..numbers.evidence import midpoint, note_estimate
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
    """Solve for [ω, A] in doubles, or give the seed's if doubles do not suffice."""
    seed = mode_at_spin.seed()
    most_drift = MOST_DRIFT * following.TOLERANCE * math.cos(seed.t)  # cos t = √(1 - a²)
    try:
        node = tracking.correct(mode_at_spin.mode, seed, tracking.DOUBLES, most_drift)
    except Unresolved:
        node = seed
    return [acb(node.omega), acb(node.separation)]


def corrected(
    mode_at_spin: ModeAtSpin, omega: acb, separation: acb, known_places: int, digits: int
) -> tuple[acb, acb] | None:
    """Correct an ω and A that are on the curve to `digits`. Return None for a hard root."""
    places = digits + INTERPOLATED_PLACES
    condition = CanonicalCondition(mode_at_spin.mode, mode_at_spin.a, midpoint(separation))
    root = roots.Corrector(places)(condition, midpoint(omega), known_places)
    if root is None:
        return None
    return root, condition.with_radius(root, places)


@lru_cache(maxsize=4)  # ω and A are asked for separately, and so share one computation
def _along(mode: Mode, spins: tuple[Fraction, ...], digits: int) -> list[Sequence[acb] | None]:
    """Interpolate ω and A in arcsin a, at rising spins a ≥ 0. None marks where that fails."""
    from ..numerics import interpolation  # imported late, since it loads numpy

    def angle(k: int) -> arb:
        return arb(rational(spins[k])).asin()

    places = digits + INTERPOLATED_PLACES
    node_places = places + interpolation.NODE_PLACES
    correctors: defaultdict[int, roots.Corrector] = defaultdict(
        lambda: roots.Corrector(node_places)
    )

    def node(k: int, guess: interpolation.Prediction | None) -> tuple[acb, acb]:
        """Solve for ω and A at the k-th spin, from a prediction if there is a good one."""
        mode_at_spin = ModeAtSpin(mode, spins[k])
        # A corrector about triples the places of its guess. If the prediction has too few for that,
        # and a solution in doubles would have more, then start from the solution in doubles.
        if guess is None or guess.places < min(DOUBLE_PLACES, node_places / 3):
            guess = interpolation.Prediction(_in_doubles(mode_at_spin), DOUBLE_PLACES)
        rough_omega, rough_separation = guess.values
        condition = CanonicalCondition(mode, spins[k], rough_separation)
        # A corrector learns from each root how hard the next will be. That changes as a → 1, so
        # each halving of 1 - a² has its own corrector.
        corrector = correctors[int(math.log2(1 - spins[k] ** 2))]
        with suppress(AccuracyError):
            omega = corrector(condition, rough_omega, guess.places)
            if omega is not None:
                return omega, condition.with_radius(omega, node_places)
        # The corrector failed, so use the full solver. That gives SURPLUS + GUARD - 2 places more
        # than it is asked for.
        return solve(mode_at_spin, node_places - SURPLUS - GUARD + 2)

    return interpolation.interpolate(len(spins), angle, node, places)


def along(
    mode: Mode, spins: Sequence[Fraction], digits: int, prove: bool = False
) -> list[Sequence[acb] | None]:
    """Find ω and A at many spins, by interpolation or proved pieces; None where neither serves.

    List (ω, A) for each spin. The pieces are used if `prove`.
    """
    if not prove:
        note_estimate()
    rows_at = chain.rows if prove else _along
    # The mode at (m, -a) is the mode at (-m, a), so each sign of the spin has its own curve.
    forwards = {a for a in spins if a >= 0}
    backwards = {-a for a in spins if a < 0}
    by_spin: dict[Fraction, Sequence[acb] | None] = {}
    for sign, abs_spins in ((1, forwards), (-1, backwards)):
        rising = tuple(sorted(abs_spins))
        rows = rows_at(mode.at_spin(Fraction(sign)), rising, digits)
        for a, row in zip(rising, rows, strict=True):
            by_spin[sign * a] = row
    return [by_spin[a] for a in spins]
