"""A mode as a detector sees it: its frequency in Hz, and its damping time in seconds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb

from ..engine import Quantity, Route, Sweep, Value, declare, quantity_of, rational
from ..engine.labels import MODE
from ..engine.parameter import Parameter
from ..engine.quantity import always
from ..errors import AccuracyError
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, bits, digit_cap, held_digits, working
from . import modes
from .modes import ModeInputs

REFERENCE = "IAU 2015 Resolution B3, arXiv:1510.07674."

#: G M☉/c³ in seconds. The nominal G M☉ in m³/s², and c in m/s, are both exact by definition.
SOLAR_TIME = Fraction(13271244 * 10**13, 299792458**3)
#: ω is first solved to this many more digits, since one part of it may be far below its modulus.
PART_DIGITS = 4
#: A change of units is made with this many more digits, so that its rounding adds no error.
ROUNDING_DIGITS = 20


@dataclass(frozen=True, kw_only=True)
class ObservedInputs(ModeInputs):
    """A mode, and the mass of its black hole."""

    solar_masses: Fraction

    @property
    def time_unit(self) -> arb:
        """Give the unit of time GM/c³, in seconds."""
        return arb(rational(self.solar_masses * SOLAR_TIME))


#: convert(x, ω) turns the dimensionless Mω into a frequency in Hz, or a damping time in seconds.
Conversion = Callable[[ObservedInputs, Any], acb]


def _frequency_in_hertz(x: ObservedInputs, omega: acb) -> acb:
    return acb(omega.real / (2 * arb.pi() * x.time_unit))


def _damping_time_in_seconds(x: ObservedInputs, omega: acb) -> acb:
    return acb(-x.time_unit / omega.imag)


def _route(of_omega: Route[ModeInputs], convert: Conversion) -> Route[ObservedInputs]:
    """Build the route that computes ω by the route `of_omega`, and then converts it."""
    balls, driver = of_omega.balls, of_omega.driver
    assert driver is not None

    def proved(x: ObservedInputs) -> acb:
        assert balls is not None
        return convert(x, balls(x))

    def at_pinned_precision(x: ObservedInputs, goal: int, size: int | None) -> acb:
        return convert(x, of_omega.pinned(x, goal, size))

    def to_digits(x: ObservedInputs, digits: int) -> acb:
        """Solve for ω to more and more digits, until the converted value holds `digits`.

        That value uses only Re ω or Im ω, which may be far smaller than |ω|.
        """
        omega_digits = digits + PART_DIGITS
        while omega_digits < digit_cap(digits):
            with working(bits(omega_digits + ROUNDING_DIGITS)):
                value = convert(x, driver(x, omega_digits))
            held = max(0, held_digits(value))  # `held_digits` may be negative, or even -inf
            lacking = digits + GUARD - held
            if lacking <= 0:
                return value
            omega_digits += math.ceil(lacking) + PART_DIGITS
        raise AccuracyError("this part of ω cannot be told from 0")

    return Route(
        balls=proved if balls else None,
        kernel=at_pinned_precision,
        driver=to_digits,
        truncation=of_omega.truncation,
    )


def _in_spin(of_omega: Sweep[ModeInputs], convert: Conversion) -> Sweep[ObservedInputs]:
    """Build the sweep that computes ω along its curve by the sweep `of_omega`, and converts it."""

    def sweep(x: ObservedInputs, spins: Sequence[Fraction], digits: int) -> list[acb | None]:
        omegas = of_omega.function(x, spins, digits + PART_DIGITS)
        with working(bits(digits + ROUNDING_DIGITS)):
            return [None if omega is None else convert(x, omega) for omega in omegas]

    return Sweep("a", sweep)


_MASS = Parameter(
    "solar_masses",
    "the black hole's mass in solar masses, times 1 + z",
    "real",
    "1e-40",
    "1e20",
    ordinary="1..1e10",
)


def _observed(convert: Conversion) -> Quantity[ObservedInputs]:
    """Define a quantity that is ω converted, with the routes and sweeps of `omega`."""
    omega = quantity_of(modes.omega)
    return Quantity(
        (*MODE, _MASS),
        ObservedInputs,
        {name: _route(route, convert) for name, route in omega.routes.items()},
        regime=modes.regime,
        is_real=always,
        sweeps=[_in_spin(sweep, convert) for sweep in omega.sweeps if isinstance(sweep, Sweep)],
        is_dearest_last=True,
    )


@declare(_observed(_frequency_in_hertz))
def frequency_hz(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers, a: Numbers, solar_masses: Numbers,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """A quasinormal mode's frequency f = Re ω/2π, in Hz.

    It uses the nominal solar mass, for which G M☉/c³ = 4.925490947641… µs.

    >>> print(kerrsp.frequency_hz(s=-2, l=2, m=2, n=0, a=0.67, solar_masses=62, digits=6))
    270.9329
    """


@declare(_observed(_damping_time_in_seconds))
def damping_time(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers, a: Numbers, solar_masses: Numbers,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """A quasinormal mode's damping time τ = -1/Im ω, in seconds.

    It uses the nominal solar mass, as `frequency_hz` does.

    >>> print(kerrsp.damping_time(s=-2, l=2, m=2, n=0, a=0.67, solar_masses=62, digits=6))
    0.003731195
    """
