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

MAX_SIZE = 200_000


def recurrence(
    b0: Float, B0: Float, C3: Float, C4: Float, rounded: Callable[[Float], Float]
) -> Iterator[tuple[Float, Float, Float]]:
    """Yield (b_n, c_n, d_n) for n = 0, 1, …, from b_0 = ⟨ξ^1⟩/⟨ξ^0⟩, at constant cost each.

    P_n = ξ^n + second ξ^(n-1) + third ξ^(n-2) + …, and kappa is the coefficient of P_(n+1) in
    [D, ξ] P_n. The numbered steps are derived in docs/mathematics.md. In floating point the late
    rows lose every digit, but only as fast as an eigenvector decays, so eigenvalues keep theirs.
    """
    b = b0
    c = second = third = mu = beta = b_before = kappa_before = 0 * b0
    for n in count():
        mu_step = C4 + 2 * n
        beta_step = -C3 - 2 * mu_step
        # 1. The term ξ^n of D P_n gives d_n.
        yield b, c, beta + mu * b - second * (mu_step - 2)
        # 2. The three-term recurrence gives the leading coefficients of P_(n+1).
        second_next, third = rounded(second - b), rounded(third - b * second - c)
        # 3. The term ξ^n of D P_(n+1) gives c_(n+1).
        gamma = (n + 1) * (B0 + (n + 1))
        c_next = rounded((2 * (mu_step - 1) * third + beta_step * second_next - gamma) / mu_step)
        c_next = rounded(c_next - second_next * second_next)
        # 4. The diagonal of [[D, ξ], ξ] = 2ξ(1-ξ)² gives b_(n+1), on which kappa_n depends.
        kappa_rest = mu_step * b - 2 * second + beta_step
        of_row_n = c * (b_before - kappa_before + 2 * b - 2) + b * (b - 1) * (b - 1)
        b_before, b = b, rounded((2 - kappa_rest - 2 * b - of_row_n / c_next) / (mu_step + 1))
        kappa_before = rounded(kappa_rest + mu_step * b)
        c, second, mu, beta = c_next, second_next, mu + mu_step, beta + beta_step


def _with_radius(x: acb) -> acb:
    return x


def lost_bits(row: int) -> int:
    """Estimate the bits that the recurrence loses up to a row. Overtone n peaks near row n."""
    return 9 * row


def rows(op: Operator, size: int) -> list[tuple[acb, acb, acb]]:
    """Compute (b_n, c_n, d_n) for n < size, in floating point."""
    return list(islice(recurrence(moments.first_ratio(op), op.B0, op.C3, op.C4, midpoint), size))


def band(
    op: Operator,
    shift: acb,
    digits: float,
    row: int = 0,
    size: int | None = None,
    continued: bool = False,
    kept: list[tuple[acb, acb]] | None = None,
) -> tuple[list[acb], list[acb]]:
    """Build the diagonal and off-diagonal products of the matrix L - shift, in floating point.

    Unless `size` is given, the matrix ends where more rows change the fraction below `row` by less
    than 10^-digits. The terms can dip and rise again while n < -Re B0, so it never ends earlier.
    Each row's (b_n, c_n) is added to `kept`.
    """
    mid = rounder(shift)
    c0, c1, c3, c4, big_b0 = map(mid, (op.C0, op.C1, op.C3, op.C4, op.B0))
    first = mid(moments.first_ratio(op, continued))
    least = max(row, -complex(big_b0).real, -complex(c4).real) + 6
    constant = c0 + c1 - shift
    shifted, products = [], []
    pivot, term, quiet = 0j, 0.0, 0
    for n, (b, c, d) in enumerate(islice(recurrence(first, big_b0, c3, c4, mid), size or MAX_SIZE)):
        if kept is not None:
            kept.append((b, c))
        coupling = (n - 1) * (c4 + (n - 2)) - c1
        shifted.append(d + constant - c1 * b)
        products.append(c * coupling * coupling)
        if n > row and size is None:
            fold = complex(products[-1]) / (pivot if n > row + 1 else 1)
            pivot = complex(shifted[-1]) - (fold if n > row + 1 else 0)
            if not math.isfinite(abs(pivot)) or pivot == 0:
                raise Unresolved("the canonical recurrence broke down")
            term += math.log10(abs(fold / pivot) + 1e-300)
            quiet = quiet + 1 if term < -digits else 0
            if quiet > 2 and n > least:
                return shifted, products
    if size is None:
        raise Unresolved(f"the canonical matrix would need more than {MAX_SIZE} rows")
    return shifted, products


def chebyshev(table: Sequence[acb]) -> tuple[list[acb], list[acb]]:
    """Compute b_n and c_n from 2N moments by Chebyshev's algorithm, which does not use D."""
    older, old = [acb(0)] * len(table), list(table)  # ⟨P_n ξ^j⟩ for the last two n
    b, c = [old[1] / old[0]], [acb(0)]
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
        pole = problem.integer_b0()
        if pole is not None and -size < pole < 0:
            raise SingularError(
                f"{problem.pole_in_words()}, on a pole of Γ: the norm of u_{-pole} vanishes, so "
                f"only orders below {-pole} exist. heun_eigenvalue still works here"
            )
        self.op = op = Operator.of(problem)
        zeroth = moments.moment(problem, 0)
        if any((op.C4 + j).contains(0) for j in range(2 * size)):  # `recurrence` would divide by 0
            self.b, self.c = chebyshev(moments.moments(problem, 2 * size))
        else:
            found = list(islice(recurrence(1 / zeroth, op.B0, op.C3, op.C4, _with_radius), size))
            self.b, self.c = [row[0] for row in found], [row[1] for row in found]
        self.a = [sqrt_of_norm(x) for x in [zeroth, *self.c[1:]]]

    def polynomials(self) -> list[acb_poly]:
        """Build the orthonormal polynomials u_0, u_1, … by Eq. 103d."""
        u = [acb_poly([]), acb_poly([1 / self.a[0]])]
        for n in range(len(self.b) - 1):
            u.append((acb_poly([-self.b[n], 1]) * u[-1] - u[-2] * self.a[n]) * (1 / self.a[n + 1]))
        return u[1:]

    def values(self, xi: acb) -> list[acb]:
        """Evaluate u_0, u_1, … at one point, in floating point."""
        u = [acb(0), 1 / self.a[0]]
        for n in range(len(self.b) - 1):
            u.append(midpoint(((xi - self.b[n]) * u[-1] - self.a[n] * u[-2]) / self.a[n + 1]))
        return u[1:]

    def sigma(self, p: int) -> list[acb]:
        """Compute σ_p0 … σ_p7 (Eqs. 103d, 113, 115). σ_p2 and σ_p7 need a size of p + 2."""
        op = self.op
        above = self.a[p + 1] if p + 1 < len(self.a) else acb("nan")
        x = [self.a[p] if p else acb(0), self.b[p], above]
        gap = op.mu(p) - op.mu(p - 1)
        v = [-gap * x[0], op.beta(p) + gap * sum(self.b[:p], acb(0))]
        slope = op.mu(p) - op.C1
        return [*x, *v, slope * x[0] + v[0], slope * x[1] + v[1] + op.C0 + op.C1, slope * x[2]]

    def matrix(self) -> list[list[acb]]:
        """Build the tridiagonal matrix ⟨u_j|L u_k⟩ by Eq. 114."""
        orders = range(len(self.b))
        columns = [self.sigma(k)[5:] for k in orders]
        return [
            [columns[k][j - k + 1] if abs(j - k) < 2 else acb(0) for k in orders] for j in orders
        ]
