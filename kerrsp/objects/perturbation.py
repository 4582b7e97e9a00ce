"""The first-order shift of a mode under a user's own change to the potential."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import acb

from ..engine.route import Route
from ..errors import InputError
from ..naming import exported
from ..numbers import parameters
from ..numbers.kinds import Number
from ..numbers.precision import working
from ..numbers.value import Value
from ..progress import clock
from ..quantities import catalogue
from ..quantities.modes import ModeInputs
from ..quantities.norms import mode_for_contour
from ..quantities.userfunctions import UserFunction, path_bits, settled
from ..witness import contours, norms
from .setting import Setting

#: δV may have a pole up to this order at the horizon, as 1/Δ has.
POLE_ORDER = 4


def _shift(x: ModeInputs, potential: Callable[[Any], Any], digits: int) -> acb:
    """Compute δω = -∫ Δ^s δV R_in² dr / N by quadrature, for the mode that x names.

    δV is `potential`, and N is the same integral with ∂V/∂ω in place of δV.
    """
    delta_v = UserFunction(potential, "r", abs(x.a), POLE_ORDER)
    with working(path_bits(digits)):  # choose the path once, for all goals
        rough_problem, _ = mode_for_contour(x.mode_at_spin)
        integrate_with_delta_v = delta_v.path(contours.weight_of(rough_problem), digits)
        if delta_v.survey.is_zero:
            raise InputError("δV is 0 at every r that was tried; a bump may be too narrow")

    def ratio(goal: int) -> acb:
        """Compute δω once, for `goal` digits. The mode's constant factors cancel in the ratio."""
        problem, separation = mode_for_contour(x.mode_at_spin)
        profile = norms.PatchedSolution(problem, separation)  # f, with Δ^s R_in² dr ∝ f² W dξ
        slope = norms.potential_slope(problem, x.l, separation, goal)  # ∂V/∂ω
        (overlap,) = integrate_with_delta_v(
            contours.weight_of(problem), lambda t: [profile(t) ** 2], goal
        )
        norm = norms.overlap(problem, profile, slope, goal)
        return -overlap / norm

    return settled(ratio, [delta_v], digits)


@exported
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

    V is the potential of the radial equation, and N is `mode_norm`. The integral is a quadrature,
    so the result is `converged`. A singularity in its way raises `SingularError`.

    Args:
        potential: δV as a function of r, called with `mp.dps` raised. It may have a pole at r+.
            Unless it falls faster than any exponential, as a Gaussian or a bump does, it must be
            analytic, and gets an `mpmath.mpc`. Write its constants as text in `mpmath.mpf`.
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

    def driver(x: ModeInputs, digits: int) -> acb:
        return _shift(x, potential, digits)

    given = {"s": s, "l": l, "m": m, "n": n, "a": a, "branch": branch}
    # The shift is not in the catalogue, so its parameters are checked as those of `mode_norm`.
    case = catalogue.case_of("mode_norm", given)
    setting = Setting(case, parameters.digit_count(digits), prove=None)
    return setting.run("frequency_shift", Route(driver=driver))
