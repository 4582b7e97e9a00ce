"""How a quantity's error is measured, and how its digits are raised to judge another number."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from flint import acb

from ..numbers.numerals import Numeral, Numerals, flatten
from ..numbers.precision import Balls, leaves
from ..numbers.printing import ball, printed, printed_in_signal, rounded
from .route import Record

#: The size of a signal is only a scale for its errors, and is kept to this many figures.
SIZE_FIGURES = 3


class Pace(NamedTuple):
    """The digits to which a quantity is computed, when another number is compared with it."""

    #: The digits of a quick comparison, and of a still quicker one before it, if there is one.
    rough: int = 8
    glance: int = 0
    #: If not 0, the digits start at `rough`, and rise by this many, or by half, as they must.
    step: int = 0
    #: The digits that are asked for beyond those that are measured.
    spare: int = 2
    #: The most further digits that are worth their cost, to keep a small part of the value right.
    cheap: int = 14
    #: Digits are rounded up to a multiple of this, so that ω and A of one mode share a solution.
    block: int = 4
    #: The most figures to which a wrong value is matched with some other case.
    most_matched: int = 30


#: For a sum over modes. Its cost grows as a high power of the digits, so the earlier sums add
#: little, and none is computed to spare.
BY_STEPS = Pace(rough=5, glance=2, step=3, spare=0, cheap=0, block=1, most_matched=7)


class AgainstModulus:
    """The usual measure of an error: relative to the modulus, or to a list's largest entry."""

    #: The fewest digits that are measured of another code's value, however short it is.
    least_measured = 0
    #: What a reader of the digits must be told, after "The digits of NAME".
    note = ""

    def printed(self, balls: Balls, digits: int, inputs: Callable[[], Record]) -> Numerals:
        """Round a route's balls to text, and check the text against them.

        `inputs` builds the case's record, for a measure that depends on the parameters.
        """
        return printed(balls, digits)

    def whole(self, balls: Balls) -> Balls:
        """Return a route's balls as they are. A measure that splits the value joins it here."""
        return balls

    def rounded(
        self, value: acb, digits: int, inputs: Callable[[], Record], scale: acb
    ) -> Numerals:
        """Round `value` to `digits`, with no check, and mark how its error is measured.

        `value` is the quantity times `scale`, as another code's convention has it. This measure
        ignores `scale`, and `inputs`, which builds the case's record. `AgainstPeak` needs both.
        """
        return rounded(value, digits)


class AgainstEachPart(AgainstModulus):
    """Re and Im each have their own digits. The routes give the two as a pair."""

    def printed(self, balls: Balls, digits: int, inputs: Callable[[], Record]) -> Numerals:
        """Round and check the pair (Re, Im) one by one, and join them into one numeral."""
        real_ball, imaginary_ball = leaves(balls)
        (real,) = flatten(printed(real_ball, digits))
        (imaginary,) = flatten(printed(imaginary_ball, digits))
        # Each of the two numerals is a real number, and so has its value in `re`.
        return Numeral(real.re, imaginary.re, has_own_parts=True)

    def whole(self, balls: Balls) -> Balls:
        """Join the pair (Re, Im) into one complex ball."""
        real, imaginary = leaves(balls)
        return acb(real.real, imaginary.real)

    def rounded(
        self, value: acb, digits: int, inputs: Callable[[], Record], scale: acb
    ) -> Numerals:
        """Round Re and Im each to its own `digits`."""
        real = rounded(acb(value.real), digits)
        imaginary = rounded(acb(value.imag), digits)
        return Numeral(real.re, imaginary.re, has_own_parts=True)


@dataclass(frozen=True)
class AgainstPeak(AgainstModulus):
    """For a signal that passes through 0: the error counts against peak(inputs)."""

    peak: Callable[[Any], Decimal]
    #: A small value of a signal has more places than figures, so it is measured as a double is.
    least_measured = 16
    note = "count against the signal's peak, not each value"

    def printed(self, balls: Balls, digits: int, inputs: Callable[[], Record]) -> Numerals:
        """Round one point of the signal, and check it to `digits` of the signal's peak."""
        assert isinstance(balls, acb)
        return printed_in_signal(balls, digits, self.peak(inputs()))

    def rounded(
        self, value: acb, digits: int, inputs: Callable[[], Record], scale: acb
    ) -> Numerals:
        """Round one point of a signal that another code's convention has multiplied by `scale`.

        The numeral's `size`, to which its error is relative, is the peak multiplied likewise.
        """
        peak = abs(scale) * ball(Numeral(self.peak(inputs())))
        numeral = rounded(value, digits)
        size = rounded(acb(peak), SIZE_FIGURES).re
        return replace(numeral, size=size)
