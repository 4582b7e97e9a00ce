"""Confluent Heun polynomials (Eqs. 73 to 99), enclosed in balls.

y_pk = Σ a_q ξ^q has the order p, and solves (D - μ_p ξ) y = λ_pk y, with D and μ_p of `Operator`.
Its coefficients obey α_q a_(q-1) + β_q a_q + γ_q a_(q+1) = λ_pk a_q: row q of "the matrix".
"""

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
    """Estimate, by a rule of thumb, the bits that the Gram matrix of order p loses in balls."""
    return 8 * p + 20 + p * p // 160


def diagonals(op: Operator, p: int) -> tuple[list[acb], list[acb], list[acb]]:
    """Compute α_q, β_q and γ_q of Eq. 77, signs corrected. α_q = μ_(q-1) - μ_p is factored."""
    alpha = [acb(0)] + [(q - 1 - p) * (op.C4 + (q + p - 2)) for q in range(1, p + 1)]
    beta = [op.beta(q) for q in range(p + 1)]
    gamma = [op.gamma(q) for q in range(p + 1)]
    return alpha, beta, gamma


def matrix(op: Operator, p: int) -> acb_mat:
    """Build the matrix of Eq. 81, whose eigenvectors are the Heun polynomials of order p."""
    alpha, beta, gamma = diagonals(op, p)
    entries = acb_mat(p + 1, p + 1)
    for q in range(p + 1):
        if q > 0:
            entries[q, q - 1] = alpha[q]
        entries[q, q] = beta[q]
        if q < p:
            entries[q, q + 1] = gamma[q]
    return entries


def _rational_eigenvalues(problem: Problem, p: int, delta: Fraction) -> list[acb]:
    """Enclose the λ_pk where their matrix is rational, with exact multiplicities and zeros.

    ω must be imaginary, am must be 0, and `delta` = √(1 - a²) must be rational. The constants B0,
    C3 and C4 of `Operator` are then rational too, and are computed here as fractions.
    """
    omega = problem.omega.exact
    assert omega is not None
    B0 = rational(2 * omega.im * (1 + 1 / delta) - Fraction(problem.s))
    C4 = B0 + rational(int(2 * problem.s) + 4 * omega.im + 3)
    C3 = rational(int(-2 * (problem.s + 1)) - 4 * omega.im * (1 - delta))
    # Build the characteristic polynomial in λ from those of the leading blocks.
    previous, characteristic = fmpq_poly([]), fmpq_poly([1])
    for q in range(p + 1):
        coupling = (q - 1 - p) * (C4 + q + p - 2) * q * (B0 + q)  # α_q γ_(q-1)
        diagonal = fmpq_poly([q * (C3 + 2 * (C4 + q - 1)), 1])  # λ - β_q
        previous, characteristic = characteristic, diagonal * characteristic - previous * coupling
    _, factors = characteristic.factor()
    eigenvalues = []
    for factor, multiplicity in factors:
        pairs: list[Any] = factor.complex_roots()  # flint's stub omits the multiplicities
        eigenvalues += [root for root, _ in pairs] * multiplicity
    return eigenvalues


def _compare(x: acb, y: acb) -> int:
    """Order two eigenvalues by Im λ (Eq. 84), or by Re λ if both are real."""
    if x is y:
        return 0
    if x.imag.is_zero() and y.imag.is_zero():
        u, v = x.real, y.real
    else:
        u, v = x.imag, y.imag
    if u.overlaps(v):
        raise Unresolved(
            "two eigenvalues have equal Im λ as far as can be told, so Eq. 84 does not order them; "
            "move ω slightly"
        )
    return -1 if u < v else 1


