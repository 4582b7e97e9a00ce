"""A massive scalar's modes and bound states, and the total-transmission modes of gravity.

The solver's `root` is the unknown of `Massive`, from which ω follows. shown(ω) is what a quantity
gives of ω: all of it, its two parts, or Im ω. `is_witness` chooses the second route.
"""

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
from .variables import one_region

REFERENCE = "Dolan, arXiv:0705.2880; Cook and Zalutskiy, arXiv:1410.7698."

#: A root is solved to this many decimal places more than it seems to need, to avoid a second try.
SPARE_PLACES = 2
#: ω follows from the root with this many more digits, so that rounding adds nothing to its error.
ROUNDING_DIGITS = 20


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
        m = self.m if self.a > 0 else -self.m
        if self.a == 0:  # every m has the same mode
            m = 0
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
        """State the problem at a ≥ 0, since the mode at (m, a) is the mode at (-m, -a)."""
        m = self.m if self.a >= 0 else -self.m
        return Transmission(self.l, m, abs(self.a))

    @property
    def guess(self) -> complex | None:
        return None if self.near is None else complex(self.near)


def _checked_omega(field: Massive, root: acb) -> acb:
    """Compute ω from the solver's root, and refuse it unless it is of the kind asked for.

    A bound state falls off far away, while a quasinormal mode grows there and decays in time.
    """
    omega = field.omega(root)
    q = field.exponent(root)  # far away the mode goes as exp(qr)
    if omega.imag.contains(0):
        raise Unresolved("Im ω cannot be told from 0")
    is_bound = q.real < 0
    is_quasinormal = q.real > 0 and omega.imag < 0
    is_right_kind = is_bound if field.is_bound else is_quasinormal
    if not (omega.real > 0 and is_right_kind):
        raise TrackingError(f"the curve {field} has ended before μ = {float(field.mu):g}")
    return omega


def _whole(omega: acb) -> acb:
    return omega


def _both_parts(omega: acb) -> list[acb]:
    """Split ω into Re ω and Im ω, so that each must have its own digits."""
    return [acb(omega.real), acb(omega.imag)]


def _imaginary_part(omega: acb) -> acb:
    return acb(omega.imag)


def _solve_massive(
    field: Massive, shown: Callable[[acb], Balls], digits: int, is_witness: bool
) -> Balls:
    """Compute shown(ω) to `digits`, by solving to more and more decimal places.

    |Im ω| may be far smaller than Re ω. `field.smallness` estimates by how many decimal places, and
    the first attempt adds that many.
    """
    places = digits + field.smallness + SPARE_PLACES
    while places < digit_cap(digits) + field.smallness:
        seed = other_spectra.seed(field)
        root, _ = other_spectra.solve(field, seed, places, is_witness)
        with working(bits(places + ROUNDING_DIGITS)):
            omega = field.omega(root)
            if omega.imag.contains(0):  # Im ω has no correct digit, so the shortfall is unknown
                places *= 2
                continue
            lacking = digits + GUARD - held_digits(shown(omega))
            if lacking <= 0:
                return shown(_checked_omega(field, root))
            places += math.ceil(lacking) + SPARE_PLACES
    raise AccuracyError("Im ω cannot be told from 0")


def _massive_routes(
    is_bound: bool, shown: Callable[[acb], Balls]
) -> dict[str, Route[MassiveInputs]]:
    """Build the Heun and the Dolan route to ω, of which `shown` picks what the quantity gives."""

    def loss(x: MassiveInputs) -> int:
        """Estimate the bits by which |Im ω| lies below Re ω."""
        return bits(x.field(is_bound).smallness)

    def proved(x: MassiveInputs) -> Balls:
        field = x.field(is_bound)
        root = other_spectra.prove(field)
        return shown(_checked_omega(field, root))

    def at_pinned_precision(
        is_witness: bool, x: MassiveInputs, goal: int, size: int | None
    ) -> Balls:
        field = x.field(is_bound)
        seed = other_spectra.seed(field)
        root = other_spectra.pinned(field, seed, goal + field.smallness, is_witness, size)
        return shown(midpoint(field.omega(root)))

    def to_digits(is_witness: bool, x: MassiveInputs, digits: int) -> Balls:
        return _solve_massive(x.field(is_bound), shown, digits, is_witness)

    def route(is_witness: bool) -> Route[MassiveInputs]:
        kernel = partial(at_pinned_precision, is_witness)
        driver = partial(to_digits, is_witness)
        return Route(kernel=kernel, driver=driver, loss=loss)

    return {
        "heun": replace(route(is_witness=False), balls=proved),
        "dolan": replace(route(is_witness=True), truncation="depth"),
    }


def _proved_transmission(x: TransmissionInputs) -> acb:
    if not x.a and x.near is None:  # the curve starts at the exact algebraically special frequency
        return acb(0, -special_rate(x.l))
    return other_spectra.prove(x.mode, x.guess)


