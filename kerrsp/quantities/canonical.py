"""The canonical polynomials, in whose basis the radial operator is tridiagonal."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import acb, acb_poly

from ..engine.calling import compute, public
from ..engine.conventions import KERR
from ..engine.quantity import Quantity
from ..engine.records import OfOrder
from ..engine.route import Route, witness
from ..maths import canonical, heun
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import Balls
from ..numbers.value import Value
from ..problem.radial import Problem
from ..witness import polynomials
from . import regimes
from .heun import contour_moments, loss
from .regimes import AT_MODES

__all__ = ["canonical_coefficients", "canonical_sigma", "canonical_expansion"]


@public
def canonical_coefficients(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    p: Integers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The coefficients of the orthonormal polynomial u_p.

    ⟨u_j|u_k⟩ = δ_jk, and u_p has degree p (Eq. 103). Principal square roots fix the signs.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        p: order of the polynomial.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "recurrence" or "gram-schmidt"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.canonical_coefficients(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6))
    [-0.303441-1.522060i, 1.789084+0.323270i]
    """
    return compute("canonical_coefficients", locals())


@public
def canonical_sigma(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    p: Integers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The recurrence coefficients σ_p0 … σ_p7.

    σ_p0 … σ_p2 expand ξ u_p, and σ_p5 … σ_p7 expand L u_p, in u_(p-1), u_p and u_(p+1). σ_p3 and
    σ_p4 expand (D - μ_p ξ) u_p in the first two (Eqs. 103d, 113, 115).

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        p: order of the polynomial.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "recurrence" or "gram-schmidt"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.canonical_sigma(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6)[1])
    0.7166185+0.0738396i
    """
    return compute("canonical_sigma", locals())


@public
def canonical_expansion(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    p: Integers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The c_pk in u_p = Σ c_pk y_pk.

    The y_pk are the normalised Heun polynomials of the same order (Eq. 103b).

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        p: order of the polynomial.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "recurrence" or "gram-schmidt"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.canonical_expansion(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=1, digits=6))
    [-0.2743443-0.2566714i, -0.997795+0.070572i]
    """
    return compute("canonical_expansion", locals())


def _polynomial(problem: Problem, p: int) -> acb_poly:
    return canonical.Basis(problem, p + 1).polynomials()[p]


def expansion(problem: Problem, p: int, order: int) -> list[acb]:
    """u_p in the multiplex of some order."""
    return heun.Multiplex(problem, order).expand(_polynomial(problem, p))


def _coefficients(x: OfOrder) -> list[acb]:
    return _polynomial(x.problem, x.p).coeffs()


def _coefficients_by_gram_schmidt(x: OfOrder, goal: int) -> list[acb]:
    return polynomials.orthonormal(x.p + 1, contour_moments(x))[x.p].coeffs()


def _sigma(x: OfOrder) -> list[acb]:
    return canonical.Basis(x.problem, x.p + 2).sigma(x.p)


def _sigma_by_gram_schmidt(x: OfOrder, goal: int) -> list[acb]:
    return polynomials.sigma(x.problem, x.p, contour_moments(x))


def _expansion(x: OfOrder) -> list[acb]:
    return expansion(x.problem, x.p, x.p)


def _expansion_by_gram_schmidt(x: OfOrder, goal: int) -> list[acb]:
    return polynomials.expansion(x.problem, x.p, contour_moments(x))


def _entry(
    function: Callable[..., Value],
    reference: Callable[[OfOrder], Balls],
    second: Callable[[OfOrder, int], Balls],
    labels: Sequence[str] = (),
) -> Quantity[OfOrder]:
    return Quantity(
        function,
        "s m a omega p",
        OfOrder,
        {"recurrence": Route(reference, loss=loss), "gram-schmidt": witness(second, loss)},
        regime=regimes.of_operator,
        scalar=False,
        labels=labels,
        golden=[f"{where} p={p}" for where in AT_MODES for p in (1, 6)],
        conventions=KERR,
    )


QUANTITIES = [
    _entry(canonical_coefficients, _coefficients, _coefficients_by_gram_schmidt),
    _entry(canonical_sigma, _sigma, _sigma_by_gram_schmidt, [f"sigma{k}" for k in range(8)]),
    _entry(canonical_expansion, _expansion, _expansion_by_gram_schmidt),
]
