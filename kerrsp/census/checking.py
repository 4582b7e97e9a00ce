"""The checks that prove a certificate. None of them follows a curve or finds a root.

The "strip" is the (bottom, top) of a band of Im ω, which at a = 0 holds only the certified mode.
"""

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
#: The ends of a curve are checked with this many bits beyond its radius, as a margin for rounding.
ROUNDING_BITS = 64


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
        """Count the rectangle's modes with a proof, and raise `Unproved` if the claim is false."""
        sheet = AngularSheet(self.mode.s, self.mode.l, self.mode.m, Fraction(0), self.rectangle)
        counted = counting.count(sheet)
        if counted != self.modes:
            raise Unproved(f"at a = 0, {self.rectangle} holds {counted} modes, not {self.modes}")


def counts(mode: Mode, strip: tuple[Fraction, Fraction]) -> list[Count]:
    """List the claims at a = 0: the strip holds one mode, and the lower overtones lie above it.

    The second claim is left out if the strip reaches up to the real axis, Im ω = 0.
    """
    bottom, top = strip
    special = special_overtone(mode.s, mode.l)
    modes_above = mode.n
    if special is not None and mode.n > special:
        modes_above -= 1  # the algebraically special overtone has Re ω = 0, and is not counted
    lacks_room_above = top == 0 and modes_above > 0
    if mode.n == special or bottom >= top or lacks_room_above:
        raise Unproved(f"its strip cannot hold the overtone n = {mode.n}")
    in_strip = Rectangle(LEAST_REAL, most_real(mode.l), bottom, top)
    claims = [Count(mode, in_strip, 1)]
    if top != 0:
        above_strip = in_strip._replace(bottom=top, top=Fraction(0))
        claims.append(Count(mode, above_strip, modes_above))
    return claims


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
    with working(pieces[0].radius_bits + ROUNDING_BITS):
        omega, separation = pieces[0].at(arb(-1))  # a piece's own variable runs from -1 to 1
        in_strip, *_ = counts(mode, certificate.strip)
        if not in_strip.rectangle.holds(omega):
            raise Unproved("its curve does not start in its strip")
        # At a = 0, A = (l - s)(l + s + 1), and the eigenvalues of other l are at least 2 away.
        spherical_eigenvalue = (mode.l - mode.s) * (mode.l + mode.s + 1)
        if not abs(separation - spherical_eigenvalue) < 1:
            raise Unproved(f"its curve does not start at the A of l = {mode.l}")
        spin_reached = arb(rational(pieces[-1].last)).sin()  # |a| = sin θ
        if not spin_reached > rational(abs(certificate.a)):
            raise Unproved("its pieces end before its last spin")
