"""Integrals of a mode's square along the paper's contour. Nothing here uses a Wronskian.

With R = c t^((B0-s)/2) (1+t)^(…) e^(B2 t/2) f and t = (r - r+)/(r+ - r-), Δ^s R² dr is a constant
times the paper's f² W dξ. That f is the mode's "profile". `points` is the number of quadrature
nodes in each panel of the contour. A "patch" is a disc in t with a Taylor series for f, and δ is
√(1 - a²).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from ..numbers.precision import working
from ..problem.radial import Problem
from . import contours, spherical
from .constants import constants
from .series import State, centred_at, local_terms

#: A patch reaches this share of the way to a singular point.
PATCH_REACH = 0.4
#: The next patch is centred this share of the way to the edge of the last, and so just inside it.
PATCH_STEP = 0.99
#: A mode is solved to a multiple of this many digits, so that nearby precisions share it.
DIGIT_STEP = 32
Potential = Callable[[acb], acb]


def profile_bits(precision: int) -> int:
    """Choose the bits for ω and f, for an integral to `precision` bits.

    They need half as many again, and a margin, since along the contour their errors grow as fast as
    W decays.
    """
    return precision * 3 // 2 + 40


def profile_digits(precision: int) -> int:
    """Convert `profile_bits` to the digits of a mode, rounded up so that nearby runs share it."""
    digits = 0.3 * profile_bits(precision)  # a bit is 0.3 digits
    return DIGIT_STEP * math.ceil(digits / DIGIT_STEP)


class _Patch(NamedTuple):
    """A disc in t, on which f is a polynomial in (t - centre) / reach."""

    centre: complex
    reach: float
    f: acb_poly


class PatchedSolution:
    """The solution f at any t, from Taylor patches that are added as the contour needs them."""

    def __init__(self, problem: Problem, separation: acb) -> None:
        """Start with the patch at the horizon, t = 0, for the regular solution with f(0) = 1."""
        self._bits = profile_bits(ctx.prec)
        with working(self._bits):
            c0, c1, c2, c3, c4, b0, _, b2 = constants(problem)
            self._b0, self._b2 = b0, b2
            # In t, the radial equation is p0 f + p1 f' + p2 f'' = 0.
            t = acb_poly([0, 1])
            one_plus_t = acb_poly([1, 1])
            p0 = one_plus_t * (c0 - separation) + c1
            p1 = one_plus_t * (one_plus_t * (one_plus_t * c2 + c3) + c4 + 2 * t)
            p2 = t * one_plus_t * one_plus_t
            self._equation = p0, p1, p2
            # The next singular point, t = -1, is 1 away. Apart from t^B0, log W changes at a rate
            # of about |B2|, which may be 0.
            reach = min(PATCH_REACH, self._most_change() / (abs(complex(b2)) + 1))
            terms = local_terms(self._equation, order=1, rho=acb(0), start=[acb(1)], x=acb(reach))
        self._patches = [_Patch(0j, reach, acb_poly(terms))]

    def _most_change(self) -> float:
        """Return how far log W may change across a patch.

        The patch's series cancels by about e to that power, which costs an eighth of the bits.
        """
        return self._bits / 12

    def _add(self, centre: complex, state: State) -> None:
        """Add a patch about `centre`, given the `state` (f, df/dt) there."""
        # `log_slope` is about |d log W / dt|.
        log_slope = abs(complex(self._b0) / (centre * (1 + centre)) + complex(self._b2))
        to_singular_point = min(abs(centre), abs(1 + centre))  # they are t = 0 and t = -1
        reach = min(PATCH_REACH * to_singular_point, self._most_change() / log_slope)
        equation = centred_at(self._equation, centre)
        terms = local_terms(equation, order=0, rho=acb(0), start=list(state), x=acb(reach))
        self._patches.append(_Patch(centre, reach, acb_poly(terms)))

    def _patch(self, t: acb) -> _Patch:
        """Find the patch that holds t, and add patches on the way there if none does."""
        z = complex(t)
        while True:
            nearest = min(self._patches, key=lambda patch: abs(z - patch.centre) - patch.reach)
            centre, reach, f = nearest
            if abs(z - centre) <= reach:
                return nearest
            with working(self._bits):
                ahead = centre + (z - centre) * PATCH_STEP * reach / abs(z - centre)
                x = (acb(ahead) - centre) / reach
                value = f(x).mid()
                slope = (f.derivative()(x) / reach).mid()
                self._add(ahead, (value, slope))

    def __call__(self, t: acb) -> acb:
        """Evaluate f."""
        centre, reach, f = self._patch(t)
        return f((t - centre) / reach).mid()

    def state(self, t: acb) -> State:
        """Evaluate f and df/dt."""
        centre, reach, f = self._patch(t)
        x = ((t - centre) / reach).mid()
        return f(x).mid(), (f.derivative()(x) / reach).mid()


def radius_at(problem: Problem, xi: acb) -> acb:
    """Convert ξ to the Boyer-Lindquist radius r."""
    delta = (1 - problem.spin() ** 2).sqrt()
    return 1 + delta * (1 + xi) / (1 - xi)


def potential_slope(problem: Problem, l: float, separation: acb, digits: int) -> Potential:
    """Build ∂V/∂ω as a function of r, with A = A(aω) moving with ω.

    V = (K² - 2is(r - 1)K)/Δ + 4isωr - λ is Teukolsky's potential. dA/dc is found to `digits`.
    """
    s, m = problem.s, problem.m
    a = problem.spin()
    omega = problem.omega.ball()
    c = (a * omega).mid()
    lambda_slope: acb | int = 0  # dλ/dω, where λ = A + c² - 2mc
    if problem.a:
        separation_slope = spherical.eigenvalue_slope(s, l, m, c, separation, digits)
        lambda_slope = a * (separation_slope + 2 * c - 2 * m)

    def slope(r: acb) -> acb:
        k_slope = r * r + a * a  # dK/dω
        k = k_slope * omega - a * m
        delta = k_slope - 2 * r
        return 2 * k_slope * (k - acb(0, s) * (r - 1)) / delta + acb(0, 4 * s) * r - lambda_slope

    return slope


def overlap(problem: Problem, profile: PatchedSolution, potential: Potential, points: int) -> acb:
    """Compute ∫ V f² W dξ without e^B2, for a mode's `profile` f and a `potential` V(r)."""

    def integrand(xi: acb) -> list[acb]:
        t = xi / (1 - xi)
        return [profile(t) ** 2 * potential(radius_at(problem, xi))]

    (total,) = contours.keyhole(contours.weight_of(problem), integrand, points)
    return total


def integral(problem: Problem, separation: acb, potential: Potential, points: int) -> acb:
    """Compute ∫ Δ^s V R_in² dr, at a mode whose ω and A are known to `profile_bits`."""
    a = problem.spin()
    delta: arb = (1 - a * a).sqrt()
    k = problem.omega.ball() - problem.m * a / (2 + 2 * delta)  # ω - m Ω_H
    # At the horizon R_in → Δ^-s exp(-ik r*), and r* → 1 + δ + 2 log δ + (r+/δ) log t. The constant
    # part of r* gives R_in² this factor.
    horizon_phase = (-2j * k * (1 + delta + 2 * delta.log())).exp()
    # Δ^s R_in² dr is `scale` times f² W dξ without its e^B2.
    scale = (2 * delta) ** (1 - 2 * problem.s) * horizon_phase
    profile = PatchedSolution(problem, separation)
    return scale * overlap(problem, profile, potential, points)
