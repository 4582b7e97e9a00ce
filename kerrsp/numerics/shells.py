"""A sum over l and m, with an estimated tail. It is never a proof.

A shell is the sum over m at one l. The terms must come to fall with l at each m.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from ..errors import TooManyDigits
from ..numbers.evidence import note_estimate
from ..numbers.precision import bits, magnitude, widen, working
from ..progress import progress

#: No shell beyond this l is computed.
LAST = 50
#: The tail, and a skipped term, must lie these many digits below the last digit asked for.
TAIL_GUARD, TERM_GUARD = 2, 5
#: Every route gives a term at least this many digits more than it is asked for.
TERM_SURPLUS = 2
#: A term that hardly counts still gets these digits, since later terms are judged by it.
LEAST_DIGITS = 2
#: This many shells are summed before the rate of convergence is judged.
EARLY_SHELLS = 6
#: If the sum looks set to pass this l, the shells at l = LAST are tried first, to refuse early.
DOUBTFUL = 30
#: The shells at l = LAST are estimated from this many of their largest terms.
LEADING_TERMS = 4


def _tail(sizes: Sequence[arb]) -> arb:
    """Estimate a geometric tail from the larger of the last two ratios: ∞ unless it is below 1."""
    if sizes[-1].is_zero():
        return arb(0)
    rate = max((later / earlier).upper() for earlier, later in pairwise(sizes[-3:]))
    return sizes[-1] * rate / (1 - rate) if rate < 1 else arb.pos_inf()


class ModeSum(NamedTuple):
    """A sum over l ≥ `first` and over m, given by its terms."""

    #: term(l, m, digits).
    term: Callable[[Fraction, Fraction, int], arb]
    first: Fraction
    #: The values of m at some l, those of the largest terms first.
    orders: Callable[[Fraction], Sequence[Fraction]]

    def shells(self, digits: int) -> Iterator[tuple[Fraction, arb]]:
        """Yield each l with its shell. A term gets only the digits that matter to the sum."""
        sizes: dict[Fraction, list[float]] = {}
        top = before = -math.inf
        for l in (self.first + step for step in range(math.floor(LAST - self.first) + 1)):
            shell, largest = arb(0), -math.inf
            for m in self.orders(l):
                earlier = sizes.setdefault(m, [])  # two are needed, since parity alternates
                size = max(earlier[-2:]) if len(earlier) > 1 else before
                needed = digits + TERM_GUARD + (min(0, size - top) if top > -math.inf else 0)
                if needed < 0 and len(earlier) > 1:
                    continue
                term = self.term(l, m, max(LEAST_DIGITS, math.ceil(max(needed, 0)) - TERM_SURPLUS))
                earlier.append(magnitude(term))
                shell, largest = shell + term, max(largest, earlier[-1])
            top, before = max(top, largest), largest
            yield l, shell

    def _last_tail(self) -> arb:
        """Estimate the sum beyond l = LAST, from the leading terms of the last two shells."""
        last = self.first + math.floor(LAST - self.first)
        leading = []
        for l in (last - 1, last):
            terms = (self.term(l, m, LEAST_DIGITS) for m in self.orders(l)[:LEADING_TERMS])
            leading.append(sum(map(abs, terms), arb(0)))
        return LEADING_TERMS * _tail(leading)

    def total(self, digits: int) -> acb:
        """Sum over l and m to `digits`. The radius holds the estimate of the tail."""
        note_estimate()
        total, sizes, beyond = arb(0), list[arb](), None
        with working(bits(digits + 2 * TERM_GUARD)), progress("summing modes", 100) as advance:
            done = 0.0
            for l, shell in self.shells(digits):
                total, sizes = total + shell, [*sizes, abs(shell)]
                tail = _tail(sizes) if len(sizes) > 2 else arb.pos_inf()
                reached = _digits_left(total, tail)
                if reached >= digits:
                    return widen(acb(total + tail * total.sgn()), tail)
                advance(max(0.0, 100 * reached / digits - done))
                done = max(done, 100 * reached / digits)
                # Each further shell is taken to gain as many digits as those so far have.
                is_slow = len(sizes) * digits > (DOUBTFUL - self.first) * reached
                if len(sizes) >= EARLY_SHELLS and is_slow and l < LAST - 1:
                    beyond = self._last_tail() if beyond is None else beyond
                    if tail.is_finite() or not beyond.is_finite():
                        _check_reach(digits, _digits_left(abs(total) + tail, beyond))
        raise too_slow(digits, reached)


def _digits_left(total: arb, tail: arb) -> float:
    """Count the digits of a sum that its tail does not spoil."""
    if not tail.is_finite():
        return 0
    return math.inf if tail.is_zero() else magnitude(total) - magnitude(tail) - TAIL_GUARD


def too_slow(digits: int, allowed: float, limit: str = f"l ≤ {LAST}") -> TooManyDigits:
    """Build the refusal of a sum whose `limit` on the modes allows fewer digits than were asked."""
    most = max(0, math.floor(allowed))
    return TooManyDigits(
        f"the sum over modes converges too slowly here: {limit} allows {most} digits, "
        f"and {digits} were asked for",
        most,
    )


def _check_reach(digits: int, allowed: float) -> None:
    if allowed < digits:
        raise too_slow(digits, allowed)
