"""Regimes: sample modes and operators for the suites, and the regime to which a case belongs."""

from fractions import Fraction
from typing import Any

from ..numbers.exact import Exact
from .inputs import OfOperator

#: From this n on, (2,2,n) no longer follows the pattern of the lower overtones.
HIGH_OVERTONE = 5


def _mode(s: float, l: float, m: float, n: int, a: str) -> dict[str, Any]:
    return {"s": s, "l": l, "m": m, "n": n, "a": a}


#: A mode for each regime. Together they hold every spin weight.
MODES = {
    "Schwarzschild": _mode(-2, 2, 2, 1, "0"),
    "moderate spin": _mode(-2, 2, 2, 0, "0.7"),
    "near-extremal": _mode(-2, 2, 2, 1, "0.999"),
    "high overtone": _mode(-2, 2, 2, 12, "0.7"),
    "retrograde": _mode(-2, 3, -2, 0, "0.9"),
    "m = 0": _mode(-2, 2, 0, 1, "0.6"),
    "s = -1": _mode(-1, 1, 1, 0, "0.5"),
    "s = 0": _mode(0, 2, 1, 1, "0.8"),
    "s = 1": _mode(1, 2, 2, 2, "0.3"),
    "s = 2": _mode(2, 3, 3, 1, "0.86"),
}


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


def of_operator(x: OfOperator) -> str:
    """Name the regime of a radial operator."""
    damped = x.named.mode_at_spin.mode.n >= HIGH_OVERTONE if x.named else x.omega.rough().im < -1
    return of_black_hole(x.a, x.m, damped)


def of_wave(x: OfOperator) -> str:
    """Name the regime of a radial solution: by its frequency, unless it is at a named mode."""
    return of_operator(x) if x.named else of_frequency(x.omega.rough())


def of_frequency(omega: Exact) -> str:
    """Name the part of the complex plane in which a frequency lies."""
    if not omega.re:
        return "imaginary ω"
    if abs(omega.im) >= 1:
        return "large |Im ω|"
    return "negative ω" if omega.re < 0 else "complex ω" if omega.im else "real ω"
