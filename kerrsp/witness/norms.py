"""Integrals of a mode's square along the paper's contour. Nothing here uses a Wronskian.

With R = c t^((B0-s)/2) (1+t)^(…) e^(B2 t/2) f and t = (r - r+)/(r+ - r-), Δ^s R² dr is a constant
times the paper's f² W dξ.
"""

import math
from collections.abc import Callable

from flint import acb, acb_poly, arb, ctx

from ..numbers.precision import working
from ..problem.radial import Problem
from . import contours, spherical
from .constants import constants
from .series import State, local_terms

#: A patch reaches this share of the way to a singular point.
PATCH_REACH = 0.4
#: A mode is solved to a multiple of this many digits, so that nearby precisions share it.
DIGIT_STEP = 32
Potential = Callable[[acb], acb]


def profile_bits(precision: int) -> int:
    """Choose the bits for ω and f, whose errors grow on the contour as fast as W decays."""
    return precision * 3 // 2 + 40


def profile_digits(precision: int) -> int:
    """Convert `profile_bits` to the digits of a mode, rounded up so that nearby runs share it."""
    return DIGIT_STEP * math.ceil(0.3 * profile_bits(precision) / DIGIT_STEP)


class PatchedSolution:
    """The solution f at any t, from Taylor patches that are added as the contour needs them."""

    def __init__(self, problem: Problem, separation: acb) -> None:
        self._bits = profile_bits(ctx.prec)
        with working(self._bits):
            c0, c1, c2, c3, c4, self._b0 = constants(problem)[:6]
            t, x = acb_poly([0, 1]), acb_poly([1, 1])
            first = x * (x * (x * c2 + c3) + c4 + 2 * t)
            self._equation, self._b2 = (x * (c0 - separation) + c1, first, t * x * x), c2
            reach = acb(min(PATCH_REACH, self._swing() / (abs(complex(c2)) + 1)))
            terms = local_terms(self._equation, 1, acb(0), [acb(1)], reach)
        #: Each patch's centre, its reach, and f as a polynomial in (t - centre) / reach.
        self._patches = [(0j, float(reach.real), acb_poly(terms))]

    def _swing(self) -> float:
        return self._bits / 12

    def _add(self, centre: complex, state: State) -> None:
        rate = abs(complex(self._b0) / (centre * (1 + centre)) + complex(self._b2))
        reach = min(PATCH_REACH * min(abs(centre), abs(1 + centre)), self._swing() / rate)
        shifted = [p(acb_poly([centre, 1])) for p in self._equation]
        terms = local_terms(shifted, 0, acb(0), list(state), acb(reach))
        self._patches.append((centre, reach, acb_poly(terms)))

    def _patch(self, t: acb) -> tuple[complex, float, acb_poly]:
        """Find the patch that holds t, and add patches on the way there if none does."""
        z = complex(t)
        while True:
            centre, reach, f = min(self._patches, key=lambda patch: abs(z - patch[0]) - patch[1])
            if abs(z - centre) <= reach:
                return centre, reach, f
            with working(self._bits):
                ahead = centre + (z - centre) * 0.99 * reach / abs(z - centre)
                x = (acb(ahead) - centre) / reach
                self._add(ahead, (f(x).mid(), (f.derivative()(x) / reach).mid()))

    def __call__(self, t: acb) -> acb:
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
    """Build ∂V/∂ω as a function of r, with A = A(aω) moving with ω."""
    s, m, a, omega = problem.s, problem.m, problem.spin(), problem.omega.ball()
    c = (a * omega).mid()
    drift: acb | int = 0
    if problem.a:
        drift = a * (spherical.eigenvalue_slope(s, l, m, c, separation, digits) + 2 * c - 2 * m)

    def slope(r: acb) -> acb:
        area = r * r + a * a
        top = 2 * area * (area * omega - a * m - acb(0, s) * (r - 1))
        return top / (area - 2 * r) + acb(0, 4 * s) * r - drift

    return slope


def overlap(problem: Problem, profile: PatchedSolution, potential: Potential, points: int) -> acb:
    """Compute ∫ V f² W dξ without the factor e^B2, for a mode's `profile` f."""

    def integrand(xi: acb) -> list[acb]:
        return [profile(xi / (1 - xi)) ** 2 * potential(radius_at(problem, xi))]

    return contours.keyhole(contours.weight_of(problem), integrand, points)[0]


def integral(problem: Problem, separation: acb, potential: Potential, points: int) -> acb:
    """Compute ∫ Δ^s V R_in² dr, at a mode whose ω and A are known to `profile_bits`."""
    a, omega = problem.spin(), problem.omega.ball()
    delta: arb = (1 - a * a).sqrt()
    k = omega - problem.m * a / (2 + 2 * delta)
    scale = (2 * delta) ** (1 - 2 * problem.s) * (-2j * k * (1 + delta + 2 * delta.log())).exp()
    return scale * overlap(problem, PatchedSolution(problem, separation), potential, points)
