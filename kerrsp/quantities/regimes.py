"""The regime to which a case belongs: the part of the domain by which reports group it."""

from fractions import Fraction

from ..numbers.exact import Exact
from .inputs import OperatorInputs

#: From this n on, (2,2,n) no longer follows the pattern of the lower overtones.
HIGH_OVERTONE = 5


def of_black_hole(a: Fraction, m: float, damped: bool) -> str:
    """Name the regime of a spin, an m and a damping. The first that fits is taken."""
    fits = {
        "near-extremal": abs(a) * 100 >= 99,
        "high overtone": damped,
        "Schwarzschild": a == 0,
        "retrograde": a * m < 0,
        "m = 0": m == 0,
    }
    return next((label for label, holds in fits.items() if holds), "moderate spin")


def of_operator(x: OperatorInputs) -> str:
    """Name the regime of a radial operator."""
    damped = x.named.mode_at_spin.mode.n >= HIGH_OVERTONE if x.named else x.omega.rough().im < -1
    return of_black_hole(x.a, x.m, damped)


def of_wave(x: OperatorInputs) -> str:
    """Name the regime of a radial solution: by its frequency, unless it is at a named mode."""
    return of_operator(x) if x.named else of_frequency(x.omega.rough())


def of_frequency(omega: Exact) -> str:
    """Name the part of the complex plane in which a frequency lies."""
    if not omega.re:
        return "imaginary ω"
    if abs(omega.im) >= 1:
        return "large |Im ω|"
    return "negative ω" if omega.re < 0 else "complex ω" if omega.im else "real ω"
