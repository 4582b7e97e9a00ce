"""Energy fluxes from a particle on a circular equatorial orbit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb, ctx

from ..engine import (
    Analytic,
    Case,
    Quantity,
    Record,
    Route,
    Value,
    Values,
    compute,
    public,
    witness,
)
from ..engine.guide import (
    Assumption,
    AuditGuide,
    Convention,
    Finding,
    Lookalike,
    Suspect,
    neighbours,
)
from ..engine.labels import AZIMUTHAL, DEGREE, SPIN
from ..engine.parameter import Substitute
from ..engine.quantity import always
from ..maths import fluxes
from ..numbers.kinds import Integers, Numbers
from ..numbers.numerals import tenths
from ..numbers.precision import working, working_digits
from ..problem import orbit
from ..problem.angular import Latitude
from ..witness import fluxes as second
from ..witness import spherical
from . import conventions, regimes
from .angular import harmonic_at, seeded
from .radial import OfWave, loss
from .records import RADIUS
from .variables import IN_SPIN
from .waves import scattering

__all__ = ["flux_infinity", "flux_horizon"]

#: A wrong flux is compared with sums over modes up to this l, in doubles.
SUMMED_L, SUM_DIGITS = 16, 14


@public
def flux_infinity(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy flux to infinity in one mode (l, m) of a circular equatorial orbit.

    It is |Z∞|²/(4πω²) for s = -2 and ω = m/(r^(3/2) + a), in units of (μ/M)². The mode -m carries
    as much again.

    >>> print(kerrsp.flux_infinity(l=2, m=2, a=0, r=10, digits=10))
    0.000026843977396
    """
    return compute(FLUX_INFINITY, digits, method, prove, l=l, m=m, a=a, r=r)


