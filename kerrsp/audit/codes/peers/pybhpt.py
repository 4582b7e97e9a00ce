"""pybhpt's radial solutions, ν, harmonics, orbits, amplitudes and fluxes.

Its MST method is not the default, and 1.1.1 deprecates it, so it is shown for comparison only.
It takes a ≥ 0, so a case at a < 0 is asked as (-m, -a). It has no total of its own, so its
fluxes are added up over the modes that kerrsp's sum chooses.

An orbit has semi-latus rectum p, eccentricity e, and x = cos(inclination); a circle may have r in
place of p. Its modes have the polar and radial harmonics k and n. pybhpt calls the two sides "I"
(infinity) and "H" (horizon) for a flux, and "Up" and "In" for an amplitude.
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
_VERSION_NUMBERS = [int(number) for number in re.findall(r"\d+", VERSION)]
#: From version 1.1, pybhpt's harmonics at complex c are analytic in c, with Σ C_j² = 1.
_IS_BILINEAR = _VERSION_NUMBERS >= [1, 1]
CONVENTIONS = ["lambda", "toolkit-bilinear" if _IS_BILINEAR else "toolkit", "d-theta"]
VARIANTS = ["AUTO"]
COMPARISONS = ["MST"]
#: An eigenvalue's rows, the digits of a radial solution's tolerance, or an orbit's samples.
TRUNCATION = "nmax, -log10 rtol or nsamples"
#: Its docs have a real ω; it would drop Im ω from a numpy complex. An amplitude needs a ≥ 0.
DOMAIN = {
    **dict.fromkeys(
        ["nu", "radial_in", "radial_up", "radial_in_derivative", "radial_up_derivative"],
        "s=-2..2 omega=-inf..inf",
    ),
    **dict.fromkeys(["source_amplitude_infinity", "source_amplitude_horizon"], "a=0..inf"),
}
#: An orbit's samples double from the fewest to the most, or until the relative change of an
#: amplitude is at most SETTLED.
FEWEST_SAMPLES, MOST_SAMPLES = 256, 4096
SETTLED = 1e-11
#: The modes of a total share one geodesic, with this many samples for each unit of any label.
SAMPLES_PER_HARMONIC = 4
#: The rows and the columns of the array of total fluxes.
_ENERGY, _ANGULAR_MOMENTUM, _CARTER = 0, 1, 2
_INFINITY, _HORIZON = 0, 1


def _sense(a: float) -> int:
    """Give -1 if the case must be mirrored, and otherwise 1.

    pybhpt takes only a ≥ 0. Mirroring, φ → -φ, changes the signs of a, m, x, Lz, Ω_φ and Υ_φ.
    """
    return -1 if a < 0 else 1


def _is_equatorial_circle(e: float, x: float) -> bool:
    return e == 0 and abs(x) == 1


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex, truncation: int | None = None) -> Any:
    return swsh_eigenvalue(s, l, m, c, truncation)


def _harmonic(s: int, l: int, m: int, c: complex) -> Any:
    """Build a spheroidal harmonic, with c as a float if it is real."""
    return SpinWeightedSpheroidalHarmonic(s, l, m, c if c.imag else c.real)


def spheroidal_harmonic(s: int, l: int, m: int, c: complex, u: float) -> Any:
    return _harmonic(s, l, m, c)(math.acos(u))


def spheroidal_harmonic_derivative(s: int, l: int, m: int, c: complex, u: float) -> Any:
    return _harmonic(s, l, m, c).deriv(math.acos(u))


def mixing(s: int, l: int, m: int, c: complex, j: int) -> Any:
    return _harmonic(s, l, m, c).couplingcoefficient(j)


def nu(s: int, l: int, m: int, a: float, omega: float) -> Any:
    return renormalized_angular_momentum(s, l, _sense(a) * m, abs(a), omega)


def _orbit(a: float, p: float, e: float, x: float, samples: int = FEWEST_SAMPLES) -> Any:
    """Build pybhpt's geodesic, sampled at this many points. It is mirrored if a < 0."""
    if not x:
        raise NotImplementedError("pybhpt has no polar orbits")
    return KerrGeodesic(abs(a), p, e, _sense(a) * x, samples)


def orbit_constants(a: float, p: float, e: float, x: float) -> Any:
    """Return E, Lz and Q."""
    return _orbit(a, p, e, x).orbitalconstants * [1, _sense(a), 1]


def orbit_frequencies(a: float, p: float, e: float, x: float) -> Any:
    """Return Ω_r, Ω_θ and Ω_φ."""
    if _is_equatorial_circle(e, x):
        raise NotImplementedError("on a circle pybhpt sets Ω_θ to 0, since it has no polar motion")
    return _orbit(a, p, e, x).frequencies * [1, 1, _sense(a)]


def mino_frequencies(a: float, p: float, e: float, x: float) -> Any:
    """Return Υ_r, Υ_θ, Υ_φ and Γ."""
    if _is_equatorial_circle(e, x):
        raise NotImplementedError("on a circle pybhpt sets Υ_θ to 0, since it has no polar motion")
    gamma, radial, polar, azimuthal = _orbit(a, p, e, x).minofrequencies
    return [radial, polar, _sense(a) * azimuthal, gamma]


