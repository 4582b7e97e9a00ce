"""The paper's confluent Heun polynomials.

The multiplex of order p is the p + 1 polynomials y_pk, with the eigenvalues λ_pk. Each quantity has
a reference, which works on the tridiagonal matrix in balls, and a witness `_dense_…`, which uses
dense linear algebra and ignores its `goal`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import acb

from ..engine import Quantity, Route, Value, declare, witness
from ..engine.parameter import NoSuchCase, Parameter
from ..errors import SingularError
from ..maths.paper import heun_polynomials, moments
from ..maths.paper.operator import Operator
from ..numbers.evidence import midpoint
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import Balls, enclose, working_digits
from ..witness import contours, polynomials
from . import regimes
from .inputs import OPERATOR, ORDER, PolynomialInputs

REFERENCE = "London, arXiv:2312.17678."

#: The paper's recipe starts from moments with this many spare digits, and then rounds them.
MOMENT_GUARD = 8


@dataclass(frozen=True, kw_only=True)
class HeunPolynomialInputs(PolynomialInputs):
    """The radial operator, an order p, and the index k of one Heun polynomial of that order."""

    k: int


def _check_member(x: HeunPolynomialInputs) -> None:
    if x.k > x.p:
        raise NoSuchCase(f"k must not exceed p, but k = {x.k} and p = {x.p}")


def loss(x: PolynomialInputs) -> int:
    """Estimate the bits that the Heun polynomials of order p lose."""
    return heun_polynomials.lost_bits(x.p)


def contour_moments(x: PolynomialInputs) -> list[acb]:
    """Integrate along the contour for the moments that a witness needs at order p.

    A product of two polynomials of degree p + 1 needs 2p + 3 moments, and one more is spare.
    """
    return contours.moments(x.problem, 2 * x.p + 4, working_digits())


def _multiplex(x: PolynomialInputs) -> heun_polynomials.Multiplex:
    """Set up the p + 1 Heun polynomials of order p."""
    return heun_polynomials.Multiplex(x.problem, x.p)


def _matrix(x: PolynomialInputs) -> list[list[acb]]:
    return heun_polynomials.matrix(Operator.of(x.problem), x.p).tolist()


def _dense_matrix(x: PolynomialInputs, goal: int) -> list[list[acb]]:
    return polynomials.matrix(x.problem, x.p)


def _eigenvalue(x: HeunPolynomialInputs) -> acb:
    return _multiplex(x).eigenvalues[x.k]


def _dense_eigenvalue(x: HeunPolynomialInputs, goal: int) -> acb:
    eigenvalue, _ = polynomials.multiplex(x.problem, x.p)[x.k]
    return eigenvalue


def _eigenvalue_formula(x: HeunPolynomialInputs) -> acb:
    """Compute λ_pk from scalar products with the polynomial of order 0 (Eq. 99)."""
    if x.p == 0:
        raise SingularError("Eq. 99 needs p > 0")
    of_order_p = _multiplex(x)
    of_order_zero = heun_polynomials.Multiplex(x.problem, 0)
    return of_order_p.formula(x.k, of_order_zero, j=0)  # y_00 is the only polynomial of order 0


def _coefficients(x: HeunPolynomialInputs) -> list[acb]:
    return _multiplex(x).coefficients(x.k)


def _dense_coefficients(x: HeunPolynomialInputs, goal: int) -> list[acb]:
    _, y = polynomials.multiplex(x.problem, x.p)[x.k]
    return y.coeffs()


def _norm(x: HeunPolynomialInputs) -> acb:
    return _multiplex(x).norm(x.k)


def _dense_norm(x: HeunPolynomialInputs, goal: int) -> acb:
    """Compute η_pk = √⟨y_pk|y_pk⟩ from the contour's moments."""
    _, y = polynomials.multiplex(x.problem, x.p)[x.k]
    square = polynomials.pair(y, y, contour_moments(x))
    return polynomials.sqrt_of_norm(square)


def _roots(x: HeunPolynomialInputs) -> list[acb]:
    return _multiplex(x).roots(x.k)


def _dense_roots(x: HeunPolynomialInputs, goal: int) -> list[acb]:
    return polynomials.roots(x.problem, x.p, x.k)


def _gram(x: PolynomialInputs) -> list[list[acb]]:
    return _multiplex(x).gram()


def _dense_gram(x: PolynomialInputs, goal: int) -> list[list[acb]]:
    return polynomials.gram(x.problem, x.p, contour_moments(x), power=0)


def _paper_gram(x: PolynomialInputs, goal: int, size: int | None) -> list[list[acb]]:
    """Compute the Gram matrix by the paper's recipe: rounded moments, and eigenvectors by QR.

    The moments are rounded to the working precision, so that a study sees what the recipe loses.
    """
    count = 2 * x.p + 1  # a product y_pj y_pk has the powers ξ^0 … ξ^(2p)
    compute_moments = partial(moments.moments, x.problem, count)
    lost_bits = 4 * x.p  # about two bits for each moment; `enclose` adds more if it must
    table = enclose(compute_moments, goal + MOMENT_GUARD, extra=lost_bits)
    rounded = [midpoint(+moment) for moment in table]  # unary + rounds to the working precision
    return polynomials.gram(x.problem, x.p, rounded, power=0)


