"""pybhpt's radial solutions, ν, harmonics, orbits, amplitudes and fluxes.

Its MST method is not the default, and 1.1.1 deprecates it, so it is shown for comparison only.
It takes a ≥ 0, so a case at a < 0 is asked as (-m, -a). It has no total of its own, so its
fluxes are added up over the modes that kerrsp's sum chooses.
"""

import math
import re
from fractions import Fraction
from functools import lru_cache, partial
from importlib.metadata import version
from typing import Any

import numpy
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.radial import RadialTeukolsky, renormalized_angular_momentum
from pybhpt.swsh import SpinWeightedSpheroidalHarmonic, swsh_eigenvalue
from pybhpt.teuk import TeukolskyMode

from ....problem.orbit import Orbit
from ....quantities.orbit_sums import orbit_sum

NAME = "pybhpt"
VERSION = version(NAME)
#: From version 1.1, pybhpt's harmonics at complex c are analytic in c, with Σ C_j² = 1.
_IS_BILINEAR = [*map(int, re.findall(r"\d+", VERSION))] >= [1, 1]
CONVENTIONS = ["lambda", "toolkit-bilinear" if _IS_BILINEAR else "toolkit", "d-theta"]
VARIANTS = ["AUTO"]
COMPARISONS = ["MST"]
#: An orbit's samples double from 256 until an amplitude changes by SETTLED, or up to MOST_SAMPLES.
SETTLED, MOST_SAMPLES = 1e-11, 4096
#: The modes of a total share one geodesic, with this many samples for each unit of any label.
SAMPLES_PER_HARMONIC = 4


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
    return renormalized_angular_momentum(s, l, -m if a < 0 else m, abs(a), _real(omega))


def _orbit(a: float, p: float, e: float, x: float, samples: int = 256) -> Any:
    """Build a geodesic. pybhpt takes a ≥ 0, so at a < 0 the orbit is mirrored: φ → -φ."""
    if not x:
        raise NotImplementedError("pybhpt has no polar orbits")
    return KerrGeodesic(abs(a), p, e, -x if a < 0 else x, samples)


def orbit_constants(a: float, p: float, e: float, x: float) -> Any:
    return _orbit(a, p, e, x).orbitalconstants * [1, -1 if a < 0 else 1, 1]


def orbit_frequencies(a: float, p: float, e: float, x: float) -> Any:
    if not e and abs(x) == 1:
        raise NotImplementedError("on a circle pybhpt sets Ω_θ to 0, since it has no polar motion")
    return _orbit(a, p, e, x).frequencies * [1, 1, -1 if a < 0 else 1]


def mino_frequencies(a: float, p: float, e: float, x: float) -> Any:
    if not e and abs(x) == 1:
        raise NotImplementedError("on a circle pybhpt sets Υ_θ to 0, since it has no polar motion")
    gamma, radial, polar, azimuthal = _orbit(a, p, e, x).minofrequencies
    return [radial, polar, -azimuthal if a < 0 else azimuthal, gamma]


def _solved(
    s: int, l: int, m: int, k: int, n: int, a: float, p: float, e: float, x: float
) -> tuple[Any, Any]:
    samples, before = 256, math.inf
    while True:
        path = _orbit(a, p, e, x, samples)
        mode = TeukolskyMode(s, l, m, k, n, path)
        mode.solve(path, nsamples=samples)
        now = mode.amplitude("Up")
        is_circle = not e and abs(x) == 1
        if is_circle or abs(now - before) <= SETTLED * abs(now) or samples == MOST_SAMPLES:
            return path, mode
        samples, before = 2 * samples, now


def _of_mode(
    what: str, side: str, l: int, m: int, a: float, r: float = 0, s: int = -2,
    k: int = 0, n: int = 0, p: float = 0, e: float = 0, x: float = 1,
) -> Any:  # fmt: skip
    if a < 0 and what == "amplitude":
        raise NotImplementedError("pybhpt takes a ≥ 0 only")
    s = s if what == "amplitude" else -abs(s)
    path, mode = _solved(s, l, -m if a < 0 else m, k, n, a, r or p, e, x)
    if what == "amplitude":
        return mode.amplitude(side)
    flux = getattr(FluxMode(path, mode), what)[side]
    return -flux if a < 0 and what == "angularmomentum" else flux


@lru_cache(maxsize=16)
def summed(a: float, p: float, e: float, x: float, digits: int) -> Any:
    """Add up pybhpt's fluxes of each mode and its opposite. Only the labels come from kerrsp."""
    orbit = Orbit(*(Fraction(repr(y)) for y in (a, p, e, x)))
    labels, values = orbit_sum(orbit, digits, "heun").terms()
    samples = max(256, 2 ** math.ceil(math.log2(SAMPLES_PER_HARMONIC * abs(labels).max())))
    path, totals = _orbit(a, p, e, x, samples), numpy.zeros((3, 2))
    for l, m, k, n in labels[values.any(axis=1)].tolist():
        mode = TeukolskyMode(-2, l, -m if a < 0 else m, k, n, path)
        mode.solve(path, nsamples=samples)
        flux = FluxMode(path, mode)
        kinds = flux.energy, flux.angularmomentum, flux.carterconstant
        totals += [[kind["I"], kind["H"]] for kind in kinds]
    return 2 * totals * [[1], [-1 if a < 0 else 1], [1]]


def _total(
    kind: int, side: int, a: float, digits: int,
    r: float = 0, p: float = 0, e: float = 0, x: float = 1,
) -> Any:  # fmt: skip
    return summed(a, r or p, e, x, digits)[kind, side]


def _radial(
    side: str, read: Any, s: int, l: int, m: int, a: float, omega: complex, r: float, variant: str
) -> Any:
    solver = RadialTeukolsky(s, l, -m if a < 0 else m, abs(a), _real(omega), numpy.array([r]))
    solver.solve(variant, side)
    return read(solver, side, 0)


flux_infinity = partial(_of_mode, "energy", "I")
flux_horizon = partial(_of_mode, "energy", "H")
angular_flux_infinity = partial(_of_mode, "angularmomentum", "I")
angular_flux_horizon = partial(_of_mode, "angularmomentum", "H")
carter_flux_infinity = partial(_of_mode, "carterconstant", "I")
carter_flux_horizon = partial(_of_mode, "carterconstant", "H")
source_amplitude_infinity = partial(_of_mode, "amplitude", "Up")
source_amplitude_horizon = partial(_of_mode, "amplitude", "In")
total_flux_infinity = partial(_total, 0, 0)
total_flux_horizon = partial(_total, 0, 1)
total_angular_flux_infinity = partial(_total, 1, 0)
total_angular_flux_horizon = partial(_total, 1, 1)
total_carter_flux_infinity = partial(_total, 2, 0)
total_carter_flux_horizon = partial(_total, 2, 1)
radial_in = partial(_radial, "In", RadialTeukolsky.radialsolution)
radial_up = partial(_radial, "Up", RadialTeukolsky.radialsolution)
radial_in_derivative = partial(_radial, "In", RadialTeukolsky.radialderivative)
radial_up_derivative = partial(_radial, "Up", RadialTeukolsky.radialderivative)
