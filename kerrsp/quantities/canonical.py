"""The canonical polynomials, in whose basis the radial operator is tridiagonal.

u_p is the one of degree p, and they are orthonormal. The reference builds them by their recurrence,
and the witness by Gram-Schmidt on moments that it integrates along the contour.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import acb, acb_poly

from ..engine import Quantity, Route, Value, declare, witness
from ..maths.paper import canonical, heun_polynomials
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import Balls
from ..problem.radial import Problem
from ..witness import polynomials
from .heun import contour_moments, loss, of_order
from .inputs import PolynomialInputs

REFERENCE = "London, arXiv:2312.17678; London and Gurevich, arXiv:2312.17680."


def _polynomial(problem: Problem, p: int) -> acb_poly:
    """Build the orthonormal polynomial u_p, by the recurrence."""
    basis = canonical.Basis(problem, p + 1)  # u_0 … u_p
    return basis.polynomials()[p]


def expansion(problem: Problem, p: int, order: int) -> list[acb]:
    """Expand u_p in the normalised Heun polynomials of order `order`."""
    return heun_polynomials.Multiplex(problem, order).expand(_polynomial(problem, p))


def _coefficients(x: PolynomialInputs) -> list[acb]:
    return _polynomial(x.problem, x.p).coeffs()


def _coefficients_by_gram_schmidt(x: PolynomialInputs, goal: int) -> list[acb]:
    basis = polynomials.orthonormal(x.p + 1, contour_moments(x))
    return basis[x.p].coeffs()


def _sigma(x: PolynomialInputs) -> list[acb]:
    """Compute the recurrence coefficients σ_p0 … σ_p7 of u_p."""
    basis = canonical.Basis(x.problem, x.p + 2)  # the recurrence for u_p reaches u_(p+1)
    return basis.sigma(x.p)


def _sigma_by_gram_schmidt(x: PolynomialInputs, goal: int) -> list[acb]:
    return polynomials.sigma(x.problem, x.p, contour_moments(x))


def _expansion(x: PolynomialInputs) -> list[acb]:
    return expansion(x.problem, x.p, order=x.p)


def _expansion_by_gram_schmidt(x: PolynomialInputs, goal: int) -> list[acb]:
    return polynomials.expansion(x.problem, x.p, contour_moments(x))


def _quantity(
    reference: Callable[[PolynomialInputs], Balls],
    gram_schmidt: Callable[[PolynomialInputs, int], Balls],
    labels: Sequence[str] = (),
) -> Quantity[PolynomialInputs]:
    """Define a quantity of u_p, whose witness is Gram-Schmidt on the contour's moments."""
    routes = {
        "recurrence": Route(reference, loss=loss),
        "gram-schmidt": witness(gram_schmidt, loss),
    }
    return of_order(routes=routes, labels=labels)


@declare(_quantity(_coefficients, _coefficients_by_gram_schmidt))
def canonical_coefficients(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The coefficients of the orthonormal polynomial u_p.

    ⟨u_j|u_k⟩ = δ_jk, and u_p has degree p (Eq. 103). Principal square roots fix the signs.

    >>> print(kerrsp.canonical_coefficients(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6))
    [-0.303441-1.522060i, 1.789084+0.323270i]
    """


@declare(_quantity(_sigma, _sigma_by_gram_schmidt, [f"sigma{k}" for k in range(8)]))
def canonical_sigma(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The recurrence coefficients σ_p0 … σ_p7.

    σ_p0 … σ_p2 expand ξ u_p, and σ_p5 … σ_p7 expand L u_p, in u_(p-1), u_p and u_(p+1). σ_p3 and
    σ_p4 expand (D - μ_p ξ) u_p in the first two (Eqs. 103d, 113, 115).

    >>> print(kerrsp.canonical_sigma(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6)[1])
    0.7166185+0.0738396i
    """


@declare(_quantity(_expansion, _expansion_by_gram_schmidt))
def canonical_expansion(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, p: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The c_pk in u_p = Σ c_pk y_pk.

    The y_pk are the normalised Heun polynomials of the same order (Eq. 103b).

    >>> print(kerrsp.canonical_expansion(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6))
    [-0.2743443-0.2566714i, -0.997795+0.070572i]
    """
