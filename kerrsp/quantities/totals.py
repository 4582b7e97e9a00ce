"""The fluxes of E, Lz and Q of a bound orbit, summed over all modes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import acb, arb

from ..engine import Case, Numbers, Quantity, Route, Value, compute, physics, public
from ..engine.guide import AuditGuide, Headings, Leeway, Mistakes, Physics
from ..engine.habits import Convention, Lookalike, Lookup
from ..engine.parameter import StandIn, Values
from ..engine.quantity import always
from ..numbers.parameters import exact
from ..numerics.shells import ModeSum
from ..problem.orbit import MOST_DIGITS
from . import fluxes, orbits, regimes, summed
from .orbits import OfOrbit
from .variables import IN_SPIN

__all__ = [
    "total_flux_infinity",
    "total_flux_horizon",
    "total_angular_flux_infinity",
    "total_angular_flux_horizon",
    "total_carter_flux_infinity",
    "total_carter_flux_horizon",
]
REFERENCE = fluxes.REFERENCE


@public
def total_flux_infinity(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux to infinity of a bound orbit.

    It is the sum of `flux_infinity` over all l, m, k and n, in units of (μ/M)². The tail is
    estimated, so it is `converged`. The time grows steeply with `digits`, so ask for those that you
    need. The sum stops at l = 50 and |n| = 2000; if they allow too few, an error says how many.

    >>> print(kerrsp.total_flux_infinity(a=0, r=100, digits=6))
    6.238203e-10
    """
    return compute(TOTAL_FLUX_INFINITY, **locals())


