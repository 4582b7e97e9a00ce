"""Energy fluxes from a particle on a circular equatorial orbit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import acb, ctx

from ..engine import conventions
from ..engine.calling import compute, public
from ..engine.case import Case
from ..engine.conventions import Convention, Lookalike, Lookup
from ..engine.quantity import Quantity
from ..engine.records import Record
from ..engine.route import Route, witness
from ..maths import fluxes
from ..numbers import parameters
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import working, working_digits
from ..numbers.value import Value
from ..problem import orbit
from ..witness import fluxes as second
from ..witness import spherical
from . import regimes
from .angular import proved_harmonic, seeded
from .radial import OfWave, loss
from .waves import scattering

__all__ = ["flux_infinity", "flux_horizon"]


@public
def flux_infinity(
    *,
    l: Integers,
    m: Integers,
    a: Numbers,
    r: Numbers,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The energy flux to infinity in one mode (l, m) of a circular equatorial orbit.

    It is |Z∞|²/(4πω²) for s = -2 and ω = m/(r^(3/2) + a), in units of (μ/M)². The mode -m carries
    as much again.

    Args:
        l: angular index, at least 2 and |m|.
        m: azimuthal index.
        a: spin, with M = 1; a < 0 makes the orbit retrograde.
        r: the orbit's Boyer-Lindquist radius, outside the light ring.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.flux_infinity(l=2, m=2, a=0, r=10, digits=10))
    0.000026843977396
    """
    return compute("flux_infinity", locals())


@public
def flux_horizon(
    *,
    l: Integers,
    m: Integers,
    a: Numbers,
    r: Numbers,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The energy flux into the horizon in one mode (l, m) of a circular equatorial orbit.

    It is α |Z_H|²/(4πω²), in the units of `flux_infinity`. It is negative where the orbit turns
    more slowly than the horizon.

    Args:
        l: angular index, at least 2 and |m|.
        m: azimuthal index.
        a: spin, with M = 1; a < 0 makes the orbit retrograde.
        r: the orbit's Boyer-Lindquist radius, outside the light ring.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.flux_horizon(l=2, m=2, a=0.9, r=6, digits=10))
    -0.0000019910334776
    """
    return compute("flux_horizon", locals())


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
        return OfWave(s=-2, l=self.l, m=self.m, a=self.a, omega=omega)


def _routes(horizon: bool) -> dict[str, Route[OfOrbit]]:
    formula = fluxes.into_horizon if horizon else fluxes.to_infinity

    def reference(x: OfOrbit) -> acb:
        if x.m == 0:  # a static mode carries no energy
            return acb(0)
        value, slope = (proved_harmonic(x.wave.spheroid, Fraction(0), order) for order in (0, 1))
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


def _regime(x: OfOrbit) -> str:
    return regimes.of_black_hole(x.a, abs(x.m), False)


def _both_signs(case: Case, lookup: Lookup) -> acb:
    return 2 * lookup(case)


def _entry(function: Callable[..., Value], horizon: bool, columns: str) -> Quantity[OfOrbit]:
    def lookalikes(case: Case) -> Iterator[Lookalike]:
        other = "flux_infinity" if horizon else "flux_horizon"
        yield Lookalike(f"the other flux, {other}", {}, other)
        yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
        yield from conventions.neighbours(case)

    return Quantity(
        function,
        "l m a r",
        OfOrbit,
        _routes(horizon),
        readers={"l": parameters.integer(2, 50)},
        check=_check,
        regime=_regime,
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
            Convention("both-m", "the modes m and -m added", value=_both_signs),
            conventions.TWO_M_SPIN,
        ],
        columns=columns.split(),
        substitutes=[conventions.renamed("r", "p")],
        lookalikes=lookalikes,
    )


QUANTITIES = [
    _entry(flux_infinity, False, "Edot_inf Edot_infinity Edot_I E_inf flux_inf flux_I"),
    _entry(flux_horizon, True, "Edot_H Edot_hor Edot_horizon E_H flux_H flux_hor"),
]
