"""The checks that prove a certificate. None of them follows a curve or finds a root."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from ..maths.counts import counting
from ..maths.counts.riemann_sheet import AngularSheet
from ..numbers.exact import rational
from ..numbers.precision import working
from ..numerics.contraction import Unproved, proving
from ..problem.labels import Mode, special_overtone
from ..problem.rectangle import Rectangle
from .certificate import Certificate

#: At a = 0, overtones are counted from this Re ω. It keeps clear of ω = 0 and of the cut.
LEAST_REAL = Fraction(1, 128)


def most_real(l: float) -> Fraction:
    """Return the largest Re ω that is counted: just over twice the eikonal (l + 1/2)/√27."""
    return Fraction(2 * l + 1) / 5


class Count(NamedTuple):
    """The claim that a rectangle holds this many modes at a = 0."""

    mode: Mode
    rectangle: Rectangle
    modes: int

    @proving()
    def prove(self) -> None:
        sheet = AngularSheet(self.mode.s, self.mode.l, self.mode.m, Fraction(0), self.rectangle)
        if (found := counting.count(sheet)) != self.modes:
            raise Unproved(f"at a = 0, {self.rectangle} holds {found} modes, not {self.modes}")


def counts(mode: Mode, strip: tuple[Fraction, Fraction]) -> list[Count]:
    """List the claims at a = 0: 1 mode in the strip, and n above it (n - 1 past the special n)."""
    (bottom, top), special = strip, special_overtone(mode.s, mode.l)
    above = mode.n - (special is not None and mode.n > special)
    if mode.n == special or not bottom < top or (top == 0 and above):
        raise Unproved(f"its strip cannot hold the overtone n = {mode.n}")
    own = Rectangle(LEAST_REAL, most_real(mode.l), bottom, top)
    higher = [Count(mode, own._replace(bottom=top, top=Fraction(0)), above)] if top else []
    return [Count(mode, own, 1), *higher]


def spins_of(first: Fraction, last: Fraction) -> str:
    """Put a span of θ = arcsin |a| into words."""
    return f"from |a| = {math.sin(first):.8g} to {math.sin(last):.8g}"


@proving()
def check_chain(certificate: Certificate) -> None:
    """Prove that the pieces start at the mode in the strip, join, and reach the last spin."""
    mode, pieces = certificate.mode, certificate.pieces
    if not pieces or pieces[0].first != 0:
        raise Unproved("its pieces do not start at a = 0")
    for earlier, later in pairwise(pieces):
        if not later.continues(earlier):
            where = spins_of(later.first, later.last)
            raise Unproved(f"the piece {where} does not continue the one before it")
    with working(pieces[0].radius_bits + 64):
        omega, separation = pieces[0].at(arb(-1))
        if not counts(mode, certificate.strip)[0].rectangle.holds(omega):
            raise Unproved("its curve does not start in its strip")
        # At a = 0, the eigenvalues of other l are at least 2 away.
        if not abs(separation - (mode.l - mode.s) * (mode.l + mode.s + 1)) < 1:
            raise Unproved(f"its curve does not start at the A of l = {mode.l}")
        if not arb(rational(pieces[-1].last)).sin() > rational(abs(certificate.a)):
            raise Unproved("its pieces end before its last spin")
