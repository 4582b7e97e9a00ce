"""Heun polynomials: the differential equation, orthogonality, and the eigenvalue formula."""

from itertools import pairwise

import mpmath as mp
import pytest

import kerrsp
from kerrsp.maths.paper import moments
from kerrsp.validation import paper

claim = pytest.mark.claim
P = 6


def multiplex(check, point, p=P, spare=25):
    return kerrsp.RadialOperator(**point, digits=check.work + spare).heun(p)


def solves(check, radial, y, value):
    """D y = (λ + μ_p ξ) y."""
    check.agree(radial.differential(y), paper.times([value, radial.mu(len(y) - 1)], y))


@claim("Eqs. 72–74, 80–82, 87", "printed", "D y = (λ + μ_p ξ) y has p + 1 polynomial solutions")
def test_differential_equation(check, point):
    heun, radial = multiplex(check, point), paper.Radial(point)
    for k, value in enumerate(heun.eigenvalues().to_mpmath()):
        solves(check, radial, heun.coefficients(k).to_mpmath(), value)


@claim("Eq. 77", "corrected", "β_q, γ_q and the first term of α_q have the opposite sign")
def test_recurrence_signs(check, point):
    heun, x = multiplex(check, point), paper.Radial(point)

    def entry(q, j, sign):
        return {
            -1: sign * (q - 1) * (x.C4 + q - 2) - x.mu(P),
            0: -sign * q * (x.C3 + 2 * (x.C4 + q - 1)),
            1: sign * (q + 1) * (x.C2 + x.C3 + x.C4 + q),
        }.get(j - q, 0)

    orders = range(P + 1)
    images = [
        paper.combine(
            (1, x.differential([0] * j + [1])), (-x.mu(P), [0] * (j + 1) + [1]), (0, [0] * (P + 2))
        )
        for j in orders
    ]
    applied = [[images[j][q] for j in orders] for q in orders]
    check.refuted([[entry(q, j, -1) for j in orders] for q in orders], applied)
    check.agree([[entry(q, j, 1) for j in orders] for q in orders], applied)
    check.agree(heun.matrix(), applied)
    check.that(abs(entry(P + 1, P, -1)) > 1, "the printed series terminates after all")


@claim("Eqs. 98, 99", "corrected", "λ = -μ_p ⟨y00|ξ|y⟩ / ⟨y00|y⟩: the sign is minus")
def test_eigenvalue_formula(check, point):
    """Eq. 99 has the label e54 in the paper's source, and is also known as Eq. 54."""
    heun, radial = multiplex(check, point), paper.Radial(point)
    moments = kerrsp.RadialOperator(**point, digits=check.work + 25).moments(P + 2).to_mpmath()
    for k, value in enumerate(heun.eigenvalues()):
        y = heun.coefficients(k).to_mpmath()
        printed = radial.mu(P) * paper.bracket([0, 1], y, moments) / paper.bracket([1], y, moments)
        check.refuted(printed, value)
        check.agree(-printed, value)
        check.agree(heun.eigenvalue_formula(k), value)


@claim("Eqs. 88, 89, 95", "printed", "λ from scalar products with any polynomial of another order")
def test_general_formula(check, point):
    heun = multiplex(check, point, spare=0)
    for k, other_p, other_k in ((0, 2, 1), (4, 9, 7)):
        check.agree(heun.eigenvalue_formula(k, other_p, other_k), heun.eigenvalues()[k])


@claim("Eqs. 91–94", "printed", "polynomials of one order are orthogonal")
@pytest.mark.parametrize("p", [3, 20])
def test_orthogonality(check, point, p):
    check.agree(check.value("heun_gram", **point, p=p), mp.eye(p + 1).tolist())


@pytest.mark.regime("moderate spin")
def test_orthogonality_where_moments_are_convolved(check):
    p = moments.MOST_BY_MATRIX
    found = check.value("heun_gram", s=-2, m=2, a="0.7", omega="0.5-0.1i", p=p)
    check.agree(found, mp.eye(p + 1).tolist())


@claim("Eq. 84", "printed", "the eigenvalues are distinct in Im λ, which orders them")
def test_order(check, point):
    values = multiplex(check, point, 20, 0).eigenvalues().to_mpmath()
    check.that(all(x.imag < y.imag for x, y in pairwise(values)), "Im λ does not rise with k")
    check.routes("heun_eigenvalue", **point, p=P, k=2)


@claim("Eq. 97", "printed", "λ_00 = μ_0 = 0")
def test_order_zero(check):
    point = {"s": -2, "m": 2, "a": "0.7", "omega": "0.5-0.1i"}
    check.agree(check.value("heun_eigenvalue", **point, p=0, k=0), paper.Radial(point).mu(0))


def test_norms_and_xi_matrix_by_direct_integration(check, point):
    check.routes("heun_norm", **point, p=3, k=2)
    check.routes("heun_xi", **point, p=3)


def test_roots_rebuild_the_polynomial(check, point):
    heun = multiplex(check, point)
    y = heun.coefficients(3).to_mpmath()
    rebuilt = [y[-1]]
    for root in heun.roots(3).to_mpmath():
        rebuilt = paper.times(rebuilt, [-root, 1])
    check.agree(rebuilt, y)


@pytest.mark.regime("moderate spin")
def test_order_one_hundred(check):
    point = {"s": -2, "m": 2, "a": "0.7", "omega": "0.5326-0.0808i"}
    heun = multiplex(check, point, 100, 5)
    value = heun.eigenvalues()[50].to_mpmath()
    solves(check, paper.Radial(point), heun.coefficients(50).to_mpmath(), value)
    check.agree(heun.eigenvalue_formula(50), value)
