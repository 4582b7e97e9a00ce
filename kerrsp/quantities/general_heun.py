"""The general Heun function, and the second solutions of both Heun equations.

The general equation is singular at z = 0, 1 and a, and its plane is cut from 1 and from a, each
away from 0. `is_second` chooses the solution z^(1-γ) (1 + …) over that with y(0) = 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb

from ..engine import Quantity, Value, declare, quantity_of, witness
from ..engine.parameter import Parameter
from ..errors import InputError
from ..maths.heun.series import Equation
from ..numbers.exact import Exact
from ..numbers.kinds import Numbers
from ..witness import series
from . import local_solutions, special
from .inputs import check_off_cut
from .special import HeunCInputs
from .variables import sign

REFERENCE = "NIST Digital Library of Mathematical Functions, sections 31.2, 31.3 and 31.12."

#: |a| must be at least this, since the parameters of the solver are divided by a.
LEAST_A = Fraction(1, 10**6)


@dataclass(frozen=True, kw_only=True)
class HeunGInputs(local_solutions.HeunInputs):
    """The arguments of the general Heun function."""

    a: Exact
    beta: Exact

    @property
    def given(self) -> list[Exact]:
        return [self.a, self.q, self.alpha, self.beta, self.gamma, self.delta]

    @property
    def is_constant(self) -> bool:
        # y = 1 is a solution if the equation's term in y, which has the factor αβz - q, vanishes.
        return not self.q and not self.alpha * self.beta

    def equation(self) -> Equation:
        return Equation.general(*self.balls())

    def side(self, z: Exact) -> int:
        """Give the sign of Im(z/a), which tells the side of the line through 0 and a."""
        return sign(over_a(z, self.a).im)


def over_a(z: Exact, a: Exact) -> Exact:
    """Divide z by a, exactly. The cut from a is where this is real and at least 1."""
    return z * a.conjugate() * (1 / (a.re**2 + a.im**2))


def _check_argument(x: HeunGInputs) -> None:
    """Refuse a z on either cut of the general equation, and an a that meets 0 or 1."""
    check_off_cut("z", x.z)
    is_near_zero = x.a.re**2 + x.a.im**2 < LEAST_A**2
    if is_near_zero or x.a.integer() == 1:
        raise InputError(f"a must not be 1, and |a| must be at least {float(LEAST_A):g}")
    ratio = over_a(x.z, x.a)
    if not ratio.im and ratio.re >= 1:
        raise InputError("z lies on the cut from a; move it slightly to choose a side")


def _check_gamma_of_second(gamma: Exact) -> None:
    """Refuse a γ at which z^(1-γ) (1 + …) does not fix a solution."""
    integer = gamma.integer()
    if integer is not None and integer >= 1:
        raise InputError(
            "gamma must not be 1, 2, 3, …: the second solution then needs a logarithm, or is not "
            "fixed by its first term"
        )


def _check(is_second: bool, x: HeunGInputs | HeunCInputs) -> None:
    """Refuse the arguments at which a Heun solution is undefined, or beyond the solver's limits."""
    if isinstance(x, HeunCInputs):
        special.check_argument(x)
    else:
        _check_argument(x)
    if is_second:
        _check_gamma_of_second(x.gamma)
    else:
        special.check_gamma(x.gamma)


def _regime(x: HeunGInputs) -> str:
    """Place z with respect to the singular points 1 and a, and their cuts."""
    z = complex(x.z)
    ratios = [z, z / complex(x.a)]  # each cut is where one of these is real and at least 1
    if all(abs(ratio) < 1 for ratio in ratios):
        return "first disc"
    if any(abs(ratio) >= 1 and abs(ratio.imag) < ratio.real for ratio in ratios):
        return "beside a cut"  # within 45° of it
    return "outer plane"


def _along_ray(is_second: bool, order: int, x: HeunGInputs | HeunCInputs, goal: int) -> acb:
    """Compute a solution (order 0) or its derivative (order 1) by the witness."""
    if is_second and not x.z:  # z = 0 is the branch point of z^(1-γ)
        return local_solutions.second_at_origin(x)
    return series.heun(x.balls(), x.z.ball(), is_second)[order]


