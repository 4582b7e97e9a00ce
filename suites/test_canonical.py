"""Canonical polynomials: orthonormal, and L is tridiagonal and symmetric in their basis."""

import mpmath as mp
import pytest
from flint import acb_poly

import kerrsp
from kerrsp.maths.paper import canonical, moments
from kerrsp.maths.paper.operator import Operator
from kerrsp.numbers.precision import bits, working
from kerrsp.quantities.catalogue import case_of
from kerrsp.validation import paper

claim = pytest.mark.claim
SIZE = 7


@pytest.fixture
def basis(check, point):
    """The polynomials, their coefficients, and a scalar product that uses only moments."""
    operator = kerrsp.RadialOperator(**point, digits=check.work + 35)
    table, found = operator.moments(2 * SIZE + 2).to_mpmath(), operator.canonical(SIZE)
    u = [found.coefficients(p).to_mpmath() for p in range(SIZE)]
    return found, u, lambda f, g: paper.bracket(f, g, table)


@claim("Eq. 103c, d", "derived", "orthonormal u_p with a three-term recurrence exist")
def test_orthonormal_with_recurrence(check, basis):
    found, u, bracket = basis
    check.agree([[bracket(f, g) for g in u] for f in u], mp.eye(SIZE).tolist())
    rows = found.recurrence().to_mpmath()
    for p in range(1, SIZE - 1):
        sigma = found.sigma(p).to_mpmath()[:3]
        check.agree(paper.combine(*zip(sigma, u[p - 1 :], strict=False)), [0, *u[p]])
        check.agree(sigma, [*rows[p], rows[p + 1][0]])


@claim("Eqs. 105–110, 114", "derived", "⟨u_j|L u_k⟩ is tridiagonal and symmetric")
def test_tridiagonal_and_symmetric(check, point, basis):
    found, u, bracket = basis
    images = [paper.Radial(point).full(f) for f in u]
    entries = [[bracket(f, image) for image in images] for f in u]
    check.agree(entries, found.matrix())
    check.agree(entries, [list(column) for column in zip(*entries, strict=True)])


@claim(
    "Eqs. 103b, 107, 108", "derived", "u_p is a sum over its multiplex, and D u_p = v_p + μ_p ξ u_p"
)
def test_expansion_in_heun_polynomials(check, point, basis):
    found, u, _ = basis
    p, radial = 4, paper.Radial(point)
    heun = kerrsp.RadialOperator(**point, digits=check.work + 35).heun(p)
    ys = [
        [c / heun.norm(k).to_mpmath() for c in heun.coefficients(k).to_mpmath()]
        for k in range(p + 1)
    ]
    weights, values = found.expansion(p).to_mpmath(), heun.eigenvalues().to_mpmath()
    check.agree(paper.combine(*zip(weights, ys, strict=True)), u[p])
    lower = found.expansion(2, order=p).to_mpmath()
    check.agree(paper.combine(*zip(lower, ys, strict=True)), [*u[2], 0, 0])
    v = paper.combine(*((c * x, y) for c, x, y in zip(weights, values, ys, strict=True)))
    check.agree(paper.combine((1, v), (radial.mu(p), [0, *u[p]])), radial.differential(u[p]))


@claim("Eq. 112", "corrected", "the factor is μ_p' - μ_p")
def test_asymmetry_of_v(check, point, basis):
    _, u, bracket = basis
    radial, p, q = paper.Radial(point), 4, 3

    def v(k):
        return paper.combine((1, radial.differential(u[k])), (-radial.mu(k), [0, *u[k]]))

    left = bracket(u[q], v(p)) - bracket(v(q), u[p])
    printed = (radial.mu(p) - radial.mu(q)) * bracket(u[q], [0, *u[p]])
    check.refuted(printed, left)
    check.agree(-printed, left)


@claim("Eqs. 113, 115", "printed", "σ_p3 … σ_p7 equal the scalar products that define them")
def test_sigma_by_direct_integration(check, point):
    check.routes("canonical_sigma", **point, p=2)


@claim("Eqs. 105–110, 114", "derived", "⟨u_j|L u_k⟩ is tridiagonal and symmetric")
@pytest.mark.regime("moderate spin")
def test_size_two_hundred(check):
    """The whole last column, each entry from moments."""
    point = {"s": -2, "m": 2, "a": "0.7", "omega": "0.5326-0.0808i"}
    matrix = kerrsp.RadialOperator(**point, digits=check.work).canonical(200).matrix()
    with working(bits(check.work) + 4500):
        problem = case_of("operator_constants", point).record().problem
        u = canonical.Basis(problem, 200).polynomials()
        image, table = Operator.of(problem).apply(u[-1]), moments.moments(problem, 402)
        against = [moments.product(acb_poly([1]), image, table[j:]) for j in range(200)]
        column = [moments.product(acb_poly([1]), f, against) for f in u]
    check.agree(column, matrix[199])
