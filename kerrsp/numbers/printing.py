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
    """Compute ⌊log10 |x|⌋ of the midpoint: the decimal place of its first digit."""
    if 1e-300 < (double := float(abs(x.mid()))) < 1e300:
        return math.floor(math.log10(double) + SLACK)
    exact_size = abs(x.mid()).log() / arb(10).log()
    if not abs(exact_size) < MAX_PLACE:
        raise AccuracyError(
            f"the value is about 10^({exact_size.str(3, radius=False)}), and its exponent is past "
            f"the ±{MAX_PLACE:.1e} that can be printed"
        )
    return int((exact_size + SLACK).mid().floor().fmpz())


@lru_cache(maxsize=256)
def _power_of_ten(place: int, precision: int) -> arb:
    return arb(10) ** place


@lru_cache(maxsize=256)
def _zero_within(place: int) -> Numeral:
    return Numeral(Decimal(0), below=Decimal(f"1e{place}"))


def _nearest(x: arb) -> fmpz:
    return (x.mid() + 0.5).mid().floor().fmpz()


def _round(x: acb, digits: int, size: acb | None = None) -> tuple[Numeral, acb]:
    """Round to `digits` + 1 figures of x, or of `size`. Return the numeral, and it as a ball."""
    if x.is_exact() and x.real.is_integer() and x.imag.is_integer() and abs(x) < fmpz(10) ** digits:
        place = 0
    else:
        place = _leading_place(x if size is None else size) - digits
    unit = _power_of_ten(place, ctx.prec)
    scaled = x / unit
    real, imaginary = _nearest(scaled.real), _nearest(scaled.imag)
    parts = [Decimal(f"{whole}e{place}") if whole else Decimal(0) for whole in (real, imaginary)]
    return Numeral(parts[0], parts[1]), acb(real, imaginary) * unit


@overload
def rounded(balls: acb, digits: int) -> Numeral: ...
@overload
def rounded(balls: Balls, digits: int) -> Numerals: ...
def rounded(balls: Balls, digits: int) -> Numerals:
    """Round the midpoints to numerals, with no claim of accuracy."""

    def entry(x: acb) -> Numeral:
        if not x.is_finite():
            return NAN
        return Numeral(Decimal(0)) if x.contains(0) else _round(x, digits)[0]

    with working(bits(digits) + SPARE_BITS):
        return mapped(entry, balls)


def printed(balls: Balls, digits: int) -> Numerals:
    """Round balls to numerals, and prove each within a relative 10^-digits of its whole ball."""
    broken = AccuracyError(f"the value cannot be printed to {digits} digits")
    texts: dict[int, Numeral] = {}  # by identity: a symmetric matrix holds each ball twice

    found: list[arb] = []

    def largest() -> arb:
        if not found:
            found.append(max(x.abs_lower() for x in leaves(balls)))
        return found[0]

    def entry(x: acb) -> Numeral:
        if x.is_zero():
            return Numeral(Decimal(0))
        if not x.is_finite():
            raise broken
        if x.contains(0):
            if not (bound := x.abs_upper()) <= tolerance * largest():
                raise broken
            return _zero_within(_leading_place(acb(bound)) + 1)
        text, meant = _round(x, digits)
        if not (meant - x).abs_upper() <= tolerance * x.abs_lower():
            raise broken
        return text

    with working(bits(digits) + SPARE_BITS):
        tolerance = _power_of_ten(-digits, ctx.prec)
        return mapped(lambda x: texts.get(id(x)) or texts.setdefault(id(x), entry(x)), balls)


def printed_in_signal(x: acb, digits: int, size: Decimal) -> Numeral:
    """Round a point of a signal, and prove it within 10^-digits of the signal's `size`."""
    if x.is_zero():
        return Numeral(Decimal(0), size=size)
    with working(bits(digits) + SPARE_BITS):
        text, meant = _round(x, digits, scale := acb(str(size)))
        if not (meant - x).abs_upper() <= _power_of_ten(-digits, ctx.prec) * scale.real:
            raise AccuracyError(f"the value cannot be printed to {digits} digits")
    return replace(text, size=size)