def _solved(
    s: int, l: int, m: int, k: int, n: int, a: float, p: float, e: float, x: float, fixed: int
) -> tuple[Any, Any]:
    """Solve a mode with a `fixed` count of samples, or with ever more. Give the geodesic too."""
    samples = fixed or FEWEST_SAMPLES
    previous = math.inf
    while True:
        geodesic = _orbit(a, p, e, x, samples)
        mode = TeukolskyMode(s, l, m, k, n, geodesic)
        mode.solve(geodesic, nsamples=samples)
        amplitude = mode.amplitude("Up")
        if fixed or _is_equatorial_circle(e, x):  # a circle has no integral over the orbit
            return geodesic, mode
        is_settled = abs(amplitude - previous) <= SETTLED * abs(amplitude)
        if is_settled or samples == MOST_SAMPLES:
            return geodesic, mode
        samples *= 2
        previous = amplitude


def _of_mode(
    what: str, side: str, l: int, m: int, a: float, r: float = 0, s: int = -2,
    k: int = 0, n: int = 0, p: float = 0, e: float = 0, x: float = 1, truncation: int = 0,
) -> Any:  # fmt: skip
    """Compute one mode's amplitude or flux, on the `side` of infinity or of the horizon.

    `what` is "amplitude", or pybhpt's name for a flux. The orbit is a circle of radius r, or, if r
    is left at 0, has p, e and x.
    """
    if what == "amplitude":
        _, mode = _solved(s, l, m, k, n, a, r or p, e, x, truncation)
        return mode.amplitude(side)
    # A flux is always taken from the mode of spin weight -|s|.
    geodesic, mode = _solved(-abs(s), l, _sense(a) * m, k, n, a, r or p, e, x, truncation)
    fluxes = getattr(FluxMode(geodesic, mode), what)
    if what == "angularmomentum":  # undo any mirroring, which reverses Lz
        return _sense(a) * fluxes[side]
    return fluxes[side]


@lru_cache(maxsize=16)
def summed(a: float, p: float, e: float, x: float, digits: int) -> Any:
    """Add up pybhpt's fluxes over the modes that kerrsp's own sum needs for `digits` digits.

    The result has rows for E, Lz and Q, and columns for infinity and the horizon.
    """
    # repr recovers the decimal, such as 0.7, that was rounded to each float.
    orbit = Orbit(*(Fraction(repr(element)) for element in (a, p, e, x)))
    # Both arrays have a row for each pair of opposite modes: one mode's (l, m, k, n), and kerrsp's
    # six fluxes of the pair. Those fluxes serve only to skip the modes that radiate nothing.
    labels, reference_fluxes = orbit_sum(orbit, digits, "heun").terms()  # by the default route
    needed = SAMPLES_PER_HARMONIC * abs(labels).max()
    samples = max(FEWEST_SAMPLES, 2 ** math.ceil(math.log2(needed)))  # a power of two
    geodesic = _orbit(a, p, e, x, samples)
    radiating = labels[reference_fluxes.any(axis=1)]
    totals = numpy.zeros((3, 2))
    s = -2
    for l, m, k, n in radiating.tolist():
        mode = TeukolskyMode(s, l, _sense(a) * m, k, n, geodesic)
        mode.solve(geodesic, nsamples=samples)
        flux = FluxMode(geodesic, mode)
        kinds = flux.energy, flux.angularmomentum, flux.carterconstant
        totals += [[kind["I"], kind["H"]] for kind in kinds]
    totals[_ANGULAR_MOMENTUM] *= _sense(a)  # undo any mirroring
    return 2 * totals  # the opposite mode (l, -m, -k, -n) carries as much again


def _total(
    kind: int, side: int, a: float, digits: int,
    r: float = 0, p: float = 0, e: float = 0, x: float = 1,
) -> Any:  # fmt: skip
    """Pick row `kind` and column `side` of `summed`, for a circle of radius r or for p, e and x."""
    return summed(a, r or p, e, x, digits)[kind, side]


def _radial(
    side: str, read: Any, s: int, l: int, m: int, a: float, omega: float, r: float, variant: str,
    truncation: int = 0,
) -> Any:  # fmt: skip
    """Solve for the "In" or "Up" solution at r, by pybhpt's method `variant`.

    `read` is the method of RadialTeukolsky that returns either the solution or its derivative.
    """
    solver = RadialTeukolsky(s, l, _sense(a) * m, abs(a), omega, numpy.array([r]))
    tolerance = {"rtol": 10.0**-truncation} if truncation else {}
    solver.solve(variant, side, **tolerance)
    return read(solver, side, 0)  # at the first and only radius


flux_infinity = partial(_of_mode, "energy", "I")
flux_horizon = partial(_of_mode, "energy", "H")
angular_flux_infinity = partial(_of_mode, "angularmomentum", "I")
angular_flux_horizon = partial(_of_mode, "angularmomentum", "H")
carter_flux_infinity = partial(_of_mode, "carterconstant", "I")
carter_flux_horizon = partial(_of_mode, "carterconstant", "H")
source_amplitude_infinity = partial(_of_mode, "amplitude", "Up")
source_amplitude_horizon = partial(_of_mode, "amplitude", "In")
total_flux_infinity = partial(_total, _ENERGY, _INFINITY)
total_flux_horizon = partial(_total, _ENERGY, _HORIZON)
total_angular_flux_infinity = partial(_total, _ANGULAR_MOMENTUM, _INFINITY)
total_angular_flux_horizon = partial(_total, _ANGULAR_MOMENTUM, _HORIZON)
total_carter_flux_infinity = partial(_total, _CARTER, _INFINITY)
total_carter_flux_horizon = partial(_total, _CARTER, _HORIZON)
radial_in = partial(_radial, "In", RadialTeukolsky.radialsolution)
radial_up = partial(_radial, "Up", RadialTeukolsky.radialsolution)
radial_in_derivative = partial(_radial, "In", RadialTeukolsky.radialderivative)
radial_up_derivative = partial(_radial, "Up", RadialTeukolsky.radialderivative)
