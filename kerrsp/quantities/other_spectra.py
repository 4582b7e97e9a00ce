"""A massive scalar's modes and bound states, and the total-transmission modes of gravity."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb

from ..engine import Analytic, Quantity, Record, Route, Value, declare
from ..engine.accuracy import AgainstEachPart
from ..engine.labels import AZIMUTHAL, DEGREE, SPIN
from ..engine.parameter import Default, Parameter, Substitute, Values
from ..engine.quantity import always
from ..errors import AccuracyError, TrackingError
from ..modes import other_spectra
from ..numbers.evidence import midpoint
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, Balls, Unresolved, bits, digit_cap, held_digits, working
from ..problem.labels import special_rate
from ..problem.other_spectra import Massive, Transmission
from . import regimes

REFERENCE = "Dolan, arXiv:0705.2880; Cook and Zalutskiy, arXiv:1410.7698."


@dataclass(frozen=True, kw_only=True)
class MassiveInputs(Record):
    """The labels, the spin and the mass of a scalar field's mode."""

    l: int
    m: int
    n: int
    a: Fraction
    mu: Fraction

    def field(self, is_bound: bool) -> Massive:
        """State the problem at a ≥ 0, since the mode at (m, a) is the mode at (-m, -a)."""
        m = 0 if not self.a else self.m if self.a > 0 else -self.m
        return Massive(self.l, m, self.n, abs(self.a), self.mu, is_bound)


@dataclass(frozen=True, kw_only=True)
class TransmissionInputs(Record):
    """The labels and the spin of a total-transmission mode, and any guess for it."""

    l: int
    m: int
    a: Fraction
    near: Exact | None = None

    @property
    def mode(self) -> Transmission:
        return Transmission(self.l, self.m if self.a >= 0 else -self.m, abs(self.a))

    @property
    def guess(self) -> complex | None:
        return None if self.near is None else complex(self.near)


def _checked(field: Massive, x: acb) -> acb:
    """Compute ω from the unknown, once the balls show the mode to be of the kind that was asked."""
    omega, q = field.omega(x), field.exponent(x)
    if omega.imag.contains(0):
        raise Unresolved("Im ω cannot be told from 0")
    if not (omega.real > 0 and (q.real < 0 if field.is_bound else q.real > 0 > omega.imag)):
        raise TrackingError(f"the curve {field} has ended before μ = {float(field.mu):g}")
    return omega


def _whole(omega: acb) -> acb:
    return omega


def _both_parts(omega: acb) -> list[acb]:
    return [acb(omega.real), acb(omega.imag)]


def _imaginary_part(omega: acb) -> acb:
    return acb(omega.imag)


def _massive_routes(
    is_bound: bool, shown: Callable[[acb], Balls]
) -> dict[str, Route[MassiveInputs]]:
    """Build the Heun and the Dolan route to ω, of which `shown` picks what the quantity gives."""

    def loss(x: MassiveInputs) -> int:
        return bits(x.field(is_bound).smallness)

    def proved(x: MassiveInputs) -> Balls:
        field = x.field(is_bound)
        return shown(_checked(field, other_spectra.prove(field)))

    def at_pinned_precision(
        is_witness: bool, x: MassiveInputs, goal: int, size: int | None
    ) -> Balls:
        field = x.field(is_bound)
        found = other_spectra.pinned(
            field, other_spectra.seed(field), goal + field.smallness, is_witness, size
        )
        return shown(midpoint(field.omega(found)))

    def to_digits(is_witness: bool, x: MassiveInputs, digits: int) -> Balls:
        field = x.field(is_bound)
        places = digits + field.smallness + 2
        while places < digit_cap(digits) + field.smallness:
            found = other_spectra.solve(field, other_spectra.seed(field), places, is_witness)[0]
            with working(bits(places + 20)):
                omega = field.omega(found)
                if omega.imag.contains(0):
                    places *= 2
                elif (lacking := digits + GUARD - held_digits(shown(omega))) > 0:
                    places += math.ceil(lacking) + 2
                else:
                    return shown(_checked(field, found))
        raise AccuracyError("Im ω cannot be told from 0")

    def route(is_witness: bool) -> Route[MassiveInputs]:
        kernel, driver = partial(at_pinned_precision, is_witness), partial(to_digits, is_witness)
        return Route(kernel=kernel, driver=driver, loss=loss)

    return {
        "heun": replace(route(False), balls=proved),
        "dolan": replace(route(True), truncation="depth"),
    }


def _proved_transmission(x: TransmissionInputs) -> acb:
    if not x.a and x.near is None:
        return acb(0, -special_rate(x.l))
    return other_spectra.prove(x.mode, x.guess)


def _transmission_route(is_witness: bool) -> Route[TransmissionInputs]:
    def at_pinned_precision(x: TransmissionInputs, goal: int, size: int | None) -> acb:
        return other_spectra.pinned(
            x.mode, other_spectra.seed(x.mode, x.guess), goal, is_witness, None
        )

    def to_digits(x: TransmissionInputs, digits: int) -> acb:
        return other_spectra.solve(
            x.mode, other_spectra.seed(x.mode, x.guess), digits + 2, is_witness
        )[0]

    return Route(kernel=at_pinned_precision, driver=to_digits)


