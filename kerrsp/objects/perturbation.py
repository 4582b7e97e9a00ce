"""The first-order shift of a mode under a user's own change to the potential."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import acb

from ..engine.case import Case
from ..engine.route import Route
from ..errors import InputError
from ..numbers import parameters
from ..numbers.kinds import Number
from ..numbers.precision import bits, settle, working
from ..numbers.value import Value
from ..progress import clock
from ..quantities.modes import OfAnyMode
from ..quantities.norms import MODE_NORM, mode_for_contour
from ..witness import contours, norms
from .setting import Setting
from .userfunctions import wrap

#: δV may have a pole up to this order at the horizon, as 1/Δ has.
POLE_ORDER = 4
#: The digits to which δV is tested for being analytic, beyond those of the result.
TEST_DIGITS = 8


def _shift(x: OfAnyMode, potential: Callable[[Any], Any], digits: int) -> acb:
    change = wrap(potential, "r")

    with working(bits(digits + TEST_DIGITS) + 24):
        rough = mode_for_contour(x.mode_at_spin)[0]

        def regular(xi: acb) -> acb:
            return xi**POLE_ORDER * change(norms.radius_at(rough, xi))

        radius = contours.analytic_radius(contours.weight_of(rough), regular, digits + TEST_DIGITS)

    def ratio(goal: int) -> acb:
        problem, separation = mode_for_contour(x.mode_at_spin)
        slope = norms.potential_slope(problem, x.l, separation, goal)
        top, norm = norms.integrals(problem, separation, [change, slope], goal, radius)
        return -top / norm

    return settle(ratio, digits, cap=digits + 160)


@clock("frequency_shift")
def frequency_shift(
    potential: Callable[[Any], Any],
    *,
    s: float,
    l: float,
    m: float,
    n: int,
    a: Number,
    branch: int | None = None,
    digits: int = 64,
) -> Value:
    """Compute a mode's first-order shift δω = -∫ Δ^s δV R_in² dr / N, when V becomes V + δV.

    V is the potential of the radial equation, and N is `mode_norm`. The integral runs along the
    paper's contour, so the result is `converged`. A singularity in its way raises `SingularError`.

    Args:
        potential: δV as a function of r. It gets a complex `mpmath.mpc`, with `mp.dps` raised
            during the call. It must be analytic for r > r+ and beside that line, and may have a
            pole at r+. Write its constants exactly: as text in `mpmath.mpf`, and not as floats.
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        n: overtone, counted from 0.
        a: spin, with M = 1.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.

    Returns:
        A `Value` of one complex number. It is never proved.

    Reference:
        Mark, Yang, Zimmerman and Chen, arXiv:1409.5800; London, arXiv:2312.17678, for the contour.

    >>> print(kerrsp.frequency_shift(lambda r: 1 / r, s=-2, l=2, m=2, n=0, a=0, digits=6))
    -0.01221540+0.00960247i
    """
    if not callable(potential):
        raise InputError("frequency_shift needs δV as a function of r")

    def driver(x: OfAnyMode, digits: int) -> acb:
        return _shift(x, potential, digits)

    case = Case(MODE_NORM, {"s": s, "l": l, "m": m, "n": n, "a": a, "branch": branch})
    setting = Setting(case, parameters.digit_count(digits), None)
    return setting.run("frequency_shift", Route(driver=driver))
