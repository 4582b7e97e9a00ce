"""The six totals of an orbit to some digits, and the diagnosis of a total that was cut short.

A flux is named by its place in E, Lz and Q at infinity, and then at the horizon.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from flint import acb, arb

from ..engine import rational
from ..engine.habits import Finding, Suspect
from ..errors import TooManyDigits
from ..maths.orbits.geodesic import geodesic
from ..numbers import numerals
from ..numbers.precision import bits, magnitude, working
from ..numbers.printing import ball
from ..problem.orbit import Orbit
from . import orbits, radiation

if TYPE_CHECKING:
    from ..maths.orbits.sums import OrbitSum

ENERGY, ANGULAR, CARTER = range(3)
BOTH_ENDS = "the fluxes to infinity and into the horizon added"
ONE_END = "the flux {} alone, and not both ends added"

#: A total's estimated error must lie this many digits below its last.
SPARE_DIGITS = 0.6
#: A wrong total is compared with cut sums to at most this many digits.
MOST_COMPARED = 24
#: It is cut in some labels if it matches such a sum to this many digits more than the whole. The
#: more sums there are to try, the likelier is a chance match. Each gain keeps that near 1 in 50.
GAINS = {"l": 2, "k": 2, "n": 3, "lk": 3, "ln": 4, "lkn": 5}


def _summed_orbit(orbit: Orbit) -> Orbit:
    """Give the orbit whose modes are summed. At a = 0, every orbit is a turned equatorial one."""
    return orbit if orbit.a else replace(orbit, x=Fraction(1))


@lru_cache(maxsize=2)
def orbit_sum(orbit: Orbit, digits: int, method: str) -> OrbitSum:
    """Sum an orbit's modes. The witness takes no term from doubles."""
    from ..maths.orbits.sums import OrbitSum  # numpy is slow to load

    return OrbitSum(orbit, digits, partial(radiation.six_fluxes, method), method == "heun")


@lru_cache(maxsize=4096)
def _six_totals(orbit: Orbit, digits: int, method: str) -> list[acb]:
    return [*map(orbit_sum(orbit, digits, method).total, range(6))]


def _turned(orbit: Orbit, flux: int) -> tuple[int, arb]:
    """Express a total as a flux of the `_summed_orbit`, times a factor."""
    if orbit.a or flux % 3 == ENERGY:
        return flux, arb(0 if flux % 3 == CARTER and orbit.is_equatorial else 1)
    if flux % 3 == ANGULAR:
        return flux, arb(rational(orbit.x))
    return flux - 1, 2 * rational(1 - orbit.x**2) * geodesic(_summed_orbit(orbit)).momentum


def total(orbit: Orbit, flux: int, digits: int, method: str = "heun") -> acb:
    """Compute one total. If its terms cancel, the sum is made again with more digits."""
    with working(bits(digits + 20) + orbits.loss(orbit)):
        (own, factor), extra = _turned(orbit, flux), 0
        while not factor.is_zero():
            try:
                found = _six_totals(_summed_orbit(orbit), digits + extra, method)[own] * factor
            except TooManyDigits as error:
                if not extra:
                    raise
                most = max(0, error.allowed - extra)
                why = f"the terms of this sum cancel, and its limits allow only {most} digits"
                raise TooManyDigits(why, most) from None
            lacking = digits + SPARE_DIGITS + magnitude(found.rad()) - magnitude(found)
            if lacking <= 0:
                return found
            extra += math.ceil(lacking)
    return acb(0)


def _best_cut(orbit: Orbit, fluxes: list[int], digits: int, labels: str, lack: float) -> Any:
    """Find the limits on some labels that leave out most nearly `lack`, and the difference."""
    import numpy as np

    modes, values = orbit_sum(_summed_orbit(orbit), digits, "heun").terms()
    terms = sum(values[:, own] * float(x) for own, x in map(partial(_turned, orbit), fluxes))
    places = abs(modes[:, ["lmkn".index(x) for x in labels]])
    binned = np.zeros(places.max(axis=0) + 2)
    np.add.at(binned, tuple(places.T), terms)
    left_out: Any = 0
    for axis in range(len(labels)):  # a mode counts for the first limit that it passes
        later = binned.sum(axis=tuple(range(axis + 1, len(labels))), keepdims=True)
        from_here = np.flip(np.cumsum(np.flip(later, axis), axis), axis)
        beyond = np.roll(from_here, -1, axis)
        np.moveaxis(beyond, axis, 0)[-1] = 0
        left_out, binned = left_out + beyond, np.cumsum(binned, axis)
    errors = abs(left_out - lack)
    return np.unravel_index(errors.argmin(), errors.shape), errors.min()


def _as_cut(suspect: Suspect, fluxes: list[int], figures: int, whole: float) -> Finding | None:
    """Diagnose a total as the sum cut at some l, |k| or |n|."""
    orbit = suspect.case.record().orbit
    summed = _summed_orbit(orbit)
    varied = {"l", *"k" * (not summed.is_equatorial), *"n" * bool(summed.e)}
    for labels, gain in (x for x in GAINS.items() if {*x[0]} <= varied):
        needed = whole + gain
        if labels == "l":  # such sums are so far apart that a match to the last figure will do
            needed = max(whole + 0.5, min(needed, figures - 1))
        if needed > figures:
            break
        digits = math.ceil(needed) + 1
        right = sum(total(orbit, flux, digits) for flux in fluxes)
        lack = float((right - ball(suspect.value)).real)
        limits, error = _best_cut(orbit, fluxes, digits, labels, lack)
        size = min(magnitude(right), magnitude(ball(suspect.value)))  # a tiny value is no empty sum
        reached = min(figures, digits, size - math.log10(error + 1e-300))
        if reached >= needed:
            names = (x if x == "l" else f"|{x}|" for x in labels)
            cut = " and ".join(f"{x} = {y}" for x, y in zip(names, limits, strict=True))
            text = f"it is the sum cut at {cut}, to {numerals.tenths(reached)} digits"
            return Finding(text, numerals.tenths(reached), is_truncation=True)
    return None


def identify(flux: int, suspect: Suspect) -> Finding | None:
    """Diagnose a total as one end for both, as both for one, or as a sum that was cut."""
    orbit, figures = suspect.case.record().orbit, min(suspect.value.figures, MOST_COMPARED)
    whole = numerals.agreement(suspect.value, suspect.expected, figures)
    digits = min(figures, math.ceil(whole) + GAINS["l"]) + 1
    with working(bits(MOST_COMPARED + 10)):
        ends = [flux, (flux + 3) % 6]
        one, other = (total(orbit, x, digits) for x in ends)
        expected, value = ball(suspect.expected), ball(suspect.value)
        is_both = magnitude(expected - one - other) < magnitude(expected - one)
        instead = one if is_both else one + other
        reached = min(digits - 1, magnitude(instead) - magnitude(value - instead))
        if reached >= max(whole + 1, min(whole + GAINS["l"], figures - 1)):
            end = ONE_END.format("to infinity" if flux < 3 else "into the horizon")
            words, reached = end if is_both else BOTH_ENDS, numerals.tenths(reached)
            return Finding(f"it is {words}, to {reached} digits", reached, (words,))
        return _as_cut(suspect, ends[: 1 + is_both], figures, whole)
