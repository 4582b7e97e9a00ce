"""A sum over l and m, with an estimated tail. It is never a proof.

A shell is the sum over m at one l. At each m, the terms must fall with l once l is large enough.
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
#: The tail must lie this many digits below the last digit asked for.
TAIL_GUARD = 2
#: A skipped term must lie this many digits below the last one asked for, as many may be skipped.
TERM_GUARD = 5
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
    """Estimate the sum of the shells beyond those whose moduli are `sizes`, as a geometric series.

    Its ratio is the larger of the last two ratios. The sum is ∞ unless that is below 1.
    """
    if sizes[-1].is_zero():
        return arb(0)
    rate = max((later / earlier).upper() for earlier, later in pairwise(sizes[-3:]))
    if rate < 1:
        return sizes[-1] * rate / (1 - rate)
    return arb.pos_inf()


class ModeSum(NamedTuple):
    """A sum over l ≥ `first` and over m, given by its terms."""

    #: term(l, m, digits).
    term: Callable[[Fraction, Fraction, int], arb]
    #: The lowest l.
    first: Fraction
    #: The values of m at some l, those of the largest terms first.
    orders: Callable[[Fraction], Sequence[Fraction]]

    def shells(self, digits: int) -> Iterator[tuple[Fraction, arb]]:
        """Yield each l with its shell. A term gets only the digits that matter to the sum."""
        # Each size here is log10 of a term's modulus.
        sizes_by_m: dict[Fraction, list[float]] = {}
        largest_of_all = -math.inf
        largest_of_last_shell = -math.inf
        for step in range(math.floor(LAST - self.first) + 1):
            l = self.first + step
            shell = arb(0)
            largest_of_shell = -math.inf
            for m in self.orders(l):
                sizes = sizes_by_m.setdefault(m, [])
                # Terms with even and odd l + m can differ greatly, so predict from the last two.
                is_predictable = len(sizes) > 1
                expected_size = max(sizes[-2:]) if is_predictable else largest_of_last_shell
                needed: float = digits + TERM_GUARD  # the digits of this term that matter
                if expected_size < largest_of_all:  # a smaller term needs fewer digits
                    needed += expected_size - largest_of_all
                if needed < 0 and is_predictable:  # the term is too small to count
                    continue
                term_digits = math.ceil(max(needed, 0)) - TERM_SURPLUS
                term = self.term(l, m, max(LEAST_DIGITS, term_digits))
                shell += term
                size = magnitude(term)
                sizes.append(size)
                largest_of_shell = max(largest_of_shell, size)
            largest_of_all = max(largest_of_all, largest_of_shell)
            largest_of_last_shell = largest_of_shell
            yield l, shell

    def _last_tail(self) -> arb:
        """Estimate the sum beyond l = LAST, from the leading terms of the last two shells."""
        last = self.first + math.floor(LAST - self.first)  # l may be a half-integer
        leading = []
        for l in (last - 1, last):
            terms = (self.term(l, m, LEAST_DIGITS) for m in self.orders(l)[:LEADING_TERMS])
            leading.append(sum(map(abs, terms), arb(0)))
        return LEADING_TERMS * _tail(leading)  # the factor is a margin for the terms left out

    def total(self, digits: int) -> acb:
        """Sum over l and m to `digits`. The radius holds the estimate of the tail."""
        note_estimate()
        total = arb(0)
        sizes: list[arb] = []  # the modulus of each shell
        last_tail = None  # the sum beyond l = LAST, estimated once and only if needed
        with working(bits(digits + 2 * TERM_GUARD)), progress("summing modes", 100) as advance:
            percent_shown = 0.0
            for l, shell in self.shells(digits):
                total += shell
                sizes.append(abs(shell))
                # `_tail` compares two ratios, which takes three shells.
                tail = _tail(sizes) if len(sizes) > 2 else arb.pos_inf()
                digits_reached = _digits_left(total, tail)
                if digits_reached >= digits:
                    # Add the tail with the sign of the sum, and count all of it as uncertain.
                    return widen(acb(total + tail * total.sgn()), tail)

                percent = 100 * digits_reached / digits
                advance(max(0.0, percent - percent_shown))
                percent_shown = max(percent_shown, percent)

                # Refuse early if even l = LAST will not do. That is worth testing if the sum would
                # pass l = DOUBTFUL at its rate so far, digits_reached / len(sizes) for each shell.
                shells_to_doubtful = DOUBTFUL - self.first
                is_slow = len(sizes) * digits > shells_to_doubtful * digits_reached
                if len(sizes) >= EARLY_SHELLS and is_slow and l < LAST - 1:
                    if last_tail is None:
                        last_tail = self._last_tail()
                    # If the shells still grow here but fall at l = LAST, the size of the sum is
                    # unknown as yet, and so is the number of digits that `last_tail` spoils.
                    can_be_judged = tail.is_finite() or not last_tail.is_finite()
                    if can_be_judged:
                        _check_reach(digits, _digits_left(abs(total) + tail, last_tail))
        raise too_slow(digits, digits_reached)


def _digits_left(total: arb, tail: arb) -> float:
    """Count the digits of a sum that its tail does not spoil."""
    if not tail.is_finite():
        return 0
    if tail.is_zero():
        return math.inf
    return magnitude(total) - magnitude(tail) - TAIL_GUARD


def too_slow(digits: int, allowed: float, limit: str = f"l ≤ {LAST}") -> TooManyDigits:
    """Build the refusal of a sum that was asked for `digits`, but has only the `allowed` digits.

    `limit` words the bound on the modes that is to blame.
    """
    most = max(0, math.floor(allowed))
    return TooManyDigits(
        f"the sum over modes converges too slowly here: {limit} allows {most} digits, "
        f"and {digits} were asked for",
        most,
    )


def _check_reach(digits: int, allowed: float) -> None:
    """Refuse a sum if the shells up to l = LAST allow fewer digits than were asked for."""
    if allowed < digits:
        raise too_slow(digits, allowed)
