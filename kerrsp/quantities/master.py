"""The homogeneous solutions of the Regge-Wheeler and Zerilli equations, at unit transmission.

A state is the pair (X, dX/dr), and `order` picks one of them. `is_ingoing` chooses the solution
that is ingoing at the horizon over the one that is outgoing at infinity.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb

from ..engine import Quantity, Record, Route, Sweep, Value, declare, witness
from ..engine.labels import DEGREE, SPIN_WEIGHT
from ..engine.parameter import Parameter, Values
from ..errors import InputError, SingularError
from ..maths.heun import dense
from ..maths.heun.series import State
from ..maths.waves import master
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers
from ..numbers.parameters import spell
from ..numbers.precision import GUARD, bits, working
from ..witness import series
from . import regimes
from .inputs import FREQUENCY, RADIUS
from .variables import BESIDE_POLE, IN_FREQUENCY

REFERENCE = (
    "Regge and Wheeler, doi:10.1103/PhysRev.108.1063; Zerilli, doi:10.1103/PhysRevLett.24.737."
)


@dataclass(frozen=True, kw_only=True)
class MasterEquationInputs(Record):
    """A Regge-Wheeler equation, or Zerilli's if there is no s, and a radius."""

    s: int | None = None
    l: int
    omega: Exact
    r: Fraction

    def check_exists(self, is_ingoing: bool) -> None:
        """Refuse the frequencies at which a solution is undefined."""
        if is_ingoing:
            four_i = Exact(Fraction(0), Fraction(4))
            # At the horizon, solutions go as (r - 2)^(±2iω). The ingoing one has the exponent -2iω,
            # and its series fails if the other exponent exceeds that by a positive integer.
            gap = (self.omega * four_i).integer()  # None unless 4iω is an integer
            if gap is not None and gap > 0:
                raise SingularError(
                    f"at ω = {-gap / 4:g}i the two exponents at the horizon differ by an integer, "
                    "and the ingoing solution is not defined; move ω slightly"
                )
        elif not self.omega:
            raise SingularError("at ω = 0 there is no outgoing wave; use a small ω")

    def at(
        self, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int = 0
    ) -> dict[Fraction, State]:
        """Enclose the solution's state at each radius, keyed by the radius.

        A sweep sets `least_bits`, the accuracy that every state is to keep.
        """
        self.check_exists(is_ingoing)
        # The ingoing solution is carried out from the horizon, and the outgoing one in from afar.
        path = sorted(set(radii), reverse=not is_ingoing)
        omega = self.omega.ball()
        if self.s is None:  # only the Regge-Wheeler equation has a spin s
            states = master.zerilli(self.l, omega, path, is_ingoing, least_bits)
        else:
            states = master.regge_wheeler(abs(self.s), self.l, omega, path, is_ingoing, least_bits)
        return dict(zip(path, states, strict=True))


def _check(x: MasterEquationInputs) -> None:
    if x.r <= 2:
        raise InputError(f"r = {spell(x.r)} is not outside the horizon, r = 2")


def _side_of_frequency(values: Values) -> bool | None:
    """Group cases by whether Re ω > 0. Give None on the imaginary axis, and beside it.

    That axis holds the cut and the poles, so a case with None is solved alone.
    """
    omega = values["omega"]
    if not omega.re:
        return None
    if omega.im and 4 * abs(omega.re) < BESIDE_POLE:  # the poles are where 4iω is an integer
        return None
    return omega.re > 0


def _quantity(
    labels: Sequence[Parameter], is_ingoing: bool, order: int
) -> Quantity[MasterEquationInputs]:
    """Define the quantity for a solution if `order` is 0, and for its derivative if it is 1.

    `labels` are the parameters that name the equation: s and l, or l alone for Zerilli's.
    """

    def reference(x: MasterEquationInputs) -> acb:
        states = x.at([x.r], is_ingoing)
        return states[x.r][order]

    def by_witness(x: MasterEquationInputs, goal: int) -> acb:
        x.check_exists(is_ingoing)
        equation = series.Master(x.s, x.l, x.omega.ball())
        state = equation.ingoing(x.r) if is_ingoing else equation.outgoing(x.r)
        return state[order]

    def sweep(x: MasterEquationInputs, radii: Sequence[Fraction], digits: int) -> list[acb | None]:
        least_bits = bits(digits + GUARD)
        with working(dense.bits_for(least_bits)):
            states = x.at(radii, is_ingoing, least_bits)
        return [states[r][order] for r in radii]

    return Quantity(
        [*labels, replace(FREQUENCY, stand_in=None), replace(RADIUS, low="2", ordinary="2..1000")],
        MasterEquationInputs,
        {"heun": Route(reference, takes_steps=True), "series": witness(by_witness)},
        check=_check,
        sweeps=[Sweep("r", sweep), IN_FREQUENCY._replace(region=_side_of_frequency)],
        regime=lambda x: regimes.of_frequency(x.omega),
    )


