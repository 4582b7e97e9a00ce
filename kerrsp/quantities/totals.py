"""The fluxes of E, Lz and Q of a bound orbit, summed over all modes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb, arb

from ..engine import Case, Integers, Numbers, Quantity, Route, Value, Values, declare, quantity_of
from ..engine.accuracy import BY_STEPS
from ..engine.parameter import StandIn
from ..engine.quantity import always
from ..numerics.shells import ModeSum
from ..problem.orbit import MOST_DIGITS
from . import fluxes, orbit_sums, orbits, radiation, regimes
from .orbits import OrbitInputs
from .radiation import Flux
from .variables import IN_SPIN

REFERENCE = fluxes.REFERENCE


@dataclass(frozen=True, kw_only=True)
class TotalInputs(OrbitInputs):
    """An orbit, and the spin weight of its waves."""

    s: int = -2

    @property
    def summed_s(self) -> int:
        """Give the spin weight at which the modes are summed. The fluxes of s = ±2 are equal."""
        return -abs(self.s)


def _check(x: TotalInputs) -> None:
    radiation.check_field(x.s)
    orbits.check(x)


#: A sum needs ever more modes as the orbit grows faster or more eccentric, so a search stays here.
_ORDINARY = {"a": "-0.99..0.99", "r": "10..100", "p": "12..100", "e": "0..0.3"}
_PARAMETERS = [
    replace(parameter, ordinary=_ORDINARY.get(parameter.name, parameter.ordinary))
    for parameter in (
        fluxes.FIELD,
        orbits.ORBIT_SPIN,
        replace(fluxes.CIRCLE_RADIUS, stand_in=StandIn(("p", "e", "x"), "for any bound orbit")),
        *fluxes.OF_ANY_ORBIT,
    )
]


def _region_in_spin(values: Values) -> Hashable:
    """Group circles by the sign of a, and give None for other orbits, which are solved alone.

    An interpolation computes its nodes to spare digits. Only for a circle are those cheap enough.
    """
    if "r" in values:
        return IN_SPIN.region(values)
    return None


_SWEEPS = [fluxes.IN_RADIUS, IN_SPIN._replace(region=_region_in_spin)]


def _regime(x: TotalInputs) -> str:
    """Name a total's regime. A circle is retrograde if a cos ι < 0."""
    if x.s == 0:
        return "scalar"
    if x.orbit.is_circle:
        return regimes.of_black_hole(x.a * x.orbit.x, m=2, damped=False)  # any m > 0 would do
    return orbits.regime(x.orbit)


def _of_circle(of_mode: Quantity, method: str, x: TotalInputs, digits: int) -> acb:
    """Sum the flux `of_mode` over a circle's modes, computing every term by the route `method`."""

    def term(l: Fraction, m: Fraction, digits: int) -> arb:
        """Compute the flux of the modes (l, m) and (l, -m), which carry the same."""
        case = Case(of_mode, {"s": x.s, "l": l, "m": m, "a": x.a, "r": x.r})
        flux, _ = case.run(of_mode.route(method), digits, prove=False)
        assert isinstance(flux, acb)
        return 2 * flux.real

    def orders(l: Fraction) -> list[Fraction]:
        """List m = l, …, 1. The mode m = 0 of a circle is static."""
        return [l - step for step in range(int(l))]

    lowest = max(1, abs(x.s))  # the least l that radiates: 2 for gravity, and 1 for a scalar
    return ModeSum(term, first=Fraction(lowest), orders=orders).total(digits)


def _total(flux: Flux, term: Callable[..., Value]) -> Quantity[TotalInputs]:
    """Define the quantity for a total flux. `term` is the public function of one mode's flux."""
    of_mode = quantity_of(term)
    # `_of_circle` and the sweeps serve only circles, whose flux of Q is 0 and needs neither.
    is_carter = flux.kind == "carter"

    def driver(method: str, x: TotalInputs, digits: int) -> acb:
        # `orbit_sums.total` chooses its modes from estimates in doubles, so it gives at most
        # MOST_DIGITS. Beyond that, a circle is summed by `_of_circle`, which has no such limit.
        is_circle = bool(x.r)
        if is_circle and digits > MOST_DIGITS and not is_carter:
            return _of_circle(of_mode, method, x, digits)
        return orbit_sums.total(x.orbit, flux, digits, method, x.summed_s)

    return Quantity(
        _PARAMETERS,
        TotalInputs,
        {method: Route(driver=partial(driver, method)) for method in of_mode.routes},
        check=_check,
        regime=_regime,
        is_real=always,
        sweeps=() if is_carter else _SWEEPS,
        pace=BY_STEPS,
    )


@declare(_total(Flux("energy", at_horizon=False), fluxes.flux_infinity))
def total_flux_infinity(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux to infinity of a bound orbit.

    It is the sum of `flux_infinity` over all l, m, k and n, in units of (μ/M)², or of (q/M)² for
    s = 0. The tail is estimated, so it is `converged`. The time grows steeply with `digits`, so ask
    for those that you need. The sum stops at l = 50 and |n| = 2000; if they allow too few, an error
    says how many.

    >>> print(kerrsp.total_flux_infinity(a=0, r=100, digits=6))
    6.238203e-10
    """


@declare(_total(Flux("angular", at_horizon=False), fluxes.angular_flux_infinity))
def total_angular_flux_infinity(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Lz to infinity of a bound orbit.

    It is the sum of `angular_flux_infinity` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_angular_flux_infinity(a=0.9, p=20, e=0, x=0.5, digits=3))
    0.00008389
    """


@declare(_total(Flux("carter", at_horizon=False), fluxes.carter_flux_infinity))
def total_carter_flux_infinity(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Carter's constant to infinity of a bound orbit.

    It is the sum of `carter_flux_infinity` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_carter_flux_infinity(a=0.9, p=20, e=0, x=0.5, digits=3))
    0.001146
    """


@declare(_total(Flux("energy", at_horizon=True), fluxes.flux_horizon))
def total_flux_horizon(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux into the horizon of a bound orbit.

    It is the sum of `flux_horizon` over all modes, with the limits of `total_flux_infinity`.

    >>> print(kerrsp.total_flux_horizon(a=0.9, r=100, digits=6))
    -4.984692e-15
    """


@declare(_total(Flux("angular", at_horizon=True), fluxes.angular_flux_horizon))
def total_angular_flux_horizon(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Lz into the horizon of a bound orbit.

    It is the sum of `angular_flux_horizon` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_angular_flux_horizon(a=0.9, p=20, e=0, x=0.5, digits=3))
    -4.877e-8
    """


@declare(_total(Flux("carter", at_horizon=True), fluxes.carter_flux_horizon))
def total_carter_flux_horizon(
    *, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Carter's constant into the horizon of a bound orbit.

    It is the sum of `carter_flux_horizon` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_carter_flux_horizon(a=0.9, p=20, e=0, x=0.5, digits=3))
    -3.940e-8
    """