@public
def total_flux_horizon(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux into the horizon of a bound orbit.

    It is the sum of `flux_horizon` over all modes, with the limits of `total_flux_infinity`.

    >>> print(kerrsp.total_flux_horizon(a=0.9, r=100, digits=6))
    -4.984692e-15
    """
    return compute(TOTAL_FLUX_HORIZON, **locals())


@public
def total_angular_flux_infinity(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Lz to infinity of a bound orbit.

    It is the sum of `angular_flux_infinity` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_angular_flux_infinity(a=0.9, p=20, e=0, x=0.5, digits=3))
    0.00008389
    """
    return compute(TOTAL_ANGULAR_FLUX_INFINITY, **locals())


@public
def total_angular_flux_horizon(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Lz into the horizon of a bound orbit.

    It is the sum of `angular_flux_horizon` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_angular_flux_horizon(a=0.9, p=20, e=0, x=0.5, digits=3))
    -4.877e-8
    """
    return compute(TOTAL_ANGULAR_FLUX_HORIZON, **locals())


@public
def total_carter_flux_infinity(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Carter's constant to infinity of a bound orbit.

    It is the sum of `carter_flux_infinity` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_carter_flux_infinity(a=0.9, p=20, e=0, x=0.5, digits=3))
    0.001146
    """
    return compute(TOTAL_CARTER_FLUX_INFINITY, **locals())


@public
def total_carter_flux_horizon(
    *, a: Numbers, r: Numbers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole flux of Carter's constant into the horizon of a bound orbit.

    It is the sum of `carter_flux_horizon` over all modes, as for `total_flux_infinity`.

    >>> print(kerrsp.total_carter_flux_horizon(a=0.9, p=20, e=0, x=0.5, digits=3))
    -3.940e-8
    """
    return compute(TOTAL_CARTER_FLUX_HORIZON, **locals())


_PARAMETERS = (
    orbits.ORBIT_SPIN,
    replace(fluxes.CIRCLE_RADIUS, stand_in=StandIn(("p", "e", "x"), "for any bound orbit")),
    *fluxes.OF_ANY_ORBIT,
)
#: Only circles are interpolated: the spare digits that nodes need cost other orbits too much.
_SWEEPS = [
    fluxes.IN_RADIUS,
    IN_SPIN._replace(region=lambda x: IN_SPIN.region(x) if "r" in x else None),
]


def _regime(x: OfOrbit) -> str:
    return regimes.of_black_hole(x.a, 2, False) if x.orbit.is_circle else orbits.regime(x.orbit)


def _of_circle(of_mode: Quantity, method: str, x: OfOrbit, digits: int) -> acb:
    """Sum a circle's modes in balls alone, with each term doubled for its mode at -m."""

    def term(l: Fraction, m: Fraction, digits: int) -> arb:
        case = Case(of_mode, {"l": l, "m": m, "a": x.a, "r": x.r})
        flux = case.run(of_mode.route(method), digits, False)[0]
        assert isinstance(flux, acb)
        return 2 * flux.real

    return ModeSum(term, Fraction(2), lambda l: [l - step for step in range(int(l))]).total(digits)


def _total(function: Callable[..., Value], flux: int) -> Quantity[OfOrbit]:
    def driver(method: str, x: OfOrbit, digits: int) -> acb:
        if x.r and digits > MOST_DIGITS and flux % 3 != summed.CARTER:
            return _of_circle(_OF_MODE[_TOTALS[flux]], method, x, digits)
        return summed.total(x.orbit, flux, digits, method)

    return Quantity(
        function,
        _PARAMETERS,
        "a r",
        OfOrbit,
        {method: Route(driver=partial(driver, method)) for method in fluxes.FLUX_INFINITY.routes},
        check=orbits.check,
        regime=_regime,
        is_real=always,
        sweeps=() if flux % 3 == summed.CARTER else _SWEEPS,  # on a circle the flux of Q is 0
        is_sum=True,
    )


TOTAL_FLUX_INFINITY = _total(total_flux_infinity, 0)
TOTAL_ANGULAR_FLUX_INFINITY = _total(total_angular_flux_infinity, 1)
TOTAL_CARTER_FLUX_INFINITY = _total(total_carter_flux_infinity, 2)
TOTAL_FLUX_HORIZON = _total(total_flux_horizon, 3)
TOTAL_ANGULAR_FLUX_HORIZON = _total(total_angular_flux_horizon, 4)
TOTAL_CARTER_FLUX_HORIZON = _total(total_carter_flux_horizon, 5)
#: Each total, in the order of the six fluxes, with the quantity that it sums.
_OF_MODE = {
    TOTAL_FLUX_INFINITY: fluxes.FLUX_INFINITY,
    TOTAL_ANGULAR_FLUX_INFINITY: fluxes.ANGULAR_FLUX_INFINITY,
    TOTAL_CARTER_FLUX_INFINITY: fluxes.CARTER_FLUX_INFINITY,
    TOTAL_FLUX_HORIZON: fluxes.FLUX_HORIZON,
    TOTAL_ANGULAR_FLUX_HORIZON: fluxes.ANGULAR_FLUX_HORIZON,
    TOTAL_CARTER_FLUX_HORIZON: fluxes.CARTER_FLUX_HORIZON,
}
_TOTALS = [*_OF_MODE]


def _other_end(quantity: Quantity) -> Quantity:
    return _TOTALS[_TOTALS.index(quantity) - 3]


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    other = _other_end(case.quantity).name
    yield Lookalike(f"the other flux, {other}", {}, other)
    yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
    if "r" in case.values:
        of_mode = _OF_MODE[case.quantity].name
        yield Lookalike("the flux of the mode l = m = 2 alone", {"l": 2, "m": 2}, of_mode)


def _both_ends(case: Case, lookup: Lookup) -> acb:
    return lookup(case) + lookup(Case(_other_end(case.quantity), case.values))


def _widened(circle: Values, others: Values) -> Values | None:
    """Read the orbit of a table's row, or return None if the row is no total of gravity."""
    given = {name: exact(name, x) for name, x in others.items()}
    is_gravity = "s" not in given or given["s"] in (exact("s", -2), exact("s", 2))
    is_eccentric = "e" in given and given["e"] != exact("e", 0)
    if not is_gravity or given.keys() - {"s", "e", "x"} or (is_eccentric and "p" not in circle):
        return None
    radius = {"p" if name == "r" else name: x for name, x in circle.items()}
    return {**radius, "e": others.get("e", 0), "x": others.get("x", 1)}


def _noise(case: Case) -> float:
    """Bound what a code may give for an exact 0: it is 12 digits below the flux of Q, ~ p^-3."""
    return 1e-12 / float(case.record().orbit.p) ** 3


_CONVENTIONS = [
    Convention(
        "both-ends", summed.BOTH_ENDS, value=_both_ends, undone=summed.ONE_END.format("to infinity")
    ),
    Convention(
        "positive-m",
        "a sum over m > 0 alone, which is half the whole",
        value=lambda case, lookup: lookup(case) / 2,
    ),
]


def _guide(flux: int, quantity: Quantity) -> AuditGuide:
    kind, stems = flux % 3, fluxes.STEMS[flux % 3].split()
    names = fluxes.flux_headings(kind, at_horizon=flux >= 3)
    added = [f"{x}{end}" for x in stems if x != "flux" for end in ("", "_tot", "_total")]
    return AuditGuide(
        quantity,
        conventions=_CONVENTIONS,
        mistakes=Mistakes(
            _lookalikes, identify=partial(summed.identify, flux), identifies_short=True
        ),
        headings=Headings(
            names, twin=_OF_MODE[quantity], declaring={"both-ends": added} if flux < 3 else {}
        ),
        physics=Physics(
            (*physics.FLUX_OF_CIRCLE, *physics.ALL_MODES),
            widened=_widened,
            widening=" here: a total has s = ±2, no k or n, and p if e is not 0",
        ),
        leeway=Leeway(noise=_noise),
    )


GUIDES = [_guide(flux, quantity) for flux, quantity in enumerate(_TOTALS)]
