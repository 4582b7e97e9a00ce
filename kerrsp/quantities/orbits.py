"""Bound orbits: their constants and frequencies.

The argument x is the record of an orbit's inputs, while the field x of a record or an orbit is cos
ι. Of a solved orbit, `momentum` is Lz, and `ell` is Lz / cos ι, which is not 0 over the poles.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb, arb

from ..engine import Quantity, Record, Route, Value, declare, witness
from ..engine.labels import SPIN
from ..engine.parameter import Default, Parameter, StandIn
from ..engine.quantity import always
from ..errors import InputError
from ..maths.orbits import geodesic
from ..maths.orbits import separatrix as by_polynomial
from ..maths.orbits.separatrix import rough_separatrix
from ..numbers.exact import rational
from ..numbers.kinds import Numbers
from ..numbers.parameters import spell
from ..numbers.precision import cached_by_precision, enclose
from ..problem.orbit import Orbit, check_timelike
from ..witness import geodesic as witness_geodesic
from .inputs import RADIUS

REFERENCE = "Schmidt, arXiv:gr-qc/0202090; Fujita and Hikida, arXiv:0906.1420."

#: The digits of E and Lz/x with which the witness starts Newton's method.
SEED_DIGITS = 6
#: The witness starts its search for the separatrix this far outside, as a share of p.
START_OUTSIDE = Fraction(1, 10**6)


@dataclass(frozen=True, kw_only=True)
class OrbitInputs(Record):
    """The inputs of a bound orbit: (a, p, e, x), or a circle's a and r."""

    a: Fraction
    #: Of r and p, the one that was not given is 0.
    r: Fraction = Fraction(0)
    p: Fraction = Fraction(0)
    e: Fraction = Fraction(0)
    x: Fraction = Fraction(1)

    @property
    def orbit(self) -> Orbit:
        return Orbit(self.a, self.r or self.p, self.e, self.x)


def check_stable(orbit: Orbit) -> None:
    """Refuse an orbit that is not bound, or that plunges."""
    if orbit.e == 1:
        raise InputError("a bound orbit has e < 1")
    if not geodesic.is_stable(orbit):
        edge = rough_separatrix(orbit.a, orbit.e, orbit.x)
        raise InputError(
            f"p = {spell(orbit.p)} is not outside the separatrix, which for this a, e and x is at "
            f"p = {edge:.9g}"
        )


def check(x: OrbitInputs) -> None:
    """Refuse an orbit that does not exist. A circle on the equator may be unstable."""
    if x.r and x.e:
        raise InputError("r is the radius of an orbit with e = 0; give p for an eccentric one")
    if x.orbit.is_circle:
        signed_spin = x.a * x.orbit.sense  # negative for a retrograde orbit
        check_timelike(signed_spin, x.orbit.p)
    else:
        check_stable(x.orbit)


def loss(orbit: Orbit) -> int:
    """Estimate the bits that an orbit's formulas cancel, as 3 log2 of its apoapsis p/(1 - e).

    They cancel because 1 - E² is as small as (1 - e)/p. The factor 3 is an allowance, not a bound.
    """
    return 3 * math.ceil(math.log2(orbit.apoapsis))


def _constants(x: OrbitInputs) -> list[acb]:
    """Compute [E, Lz, Q] by the reference, in closed form."""
    path = geodesic.geodesic(x.orbit)
    return [acb(path.energy), acb(path.momentum), acb(path.carter)]


@cached_by_precision
def by_newton(orbit: Orbit) -> witness_geodesic.SampledOrbit:
    """Solve for an orbit as the witness does: by Newton's method, from the reference's seed."""

    def seed() -> list[acb]:
        path = geodesic.geodesic(orbit)
        return [acb(path.energy), acb(path.ell)]

    energy, ell = enclose(seed, SEED_DIGITS, loss(orbit))
    return witness_geodesic.SampledOrbit(orbit, [energy.real, ell.real])


def _constants_by_newton(x: OrbitInputs, goal: int) -> list[acb]:
    """Compute [E, Lz, Q] by the witness."""
    path = by_newton(x.orbit)
    return [acb(path.energy), acb(path.momentum), acb(path.carter)]


def _separatrix_by_newton(x: OrbitInputs, goal: int) -> acb:
    """Solve for the separatrix's p by the witness, starting from an orbit just outside it."""
    p_outside = Fraction(rough_separatrix(x.a, x.e, x.x)) * (1 + START_OUTSIDE)
    e_bound = min(x.e, 1 - START_OUTSIDE**2)  # the starting orbit must be bound, so keep e below 1
    outside = by_newton(Orbit(x.a, p_outside, e_bound, x.x))
    start = [arb(rational(p_outside)), outside.energy, outside.ell]
    a = arb(rational(x.a))
    e = arb(rational(x.e))
    inclination = arb(rational(x.x))
    return acb(witness_geodesic.separatrix(a, e, inclination, start))


def regime(orbit: Orbit) -> str:
    """Classify an orbit as circular, eccentric, polar, spherical or generic."""
    if orbit.is_equatorial:
        return "eccentric" if orbit.e else "circular"
    if orbit.x == 0:
        return "polar"
    return "generic" if orbit.e else "spherical"


def _regime(x: OrbitInputs) -> str:
    return regime(x.orbit)


