"""The regime to which a case belongs: the part of the domain by which reports group it."""

from fractions import Fraction

from ..numbers.exact import Exact
from .inputs import OperatorInputs

#: From this n on, (2,2,n) no longer follows the pattern of the lower overtones.
HIGH_OVERTONE = 5
#: Reports call a spin near-extremal from this modulus on.
NEAR_EXTREMAL = Fraction(99, 100)


def of_black_hole(a: Fraction, m: float, damped: bool) -> str:
    """Name the regime of a spin and an m. `damped` marks a high overtone, or an ω as damped."""
    if abs(a) >= NEAR_EXTREMAL:
        return "near-extremal"
    if damped:
        return "high overtone"
    if a == 0:
        return "Schwarzschild"
    if a.numerator * m < 0:
        return "retrograde"
    if m == 0:
        return "m = 0"
    return "moderate spin"


def of_operator(x: OperatorInputs) -> str:
    """Name the regime of a radial operator."""
    if x.named:
        overtone = x.named.mode_at_spin.mode.n
        damped = overtone >= HIGH_OVERTONE
    else:
        damped = x.omega.rough().im < -1  # at a = 0, overtones pass Im ω = -1 at about n = 5
    return of_black_hole(x.a, x.m, damped)


def of_wave(x: OperatorInputs) -> str:
    """Name the regime of a radial solution: by its frequency, unless it is at a named mode."""
    if x.named:
        return of_operator(x)
    return of_frequency(x.omega.rough())


def of_frequency(omega: Exact) -> str:
    """Name the part of the complex plane in which a frequency lies."""
    if not omega.re:
        return "imaginary ω"
    if abs(omega.im) >= 1:
        return "large |Im ω|"
    if omega.re < 0:
        return "negative ω"
    if omega.im:
        return "complex ω"
    return "real ω"
