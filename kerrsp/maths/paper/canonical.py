"""The canonical polynomials of Eq. 103, and the tridiagonal operator in their basis (Eq. 114).

They are the orthogonal polynomials of the moments. Monic, they obey
ξ P_n = P_(n+1) + b_n P_n + c_n P_(n-1), and D P_n = μ_n P_(n+1) + d_n P_n + μ_(n-1) c_n P_(n-1).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

from flint import acb, acb_poly

from ...errors import SingularError
from ...numbers.evidence import midpoint
from ...numbers.precision import Float, Unresolved, rounder
from ...problem.radial import Problem, check_normalisable
from . import moments
from .operator import Operator

#: A matrix that has not ended after this many rows is refused.
MAX_SIZE = 200_000
#: The matrix ends after this many negligible rows in succession, since one may be small by chance.
QUIET_ROWS = 3
#: The matrix goes on for this many rows after its continued fraction's terms can no longer rise.
SPARE_ROWS = 6


def recurrence(
    b0: Float, B0: Float, C3: Float, C4: Float, rounded: Callable[[Float], Float]
) -> Iterator[tuple[Float, Float, Float]]:
    """Yield (b_n, c_n, d_n) for n = 0, 1, …, from b_0 = ⟨ξ^1⟩/⟨ξ^0⟩, at constant cost each.

    P_n = ξ^n + second ξ^(n-1) + third ξ^(n-2) + …, and kappa is the coefficient of P_(n+1) in
    [D, ξ] P_n. The numbered steps are derived in docs/mathematics.md. In floating point the late
    rows lose every digit, but only as fast as an eigenvector decays, so eigenvalues keep theirs.
    `rounded` drops a ball's radius, or keeps it for an enclosure. `mu`, `beta` and `gamma` are μ_n,
    β_n and γ_n of `Operator`. The endings `_before` and `_next` mean the rows n - 1 and n + 1.
    """
    b = b0
    c = second = third = mu = beta = b_before = kappa_before = 0 * b0  # zeros of the type of b0
    for n in count():
        mu_step = C4 + 2 * n  # μ_(n+1) - μ_n
        beta_step = -C3 - 2 * mu_step  # β_(n+1) - β_n
        # 1. The term ξ^n of D P_n gives d_n.
        d = beta + mu * b - second * (mu_step - 2)
        yield b, c, d
        # 2. The three-term recurrence gives the leading coefficients of P_(n+1).
        second_next = rounded(second - b)
        third = rounded(third - b * second - c)
        # 3. The term ξ^n of D P_(n+1) gives c_(n+1).
        gamma = (n + 1) * (B0 + (n + 1))
        c_next = rounded((2 * (mu_step - 1) * third + beta_step * second_next - gamma) / mu_step)
        c_next = rounded(c_next - second_next * second_next)
        # 4. The diagonal of [[D, ξ], ξ] = 2ξ(1-ξ)² gives b_(n+1), on which kappa_n depends.
        # As kappa_n = kappa_rest + mu_step b_(n+1), this equation is linear in b_(n+1):
        # c_(n+1) (kappa_n + b_(n+1) + 2 b_n - 2) + of_row_n = 0.
        kappa_rest = mu_step * b - 2 * second + beta_step
        of_row_n = c * (b_before - kappa_before + 2 * b - 2) + b * (b - 1) * (b - 1)
        b_before = b
        b = rounded((2 - kappa_rest - 2 * b - of_row_n / c_next) / (mu_step + 1))
        kappa_before = rounded(kappa_rest + mu_step * b)
        c, second = c_next, second_next
        mu = mu + mu_step
        beta = beta + beta_step


def _with_radius(x: acb) -> acb:
    """Leave a ball as it is, so that `recurrence` encloses its results."""
    return x


def lost_bits(row: int) -> int:
    """Estimate the bits that `recurrence` loses up to a row: overtone n needs up to 9n more."""
    return 9 * row


def rows(op: Operator, size: int) -> list[tuple[acb, acb, acb]]:
    """Compute (b_n, c_n, d_n) for n < size, in floating point."""
    all_rows = recurrence(moments.first_ratio(op), op.B0, op.C3, op.C4, midpoint)
    return list(islice(all_rows, size))


def band(
    op: Operator,
    shift: acb,
    digits: float,
    row: int = 0,
    size: int | None = None,
    continued: bool = False,
    rows_out: list[tuple[acb, acb]] | None = None,
) -> tuple[list[acb], list[acb]]:
    """Build the diagonal and off-diagonal products of the matrix L - shift, in floating point.

    `row` is where the wanted eigenvector peaks. Unless `size` is given, the matrix ends where more
    rows change the continued fraction of the rows below `row` by less than 10^-digits.
    `continued` is as in `moments.first_ratio`. Each row's (b_n, c_n) is appended to `rows_out`.
    """
    rounded = rounder(shift)
    C0, C1, C3, C4, B0 = map(rounded, (op.C0, op.C1, op.C3, op.C4, op.B0))
    b0 = rounded(moments.first_ratio(op, continued))
    all_rows = recurrence(b0, B0, C3, C4, rounded)
    # The fraction's terms can dip and rise again until n + B0 and n + C4 have positive real parts.
    least_rows = max(row, -complex(B0).real, -complex(C4).real) + SPARE_ROWS
    constant = C0 + C1 - shift  # L - shift = D - C1 ξ + constant
    shifted, products = [], []
    pivot = 0j
    log_change = 0.0  # log10 of what the latest row adds to the continued fraction
    quiet_rows = 0
    for n, (b, c, d) in enumerate(islice(all_rows, size or MAX_SIZE)):
        if rows_out is not None:
            rows_out.append((b, c))
        coupling = (n - 1) * (C4 + (n - 2)) - C1  # μ_(n-1) - C1
        shifted.append(d + constant - C1 * b)
        products.append(c * coupling * coupling)
        if n <= row or size is not None:
            continue
        # Eliminate downwards in doubles, only to see where the fraction ends. A row's pivot is its
        # diagonal, less what is folded in from the row above.
        if n == row + 1:  # the fraction starts here, so its first pivot is the bare diagonal
            folded = complex(products[-1])
            pivot = complex(shifted[-1])
        else:
            folded = complex(products[-1]) / pivot
            pivot = complex(shifted[-1]) - folded
        if not math.isfinite(abs(pivot)) or pivot == 0:
            raise Unresolved("the canonical recurrence broke down")
        log_change += math.log10(abs(folded / pivot) + 1e-300)  # `folded` may be exactly 0
        quiet_rows = quiet_rows + 1 if log_change < -digits else 0
        if quiet_rows >= QUIET_ROWS and n > least_rows:
            return shifted, products
    if size is None:
        raise Unresolved(f"the canonical matrix would need more than {MAX_SIZE} rows")
    return shifted, products


def chebyshev(table: Sequence[acb]) -> tuple[list[acb], list[acb]]:
    """Compute b_n and c_n from 2N moments by Chebyshev's algorithm, which does not use D."""
    # `older`, `old` and `new` hold ⟨P_k ξ^j⟩ at index j, for k = n - 2, n - 1 and n.
    older = [acb(0)] * len(table)
    old = list(table)
    b = [old[1] / old[0]]
    c = [acb(0)]
    for n in range(1, len(table) // 2):
        new = [acb(0)] * len(table)
        for j in range(n, len(table) - n):
            new[j] = old[j + 1] - b[-1] * old[j] - c[-1] * older[j]
        b.append(new[n + 1] / new[n] - old[n] / old[n - 1])
        c.append(new[n] / old[n - 1])
        older, old = old, new
    return b, c


def sqrt_of_norm(x: acb) -> acb:
    """Take the principal square root of a norm, and refuse a norm that may be zero."""
    if not x.is_finite() or x.contains(0):
        raise Unresolved("a norm cannot be told from zero, so no normalised polynomial exists")
    return x.sqrt()


class Basis:
    """Enclosures of the first `size` orthonormal polynomials u_n = P_n / Π_(j≤n) a_j.

    a_0 = √⟨ξ^0⟩ and a_j = √c_j are principal roots; that fixes each sign.
    """

    def __init__(self, problem: Problem, size: int) -> None:
        check_normalisable(problem)
        pole = problem.integer_b0()  # a negative integer B0 is a pole of Γ(1 + B0)
        if pole is not None and -size < pole < 0:
            raise SingularError(
                f"{problem.pole_in_words()}, on a pole of Γ: the norm of u_{-pole} vanishes, so "
                f"only orders below {-pole} exist. heun_eigenvalue still works here"
            )
        self.op = op = Operator.of(problem)
        zeroth_moment = moments.moment(problem, 0)
        if any((op.C4 + j).contains(0) for j in range(2 * size)):  # `recurrence` would divide by 0
            self.b, self.c = chebyshev(moments.moments(problem, 2 * size))
        else:
            b0 = 1 / zeroth_moment  # because ⟨ξ^1⟩ = 1
            enclosed = list(islice(recurrence(b0, op.B0, op.C3, op.C4, _with_radius), size))
            self.b = [b for b, _, _ in enclosed]
            self.c = [c for _, c, _ in enclosed]
        self.a = [sqrt_of_norm(square) for square in [zeroth_moment, *self.c[1:]]]

    def polynomials(self) -> list[acb_poly]:
        """Build the orthonormal polynomials u_0, u_1, … by Eq. 103d."""
        u = [acb_poly([]), acb_poly([1 / self.a[0]])]  # u_(-1) = 0 and u_0
        for n in range(len(self.b) - 1):
            xi_minus_b = acb_poly([-self.b[n], 1])
            unscaled = xi_minus_b * u[-1] - u[-2] * self.a[n]
            u.append(unscaled * (1 / self.a[n + 1]))
        return u[1:]

    def values(self, xi: acb) -> list[acb]:
        """Evaluate u_0, u_1, … at one point, in floating point."""
        u = [acb(0), 1 / self.a[0]]  # u_(-1) = 0 and u_0
        for n in range(len(self.b) - 1):
            unscaled = (xi - self.b[n]) * u[-1] - self.a[n] * u[-2]
            u.append(midpoint(unscaled / self.a[n + 1]))
        return u[1:]

    def sigma(self, p: int) -> list[acb]:
        """Compute σ_p0 … σ_p7 (Eqs. 103d, 113, 115). σ_p2 and σ_p7 are NaN for the last u_p."""
        op = self.op
        # ξ u_p = σ0 u_(p-1) + σ1 u_p + σ2 u_(p+1)
        sigma0 = self.a[p] if p else acb(0)
        sigma1 = self.b[p]
        sigma2 = self.a[p + 1] if p + 1 < len(self.a) else acb("nan")
        # (D - μ_p ξ) u_p = σ3 u_(p-1) + σ4 u_p
        mu_step = op.mu(p) - op.mu(p - 1)
        sigma3 = -mu_step * sigma0
        # σ4 follows from the term ξ^p, since P_p = ξ^p - (b_0 + … + b_(p-1)) ξ^(p-1) + ….
        sigma4 = op.beta(p) + mu_step * sum(self.b[:p], acb(0))
        # L u_p = σ5 u_(p-1) + σ6 u_p + σ7 u_(p+1)
        slope = op.mu(p) - op.C1  # L = (D - μ_p ξ) + slope ξ + C0 + C1
        sigma5 = slope * sigma0 + sigma3
        sigma6 = slope * sigma1 + sigma4 + op.C0 + op.C1
        sigma7 = slope * sigma2
        return [sigma0, sigma1, sigma2, sigma3, sigma4, sigma5, sigma6, sigma7]

    def matrix(self) -> list[list[acb]]:
        """Build the tridiagonal matrix ⟨u_j|L u_k⟩ by Eq. 114."""
        size = len(self.b)
        entries = [[acb(0)] * size for _ in range(size)]
        for k in range(size):
            *_, sigma5, sigma6, sigma7 = self.sigma(k)
            if k > 0:
                entries[k - 1][k] = sigma5
            entries[k][k] = sigma6
            if k + 1 < size:
                entries[k + 1][k] = sigma7
        return entries
