"""The radial operator's constants, its weight, and the scalar product.

The moments are ⟨ξ^p⟩ = ∫ ξ^p W dξ, scaled so that ⟨ξ^1⟩ = 1. The witnesses `…_from_leaver` derive
the constants and the weight W from Leaver's recurrence.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import TypeVar

from flint import acb, acb_poly

from ..engine import Quantity, Route, Value, declare, quantity_of, witness
from ..engine.parameter import Parameter
from ..errors import InputError
from ..maths.paper import moments
from ..maths.paper.operator import Operator
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers, Polynomial
from ..witness import constants, contours, spiral
from ..witness.modes import LeaverCondition
from . import regimes
from .inputs import OPERATOR, ORDER, XI, OperatorInputs, PolynomialInputs
from .variables import BETWEEN_POLES

REFERENCE = "London, arXiv:2312.17678."

CONSTANT_NAMES = ("C0", "C1", "C2", "C3", "C4", "B0", "B1", "B2")


@dataclass(frozen=True, kw_only=True)
class WeightInputs(OperatorInputs):
    """The radial operator, and the point ξ at which its weight is wanted."""

    xi: Exact


@dataclass(frozen=True, kw_only=True)
class ProductInputs(OperatorInputs):
    """The radial operator, and the two polynomials of a scalar product."""

    f: tuple[Exact, ...]
    g: tuple[Exact, ...]


Integrated = TypeVar("Integrated", bound=OperatorInputs)


def as_poly(coefficients: Sequence[Exact]) -> acb_poly:
    """Convert exact coefficients to a polynomial of balls, at the working precision."""
    return acb_poly([c.ball() for c in coefficients])


def _constants(x: OperatorInputs) -> list[acb]:
    op = Operator.of(x.problem)
    return [op.C0, op.C1, op.C2, op.C3, op.C4, op.B0, op.B1, op.B2]


def cancellation(x: OperatorInputs) -> int:
    """Estimate the bits that the operator's constants, quadratic in ω, lose to cancellation.

    Long fractions for a and ω can bring a constant very near to 0. So the allowance is the bits in
    their denominators, doubled for the square. It is 0 if ω is not an exact fraction.
    """
    omega = x.omega.exact
    if omega is None:
        return 0
    return 2 * sum(part.denominator.bit_length() for part in (x.a, omega.re, omega.im))


def _constants_from_leaver(x: OperatorInputs, goal: int) -> list[acb]:
    return constants.constants(x.problem)


def _weight(x: WeightInputs) -> acb:
    return Operator.of(x.problem).weight(x.xi.ball())


def _weight_from_leaver(x: WeightInputs, goal: int) -> acb:
    return constants.weight(x.problem, x.xi.ball())


def _check_weight(x: WeightInputs) -> None:
    if not x.xi.im and not 0 < x.xi.re < 1:
        raise InputError("xi lies on a cut of the weight: a real xi must have 0 < xi < 1")


def _moment(x: PolynomialInputs) -> acb:
    return moments.moment(x.problem, x.p)


def _moment_by_recurrence(x: PolynomialInputs) -> acb:
    return moments.moments(x.problem, x.p + 1)[x.p]


def _moment_loss(x: PolynomialInputs) -> int:
    return moments.lost_bits(x.p)


def _power(x: PolynomialInputs) -> Callable[[acb], acb]:
    """Return the integrand of a moment, ξ^p."""
    return lambda xi: xi**x.p


def _product(x: ProductInputs) -> acb:
    """Compute ⟨f|g⟩ by the reference, as a sum of moments (Eq. 46)."""
    table = moments.moments(x.problem, len(x.f) + len(x.g))  # enough for every power of ξ in f g
    return moments.product(as_poly(x.f), as_poly(x.g), table)


def _product_loss(x: ProductInputs) -> int:
    return moments.lost_bits(len(x.f) + len(x.g))


def _both_polynomials(x: ProductInputs) -> Callable[[acb], acb]:
    """Return the integrand of a scalar product, f g."""
    return as_poly(x.f) * as_poly(x.g)


def _integrating(
    path: ModuleType, integrand: Callable[[Integrated], Callable[[acb], acb]]
) -> Route[Integrated]:
    """Build a route that integrates directly for ⟨f⟩, where integrand(x) is the function f of ξ.

    `path` is the witness module whose path of integration is used: `contours` or `spiral`.
    """

    def kernel(x: Integrated, goal: int, size: int | None) -> acb:
        function = integrand(x)
        points_per_panel = size or goal  # one point for each digit sought, unless `size` is fixed
        (integral,) = path.integrate(x.problem, lambda xi: [function(xi)], points_per_panel)
        return integral

    return Route(kernel=kernel, truncation="points per panel", condition=LeaverCondition)


_POLYNOMIALS = [Parameter(name, "a polynomial in ξ", "polynomial") for name in "fg"]
_quantity: partial[Quantity] = partial(Quantity, regime=regimes.of_operator)


@declare(
    _quantity(
        OPERATOR,
        OperatorInputs,
        {
            "formula": Route(_constants, loss=cancellation),
            "leaver": witness(_constants_from_leaver),
        },
        scalar=False,
        labels=CONSTANT_NAMES,
    )
)
def operator_constants(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The constants C0 … C4, B0, B1 and B2.

    L = C0 + C1 (1-ξ) + (C2 + C3 (1-ξ) + C4 (1-ξ)²) ∂ + ξ (1-ξ)² ∂² is Teukolsky's radial operator
    in ξ (Eqs. 15, 16), and B0 … B2 are the exponents of its weight (Eq. 24).

    >>> print(kerrsp.operator_constants(s=-2, m=2, a=0.7, omega="0.5-0.1i", digits=6)["B0"])
    1.519944-0.439888i
    """


