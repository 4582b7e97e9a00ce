"""The six totals of an orbit, to some digits.

The totals are the fluxes of E, Lz and Q, to infinity and into the horizon, summed over all modes.
The `method` "heun" is the reference, and any other is the witness. An orbit's x is cos ι.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from flint import acb, arb

from ..engine import rational
from ..errors import TooManyDigits
from ..maths.orbits.geodesic import geodesic
from ..numbers.precision import bits, magnitude, working
from ..problem.orbit import Orbit
from . import orbits, radiation
from .radiation import FLUXES, Flux

if TYPE_CHECKING:
    from ..maths.orbits.sums import OrbitSum


#: A total's estimated error must lie this many digits below its last.
SPARE_DIGITS = 0.6
#: A total is scaled with this many more digits, so that rounding adds nothing to its error.
ROUNDING_DIGITS = 20


def summed_orbit(orbit: Orbit) -> Orbit:
    """Give the orbit whose modes are summed. At a = 0, that is the orbit rotated to the equator."""
    if orbit.a == 0:
        return replace(orbit, x=Fraction(1))
    return orbit


@lru_cache(maxsize=2)
def orbit_sum(orbit: Orbit, digits: int, method: str, s: int = -2) -> OrbitSum:
    """Sum an orbit's modes to `digits`.

    The reference may keep terms that were computed in doubles. The witness computes each itself.
    """
    from ..maths.orbits.sums import OrbitSum  # numpy is slow to load

    in_balls = partial(radiation.six_fluxes, method)
    trusts_doubles = method == "heun"
    return OrbitSum(orbit, s, digits, in_balls, trusts_doubles)


@lru_cache(maxsize=4096)
def _six_totals(orbit: Orbit, digits: int, method: str, s: int) -> dict[Flux, acb]:
    """Compute all six totals of an orbit, which share one sum over its modes."""
    mode_sum = orbit_sum(orbit, digits, method, s)
    return {flux: mode_sum.total(column) for column, flux in enumerate(FLUXES)}


def turned(orbit: Orbit, flux: Flux) -> tuple[Flux, arb]:
    """Express an orbit's total `flux` by a total of its `summed_orbit`.

    Return which flux of that orbit to take, and the factor by which to multiply it.
    """
    if flux.kind == "carter" and orbit.is_equatorial:
        return flux, arb(0)
    # Only at a = 0 is the summed orbit a rotated one, and a rotation keeps the flux of energy.
    if orbit.a or flux.kind == "energy":
        return flux, arb(1)
    if flux.kind == "angular":  # at a = 0, Lz = x L, where L is the whole angular momentum
        return flux, arb(rational(orbit.x))
    # At a = 0, Q = (1 - x²) L², so its flux is 2 (1 - x²) L times that of L.
    momentum = geodesic(summed_orbit(orbit)).momentum
    factor = 2 * rational(1 - orbit.x**2) * momentum
    return Flux("angular", flux.at_horizon), factor


def total(orbit: Orbit, flux: Flux, digits: int, method: str = "heun", s: int = -2) -> acb:
    """Compute one total, for s = -2 or 0. If its terms cancel, sum them again to more digits."""
    with working(bits(digits + ROUNDING_DIGITS) + orbits.loss(orbit)):
        summed_flux, factor = turned(orbit, flux)
        if factor.is_zero():
            return acb(0)
        extra_digits = 0
        while True:
            try:
                totals = _six_totals(summed_orbit(orbit), digits + extra_digits, method, s)
            except TooManyDigits as error:
                if not extra_digits:  # the sum was asked for `digits`, so its message is accurate
                    raise
                # Of the digits that the sum can reach, `extra_digits` are lost to cancellation.
                most = max(0, error.allowed - extra_digits)
                why = f"the terms of this sum cancel, and its limits allow only {most} digits"
                raise TooManyDigits(why, most) from None
            value = totals[summed_flux] * factor
            # The value holds log10(|value| / radius) digits.
            lacking = digits + SPARE_DIGITS + magnitude(value.rad()) - magnitude(value)
            if lacking <= 0:
                return value
            extra_digits += math.ceil(lacking)
