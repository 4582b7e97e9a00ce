"""Bound orbits: their constants and frequencies."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb

from ..engine import Quantity, Record, Route, Value, compute, physics, public, witness
from ..engine.guide import AuditGuide, CaseLists, Headings, Physics
from ..engine.labels import SPIN
from ..engine.parameter import Parameter
from ..engine.quantity import always
from ..errors import InputError
from ..maths.orbits import geodesic
from ..numbers.kinds import Numbers
from ..numbers.parameters import spell
from ..numbers.precision import enclose, remembered
from ..problem.orbit import Orbit
from ..witness import geodesic as second

__all__ = ["orbit_constants", "orbit_frequencies"]
REFERENCE = "Schmidt, arXiv:gr-qc/0202090; Fujita and Hikida, arXiv:0906.1420."

#: The word that a code declares in COVERS, to be asked about orbits that are not circles.
GENERIC = "generic-orbits"
#: The digits of E and Lz/x with which the witness starts Newton's method.
SEED_DIGITS = 6


@public
def orbit_constants(
    *, a: Numbers, p: Numbers, e: Numbers, x: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy E, angular momentum Lz and Carter's constant Q of a bound orbit.

    r runs from p/(1+e) to p/(1-e), and cos²θ up to 1 - x². They are for a particle of unit mass.
    Lz has the sign of x, and Q is 0 on the equator.

    >>> print(kerrsp.orbit_constants(a=0.9, p=6, e=0.7, x=0.5, digits=6))
    [0.9610418, 1.591720, 7.647128]
    """
    return compute(ORBIT_CONSTANTS, **locals())


@public
def orbit_frequencies(
    *, a: Numbers, p: Numbers, e: Numbers, x: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The frequencies Ω_r, Ω_θ and Ω_φ of a bound orbit, in Boyer-Lindquist time.

    The orbit is that of `orbit_constants`. Ω_φ has the sign of x. It jumps by 2Ω_θ at x = 0, where
    it is the limit from above.

    >>> print(kerrsp.orbit_frequencies(a=0.9, p=6, e=0.7, x=0.5, digits=6))
    [0.01711810, 0.03162630, 0.03593721]
    """
    return compute(ORBIT_FREQUENCIES, **locals())


@dataclass(frozen=True, kw_only=True)
class OfOrbit(Record):
    """The inputs (a, p, e, x) of a bound orbit."""

    a: Fraction
    p: Fraction
    e: Fraction
    x: Fraction

    @property
    def orbit(self) -> Orbit:
        return Orbit(self.a, self.p, self.e, self.x)


def check_stable(orbit: Orbit) -> None:
    """Refuse an orbit that is not bound, or that plunges."""
    if orbit.e == 1:
        raise InputError("a bound orbit has e < 1")
    if not geodesic.is_stable(orbit):
        edge = geodesic.separatrix(orbit.a, orbit.e, orbit.x)
        raise InputError(
            f"p = {spell(orbit.p)} is not outside the separatrix, which for this a, e and x is at "
            f"p = {edge:.9g}"
        )


def loss(orbit: Orbit) -> int:
    """Estimate the bits that an orbit's formulas cancel: 1 - E² is as small as (1 - e)/p."""
    return 3 * math.ceil(math.log2(orbit.apoapsis))


def _constants(x: OfOrbit) -> list[acb]:
    path = geodesic.geodesic(x.orbit)
    return [acb(path.energy), acb(path.momentum), acb(path.carter)]


@remembered
def by_newton(orbit: Orbit) -> second.SampledOrbit:
    """Solve for an orbit as the witness does: by Newton's method, from the reference's seed."""

    def seed() -> list[acb]:
        path = geodesic.geodesic(orbit)
        return [acb(path.energy), acb(path.ell)]

    return second.SampledOrbit(orbit, [x.real for x in enclose(seed, SEED_DIGITS, loss(orbit))])


def _constants_by_newton(x: OfOrbit, goal: int) -> list[acb]:
    path = by_newton(x.orbit)
    return [acb(path.energy), acb(path.momentum), acb(path.carter)]


def _frequencies(x: OfOrbit) -> list[acb]:
    return [*map(acb, geodesic.geodesic(x.orbit).frequencies())]


def _frequencies_by_sums(x: OfOrbit, goal: int) -> list[acb]:
    return [*map(acb, by_newton(x.orbit).frequencies())]


def regime(orbit: Orbit) -> str:
    """Classify an orbit as circular, eccentric, polar, spherical or generic."""
    if orbit.is_equatorial:
        return "eccentric" if orbit.e else "circular"
    return "polar" if not orbit.x else "generic" if orbit.e else "spherical"


def _loss(x: OfOrbit) -> int:
    return loss(x.orbit)


ORBIT_SPIN = replace(SPIN, meaning="spin, with M = 1; the orbit is retrograde if a x < 0")
SEMI_LATUS = Parameter(
    "p", "semi-latus rectum, outside the separatrix", "real", "1", "1e12", ["p0"]
)
ECCENTRICITY = Parameter(
    "e", "eccentricity, below 1", "real", "0", "1", ["e0", "ecc", "eccentricity"]
)
INCLINATION = Parameter("x", "cos ι, where cos²θ ≤ 1 - x²", "real", "-1", "1", ["x0"])

_of_orbit = partial(
    Quantity,
    parameters=(ORBIT_SPIN, SEMI_LATUS, ECCENTRICITY, INCLINATION),
    signature="a p e x",
    record=OfOrbit,
    check=lambda x: check_stable(x.orbit),
    regime=lambda x: regime(x.orbit),
    is_real=always,
    scalar=False,
)
ORBIT_CONSTANTS = _of_orbit(
    orbit_constants,
    routes={
        "closed": Route(_constants, loss=_loss),
        "newton": witness(_constants_by_newton, _loss),
    },
    labels=("E", "Lz", "Q"),
)
ORBIT_FREQUENCIES = _of_orbit(
    orbit_frequencies,
    routes={
        "carlson": Route(_frequencies, loss=_loss),
        "trapezoid": witness(_frequencies_by_sums, _loss),
    },
    labels=("Omega_r", "Omega_theta", "Omega_phi"),
)

_CASES = [
    "a=0.9 p=6 e=0.7 x=0.5",
    "a=0.9 p=10 e=0 x=1",
    "a=0.5 p=12 e=0.3 x=-0.25",
    "a=0 p=8 e=0.5 x=0.75",
    "a=0.99 p=2.5 e=0.25 x=1",
    "a=0.7 p=9 e=0 x=0.125",
    "a=0.3 p=1000 e=0.9375 x=-1",
]
_MORE = ["a=0.9 p=10 e=0.5 x=0", "a=-0.6 p=11 e=0.1 x=0.9", "a=0 p=7.01 e=0.5 x=1"]
_guide = partial(
    AuditGuide,
    cases=CaseLists(on_request=_CASES, covered={GENERIC: _CASES}, golden=[*_CASES, *_MORE]),
    physics=Physics(physics.HOLE),
)
GUIDES = [
    _guide(
        ORBIT_CONSTANTS,
        headings=Headings(
            entries={"E": ["E", "En", "energy"], "Lz": ["L", "Lz"], "Q": ["Q", "Qc", "carter"]}
        ),
    ),
    _guide(
        ORBIT_FREQUENCIES,
        headings=Headings(
            entries={
                "Omega_r": ["Omega_r"],
                "Omega_theta": ["Omega_theta", "Omega_th", "Omega_z"],
                "Omega_phi": ["Omega_phi", "Omega_ph"],
            }
        ),
    ),
]