def _transmission_route(is_witness: bool) -> Route[TransmissionInputs]:
    """Build a route to a total-transmission mode that gives no proof."""

    def at_pinned_precision(x: TransmissionInputs, goal: int, size: int | None) -> acb:
        seed = other_spectra.seed(x.mode, x.guess)
        depth = None  # this route has no truncation to fix
        return other_spectra.pinned(x.mode, seed, goal, is_witness, depth)

    def to_digits(x: TransmissionInputs, digits: int) -> acb:
        seed = other_spectra.seed(x.mode, x.guess)
        omega, _ = other_spectra.solve(x.mode, seed, digits + SPARE_PLACES, is_witness)
        return omega

    return Route(kernel=at_pinned_precision, driver=to_digits)


_DEGREE = replace(
    DEGREE, kind="integer", high="10", meaning="angular index, at least |m|", ordinary="0..4"
)
_AZIMUTHAL = replace(AZIMUTHAL, kind="integer", low="-10", high="10")
_SPIN = replace(SPIN, ordinary="-0.99..0.99")
_OVERTONE = Parameter("n", "overtone, counted from 0", "integer", "0", "20", ordinary="0..3")
_MASS = Parameter(
    "mu",
    "the field's mass Mμ",
    "real",
    "0",
    "2",
    substitutes=[Substitute(("alpha",))],
    ordinary="0.01..0.5",
    is_scale=True,
)
_GUESS = Parameter(
    "near",
    "a guess for ω. The mode within a tenth of |ω|, or within 0.1, is taken",
    "complex",
    high="1000000",
    default=Default(lambda earlier: None, "the curve from a = 0 is followed"),
    is_optional=True,
    ordinary="-5-5i..5",
)
#: A bound state is about 1/μ² wide, and the solver needs more steps to reach a greater distance.
LEAST_BOUND_MASS = "1e-30"
#: A bound state is interpolated in spin up to μ = MOST_SWEPT_MASS × (l + 1), and up to
#: |a| = MOST_SWEPT_SPIN. Beyond either, two curves may meet and swap their labels.
MOST_SWEPT_MASS = 1 / 3
MOST_SWEPT_SPIN = 0.99


def _bound_region(values: Values) -> bool | None:
    """Group bound states by the sign of a, or give None where their labels may swap."""
    is_light = values["mu"] <= MOST_SWEPT_MASS * (values["l"] + 1)
    is_slow = abs(values["a"]) <= MOST_SWEPT_SPIN
    if is_light and is_slow:
        return values["a"] > 0
    return None


def _transmission_region(values: Values) -> bool | None:
    """Group total-transmission modes by the sign of a. A guess names no curve, and gives None."""
    if "near" in values:
        return None
    return values["a"] > 0


def _bound_sweeps(finish: Callable[..., Balls] | None) -> list[Analytic[MassiveInputs]]:
    """Build a bound state's sweeps in μ and in a.

    If the quantity is several numbers, finish(x, *numbers) gathers them once each is interpolated.
    The sweep in a uses the variable arcsin a. The sweep in μ uses log μ + μ, which is close to
    log μ for a light field, where Im ω goes as a power of μ.
    """
    return [
        Analytic("mu", lambda mu, _: mu.log() + mu, one_region, is_power=True, finish=finish),
        Analytic("a", lambda a, _: a.asin(), _bound_region, finish=finish),
    ]


def _regime(x: MassiveInputs) -> str:
    return regimes.of_black_hole(x.a, x.m, damped=x.n >= regimes.HIGH_OVERTONE)


_of_massive = partial(Quantity, record=MassiveInputs, regime=_regime)
_LABELS = (_DEGREE, _AZIMUTHAL, _OVERTONE, _SPIN)
_BOUND = (*_LABELS, replace(_MASS, low=LEAST_BOUND_MASS))


@declare(
    _of_massive(
        (*_LABELS, _MASS),
        routes=_massive_routes(is_bound=False, shown=_whole),
        sweeps=[Analytic("mu", lambda mu, _: mu * mu, one_region)],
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
        routes=_massive_routes(is_bound=True, shown=_both_parts),
        sweeps=_bound_sweeps(finish=lambda x, *parts: list(parts)),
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
        routes=_massive_routes(is_bound=True, shown=_imaginary_part),
        sweeps=_bound_sweeps(finish=None),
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
        (replace(_DEGREE, low="2", ordinary="2..4"), _AZIMUTHAL, _SPIN, _GUESS),
        TransmissionInputs,
        {
            "starobinsky": replace(
                _transmission_route(is_witness=False), balls=_proved_transmission
            ),
            "polynomial": _transmission_route(is_witness=True),
        },
        regime=lambda x: regimes.of_black_hole(x.a, x.m, damped=False),
        sweeps=[Analytic("a", lambda a, _: a, _transmission_region)],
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
