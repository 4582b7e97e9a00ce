"""Heun and canonical polynomials by dense linear algebra, in floating point.

The matrix comes from differentiating monomials, the eigenvectors from the QR algorithm, and the
canonical polynomials from Gram-Schmidt. No recurrence of the reference is used.
"""

from collections.abc import Sequence
from functools import cmp_to_key

from flint import acb, acb_mat, acb_poly, arb, ctx

from ..numbers.precision import Unresolved, cached_by_precision
from ..problem.radial import Problem
from .constants import constants

XI = acb_poly([0, 1])


def _noise(x: acb) -> arb:
    return (abs(x) + 1) * arb(2) ** -(ctx.prec // 3)


def _ordered(values: Sequence[acb], turn: complex, may_tie: bool) -> list[int]:
    """Sort indices by Re(turn x). If `may_tie`, order near ties by the other part; else refuse."""

    def compare(j: int, k: int) -> int:
        gap = (values[j] - values[k]).mid()
        if abs((gap * turn).real) > _noise(values[j]):
            return -1 if (gap * turn).real < 0 else 1
        if not may_tie:
            raise Unresolved("two values are too close for this route to order")
        return -1 if gap.real + gap.imag < 0 else 1

    return sorted(range(len(values)), key=cmp_to_key(compare))


def sqrt_of_norm(square: acb) -> acb:
    """Take the principal square root of a norm, and refuse if rounding would choose its sign."""
    if square.real < 0 and abs(square.imag) < abs(square) * _noise(acb(0)):
        raise Unresolved("a norm is too close to the negative real axis for this route")
    return square.sqrt()


def differential(c: Sequence[acb], f: acb_poly) -> acb_poly:
    """Apply the operator D to a polynomial, given the constants c = (C0, C1, …)."""
    first = acb_poly([c[2] + c[3] + c[4], -c[3] - 2 * c[4], c[4]])
    return first * f.derivative() + acb_poly([0, 1, -2, 1]) * f.derivative().derivative()


def pair(f: acb_poly, g: acb_poly, table: Sequence[acb]) -> acb:
    """Compute the scalar product ⟨f|g⟩ from a table of moments."""
    return sum((x * y for x, y in zip((f * g).coeffs(), table, strict=False)), acb(0)).mid()


def matrix(problem: Problem, p: int) -> list[list[acb]]:
    """Build the matrix of D - μ ξ on monomials, with the μ that keeps the degree at most p."""
    c = constants(problem)
    mu = differential(c, XI**p)[p + 1]
    columns = [differential(c, XI**q) - XI ** (q + 1) * mu for q in range(p + 1)]
    return [[column[row].mid() for column in columns] for row in range(p + 1)]


@cached_by_precision
def multiplex(problem: Problem, p: int) -> list[tuple[acb, acb_poly]]:
    """Find each λ_pk with its Heun polynomial, scaled to a_0 = 1, in the order of Eq. 84."""
    values, vectors = acb_mat(matrix(problem, p)).eig(right=True, algorithm="approx")
    found = [
        (value, acb_poly([(vectors[q, k] / vectors[0, k]).mid() for q in range(p + 1)]))
        for k, value in enumerate(values)
    ]
    return [found[k] for k in _ordered(values, -1j, problem.is_real or problem.is_static)]


def normalised(problem: Problem, p: int, table: Sequence[acb]) -> list[acb_poly]:
    """Compute the Heun polynomials of order p, scaled to unit norm."""
    return [y * (1 / sqrt_of_norm(pair(y, y, table))).mid() for _, y in multiplex(problem, p)]


def gram(problem: Problem, p: int, table: Sequence[acb], power: int) -> list[list[acb]]:
    """Compute the matrix ⟨y_pj|ξ^power|y_pk⟩ of the normalised Heun polynomials."""
    ys = normalised(problem, p, table)
    return [[pair(y, z, table[power:]) for z in ys] for y in ys]


def roots(problem: Problem, p: int, k: int) -> list[acb]:
    """Find the roots of y_pk, as the eigenvalues of its companion matrix."""
    y = multiplex(problem, p)[k][1]
    rows = [[int(j == i - 1) for j in range(p - 1)] + [(-y[i] / y[p]).mid()] for i in range(p)]
    found = acb_mat(rows).eig(algorithm="approx") if p else []
    return [found[j] for j in _ordered(found, 1, problem.is_real)]


def orthonormal(size: int, table: Sequence[acb]) -> list[acb_poly]:
    """Build the canonical polynomials u_0, u_1, … by Gram-Schmidt on ξ u_(n-1)."""
    basis: list[acb_poly] = []
    for _ in range(size):
        f = XI * basis[-1] if basis else acb_poly([1])
        for u in basis:
            f -= u * pair(u, f, table)
        f *= 1 / sqrt_of_norm(pair(f, f, table))
        basis.append(acb_poly([x.mid() for x in f.coeffs()]))
    return basis


def sigma(problem: Problem, p: int, table: Sequence[acb]) -> list[acb]:
    """Compute σ_p0 … σ_p7 as the scalar products that define them."""
    c = constants(problem)
    below, u, above = [acb_poly([]), *orthonormal(p + 2, table)][-3:]
    image = differential(c, u)
    v = image - XI * u * (image[p + 1] / u[p])
    full = image + acb_poly([c[0] + c[1], -c[1]]) * u
    three = below, u, above
    parts = (XI * u, three), (v, three[:2]), (full, three)
    return [pair(row, f, table) for f, rows in parts for row in rows]


def expansion(problem: Problem, p: int, table: Sequence[acb]) -> list[acb]:
    """Solve a linear system for the c_pk of Eq. 103b, without assuming orthogonality."""
    u, ys = orthonormal(p + 1, table)[p], normalised(problem, p, table)
    system = acb_mat([[y[q] for y in ys] for q in range(p + 1)])
    try:
        return system.solve(acb_mat([[u[q]] for q in range(p + 1)]), algorithm="approx").entries()
    except ZeroDivisionError:
        raise Unresolved("the Heun polynomials are not independent here") from None