def _has_real_frequencies(x: OrbitInputs) -> bool:
    """Tell whether Ω_r is real: it is imaginary on an unstable circle, and 0 on a marginal one."""
    return geodesic.is_stable(x.orbit) or x.orbit.is_marginal


def _loss(x: OrbitInputs) -> int:
    return loss(x.orbit)


ORBIT_SPIN = replace(SPIN, meaning="spin, with M = 1; the orbit is retrograde if a x < 0")
SEMI_LATUS = Parameter(
    "p", "semi-latus rectum, outside the separatrix", "real", "1", "1e12", ordinary="1..100"
)
ECCENTRICITY = Parameter("e", "eccentricity, below 1", "real", "0", "1", ordinary="0..0.9")
INCLINATION = Parameter("x", "cos ι, where cos²θ ≤ 1 - x²", "real", "-1", "1")

CIRCLE_RADIUS = replace(
    RADIUS,
    meaning="the radius of a circular equatorial orbit, outside the light ring",
    ordinary="6..100",
)

#: Beside a circle's r, e and x may be left out.
_NO_ECCENTRICITY = Default(lambda _: Fraction(0), "0, with r", given=("r",))
_ON_THE_EQUATOR = Default(lambda _: Fraction(1), "1, with r", given=("r",))

_of_orbit = partial(
    Quantity,
    parameters=(
        ORBIT_SPIN,
        replace(SEMI_LATUS, stand_in=StandIn(("r",), "for a circle")),
        CIRCLE_RADIUS,
        replace(ECCENTRICITY, default=_NO_ECCENTRICITY),
        replace(INCLINATION, default=_ON_THE_EQUATOR),
    ),
    record=OrbitInputs,
    check=check,
    regime=_regime,
    is_real=_has_real_frequencies,
    scalar=False,
)


@declare(
    _of_orbit(
        routes={
            "closed": Route(_constants, loss=_loss),
            "newton": witness(_constants_by_newton, _loss),
        },
        is_real=always,
        labels=("E", "Lz", "Q"),
    )
)
def orbit_constants(
    *, a: Numbers, p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    r: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy E, angular momentum Lz and Carter's constant Q of a bound orbit.

    r runs from p/(1+e) to p/(1-e), and cos²θ up to 1 - x². They are for a particle of unit mass.
    Lz has the sign of x, and Q is 0 on the equator. A circle on the equator may be unstable.

    >>> print(kerrsp.orbit_constants(a=0.9, p=6, e=0.7, x=0.5, digits=6))
    [0.9610418, 1.591720, 7.647128]
    """


@declare(
    _of_orbit(
        routes={
            "carlson": Route(lambda x: geodesic.geodesic(x.orbit).frequencies(), loss=_loss),
            "trapezoid": witness(lambda x, _: by_newton(x.orbit).frequencies(), _loss),
        },
        labels=("Omega_r", "Omega_theta", "Omega_phi"),
    )
)
def orbit_frequencies(
    *, a: Numbers, p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    r: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The frequencies Ω_r, Ω_θ and Ω_φ of a bound orbit, in Boyer-Lindquist time.

    The orbit is that of `orbit_constants`. Ω_φ has the sign of x. It jumps by 2Ω_θ at x = 0, where
    it is the limit from above. Ω_r of an unstable circle is imaginary: i times its rate of growth.

    >>> print(kerrsp.orbit_frequencies(a=0.9, p=6, e=0.7, x=0.5, digits=6))
    [0.01711810, 0.03162630, 0.03593721]
    """


@declare(
    _of_orbit(
        routes={
            "carlson": Route(lambda x: geodesic.geodesic(x.orbit).mino_frequencies(), loss=_loss),
            "trapezoid": witness(lambda x, _: by_newton(x.orbit).mino_frequencies(), _loss),
        },
        labels=("Upsilon_r", "Upsilon_theta", "Upsilon_phi", "Gamma"),
    )
)
def mino_frequencies(
    *, a: Numbers, p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    r: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The frequencies Υ_r, Υ_θ and Υ_φ of a bound orbit in Mino time, and Γ.

    Mino time has dλ = dτ/(r² + a² cos²θ), and Γ is the mean of dt/dλ. So each Υ is Γ times its
    entry of `orbit_frequencies`.

    >>> print(kerrsp.mino_frequencies(a=0.9, p=6, e=0.7, x=0.5, digits=6))
    [1.726357, 3.189505, 3.624260, 100.8498]
    """


@declare(
    Quantity(
        (ORBIT_SPIN, replace(ECCENTRICITY, meaning="eccentricity"), INCLINATION),
        OrbitInputs,
        {
            "polynomial": Route(lambda x: by_polynomial.separatrix(x.a, x.e, x.x)),
            "newton": witness(_separatrix_by_newton),
        },
        regime=_regime,
        is_real=always,
    )
)
def separatrix(
    *, a: Numbers, e: Numbers, x: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The separatrix: the p below which an orbit plunges.

    At e = 0 it is the innermost stable circular or spherical orbit. At e = 1 it is twice the radius
    of the marginally bound one.

    >>> print(kerrsp.separatrix(a=0.9, e=0.5, x=0.5, digits=10))
    4.3422596811
    """
