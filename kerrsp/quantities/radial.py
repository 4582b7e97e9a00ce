"""The homogeneous solutions of Teukolsky's radial equation, at unit transmission.

R_in is ingoing at the horizon, and R_up is outgoing at infinity. A state is the pair (R, dR/dr),
and `order` picks one of them. The reference solves Heun's equation, and the witness works in r.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb

from ..engine import Quantity, Route, Sweep, Value, declare, witness
from ..maths.heun import confluent, dense
from ..maths.paper import angular
from ..maths.paper.operator import Operator
from ..maths.waves import radial
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, bits, working, working_digits
from ..problem.angular import Spheroid
from ..problem.radial import check_exists
from ..witness import series, spherical
from . import regimes
from .angular import estimated_eigenvalue, proved_eigenvalue, seeded
from .inputs import OPERATOR, RADIUS, OperatorInputs, check_radius
from .variables import BETWEEN_POLES

REFERENCE = "Teukolsky, doi:10.1086/152444; Sasaki and Tagoshi, arXiv:gr-qc/0306120."


@dataclass(frozen=True, kw_only=True)
class WaveInputs(OperatorInputs):
    """The inputs of the radial equation, whose A is the angular eigenvalue with the label l."""

    l: float

    @property
    def spheroid(self) -> Spheroid:
        return Spheroid(self.s, self.l, self.m, self.omega * self.a)

    def separation(self) -> acb:
        """Compute A by the reference, or take it from the named mode."""
        if self.named:
            return self.named.separation.ball()
        if self.may_estimate:
            return estimated_eigenvalue(self.spheroid)
        return proved_eigenvalue(self.spheroid)

    def by_witness(self) -> series.Teukolsky:
        """Build the witness's equation in r, with A from the spherical matrix or a named mode."""
        if self.named:
            separation = self.named.separation.ball()
        else:
            separation, _ = spherical.eigenpair(*seeded(self.spheroid), working_digits())
        return series.Teukolsky(self.s, self.m, self.problem.spin(), self.omega.ball(), separation)


@dataclass(frozen=True, kw_only=True)
class RadialInputs(WaveInputs):
    """The radial equation, and the radius r at which a solution is wanted."""

    r: Fraction


def loss(x: WaveInputs) -> int:
    """Estimate the bits that the angular eigenvalue loses."""
    return angular.lost_bits(x.spheroid.reach)


def _ingoing(x: RadialInputs) -> tuple[acb, acb]:
    """Compute R_in and dR_in/dr by the reference."""
    check_exists(x.problem)
    op = Operator.of(x.problem)
    return radial.ingoing(op, x.separation(), radial.distance(op, x.r))


def _ingoing_by_witness(x: RadialInputs) -> tuple[acb, acb]:
    """Compute R_in and dR_in/dr by the witness."""
    check_exists(x.problem)
    return x.by_witness().ingoing(x.r)


def _outgoing(x: RadialInputs) -> tuple[acb, acb]:
    """Compute R_up and dR_up/dr by the reference."""
    op = Operator.of(x.problem)
    distance = radial.distance(op, x.r)  # (r - r+)/(r+ - r-)
    if x.problem.is_static:  # ω = 0
        return radial.static_outgoing(op, x.l, distance)
    return radial.outgoing(op, x.separation(), distance, confluent.direction(op.omega))


def _outgoing_by_witness(x: RadialInputs) -> tuple[acb, acb]:
    """Compute R_up and dR_up/dr by the witness."""
    equation = x.by_witness()
    if x.problem.is_static:
        return equation.static(x.l, x.r)
    return equation.outgoing(x.r)


def _in_radius(is_ingoing: bool, order: int) -> Sweep:
    """Build the sweep in r of R_in or R_up: R for order 0, and dR/dr for order 1."""

    def sweep(x: RadialInputs, radii: Sequence[Fraction], digits: int) -> list[acb | None]:
        if is_ingoing:
            check_exists(x.problem)
        elif x.problem.is_static:
            return [None] * len(radii)  # at ω = 0, R_up is solved at each radius alone
        least_bits = bits(digits + GUARD)  # the accuracy that every state is to keep
        with working(dense.bits_for(least_bits) + loss(x)):
            op = Operator.of(x.problem)
            states = radial.at_many(op, x.separation(), radii, is_ingoing, least_bits)
        return [states[r][order] for r in radii]

    return Sweep("r", sweep)


def _check(x: RadialInputs) -> None:
    check_radius(x, x.r)


def _quantity(is_ingoing: bool, order: int) -> Quantity[RadialInputs]:
    """Define the quantity for R_in or R_up: R for order 0, and dR/dr for order 1."""

    def reference(x: RadialInputs) -> acb:
        state = _ingoing(x) if is_ingoing else _outgoing(x)
        return state[order]

    def by_witness(x: RadialInputs, goal: int) -> acb:
        state = _ingoing_by_witness(x) if is_ingoing else _outgoing_by_witness(x)
        return state[order]

    return Quantity(
        (*OPERATOR, RADIUS),
        RadialInputs,
        {
            "heun": Route(reference, loss=loss, takes_steps=True),
            "teukolsky": witness(by_witness, loss),
        },
        check=_check,
        sweeps=[_in_radius(is_ingoing, order), *BETWEEN_POLES],
        regime=regimes.of_wave,
    )


@declare(_quantity(is_ingoing=True, order=0))
def radial_in(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, r: Numbers,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The solution that is ingoing at the horizon.

    It tends to Δ^-s exp(-ikr*) there, with k = ω - ma/(2r+) and
    r* = r + [r+ log((r - r+)/2) - r- log((r - r-)/2)]/√(1 - a²).

    >>> print(kerrsp.radial_in(s=-2, l=2, m=2, a=0.7, omega=0.5, r=10, digits=8))
    77.575084-429.402910i
    """


@declare(_quantity(is_ingoing=True, order=1))
def radial_in_derivative(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, r: Numbers,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dR/dr of the ingoing solution.

    R is `radial_in`, which tends to Δ^-s exp(-ikr*) at the horizon.

    >>> print(kerrsp.radial_in_derivative(s=-2, l=2, m=2, a=0.7, omega=0.5, r=10, digits=8))
    274.181502-88.247004i
    """


@declare(_quantity(is_ingoing=False, order=0))
def radial_up(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, r: Numbers,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The solution that is outgoing at infinity.

    It tends to r^(-2s-1) exp(iωr*) there, with the r* of `radial_in`. At ω = 0 it is the
    solution that falls off, and tends to r^(-l-s-1).

    >>> print(kerrsp.radial_up(s=-2, l=2, m=2, a=0.7, omega=0.5, r=10, digits=8))
    850.799102+422.950244i
    """


@declare(_quantity(is_ingoing=False, order=1))
def radial_up_derivative(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, r: Numbers,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dR/dr of the outgoing solution.

    R is `radial_up`, which tends to r^(-2s-1) exp(iωr*) at infinity.

    >>> print(kerrsp.radial_up_derivative(s=-2, l=2, m=2, a=0.7, omega=0.5, r=10, digits=8))
    17.019323+628.023015i
    """
