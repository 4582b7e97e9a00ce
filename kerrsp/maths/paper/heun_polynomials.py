"""Confluent Heun polynomials (Eqs. 73 to 99), enclosed in balls."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, cmp_to_key
from typing import Any

from flint import acb, acb_mat, acb_poly, fmpq_poly

from ...errors import SingularError
from ...numbers.exact import exact_sqrt, rational
from ...numbers.precision import Unresolved
from ...numerics import polyroots
from ...problem.radial import Problem
from . import moments
from .canonical import sqrt_of_norm
from .operator import Operator


def lost_bits(p: int) -> int:
    """Estimate the bits that the Gram matrix of order p loses in ball arithmetic."""
    return 8 * p + 20 + p * p // 160


def diagonals(op: Operator, p: int) -> tuple[list[acb], list[acb], list[acb]]:
    """Compute α_q, β_q and γ_q of Eq. 77, signs corrected. α_q = μ_(q-1) - μ_p is factored."""
    alpha = [(q - 1 - p) * (op.C4 + (q + p - 2)) if q else acb(0) for q in range(p + 1)]
    return alpha, [op.beta(q) for q in range(p + 1)], [op.gamma(q) for q in range(p + 1)]


def matrix(op: Operator, p: int) -> acb_mat:
    """Build the matrix of Eq. 81, whose eigenvectors are the Heun polynomials of order p."""
    alpha, beta, gamma = diagonals(op, p)
    bands = {-1: alpha, 0: beta, 1: gamma}
    orders = range(p + 1)
    return acb_mat([[bands[j - q][q] if abs(j - q) < 2 else 0 for j in orders] for q in orders])


def _rational_eigenvalues(problem: Problem, p: int, delta: Fraction) -> list[acb]:
    """Enclose the λ_pk where their matrix is rational, with exact multiplicities and zeros."""
    omega = problem.omega.exact
    assert omega is not None
    b0 = rational(2 * omega.im * (1 + 1 / delta) - Fraction(problem.s))
    c4 = b0 + rational(int(2 * problem.s) + 4 * omega.im + 3)
    c3 = rational(int(-2 * (problem.s + 1)) - 4 * omega.im * (1 - delta))
    old, now = fmpq_poly([]), fmpq_poly([1])
    for q in range(p + 1):
        coupling = (q - 1 - p) * (c4 + q + p - 2) * q * (b0 + q)
        old, now = now, fmpq_poly([q * (c3 + 2 * (c4 + q - 1)), 1]) * now - old * coupling
    found = []
    for factor, count in now.factor()[1]:
        pairs: list[Any] = factor.complex_roots()  # flint's stub omits the multiplicities
        found += [x for x, _ in pairs] * count
    return found


def _compare(x: acb, y: acb) -> int:
    """Order two eigenvalues by Im λ (Eq. 84), or by Re λ if both are real."""
    if x is y:
        return 0
    both_real = x.imag.is_zero() and y.imag.is_zero()
    u, v = (x.real, y.real) if both_real else (x.imag, y.imag)
    if u.overlaps(v):
        raise Unresolved(
            "two eigenvalues have equal Im λ as far as can be told, so Eq. 84 does not order them; "
            "move ω slightly"
        )
    return -1 if u < v else 1


class Multiplex:
    """The p + 1 confluent Heun polynomials y_pk of order p."""

    def __init__(self, problem: Problem, p: int) -> None:
        self.problem, self.p, self.op = problem, p, Operator.of(problem)
        self._pole = problem.integer_b0()
        self.alpha, self.beta, self.gamma = diagonals(self.op, p)
        self.couplings = [acb(0)] + [self.alpha[q] * self.gamma[q - 1] for q in range(1, p + 1)]

    @cached_property
    def eigenvalues(self) -> list[acb]:
        """Enclose the eigenvalues λ_p0 … λ_pp, in the order of Eq. 84."""
        problem, p = self.problem, self.p
        if problem.is_static or p == 0:  # triangular in powers of 1 - ξ; all Im λ are equal
            shifts = sorted(j * (j + 2 * problem.s + 1) for j in range(p + 1))
            return [shift - self.op.mu(p) for shift in shifts]
        delta = exact_sqrt(1 - problem.a**2)
        if problem.is_real and delta is not None:
            found = _rational_eigenvalues(problem, p, delta)
        else:
            op, top = self.op, self.op.mu(p)  # in powers of 1 - ξ the matrix is nearer to normal
            similar = (
                [j * (j - 1 - op.C3) - top for j in range(p + 1)],
                [j * op.C2 * (op.mu(j - 1) - top) for j in range(p + 1)],
            )
            found = polyroots.eigenvalues(self.beta, self.couplings, problem.is_real, similar)
        return sorted(found, key=cmp_to_key(_compare))

    def coefficients(self, k: int) -> list[acb]:
        """Enclose a_0 … a_p of y_pk (Eq. 74), scaled so that the first nonzero one is 1."""
        value, pole = self.eigenvalues[k], self._pole
        if pole is None or not -self.p <= pole < 0:
            return self._climb(value, 0, self.p)
        # γ_(cut-1) = 0 splits the matrix. The eigenvalue belongs to one of the blocks.
        cut = -pole
        upper = polyroots.characteristic(self.beta[:cut], self.couplings[:cut])
        lower = polyroots.characteristic(self.beta[cut:], self.couplings[cut:])
        if not upper(value).contains(0):
            return [acb(0)] * cut + self._climb(value, cut, self.p)
        if lower(value).contains(0):
            raise Unresolved(
                f"λ is an eigenvalue of both blocks into which B0 = {pole} splits the matrix, so k "
                "names no single polynomial; heun_eigenvalue works here, or move ω slightly"
            )
        head, full = self._climb(value, 0, cut - 1), matrix(self.op, self.p)
        rest = range(cut, self.p + 1)
        block = acb_mat([[full[q, j] - (value if q == j else 0) for j in rest] for q in rest])
        source = acb_mat([[-self.alpha[cut] * head[-1] if q == cut else 0] for q in rest])
        return head + block.solve(source, nonstop=True).entries()

    @cached_property
    def _reciprocals(self) -> list[acb]:
        return [1 / x for x in self.gamma]

    def _climb(self, value: acb, first: int, last: int) -> list[acb]:
        a = [acb(0), acb(1)]
        for q in range(first, last):
            top = (value - self.beta[q]) * a[-1] - self.alpha[q] * a[-2]
            a.append(top * self._reciprocals[q])
        return a[1:]

    @cached_property
    def table(self) -> list[acb]:
        """Enclose the moments ⟨ξ^0⟩ … ⟨ξ^(2p+1)⟩, which the scalar products of order p need."""
        return moments.moments(self.problem, 2 * self.p + 2)

    def _check_norm(self, k: int, coefficients: list[acb]) -> None:
        if coefficients[0].is_zero():
            raise SingularError(
                f"the norm of y_({self.p},{k}) vanishes: {self.problem.pole_in_words()}, and every "
                "moment that it meets is zero. heun_eigenvalue and heun_coefficients work here"
            )
        if sum(x.overlaps(self.eigenvalues[k]) for x in self.eigenvalues) > 1:
            raise Unresolved(
                f"λ_({self.p},{k}) coincides with another eigenvalue, so its norm vanishes; "
                "heun_eigenvalue and heun_coefficients work here"
            )

    def norm(self, k: int) -> acb:
        """Enclose η_pk of Eq. 92, the principal square root of ⟨y_pk|y_pk⟩."""
        table, coefficients = self.table, self.coefficients(k)
        self._check_norm(k, coefficients)
        y = acb_poly(coefficients)
        return sqrt_of_norm(moments.product(y, y, table))

    def gram(self, power: int = 0) -> list[list[acb]]:
        """Enclose ⟨y_pj|ξ^power|y_pk⟩ for the normalised polynomials. `power` is 0 or 1."""
        orders = range(self.p + 1)
        table, rows = self.table, [self.coefficients(k) for k in orders]
        for k in orders:
            self._check_norm(k, rows[k])
        raw = moments.products(rows, table)
        scales = [1 / sqrt_of_norm(raw[k][k]) for k in orders]
        entries = moments.products(rows, table[power:]) if power else raw
        lower = [[entries[j][k] * scales[j] * scales[k] for k in range(j + 1)] for j in orders]
        return [[lower[max(j, k)][min(j, k)] for k in orders] for j in orders]

    def roots(self, k: int) -> list[acb]:
        """Enclose the roots of y_pk, sorted by real and then by imaginary part."""
        coefficients = self.coefficients(k)
        zeros = next(q for q, x in enumerate(coefficients) if not x.is_zero())
        found = [acb(0)] * zeros + polyroots.roots(acb_poly(coefficients[zeros:]))
        real = all(x.imag.is_zero() for x in coefficients)

        def are_conjugates(x: acb, y: acb) -> bool:
            """Tell whether the polynomial is real and only y's ball can hold its root conj(x)."""
            return real and all((z is y) == z.overlaps(x.conjugate()) for z in found)

        def order(x: acb, y: acb) -> int:
            if x.is_zero() and y.is_zero():
                return 0
            gap = x.imag - y.imag if are_conjugates(x, y) else x.real - y.real
            if gap.contains(0):
                raise Unresolved("two roots have equal real parts as far as can be told; move ω")
            return -1 if gap < 0 else 1

        return sorted(found, key=cmp_to_key(order))

    def formula(self, k: int, other: Multiplex, j: int) -> acb:
        """Compute λ_pk from scalar products with y_p'j, p' ≠ p: Eq. 95, or 99 for p' = 0."""
        table = max(self, other, key=lambda multiplex: multiplex.p).table
        y, partner = acb_poly(self.coefficients(k)), acb_poly(other.coefficients(j))
        overlap = moments.product(partner, y, table)
        if overlap.contains(0):
            raise Unresolved("the formula's denominator vanishes; heun_eigenvalue needs none")
        mean = moments.product(partner, y, table[1:]) / overlap
        return other.eigenvalues[j] + (self.op.mu(other.p) - self.op.mu(self.p)) * mean

    def expand(self, f: acb_poly) -> list[acb]:
        """Find the c_k in f = Σ c_k y_pk (Eq. 103b), for normalised y_pk and deg f ≤ p."""
        return [
            moments.product(acb_poly(self.coefficients(k)), f, self.table) / self.norm(k)
            for k in range(self.p + 1)
        ]
