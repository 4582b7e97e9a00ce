"""pybhpt's radial solutions, ν, harmonics and fluxes.

Its MST method is undocumented and is not the default, so it is shown for comparison only.
"""

import math
import re
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.radial import RadialTeukolsky, renormalized_angular_momentum
from pybhpt.swsh import SpinWeightedSpheroidalHarmonic, swsh_eigenvalue
from pybhpt.teuk import TeukolskyMode

NAME = "pybhpt"
VERSION = version(NAME)
#: From 1.1 its harmonics at complex c are analytic in c, with Σ C_j² = 1.
_IS_BILINEAR = [*map(int, re.findall(r"\d+", VERSION))] >= [1, 1]
CONVENTIONS = ["lambda", "toolkit-bilinear" if _IS_BILINEAR else "toolkit", "d-theta"]
VARIANTS = ["AUTO"]
COMPARISONS = ["MST"]


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex) -> Any:
    return swsh_eigenvalue(s, l, m, c)


def _harmonic(s: int, l: int, m: int, c: complex) -> Any:
    return SpinWeightedSpheroidalHarmonic(s, l, m, c if c.imag else c.real)


def spheroidal_harmonic(s: int, l: int, m: int, c: complex, u: float) -> Any:
    return _harmonic(s, l, m, c)(math.acos(u))


def spheroidal_harmonic_derivative(s: int, l: int, m: int, c: complex, u: float) -> Any:
    return _harmonic(s, l, m, c).deriv(math.acos(u))


def mixing(s: int, l: int, m: int, c: complex, j: int) -> Any:
    return _harmonic(s, l, m, c).couplingcoefficient(j)


def _real(omega: complex) -> float:
    if omega.imag:
        raise NotImplementedError("pybhpt takes real ω only; it drops Im ω from a numpy complex")
    return omega.real


def nu(s: int, l: int, m: int, a: float, omega: complex) -> Any:
    return renormalized_angular_momentum(s, l, m, a, _real(omega))


def _flux(side: str, l: int, m: int, a: float, r: float) -> Any:
    """A retrograde orbit has the inclination x = -1, and the same fluxes for m and -m."""
    orbit = KerrGeodesic(abs(a), r, 0.0, math.copysign(1, a))
    mode = TeukolskyMode(-2, l, m, 0, 0, orbit)
    mode.solve(orbit)
    return FluxMode(orbit, mode).energy[side]


def _radial(
    side: str, read: Any, s: int, l: int, m: int, a: float, omega: complex, r: float, variant: str
) -> Any:
    solver = RadialTeukolsky(s, l, m, a, _real(omega), numpy.array([r]))
    solver.solve(variant, side)
    return read(solver, side, 0)


flux_infinity = partial(_flux, "I")
flux_horizon = partial(_flux, "H")
radial_in = partial(_radial, "In", RadialTeukolsky.radialsolution)
radial_up = partial(_radial, "Up", RadialTeukolsky.radialsolution)
radial_in_derivative = partial(_radial, "In", RadialTeukolsky.radialderivative)
radial_up_derivative = partial(_radial, "Up", RadialTeukolsky.radialderivative)