class Multiplex:
    """The p + 1 confluent Heun polynomials y_pk of order p."""

    def __init__(self, problem: Problem, p: int) -> None:
        self.problem, self.p = problem, p
        self.op = Operator.of(problem)
        self._integer_b0 = problem.integer_b0()
        self.alpha, self.beta, self.gamma = diagonals(self.op, p)
        #: The products α_q γ_(q-1) across the diagonal. With β_q, they fix the eigenvalues.
        self.couplings = [acb(0)] + [self.alpha[q] * self.gamma[q - 1] for q in range(1, p + 1)]

    @cached_property
    def eigenvalues(self) -> list[acb]:
        """Enclose the eigenvalues λ_p0 … λ_pp, in the order of Eq. 84."""
        problem, p = self.problem, self.p
        if problem.is_static or p == 0:
            # In powers of 1 - ξ the matrix is then triangular, with the diagonal shift_j - μ_p.
            # The shifts are real, so all Im λ are equal, and Re λ gives the order.
            shifts = sorted(j * (j + 2 * problem.s + 1) for j in range(p + 1))
            return [shift - self.op.mu(p) for shift in shifts]
        delta = exact_sqrt(1 - problem.a**2)  # None unless it is rational
        if problem.is_real and delta is not None:
            unsorted = _rational_eigenvalues(problem, p, delta)
        else:
            # In powers of 1 - ξ the matrix is nearer to a normal one, whose eigenvalues doubles
            # find well. That form gives the root finder a second set of seeds.
            op = self.op
            mu_p = op.mu(p)
            diagonal = [j * (j - 1 - op.C3) - mu_p for j in range(p + 1)]
            couplings = [j * op.C2 * (op.mu(j - 1) - mu_p) for j in range(p + 1)]
            similar = diagonal, couplings
            unsorted = polyroots.eigenvalues(self.beta, self.couplings, problem.is_real, similar)
        return sorted(unsorted, key=cmp_to_key(_compare))

    def coefficients(self, k: int) -> list[acb]:
        """Enclose a_0 … a_p of y_pk (Eq. 74), scaled so that the first nonzero one is 1."""
        eigenvalue = self.eigenvalues[k]
        b0 = self._integer_b0
        # An integer B0 = -split makes γ_(split-1) = 0. The matrix then falls into an upper block,
        # of the rows before `split`, and a lower block.
        split = 0 if b0 is None else -b0
        is_split = 0 < split <= self.p
        if not is_split:
            return self._recur(eigenvalue, 0, self.p)
        # λ is a root of the characteristic polynomial of one of the blocks.
        upper = polyroots.characteristic(self.beta[:split], self.couplings[:split])
        lower = polyroots.characteristic(self.beta[split:], self.couplings[split:])
        if not upper(eigenvalue).contains(0):  # so λ is the lower block's
            return [acb(0)] * split + self._recur(eigenvalue, split, self.p)
        if lower(eigenvalue).contains(0):
            raise Unresolved(
                f"λ is an eigenvalue of both blocks into which B0 = {b0} splits the matrix, so k "
                "names no single polynomial; heun_eigenvalue works here, or move ω slightly"
            )
        head = self._recur(eigenvalue, 0, split - 1)
        return head + self._solve_lower_block(eigenvalue, split, head[-1])

    def _solve_lower_block(self, eigenvalue: acb, split: int, last_above: acb) -> list[acb]:
        """Solve the matrix's rows from `split` on for a_split … a_p. `last_above` is a_(split-1).

        `eigenvalue` must belong to the block of the earlier rows, and not to that of these rows.
        """
        full = matrix(self.op, self.p)
        size = self.p + 1 - split
        block = acb_mat(size, size)
        for i in range(size):
            for j in range(size):
                shift = eigenvalue if i == j else 0
                block[i, j] = full[split + i, split + j] - shift
        source = acb_mat(size, 1)
        source[0, 0] = -self.alpha[split] * last_above
        return block.solve(source, nonstop=True).entries()

    @cached_property
    def _reciprocals(self) -> list[acb]:
        """Compute each 1/γ_q once, for all the polynomials."""
        return [1 / gamma for gamma in self.gamma]

    def _recur(self, eigenvalue: acb, first: int, last: int) -> list[acb]:
        """Compute a_first … a_last from a_first = 1, by the three-term recurrence."""
        a = [acb(0), acb(1)]  # a_(first-1) and a_first
        for q in range(first, last):
            numerator = (eigenvalue - self.beta[q]) * a[-1] - self.alpha[q] * a[-2]
            a.append(numerator * self._reciprocals[q])
        return a[1:]

    @cached_property
    def table(self) -> list[acb]:
        """Enclose the moments ⟨ξ^0⟩ … ⟨ξ^(2p+1)⟩, which the scalar products of order p need."""
        return moments.moments(self.problem, 2 * self.p + 2)

    def _check_norm(self, k: int, coefficients: list[acb]) -> None:
        """Refuse a polynomial y_pk whose norm vanishes, or may."""
        # a_0 = 0 only at an integer B0 = -n. y_pk then starts at ξ^n, and ⟨ξ^q⟩ = 0 for all q ≥ n.
        if coefficients[0].is_zero():
            raise SingularError(
                f"the norm of y_({self.p},{k}) vanishes: {self.problem.pole_in_words()}, and every "
                "moment that it meets is zero. heun_eigenvalue and heun_coefficients work here"
            )
        possible_multiplicity = sum(x.overlaps(self.eigenvalues[k]) for x in self.eigenvalues)
        if possible_multiplicity > 1:
            raise Unresolved(
                f"λ_({self.p},{k}) coincides with another eigenvalue, so its norm vanishes; "
                "heun_eigenvalue and heun_coefficients work here"
            )

    def norm(self, k: int) -> acb:
        """Enclose η_pk of Eq. 92, the principal square root of ⟨y_pk|y_pk⟩."""
        table = self.table
        coefficients = self.coefficients(k)
        self._check_norm(k, coefficients)
        y = acb_poly(coefficients)
        return sqrt_of_norm(moments.product(y, y, table))

    def gram(self, power: int = 0) -> list[list[acb]]:
        """Enclose ⟨y_pj|ξ^power|y_pk⟩ for the normalised polynomials. `power` is 0 or 1."""
        indices = range(self.p + 1)
        table = self.table
        rows = [self.coefficients(k) for k in indices]
        for k in indices:
            self._check_norm(k, rows[k])
        unnormalised = moments.products(rows, table)
        scales = [1 / sqrt_of_norm(unnormalised[k][k]) for k in indices]
        # Shifting the table of moments inserts the factor ξ.
        entries = moments.products(rows, table[power:]) if power else unnormalised
        gram = [[acb(0)] * len(indices) for _ in indices]
        for j in indices:
            for k in range(j + 1):
                gram[j][k] = gram[k][j] = entries[j][k] * scales[j] * scales[k]
        return gram

    def roots(self, k: int) -> list[acb]:
        """Enclose the roots of y_pk, sorted by real and then by imaginary part."""
        coefficients = self.coefficients(k)
        lowest_power = next(q for q, a in enumerate(coefficients) if not a.is_zero())
        roots = [acb(0)] * lowest_power + polyroots.roots(acb_poly(coefficients[lowest_power:]))
        is_real = all(a.imag.is_zero() for a in coefficients)

        def are_conjugates(x: acb, y: acb) -> bool:
            """Tell whether the roots x and y are proved to be each other's conjugates.

            For a real polynomial conj(x) is a root, so it is y if no other ball can hold it.
            """
            if not is_real:
                return False
            candidates = [root for root in roots if root.overlaps(x.conjugate())]
            return bool(candidates) and all(root is y for root in candidates)

        def order(x: acb, y: acb) -> int:
            """Compare real parts, or for conjugates, where those are equal, imaginary parts."""
            if x.is_zero() and y.is_zero():
                return 0
            gap = x.imag - y.imag if are_conjugates(x, y) else x.real - y.real
            if gap.contains(0):
                raise Unresolved("two roots have equal real parts as far as can be told; move ω")
            return -1 if gap < 0 else 1

        return sorted(roots, key=cmp_to_key(order))

    def formula(self, k: int, other: Multiplex, j: int) -> acb:
        """Compute λ_pk = λ_p'j + (μ_p' - μ_p) ⟨y_p'j|ξ|y_pk⟩ / ⟨y_p'j|y_pk⟩.

        `other` holds the polynomials of an order p' ≠ p. This is Eq. 95, or Eq. 99 for p' = 0.
        """
        table = other.table if other.p > self.p else self.table  # the longer table of moments
        y = acb_poly(self.coefficients(k))
        partner = acb_poly(other.coefficients(j))
        overlap = moments.product(partner, y, table)
        if overlap.contains(0):
            raise Unresolved("the formula's denominator vanishes; heun_eigenvalue needs none")
        mean = moments.product(partner, y, table[1:]) / overlap  # the shift inserts a factor ξ
        return other.eigenvalues[j] + (self.op.mu(other.p) - self.op.mu(self.p)) * mean

    def expand(self, f: acb_poly) -> list[acb]:
        """Find the c_k in f = Σ c_k y_pk (Eq. 103b), for normalised y_pk and deg f ≤ p."""
        components = []
        for k in range(self.p + 1):
            y = acb_poly(self.coefficients(k))
            components.append(moments.product(y, f, self.table) / self.norm(k))
        return components
