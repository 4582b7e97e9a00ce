"""Special functions: Tricomi's U and the confluent Heun function."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from flint import acb

from ..engine import Quantity, Record, Route, Value, declare, witness
from ..engine.parameter import Parameter, Substitute
from ..errors import InputError
from ..maths.heun.series import Equation
from ..maths.paper import moments
from ..numbers.exact import Exact
from ..numbers.kinds import Numbers
from ..witness import contours, series
from . import local_solutions
from .inputs import check_off_cut

REFERENCE = (
    "NIST Digital Library of Mathematical Functions, sections 13.2 and 31.12, dlmf.nist.gov."
)

#: The largest |εz| of HeunC. Off the negative axis the number of steps grows with it.
MAX_PHASE = 20_000
#: Reports group the cases of U with |z| below SMALL_Z, and with |a| or |b| above LARGE_PARAMETER.
SMALL_Z = 0.01
LARGE_PARAMETER = 30
GAMMA_OF_FIRST = "γ, which must not be 0, -1, -2, …"


@dataclass(frozen=True, kw_only=True)
class TricomiInputs(Record):
    """The arguments of U."""

    a: Exact
    b: Exact
    z: Exact


@dataclass(frozen=True, kw_only=True)
class HeunCInputs(local_solutions.HeunInputs):
    """The arguments of the confluent Heun function."""

    epsilon: Exact

    @property
    def given(self) -> list[Exact]:
        return [self.q, self.alpha, self.gamma, self.delta, self.epsilon]

    @property
    def is_constant(self) -> bool:
        # y = 1 is a solution if the equation's term in y, which has the factor αz - q, vanishes.
        return not (self.q or self.alpha)

    def equation(self) -> Equation:
        return Equation(*self.balls())


def _u(x: TricomiInputs) -> acb:
    return moments.tricomi(x.a, x.b, x.z)


def _u_by_integral(x: TricomiInputs, goal: int, size: int | None) -> acb:
    """Compute U by the witness, as a contour integral."""
    points_per_panel = size or goal  # one point for each digit sought, unless `size` is fixed
    return contours.tricomi(x.a, x.b, x.z, points_per_panel)


def _u_regime(x: TricomiInputs) -> str:
    if x.z.re < 0 and not x.z.im:
        return "on the cut"
    if abs(complex(x.z)) < SMALL_Z:
        return "small z"
    if max(abs(complex(x.a)), abs(complex(x.b))) > LARGE_PARAMETER:
        return "large parameters"
    return "general"


def _u_is_real(x: TricomiInputs) -> bool:
    has_real_arguments = not (x.a.im or x.b.im or x.z.im)
    return has_real_arguments and x.z.re >= 0  # the cut is the negative axis


def _by_conformal_map(order: int, x: HeunCInputs, goal: int) -> acb:
    """Compute HeunC (order 0) or its derivative (order 1) by the witness."""
    return series.heunc(x.balls(), x.z.ball())[order]


def check_argument(x: HeunCInputs) -> None:
    """Refuse a z on the confluent equation's cut, or so large that it needs too many steps."""
    check_off_cut("z", x.z)
    if abs(complex(x.epsilon * x.z)) > MAX_PHASE:
        raise InputError(f"|epsilon z| is limited to {MAX_PHASE}")


def check_gamma(gamma: Exact) -> None:
    """Refuse a γ at which y(0) = 1 does not fix a solution of either Heun equation."""
    integer = gamma.integer()
    if integer is not None and integer <= 0:
        raise InputError("gamma must not be 0, -1, -2, …: y(0) = 1 then selects no single solution")


def _check_heunc(x: HeunCInputs) -> None:
    check_argument(x)
    check_gamma(x.gamma)


def _heunc_regime(x: HeunCInputs) -> str:
    z = complex(x.z)
    if abs(z) < 1:
        return "unit disc"
    is_within_45_degrees = abs(z.imag) < z.real  # of the cut, which is on the positive real axis
    return "beside the cut" if is_within_45_degrees else "outer plane"


def with_argument(**meanings: str) -> list[Parameter]:
    """Define a complex parameter for each name=meaning, followed by the argument z."""
    ordinary = "-10..10,-5-5i..5+5i"
    parameters = [
        Parameter(name, meaning, "complex", high="10000", ordinary=ordinary)
        for name, meaning in meanings.items()
    ]
    z = Parameter(
        "z",
        "the argument",
        "complex",
        high="1000000",
        substitutes=[Substitute(("x",))],
        ordinary="-20..20,-5-5i..5+5i",
    )
    return [*parameters, z]


@declare(
    Quantity(
        with_argument(a="the first parameter", b="the second parameter"),
        TricomiInputs,
        {
            "series": Route(_u),
            "contour": Route(kernel=_u_by_integral, truncation="points per panel"),
        },
        regime=_u_regime,
        is_real=_u_is_real,
    )
)
def tricomi_u(
    a: Numbers, b: Numbers, z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """Tricomi's confluent hypergeometric function U(a, b, z).

    It solves z U'' + (b - z) U' = a U, and tends to z^-a at large z (DLMF 13.2). It is taken with
    -π < arg z ≤ π. mpmath calls it `hyperu`.

    >>> print(kerrsp.tricomi_u(1, "-473.1", 156, digits=10))
    0.0015864258352
    """


def _of_heun(order: int) -> Quantity:
    """Define the quantity for HeunC if `order` is 0, and for its derivative if it is 1."""
    is_second = False  # HeunC is the solution with y(0) = 1
    return Quantity(
        with_argument(
            q="the accessory parameter",
            alpha="α",
            gamma=GAMMA_OF_FIRST,
            delta="δ",
            epsilon=f"ε, with |εz| ≤ {MAX_PHASE}",
        ),
        HeunCInputs,
        {
            "taylor": local_solutions.by_taylor_steps(is_second, order),
            "conformal": witness(partial(_by_conformal_map, order)),
        },
        check=_check_heunc,
        regime=_heunc_regime,
        is_real=partial(local_solutions.is_real, is_second),
        sweeps=[local_solutions.in_z(is_second, order)],
    )


@declare(_of_heun(order=0))
def heunc(
    q: Numbers, alpha: Numbers, gamma: Numbers, delta: Numbers, epsilon: Numbers, z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The confluent Heun function, with y(0) = 1.

    y'' + (γ/z + δ/(z-1) + ε) y' + (αz - q)/(z(z-1)) y = 0 (DLMF 31.12.1), on the plane cut along
    [1, ∞). The parameters are those of Mathematica's HeunC.

    >>> print(kerrsp.heunc(1, 1, 2, 3, -1, 0.5, digits=10))
    0.61212464491
    """


@declare(_of_heun(order=1))
def heunc_derivative(
    q: Numbers, alpha: Numbers, gamma: Numbers, delta: Numbers, epsilon: Numbers, z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The derivative dy/dz of the confluent Heun function.

    y is `heunc`, with y(0) = 1 and y'(0) = -q/γ. Mathematica and Maple call it HeunCPrime.

    >>> print(kerrsp.heunc_derivative(1, 1, 2, 3, -1, 0.5, digits=10))
    -1.3854689930
    """
