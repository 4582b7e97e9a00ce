"""The flux of a circular orbit, summed over all modes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, arb

from ..engine import Case, Numbers, Quantity, Record, Route, Value, compute, physics, public
from ..engine.guide import AuditGuide, CaseLists, Headings, Mistakes, Physics
from ..engine.habits import Convention, Finding, Lookalike, Suspect
from ..engine.quantity import always
from ..numbers import numerals
from ..numbers.precision import bits, working
from ..numbers.printing import rounded
from ..numerics.shells import ModeSum
from ..problem.orbit import check_timelike
from . import fluxes, orbits, regimes
from .variables import IN_SPIN

__all__ = ["total_flux_infinity", "total_flux_horizon"]
REFERENCE = "Sasaki and Tagoshi, arXiv:gr-qc/0306120."

#: A wrong total is compared with truncated sums to at most this many digits.
MOST_COMPARED = 24
#: It is truncated if it matches such a sum to this many digits more than the whole, or to its end.
CONVINCING_GAIN = 2


@public
def total_flux_infinity(
    *, a: Numbers, r: Numbers, digits: int = 64, method: str | None = None,
    prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux to infinity of a circular equatorial orbit.

    It is the sum of `flux_infinity` over all l and m, in units of (μ/M)². The tail is estimated, so
    it is `converged`. The sum stops at l = 50, which allows fewer digits towards the light ring; an
    error then says how many.

    >>> print(kerrsp.total_flux_infinity(a=0, r=100, digits=6))
    6.238203e-10
    """
    return compute(TOTAL_FLUX_INFINITY, **locals())


@public
def total_flux_horizon(
    *, a: Numbers, r: Numbers, digits: int = 64, method: str | None = None,
    prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole energy flux into the horizon of a circular equatorial orbit.

    It is the sum of `flux_horizon` over all l and m, with the limits of `total_flux_infinity`.

    >>> print(kerrsp.total_flux_horizon(a=0.9, r=100, digits=6))
    -4.984692e-15
    """
    return compute(TOTAL_FLUX_HORIZON, **locals())


@dataclass(frozen=True, kw_only=True)
class OfCircle(Record):
    """A circular equatorial orbit."""

    a: Fraction
    r: Fraction


def _modes(of_mode: Quantity, method: str | None, x: OfCircle) -> ModeSum:
    """Build the sum of a flux over l ≥ 2 and m > 0, with each term doubled for its mode at -m."""

    def term(l: Fraction, m: Fraction, digits: int) -> arb:
        case = Case(of_mode, {"l": l, "m": m, "a": x.a, "r": x.r})
        flux = case.run(of_mode.route(method), digits, False)[0]
        assert isinstance(flux, acb)
        return 2 * flux.real

    return ModeSum(term, Fraction(2), lambda l: [l - step for step in range(int(l))])


def _total(function: Callable[..., Value], of_mode: Quantity) -> Quantity[OfCircle]:
    def route(method: str) -> Route[OfCircle]:
        return Route(driver=lambda x, digits: _modes(of_mode, method, x).total(digits))

    return Quantity(
        function,
        (orbits.ORBIT_SPIN, fluxes.CIRCLE_RADIUS),
        "a r",
        OfCircle,
        {method: route(method) for method in of_mode.routes},
        check=lambda x: check_timelike(x.a, x.r),
        regime=lambda x: regimes.of_black_hole(x.a, 2, False),
        is_real=always,
        sweeps=[fluxes.IN_RADIUS, IN_SPIN],
    )


TOTAL_FLUX_INFINITY = _total(total_flux_infinity, fluxes.FLUX_INFINITY)
TOTAL_FLUX_HORIZON = _total(total_flux_horizon, fluxes.FLUX_HORIZON)
_OF_MODE = {TOTAL_FLUX_INFINITY: fluxes.FLUX_INFINITY, TOTAL_FLUX_HORIZON: fluxes.FLUX_HORIZON}


def _as_a_cut_sum(suspect: Suspect) -> Finding | None:
    """Diagnose a total flux as the sum truncated at some l."""
    case, value = suspect.case, suspect.value
    figures = min(value.figures, MOST_COMPARED)
    whole = numerals.agreement(value, suspect.expected, figures)
    needed, total = max(whole + 0.5, min(whole + CONVINCING_GAIN, figures - 1)), arb(0)
    with working(bits(figures + 10)):
        for l, shell in _modes(_OF_MODE[case.quantity], None, case.record()).shells(figures):
            total += shell
            cut = rounded(acb(total), figures + 2)
            if (digits := numerals.tenths(numerals.agreement(value, cut, figures))) >= needed:
                text = f"it is the sum cut at l = {l}, to {digits} digits"
                return Finding(text, digits, is_truncation=True)
            if numerals.agreement(cut, suspect.expected, figures) > whole + 0.5:
                break  # later sums are nearer to the whole than the number is
    return None


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    (other,) = _OF_MODE.keys() - {case.quantity}
    yield Lookalike(f"the other flux, {other.name}", {}, other.name)
    yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
    of_mode = _OF_MODE[case.quantity].name
    yield Lookalike("the flux of the mode l = m = 2 alone", {"l": 2, "m": 2}, of_mode)


_POSITIVE_M = Convention(
    "positive-m",
    "a sum over m > 0 alone, which is half the whole",
    value=lambda case, lookup: lookup(case) / 2,
)
GUIDES = [
    AuditGuide(
        quantity,
        cases=CaseLists(
            on_request=["a=0 r=100", "a=0.9 r=20", "a=-0.5 r=50", "a=0.7 r=10000"],
            golden=["a=0 r=100000000", "a=0.9 r=1000000"],
        ),
        conventions=[_POSITIVE_M],
        mistakes=Mistakes(_lookalikes, identify=_as_a_cut_sum, identifies_short=True),
        headings=Headings(headings, twin=_OF_MODE[quantity]),
        physics=Physics((*physics.FLUX_OF_CIRCLE, *physics.ALL_MODES)),
    )
    for quantity, headings in zip(_OF_MODE, fluxes.ENERGY_HEADINGS, strict=True)
]