@public
def flux_horizon(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy flux into the horizon in one mode (l, m) of a circular equatorial orbit.

    It is α |Z_H|²/(4πω²), in the units of `flux_infinity`. It is negative where the orbit turns
    more slowly than the horizon.

    >>> print(kerrsp.flux_horizon(l=2, m=2, a=0.9, r=6, digits=10))
    -0.0000019910334776
    """
    return compute(FLUX_HORIZON, digits, method, prove, l=l, m=m, a=a, r=r)


@dataclass(frozen=True, kw_only=True)
class OfOrbit(Record):
    """A mode of an orbit."""

    l: int
    m: int
    a: Fraction
    r: Fraction

    @property
    def wave(self) -> OfWave:
        omega = orbit.Frequency(self.a, self.r, Fraction(self.m))
        return OfWave(
            s=-2, l=self.l, m=self.m, a=self.a, omega=omega, may_estimate=self.may_estimate
        )


def _routes(horizon: bool) -> dict[str, Route[OfOrbit]]:
    formula = fluxes.into_horizon if horizon else fluxes.to_infinity

    def reference(x: OfOrbit) -> acb:
        if x.m == 0:  # a static mode carries no energy
            return acb(0)
        equator = Latitude(Fraction(0))
        value, slope = (harmonic_at(x.wave.spheroid, equator, k, x.may_estimate) for k in (0, 1))
        return formula(scattering(x.wave), x.r, (value, slope))

    def by_differences(x: OfOrbit, goal: int) -> acb:
        if x.m == 0:
            return acb(0)
        with working(2 * ctx.prec):
            problem, seed = seeded(x.wave.spheroid)
            vector = spherical.eigenpair(problem, seed, 2 * working_digits())[1]
            harmonic = partial(spherical.synthesis, problem, vector)
            return second.flux(x.wave.by_witness(), x.r, horizon, harmonic)

    return {
        "heun": Route(reference, loss=_loss, takes_steps=True),
        "teukolsky": witness(by_differences, _loss),
    }


def _loss(x: OfOrbit) -> int:
    return loss(x.wave) + 3 * x.l


def _check(x: OfOrbit) -> None:
    orbit.check_timelike(x.a, x.r)


def _beyond_light_ring(r: acb, values: Values) -> acb:
    """The flux goes as a power of r far away, and has a pole at the light ring."""
    return (r - orbit.light_ring(values["a"])).log()


def _regime(x: OfOrbit) -> str:
    return regimes.of_black_hole(x.a, abs(x.m), False)


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    other = FLUX_INFINITY if case.quantity is FLUX_HORIZON else FLUX_HORIZON
    yield Lookalike(f"the other flux, {other.name}", {}, other.name)
    yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
    yield from neighbours(case)


def _as_a_sum(suspect: Suspect) -> Finding | None:
    """Say whether a flux is the sum over all m, and over l up to some value."""
    case, value, total = suspect.case, complex(suspect.value.re), 0j
    if abs(value) <= abs(float(suspect.expected.re)):
        return None
    best = Finding("")
    for l in range(2, SUMMED_L + 1):
        modes = (case.changed(l=l, m=m).evaluate(SUM_DIGITS, prove=False) for m in range(1, l + 1))
        total += (term := 2 * sum(map(complex, modes)))
        digits = tenths(-math.log10(abs(value / total - 1) + 10.0**-SUM_DIGITS))
        if digits > best.digits:
            text = f"it is the sum over modes, with all m and l ≤ {l} or more, to {digits} digits"
            best = Finding(text, digits)
        if abs(term) < abs(value - total) / 10 or digits >= min(suspect.value.figures, 13) - 1:
            break  # the terms that are left cannot close the gap, or there is none
    return best if best.digits >= suspect.needed else None


ORBIT = (
    replace(DEGREE, meaning="angular index, at least |m|", low="2"),
    replace(AZIMUTHAL, meaning="azimuthal index"),
    replace(SPIN, meaning="spin, with M = 1 and a < 0 for a retrograde orbit"),
    replace(
        RADIUS,
        meaning="the orbit's Boyer-Lindquist radius, outside the light ring",
        substitutes=[Substitute(("p",))],
    ),
)
_of_orbit = partial(
    Quantity,
    parameters=ORBIT,
    signature="l m a r",
    record=OfOrbit,
    check=_check,
    regime=_regime,
    is_real=always,
    sweeps=[Analytic("r", _beyond_light_ring, lambda x: True, is_power=True), IN_SPIN],
)
FLUX_INFINITY = _of_orbit(flux_infinity, routes=_routes(horizon=False))
FLUX_HORIZON = _of_orbit(flux_horizon, routes=_routes(horizon=True))

_guide = partial(
    AuditGuide,
    standard=[
        "l=2 m=2 a=0 r=10",
        "l=2 m=1 a=0 r=6",
        "l=2 m=2 a=0.9 r=6",
        "l=3 m=-2 a=0.7 r=4",
        "l=2 m=2 a=-0.9 r=9",
        "l=4 m=4 a=0.99 r=1.5",
        "l=8 m=5 a=0.5 r=100",
    ],
    conventions=[
        Convention("both-m", "the modes m and -m added", value=conventions.doubled),
        conventions.TWO_M_SPIN,
    ],
    lookalikes=_lookalikes,
    identify=_as_a_sum,
    assumed=[
        Assumption("s", (-2, 2), ("spin weight",)),
        Assumption("k", (0,), ("k_theta", "k_th", "n_theta")),
        Assumption("n", (0,), ("n_r",)),
        Assumption("e", (0,), ("e0", "ecc", "eccentricity")),
        Assumption("x", (1,), ("x0", "x_I", "cos iota", "cos(iota)", "cos inc", "cos I")),
        Assumption("iota", (0,), ("ι", "inc", "incl", "inclination", "theta_inc")),
    ],
    without={("l", "m"): "a sum over all modes, for which kerrsp has no reference"},
)
GUIDES = [
    _guide(
        FLUX_INFINITY,
        headings=["Edot_inf", "Edot_infinity", "Edot_I", "E_inf", "flux_inf", "flux_I"],
    ),
    _guide(
        FLUX_HORIZON, headings=["Edot_H", "Edot_hor", "Edot_horizon", "E_H", "flux_H", "flux_hor"]
    ),
]
