"""From balls to decimal text whose relative error is at most 10^-digits."""

import math
from dataclasses import replace
from decimal import MAX_EMAX, Decimal
from functools import lru_cache
from typing import overload

from flint import acb, arb, ctx, fmpz

from ..errors import AccuracyError
from .numerals import NAN, Numeral, Numerals
from .precision import Balls, bits, leaves, mapped, working

#: The largest decimal exponent. Python's decimals must also hold the square of a value.
MAX_PLACE = MAX_EMAX // 4
#: Bits beyond the digits: 60 for a power of ten with the largest exponent, and some to spare.
SPARE_BITS = 80
#: A modulus that falls short of a power of ten by this much in log10 is printed as that power is.
SLACK = 1e-9


def ball(x: Numeral) -> acb:
    """Convert a numeral to a ball at the working precision."""
    return acb(arb(str(x.re)), arb(str(x.im)))


def _leading_place(x: acb) -> int:
    """Compute ⌊log10 |x|⌋ of the midpoint: the decimal place of its first digit.

    SLACK is added to the logarithm, so that a 1 which was computed as 0.999…9 has the place 0.
    """
    double = float(abs(x.mid()))
    if 1e-300 < double < 1e300:  # well within the range of doubles, whose logarithm is quicker
        return math.floor(math.log10(double) + SLACK)
    log_size = abs(x.mid()).log() / arb(10).log()
    if not abs(log_size) < MAX_PLACE:
        raise AccuracyError(
            f"the value is about 10^({log_size.str(3, radius=False)}), and its exponent is past "
            f"the ±{MAX_PLACE:.1e} that can be printed"
        )
    return int((log_size + SLACK).mid().floor().fmpz())


@lru_cache(maxsize=256)
def _power_of_ten(place: int, precision: int) -> arb:
    """Compute 10^place at the working precision. `precision` serves only as the cache's key."""
    return arb(10) ** place


@lru_cache(maxsize=256)
def _zero_within(place: int) -> Numeral:
    """Build the 0 that stands for an unresolved entry smaller than 10^place."""
    return Numeral(Decimal(0), below=Decimal(f"1e{place}"))


def _nearest(x: arb) -> fmpz:
    """Round a ball's midpoint to the nearest integer."""
    return (x.mid() + 0.5).mid().floor().fmpz()


def _round(x: acb, digits: int, size: acb | None = None) -> tuple[Numeral, acb]:
    """Round x to a numeral, and return it with a ball that holds the rounded number.

    The last place lies `digits` below the first figure of `size`, or of x if no size is given.
    An exact whole number below 10^digits is kept as it is.
    """
    is_whole = x.is_exact() and x.real.is_integer() and x.imag.is_integer()
    if is_whole and abs(x) < fmpz(10) ** digits:
        place = 0
    else:
        place = _leading_place(x if size is None else size) - digits
    unit = _power_of_ten(place, ctx.prec)
    scaled = x / unit
    real, imaginary = _nearest(scaled.real), _nearest(scaled.imag)
    re = Decimal(f"{real}e{place}") if real else Decimal(0)
    im = Decimal(f"{imaginary}e{place}") if imaginary else Decimal(0)
    return Numeral(re, im), acb(real, imaginary) * unit


@overload
def rounded(balls: acb, digits: int) -> Numeral: ...
@overload
def rounded(balls: Balls, digits: int) -> Numerals: ...
def rounded(balls: Balls, digits: int) -> Numerals:
    """Round the midpoints to numerals, with no claim of accuracy. A ball around 0 gives 0."""

    def entry(x: acb) -> Numeral:
        if not x.is_finite():
            return NAN
        if x.contains(0):
            return Numeral(Decimal(0))
        numeral, _ = _round(x, digits)
        return numeral

    with working(bits(digits) + SPARE_BITS):
        return mapped(entry, balls)


def printed(balls: Balls, digits: int) -> Numerals:
    """Round balls to numerals, and prove each within a relative 10^-digits of its whole ball.

    A ball that contains 0 prints as 0, if it is below 10^-digits of the largest entry.
    """
    unprintable = AccuracyError(f"the value cannot be printed to {digits} digits")
    numerals: dict[int, Numeral] = {}  # by identity: a symmetric matrix holds each ball twice
    largest: arb | None = None  # the largest modulus, computed only if some ball contains 0

    def entry(x: acb) -> Numeral:
        """Round one ball, or raise if the numeral might be too far from the true value."""
        nonlocal largest
        if x.is_zero():
            return Numeral(Decimal(0))
        if not x.is_finite():
            raise unprintable
        if x.contains(0):  # print 0, if the ball is negligible beside the largest entry
            if largest is None:
                largest = max(other.abs_lower() for other in leaves(balls))
            bound = x.abs_upper()
            if not bound <= tolerance * largest:
                raise unprintable
            place_above_bound = _leading_place(acb(bound)) + 1
            return _zero_within(place_above_bound)
        numeral, as_ball = _round(x, digits)
        if not (as_ball - x).abs_upper() <= tolerance * x.abs_lower():
            raise unprintable
        return numeral

    def entry_once(x: acb) -> Numeral:
        """Round a ball, unless this very object has been rounded already."""
        if id(x) not in numerals:
            numerals[id(x)] = entry(x)
        return numerals[id(x)]

    with working(bits(digits) + SPARE_BITS):
        tolerance = _power_of_ten(-digits, ctx.prec)
        return mapped(entry_once, balls)


def printed_in_signal(x: acb, digits: int, size: Decimal) -> Numeral:
    """Round one point x of a waveform, and prove that the numeral errs by at most 10^-digits size.

    `size` is the scale of the whole waveform, or "signal", which may pass through 0.
    """
    if x.is_zero():
        return Numeral(Decimal(0), size=size)
    with working(bits(digits) + SPARE_BITS):
        scale = acb(str(size))
        numeral, as_ball = _round(x, digits, scale)
        tolerance = _power_of_ten(-digits, ctx.prec) * scale.real
        if not (as_ball - x).abs_upper() <= tolerance:
            raise AccuracyError(f"the value cannot be printed to {digits} digits")
    return replace(numeral, size=size)