_DEGREE = replace(DEGREE, kind="integer", high="10", meaning="angular index, at least |m|")
_AZIMUTHAL = replace(AZIMUTHAL, kind="integer", low="-10", high="10")
_OVERTONE = Parameter("n", "overtone, counted from 0", "integer", "0", "20")
_MASS = Parameter(
    "mu", "the field's mass Mμ", "real", "0", "2", substitutes=[Substitute(("alpha",))]
)
_GUESS = Parameter(
    "near",
    "a guess for ω. The mode within a tenth of |ω|, or within 0.1, is taken",
    "complex",
    high="1000000",
    default=Default(lambda earlier: None, "the curve from a = 0 is followed"),
    is_optional=True,
)
#: A bound state is about 1/μ² wide, and the solver's walk out to that distance grows with it.
LEAST_BOUND_MASS = "1e-30"
#: A bound state is interpolated in spin up to μ = LIGHT × (l + 1), and up to |a| = FAST. Beyond
#: either, two curves may meet and swap their labels.
LIGHT, FAST = 1 / 3, 0.99


def _bound_sweeps(finish: Callable[..., Balls] | None) -> list[Analytic[MassiveInputs]]:
    def is_light(x: Values) -> bool | None:
        return x["a"] > 0 if x["mu"] <= LIGHT * (x["l"] + 1) and abs(x["a"]) <= FAST else None

    return [
        Analytic("mu", lambda mu, _: mu.log() + mu, lambda x: True, is_power=True, finish=finish),
        Analytic("a", lambda a, _: a.asin(), is_light, finish=finish),
    ]


def _regime(x: MassiveInputs) -> str:
    return regimes.of_black_hole(x.a, x.m, x.n >= regimes.HIGH_OVERTONE)


_of_massive = partial(Quantity, record=MassiveInputs, regime=_regime)
_LABELS = (_DEGREE, _AZIMUTHAL, _OVERTONE, SPIN)
_BOUND = (*_LABELS, replace(_MASS, low=LEAST_BOUND_MASS))


@declare(
    _of_massive(
        (*_LABELS, _MASS),
        routes=_massive_routes(False, _whole),
        sweeps=[Analytic("mu", lambda mu, _: mu * mu, lambda x: True)],
    )
)
def massive_omega(
    *, l: Integers, m: Integers, n: Integers, a: Numbers, mu: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The quasinormal frequency Mω of a scalar field of mass μ.

    Far away the mode goes as exp(qr), with q² = μ² - ω² and Re q > 0. n names the curve that starts
    at `omega` for s = 0 at μ = 0, at the same spin. The curve ends where Im ω reaches 0.

    >>> print(kerrsp.massive_omega(l=1, m=0, n=0, a=0, mu=0.1, digits=10))
    0.29741566125-0.09495707361i
    """


@declare(
    _of_massive(
        _BOUND,
        routes=_massive_routes(True, _both_parts),
        sweeps=_bound_sweeps(lambda x, *parts: list(parts)),
        error_measure=AgainstEachPart(),
    )
)
def bound_state(
    *, l: Integers, m: Integers, n: Integers, a: Numbers, mu: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The frequency Mω of a bound state of a scalar field of mass μ.

    The state falls off far away. n names the curve that starts at ω ≈ μ (1 - μ²/2(l+n+1)²) for
    small μ, at the same spin. Re ω and Im ω each have `digits` of their own.

    >>> print(kerrsp.bound_state(l=1, m=1, n=0, a=0.99, mu=0.42, digits=10))
    0.40880556497+1.5038646925e-7i
    """


@declare(
    _of_massive(
        _BOUND,
        routes=_massive_routes(True, _imaginary_part),
        sweeps=_bound_sweeps(None),
        is_real=always,
    )
)
def growth_rate(
    *, l: Integers, m: Integers, n: Integers, a: Numbers, mu: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The growth rate M Im ω of a scalar field's bound state.

    It is the imaginary part of `bound_state`, and has its digits however small it is. It is
    positive if Re ω < ma/(2r+). The field grows as exp(Im ω t), and its energy twice as fast.

    >>> print(kerrsp.growth_rate(l=1, m=1, n=0, a=0.99, mu=0.42, digits=10))
    1.5038646925e-7
    """


@declare(
    Quantity(
        (replace(_DEGREE, low="2"), _AZIMUTHAL, SPIN, _GUESS),
        TransmissionInputs,
        {
            "starobinsky": replace(_transmission_route(False), balls=_proved_transmission),
            "polynomial": _transmission_route(True),
        },
        regime=lambda x: regimes.of_black_hole(x.a, x.m, False),
        sweeps=[Analytic("a", lambda a, _: a, lambda x: None if "near" in x else x["a"] > 0)],
    )
)
def total_transmission(
    *, l: Integers, m: Integers, a: Numbers, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The frequency Mω of a total-transmission mode of gravity.

    It is a zero of the Teukolsky-Starobinsky constant for |s| = 2, on the curve that starts at
    ω = -i(l-1)l(l+1)(l+2)/12 at a = 0. For m = 0 that curve ends where it meets another on the
    imaginary axis. `near` reaches the other modes.

    >>> print(kerrsp.total_transmission(l=2, m=2, a=0.7, digits=10))
    0.7086618983-0.7520133293i
    """