@declare(
    _quantity(
        (*OPERATOR, XI),
        WeightInputs,
        {"formula": Route(_weight), "leaver": witness(_weight_from_leaver)},
        check=_check_weight,
    )
)
def weight(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, xi: Numbers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The weight W(ξ) of the scalar product.

    W = ξ^B0 (1-ξ)^B1 exp(B2/(1-ξ)) (Eq. 25), on the principal branch.

    >>> print(kerrsp.weight(s=-2, m=2, a=0.7, omega="0.5-0.1i", xi=0.3, digits=10))
    -1.1472820758-0.1637586564i
    """


@declare(
    _quantity(
        (*OPERATOR, replace(ORDER, meaning="the power of ξ", high="10000")),
        PolynomialInputs,
        {
            "tricomi": Route(_moment),
            "contour": _integrating(contours, _power),
            "spiral": _integrating(spiral, _power),
            "recurrence": Route(_moment_by_recurrence, loss=_moment_loss),
        },
        sweeps=BETWEEN_POLES,
    )
)
def moment(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The moment ⟨ξ^p⟩, scaled so that ⟨ξ^1⟩ = 1.

    ⟨ξ^p⟩ = ∫ ξ^p W dξ over 0 < ξ < 1, continued analytically where that diverges. It is
    proportional to Γ(1 + B0 + p) U(1 + B0 + p, -B1, -B2) (Eq. 47).

    >>> print(kerrsp.moment(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=3, digits=10))
    0.02388437262+0.82622970447i
    """


@declare(
    _quantity(
        (*OPERATOR, *_POLYNOMIALS),
        ProductInputs,
        {
            "tricomi": Route(_product, loss=_product_loss),
            "contour": _integrating(contours, _both_polynomials),
            "spiral": _integrating(spiral, _both_polynomials),
        },
        sweeps=BETWEEN_POLES,
    )
)
def scalar_product(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, f: Polynomial,
    g: Polynomial, l: Numbers | None = None, n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The scalar product ⟨f|g⟩ of two polynomials.

    ⟨f|g⟩ = ∫ f g W dξ (Eq. 26), with no complex conjugate, scaled so that ⟨ξ^1⟩ = 1.

    >>> print(kerrsp.scalar_product(s=-2, m=2, a=0.7, omega="0.5-0.1i", f=[1], g=[0, 2], digits=3))
    2
    """


#: A `RadialOperator` that was pickled by 0.4.0 or earlier names this.
OPERATOR_CONSTANTS = quantity_of(operator_constants)