_PARAMETERS = special.with_argument(
    a="the third singular point, which must not be 0 or 1",
    q="the accessory parameter",
    alpha="α",
    beta="β",
    gamma=special.GAMMA_OF_FIRST,
    delta="δ",
)


def _of_second(parameters: Sequence[Parameter]) -> list[Parameter]:
    """Copy the parameters of a first solution, with γ described as for a second one."""
    meaning = "γ, which must not be 1, 2, 3, …"
    restated = []
    for parameter in parameters:
        if parameter.name == "gamma":
            parameter = replace(parameter, meaning=meaning)
        restated.append(parameter)
    return restated


def _general(is_second: bool, order: int = 0) -> Quantity:
    """Define the quantity for a solution if `order` is 0, and for its derivative if it is 1."""
    return Quantity(
        _of_second(_PARAMETERS) if is_second else _PARAMETERS,
        HeunGInputs,
        {
            "taylor": local_solutions.by_taylor_steps(is_second, order),
            "ray": witness(partial(_along_ray, is_second, order)),
        },
        check=partial(_check, is_second),
        regime=_regime,
        is_real=partial(local_solutions.is_real, is_second),
        sweeps=[local_solutions.in_z(is_second, order)],
    )


def _confluent_second() -> Quantity:
    """Define the confluent equation's second solution, by adapting that of the general equation.

    The routes, check and sweep of `_general` accept the inputs of either equation, so they stay.
    """
    first = quantity_of(special.heunc)
    parameters = _of_second(first.parameters)
    return replace(
        _general(is_second=True), parameters=parameters, record=HeunCInputs, regime=first.regime
    )


@declare(_general(is_second=False))
def heung(
    a: Numbers, q: Numbers, alpha: Numbers, beta: Numbers, gamma: Numbers, delta: Numbers,
    z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The general Heun function, with y(0) = 1.

    y'' + (γ/z + δ/(z-1) + ε/(z-a)) y' + (αβz - q)/(z(z-1)(z-a)) y = 0, with ε = α + β + 1 - γ - δ
    (DLMF 31.2.1). The plane is cut from 1 and from a, each away from 0. The parameters are those of
    HeunG in Mathematica and in Maple.

    >>> print(kerrsp.heung(4, 2.25, 1.5, 1.5, 0.5, 2, 0.5, digits=10))
    2.1380899353
    """


@declare(_general(is_second=False, order=1))
def heung_derivative(
    a: Numbers, q: Numbers, alpha: Numbers, beta: Numbers, gamma: Numbers, delta: Numbers,
    z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The derivative dy/dz of the general Heun function.

    y is `heung`, with y(0) = 1 and y'(0) = q/(aγ). Mathematica and Maple call it HeunGPrime.

    >>> print(kerrsp.heung_derivative(4, 2.25, 1.5, 1.5, 0.5, 2, 0.5, digits=10))
    4.5816212899
    """


@declare(_general(is_second=True))
def heung_second(
    a: Numbers, q: Numbers, alpha: Numbers, beta: Numbers, gamma: Numbers, delta: Numbers,
    z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The second solution of the general Heun equation, z^(1-γ) (1 + …).

    It has the cuts of `heung`, and the power is taken with -π < arg z ≤ π.

    >>> print(kerrsp.heung_second(4, 2.25, 1.5, 1.5, 0.5, 2, 0.5, digits=10))
    1.5452708211
    """


@declare(_confluent_second())
def heunc_second(
    q: Numbers, alpha: Numbers, gamma: Numbers, delta: Numbers, epsilon: Numbers, z: Numbers, *,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The second solution of the confluent Heun equation, z^(1-γ) (1 + …).

    It has the cut of `heunc`, and the power is taken with -π < arg z ≤ π.

    >>> print(kerrsp.heunc_second(1, 1, 0.5, 3, -1, 0.5, digits=10))
    1.3905783440
    """