def _xi_matrix(x: PolynomialInputs) -> list[list[acb]]:
    """Compute ⟨y_pj|ξ|y_pk⟩, which is the Gram matrix with one more power of ξ."""
    return _multiplex(x).gram(power=1)


def _dense_xi_matrix(x: PolynomialInputs, goal: int) -> list[list[acb]]:
    return polynomials.gram(x.problem, x.p, contour_moments(x), power=1)


def _routes(reference: Callable[..., Balls], dense: Callable[..., Balls]) -> dict[str, Route]:
    """Pair the tridiagonal reference with its witness: dense linear algebra on contour moments."""
    return {"tridiagonal": Route(reference, loss=loss), "dense": witness(dense, loss)}


MEMBER = Parameter(
    "k", "index of the polynomial, by Im λ and at most p", "integer", "0", "200", ordinary="0..12"
)
of_order = partial(
    Quantity,
    parameters=(*OPERATOR, ORDER),
    record=PolynomialInputs,
    regime=regimes.of_operator,
    scalar=False,
)
_of_member = partial(
    Quantity,
    parameters=(*OPERATOR, ORDER, MEMBER),
    record=HeunPolynomialInputs,
    check=_check_member,
    regime=regimes.of_operator,
)


@declare(of_order(routes=_routes(_matrix, _dense_matrix)))
def heun_matrix(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The tridiagonal matrix whose eigenvectors are the Heun polynomials of order p.

    It is D - μ_p ξ acting on the coefficients of 1, ξ, …, ξ^p (Eq. 81), where D is the
    differential part of L and μ_p = p (p + C4 - 1).

    >>> print(kerrsp.heun_matrix(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6)[0, 1])
    2.519944-0.439888i
    """


@declare(
    _of_member(
        routes=_routes(_eigenvalue, _dense_eigenvalue)
        | {"formula": Route(_eigenvalue_formula, loss=loss)}
    )
)
def heun_eigenvalue(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers, k: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The eigenvalue λ_pk of a Heun polynomial.

    D y = (λ + μ_p ξ) y has p + 1 polynomial solutions y_pk of order p (Eq. 73). They are ordered
    by Im λ and, where that ties, by Re λ.

    >>> print(kerrsp.heun_eigenvalue(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=3, k=0, digits=10))
    -5.4188554557-0.3471022154i
    """


@declare(_of_member(routes=_routes(_coefficients, _dense_coefficients), scalar=False))
def heun_coefficients(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers, k: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The coefficients of the Heun polynomial y_pk.

    y_pk = Σ a_q ξ^q with a_0 = 1 (Eq. 74). It belongs to `heun_eigenvalue`.

    >>> print(kerrsp.heun_coefficients(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, k=0, digits=6))
    [1, -0.6243901+0.1052157i]
    """


@declare(_of_member(routes=_routes(_norm, _dense_norm)))
def heun_norm(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers, k: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The norm η_pk of a Heun polynomial.

    It is the principal square root of ⟨y_pk|y_pk⟩, for a_0 = 1 and ⟨ξ^1⟩ = 1 (Eq. 92).

    >>> print(kerrsp.heun_norm(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=3, k=0, digits=10))
    0.32157953771+0.84687708149i
    """


@declare(_of_member(routes=_routes(_roots, _dense_roots), scalar=False))
def heun_roots(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers, k: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The roots of the Heun polynomial y_pk.

    These are the p values of ξ at which it vanishes, ordered by real and then imaginary part.

    >>> print(kerrsp.heun_roots(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=2, k=0, digits=6))
    [1.389573+0.127734i, 1.672538-0.535679i]
    """


@declare(
    of_order(
        routes=_routes(_gram, _dense_gram) | {"paper": Route(kernel=_paper_gram, loss=loss)},
        studied="paper",
    )
)
def heun_gram(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The Gram matrix ⟨y_pj|y_pk⟩ of the normalised Heun polynomials.

    Each y is divided by its `heun_norm`. They are orthogonal (Eq. 94), so this is the identity; it
    is computed from the moments, and not assumed.

    >>> print(kerrsp.heun_gram(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=3))
    [[1.000, 0], [0, 1.000]]
    """


@declare(of_order(routes=_routes(_xi_matrix, _dense_xi_matrix)))
def heun_xi(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The matrix ⟨y_pj|ξ|y_pk⟩ of the normalised Heun polynomials.

    Each y is divided by its `heun_norm`. The matrix is full, so no three-term recurrence joins the
    polynomials of one order.

    >>> print(kerrsp.heun_xi(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6)[0, 1])
    -0.2254737-0.1867524i
    """
