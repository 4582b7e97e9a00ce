"""Heun and canonical polynomials by dense linear algebra, in floating point.

The matrix comes from differentiating monomials, the eigenvectors from the QR algorithm, and the
canonical polynomials from Gram-Schmidt. No recurrence of the reference is used.

y_pk is the k-th Heun polynomial of order p, and u_p the canonical polynomial of degree p. D is the
part of the radial operator L that has derivatives. `moments[k]` is ⟨ξ^k⟩.
"""

from collections.abc import Sequence
from functools import cmp_to_key

from flint import acb, acb_mat, acb_poly, arb, ctx

from ..numbers.precision import Unresolved, cached_by_precision
from ..problem.radial import Problem
from .constants import constants

XI = acb_poly([0, 1])


def _noise(x: acb) -> arb:
    """Estimate the error of a computed x generously, as if a third of its bits were right."""
    return (abs(x) + 1) * arb(2) ** -(ctx.prec // 3)


def _ordered(values: Sequence[acb], turn: complex, may_tie: bool) -> list[int]:
    """List the indices of `values` in the order of Re(turn × value).

    turn = 1 sorts by the real part, and turn = -i by the imaginary part. A tie within the noise is
    refused, or if `may_tie`, settled by the other part.
    """

    def compare(j: int, k: int) -> int:
        gap = (values[j] - values[k]).mid()
        lead = (gap * turn).real
        if abs(lead) > _noise(values[j]):
            return -1 if lead < 0 else 1
        if not may_tie:
            raise Unresolved("two values are too close for this route to order")
        # The tied part of the gap is only noise, so the sum has the sign of the other part.
        return -1 if gap.real + gap.imag < 0 else 1

    return sorted(range(len(values)), key=cmp_to_key(compare))


def sqrt_of_norm(square: acb) -> acb:
    """Take the principal root of a `square` ⟨f|f⟩, and refuse if rounding would choose its sign."""
    # `_noise` of 0 is the relative error that is allowed for.
    if square.real < 0 and abs(square.imag) < abs(square) * _noise(acb(0)):
        raise Unresolved("a norm is too close to the negative real axis for this route")
    return square.sqrt()


def differential(c: Sequence[acb], f: acb_poly) -> acb_poly:
    """Apply the operator D to a polynomial, given the constants c = (C0, C1, …)."""
    _, _, c2, c3, c4, *_ = c
    first = acb_poly([c2 + c3 + c4, -c3 - 2 * c4, c4])  # C2 + C3 (1 - ξ) + C4 (1 - ξ)²
    second = acb_poly([0, 1, -2, 1])  # ξ (1 - ξ)²
    return first * f.derivative() + second * f.derivative().derivative()


def pair(f: acb_poly, g: acb_poly, moments: Sequence[acb]) -> acb:
    """Compute the scalar product ⟨f|g⟩ from the moments."""
    total = acb(0)
    for coefficient, moment in zip((f * g).coeffs(), moments, strict=False):
        total += coefficient * moment
    return total.mid()


def matrix(problem: Problem, p: int) -> list[list[acb]]:
    """Build the matrix of D - μ ξ on monomials, with the μ that keeps the degree at most p."""
    c = constants(problem)
    mu = differential(c, XI**p)[p + 1]
    columns = [differential(c, XI**q) - XI ** (q + 1) * mu for q in range(p + 1)]
    rows = []
    for power in range(p + 1):
        rows.append([column[power].mid() for column in columns])
    return rows


@cached_by_precision
def multiplex(problem: Problem, p: int) -> list[tuple[acb, acb_poly]]:
    """Find the p + 1 eigenvalues λ_pk of order p, each with its y_pk, in the order of Eq. 84.

    Each polynomial is scaled so that its constant term is 1.
    """
    values, vectors = acb_mat(matrix(problem, p)).eig(right=True, algorithm="approx")
    may_tie = problem.is_real or problem.is_static  # only then is a tie in Im λ taken to be exact
    eigenpairs = []
    for k in _ordered(values, turn=-1j, may_tie=may_tie):  # by Im λ
        coefficients = [(vectors[q, k] / vectors[0, k]).mid() for q in range(p + 1)]
        eigenpairs.append((values[k], acb_poly(coefficients)))
    return eigenpairs


def normalised(problem: Problem, p: int, moments: Sequence[acb]) -> list[acb_poly]:
    """Compute the Heun polynomials of order p, scaled to unit norm."""
    ys = []
    for _, y in multiplex(problem, p):
        norm = sqrt_of_norm(pair(y, y, moments))
        ys.append(y * (1 / norm).mid())
    return ys


def gram(problem: Problem, p: int, moments: Sequence[acb], power: int) -> list[list[acb]]:
    """Compute the matrix ⟨y_pj|ξ^power|y_pk⟩ of the normalised Heun polynomials."""
    ys = normalised(problem, p, moments)
    raised_moments = moments[power:]  # entry k is ⟨ξ^power ξ^k⟩
    rows = []
    for left in ys:
        rows.append([pair(left, right, raised_moments) for right in ys])
    return rows


def roots(problem: Problem, p: int, k: int) -> list[acb]:
    """Find the roots of y_pk, as the eigenvalues of its companion matrix."""
    _, y = multiplex(problem, p)[k]
    if p == 0:
        return []
    companion = acb_mat(p, p)
    for i in range(p):
        if i > 0:
            companion[i, i - 1] = 1
        companion[i, p - 1] = (-y[i] / y[p]).mid()
    zeros = companion.eig(algorithm="approx")
    # Sort by the real part. A real polynomial has conjugate roots, which tie.
    return [zeros[j] for j in _ordered(zeros, turn=1, may_tie=problem.is_real)]


def orthonormal(size: int, moments: Sequence[acb]) -> list[acb_poly]:
    """Build the canonical polynomials u_0, u_1, … by Gram-Schmidt on ξ u_(n-1)."""
    basis: list[acb_poly] = []
    for _ in range(size):
        f = XI * basis[-1] if basis else acb_poly([1])
        for u in basis:
            f -= u * pair(u, f, moments)
        f *= 1 / sqrt_of_norm(pair(f, f, moments))
        basis.append(acb_poly([coefficient.mid() for coefficient in f.coeffs()]))
    return basis


def sigma(problem: Problem, p: int, moments: Sequence[acb]) -> list[acb]:
    """Compute σ_p0 … σ_p7 as the scalar products that define them.

    They are the products of ξ u_p with u_(p-1), u_p and u_(p+1); of v with u_(p-1) and u_p; and of
    L u_p with all three. v is D u_p, less the multiple of ξ u_p that cancels its term in ξ^(p+1).
    """
    c = constants(problem)
    c0, c1, *_ = c
    basis = orthonormal(p + 2, moments)
    below = basis[p - 1] if p > 0 else acb_poly([])
    u, above = basis[p], basis[p + 1]
    xi_u = XI * u
    d_u = differential(c, u)
    v = d_u - xi_u * (d_u[p + 1] / u[p])
    l_u = d_u + acb_poly([c0 + c1, -c1]) * u  # the whole operator L on u
    sigmas = [pair(left, xi_u, moments) for left in (below, u, above)]
    sigmas += [pair(left, v, moments) for left in (below, u)]
    sigmas += [pair(left, l_u, moments) for left in (below, u, above)]
    return sigmas


def expansion(problem: Problem, p: int, moments: Sequence[acb]) -> list[acb]:
    """Solve u_p = Σ c_pk y_pk (Eq. 103b) for the c_pk, without assuming orthogonality."""
    u = orthonormal(p + 1, moments)[p]
    ys = normalised(problem, p, moments)
    rows = []  # an equation for each power of ξ
    for power in range(p + 1):
        rows.append([y[power] for y in ys])
    right_side = acb_mat(p + 1, 1, [u[power] for power in range(p + 1)])
    try:
        return acb_mat(rows).solve(right_side, algorithm="approx").entries()
    except ZeroDivisionError:
        raise Unresolved("the Heun polynomials are not independent here") from None
