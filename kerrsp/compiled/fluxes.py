"""The amplitudes and fluxes of many modes of circular equatorial orbits, for s = -2 or 0.

The source is that of `maths.orbits.integrand`, at its one point. Other orbits are left to Arb.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from ..maths.orbits import fluxes
from ..maths.orbits.integrand import Gravitational, Scalar
from ..maths.waves import amplitudes
from . import angular
from .lines import smooth
from .points import Cut, chosen, groups
from .spheroid import HARMONIC
from .waves import Wave
from .wides import Array, Wides


def _amplitude(
    cut: Cut, s: int, l: Array, m: Array, a: Wides, r: Wides, at_horizon: bool
) -> tuple[Any, Any]:
    """Compute Z in the Toolkit's convention. Return the radial equations, and Z."""
    # The orbit, after Bardeen, Press and Teukolsky, doi:10.1086/151796.
    root_r = r.sqrt()
    drag = a / (r * root_r)
    timelike = 1 - 3 / r + 2 * drag
    redshift = timelike.only(timelike.hi.real > 0).sqrt()
    energy = (1 - 2 / r + drag) / redshift
    momentum = root_r * (1 - 2 * drag + (a / r) ** 2) / redshift
    time_rate = r * r * (1 + drag) / redshift  # dt/dλ
    omega = m / (r * root_r + a)

    weights = s + 0 * l
    at_equator = angular.solutions(cut, HARMONIC, weights, l, m, a * omega, u=0)
    separation, core, core_slope = angular.normalised(weights, m, at_equator)
    wave = Wave(cut, s, m, a, omega, separation)
    t = wave.distance(r)
    ingoing, outgoing = wave.ingoing(t), wave.outgoing(t)

    horizons = 1 + wave.op.delta, 1 - wave.op.delta
    terms = (Gravitational if s else Scalar)(a, horizons, m, omega, separation)
    u = energy * (r * r + a * a) - a * momentum
    v = 1j * (a * energy - momentum)
    radial_row = terms.radial_row(r, outgoing if at_horizon else ingoing, [1, u, u * u])
    polar_row = terms.polar_row(0.0, (core, core_slope), [1, v, v * v])
    factors = terms.coupled(*([kernel * x for x in polar_row] for kernel in terms.kernels(r, 0)))
    mean: Any = sum(entry * factor for entry, factor in zip(radial_row, factors, strict=True))

    # As in `fluxes.amplitude`, with the signs and the 1/√(2π) of `OrbitModeInputs.scale`.
    incidence = amplitudes.incidence_from(wave.op, t, ingoing, outgoing)
    sign: Any = (-1.0) ** np.maximum(m, -s) * (-1 if s else -2)
    return wave, mean * sign * (arb.pi() / 2).sqrt() / (1j * omega * incidence * time_rate)


def _of_circle(kind: str, at_horizon: bool) -> Callable[..., Wides]:
    """Build the function of an "amplitude", or of the flux of "energy" or "angular" momentum."""

    @smooth("log_r", "a")  # far away, a flux goes as a power of r
    def scaled(cut: Cut, s: Array, log_r: Wides, **x: Any) -> Wides:
        """Compute the value over about its power of r."""
        out = Wides.unknown(len(s))
        r = log_r.exp()
        for rows in groups(s):
            field = int(s[rows[0]])
            if field == 2 and kind != "amplitude":  # the fluxes of s = ±2 are equal
                field = -2
            if field not in (-2, 0):
                continue
            some = chosen(x, rows)
            wave, value = _amplitude(cut, field, **some, r=r[rows], at_horizon=at_horizon)
            if kind != "amplitude":
                value = fluxes.energy(wave, value, at_horizon)
            if kind == "angular":
                value = value * some["m"] / wave.op.omega
            out[rows] = value
        return out * power(r, x["l"])

    def power(r: Wides, l: Array) -> Wides:
        """Compute the inverse of the value's fall with r, roughly."""
        return r ** (l + (0 if kind == "amplitude" else 5 if at_horizon else 3))

    def function(cut: Cut, *, l: Array, m: Array, a: Wides, r: Wides, s: Any = None) -> Wides:
        s = -2 + 0 * l if s is None else s
        is_absent = (s == 0) & ((l + m) % 2 == 1)  # a scalar charge excites only even modes
        log_r = r.only(~is_absent).log()
        return scaled(cut, s=s, l=l, m=m, a=a, log_r=log_r) / power(r, l)

    return function


flux_infinity = _of_circle("energy", at_horizon=False)
flux_horizon = _of_circle("energy", at_horizon=True)
angular_flux_infinity = _of_circle("angular", at_horizon=False)
angular_flux_horizon = _of_circle("angular", at_horizon=True)
source_amplitude_infinity = _of_circle("amplitude", at_horizon=False)
source_amplitude_horizon = _of_circle("amplitude", at_horizon=True)