_REGGE_WHEELER_LABELS = (
    replace(SPIN_WEIGHT, kind="integer", meaning="the field's spin"),
    replace(DEGREE, kind="integer", meaning="angular index, at least |s|"),
)
_ZERILLI_LABELS = (
    replace(DEGREE, kind="integer", low="2", meaning="angular index", ordinary="2..12"),
)


@declare(_quantity(_REGGE_WHEELER_LABELS, is_ingoing=True, order=0))
def regge_wheeler_in(
    *, s: Integers, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The Regge-Wheeler solution that is ingoing at the horizon.

    It solves X'' + (ω² - V) X = 0 in r* = r + 2 log(r/2 - 1), and tends to exp(-iωr*) there.
    V = (1 - 2/r) [l(l+1)/r² + 2(1-s²)/r³].

    >>> print(kerrsp.regge_wheeler_in(s=2, l=2, omega=0.1, r=10, digits=8))
    93.1209696+17.5763911i
    """


@declare(_quantity(_REGGE_WHEELER_LABELS, is_ingoing=True, order=1))
def regge_wheeler_in_derivative(
    *, s: Integers, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dX/dr of the ingoing Regge-Wheeler solution.

    X is `regge_wheeler_in`. The derivative in r* is 1 - 2/r times this.

    >>> print(kerrsp.regge_wheeler_in_derivative(s=2, l=2, omega=0.1, r=10, digits=8))
    25.6925723+4.8480777i
    """


@declare(_quantity(_REGGE_WHEELER_LABELS, is_ingoing=False, order=0))
def regge_wheeler_up(
    *, s: Integers, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The Regge-Wheeler solution that is outgoing at infinity.

    It solves the equation of `regge_wheeler_in`, and tends to exp(iωr*) there. ω must not be 0.

    >>> print(kerrsp.regge_wheeler_up(s=2, l=2, omega=0.1, r=10, digits=8))
    -3.14904076-1.29353911i
    """


@declare(_quantity(_REGGE_WHEELER_LABELS, is_ingoing=False, order=1))
def regge_wheeler_up_derivative(
    *, s: Integers, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dX/dr of the outgoing Regge-Wheeler solution.

    X is `regge_wheeler_up`. The derivative in r* is 1 - 2/r times this.

    >>> print(kerrsp.regge_wheeler_up_derivative(s=2, l=2, omega=0.1, r=10, digits=8))
    0.540792221+0.182447905i
    """


@declare(_quantity(_ZERILLI_LABELS, is_ingoing=True, order=0))
def zerilli_in(
    *, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The Zerilli solution that is ingoing at the horizon.

    It solves Z'' + (ω² - V) Z = 0 in r* = r + 2 log(r/2 - 1), and tends to exp(-iωr*) there.
    V = 2 (1 - 2/r) [N²(N+1)r³ + 3N²r² + 9Nr + 9] / (r³ (Nr+3)²), with N = (l-1)(l+2)/2.

    >>> print(kerrsp.zerilli_in(l=2, omega=0.1, r=10, digits=8))
    102.646864+24.739668i
    """


@declare(_quantity(_ZERILLI_LABELS, is_ingoing=True, order=1))
def zerilli_in_derivative(
    *, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dZ/dr of the ingoing Zerilli solution.

    Z is `zerilli_in`. The derivative in r* is 1 - 2/r times this.

    >>> print(kerrsp.zerilli_in_derivative(l=2, omega=0.1, r=10, digits=8))
    27.3506561+6.5907631i
    """


@declare(_quantity(_ZERILLI_LABELS, is_ingoing=False, order=0))
def zerilli_up(
    *, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The Zerilli solution that is outgoing at infinity.

    It solves the equation of `zerilli_in`, and tends to exp(iωr*) there. ω must not be 0.

    >>> print(kerrsp.zerilli_up(l=2, omega=0.1, r=10, digits=8))
    -3.00301156-1.07715827i
    """


@declare(_quantity(_ZERILLI_LABELS, is_ingoing=False, order=1))
def zerilli_up_derivative(
    *, l: Integers, omega: Numbers, r: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """dZ/dr of the outgoing Zerilli solution.

    Z is `zerilli_up`. The derivative in r* is 1 - 2/r times this.

    >>> print(kerrsp.zerilli_up_derivative(l=2, omega=0.1, r=10, digits=8))
    0.487595666+0.133272116i
    """
