"""Leaver's continued fraction for the radial equation, with a Nollert tail of any order.

The coefficients are those of Leaver, doi:10.1098/rspa.1985.0119, in his units 2M = 1. They
share nothing with the reference, so this route is independent of the paper's constants.

The fraction is the ratio a_n / a_(n-1) of the recurrence's minimal solution. It starts at the row
n = "depth", where Nollert's asymptotic series, the "tail", gives that ratio.
"""

import math
from collections.abc import Callable
from operator import mul
from typing import Generic

from flint import acb

from ..numbers.precision import Float, Unresolved, magnitude, rounder
from ..problem.radial import Problem

#: A fraction that needs more terms than this is refused as too slow.
MAX_DEPTH = 3_000_000
#: Terms added to the estimated depth, which is only asymptotic.
SPARE_DEPTH = 20
#: The highest order of Nollert's tail, whose cost grows as the square of its order.
MOST_ORDER = 500


def _sqrt(x: Float) -> Float:
    """Take the principal square root of a ball or a double."""
    return x.sqrt() if isinstance(x, acb) else x**0.5


class Recurrence(Generic[Float]):
    """Leaver's α_n a_(n+1) + β_n a_n + γ_n a_(n-1) = 0, for the power series of f(ξ)."""

    def __init__(
        self,
        s: float,
        m: float,
        spin: Float,
        omega: Float,
        separation: Float,
        continued: bool = False,
    ) -> None:
        """Build the coefficients, from a = `spin`, ω and A in the units M = 1.

        If `continued`, an ω with Re ω < 0 is reached from Re ω > 0, across the cut.
        """
        mid = rounder(omega)
        self.mid: Callable[[Float], Float] = mid
        # Leaver's a and ω, in his units. Adding 0 ω gives a the type of ω.
        a = (spin + 0 * omega) / 2
        w = 2 * omega
        b = _sqrt((1 - 2 * a) * (1 + 2 * a))
        iw = w * 1j
        q = (w / 2 - a * m) / b
        # These are Leaver's c0 … c4, and not the paper's C0 … C4. q is a term that they all share.
        c0 = 1 - s - iw - q * 2j
        c1 = -4 + 2 * iw * (2 + b) + q * 4j
        c2 = s + 3 - 3 * iw - q * 2j
        c3 = w * w * (4 + 2 * b - a * a) - 2 * a * m * w - s - 1 + (2 + b) * iw - separation
        c3 += (4 * w + 2j) * q
        c4 = s + 1 - 2 * w * w - (2 * s + 3) * iw - (4 * w + 2j) * q
        # Each pair (u, v) holds the lower terms of a quadratic in n: α_n and γ_n have the form
        # n² + u n + v, and β_n has the form -2n² + u n + v.
        self.alpha: tuple[Float, Float] = mid(c0 + 1), mid(c0)
        self.beta: tuple[Float, Float] = mid(c1 + 2), mid(c3)
        self.gamma: tuple[Float, Float] = mid(c2 - 3), mid(c4 - c2 + 2)
        # The minimal solution has a_n / a_(n-1) ≈ 1 - rate / √n, where the rate is √(-2ibω):
        # the principal root, or the one continued from Re ω > 0 across its cut.
        self.rate: Float = mid(_sqrt(b * w) * (1 - 1j))
        if not continued and mid(omega).real < 0 and mid(omega).imag < 0:
            self.rate = -self.rate  # go back to the principal root

    def row(self, n: int) -> tuple[Float, Float, Float]:
        """Return the coefficients α_n, β_n and γ_n."""
        a1, a0 = self.alpha
        b1, b0 = self.beta
        g1, g0 = self.gamma
        alpha = (a1 + n) * n + a0
        beta = (b1 - 2 * n) * n + b0
        gamma = (g1 + n) * n + g0
        return alpha, beta, gamma

    def tail(self, order: int) -> list[Float]:
        """Compute Nollert's u_k in a_n / a_(n-1) ~ Σ u_k n^(-k/2), for the minimal solution.

        That ratio r_n obeys α_n r_(n+1) r_n + β_n r_n + γ_n = 0. Divided by n², this gives u_k at
        the order n^(-j/2), where j = k + 1.
        """
        mid = self.mid
        zero = 0 * self.rate
        a1, a0 = self.alpha
        b1, b0 = self.beta
        _, g0 = self.gamma
        # Entry k of each of these three series is the coefficient of n^(-k/2).
        u = [zero] * (order + 2)  # r_n
        shifted = [zero] * (order + 2)  # r_(n+1), from the u_k known so far
        product: dict[int, Float] = {0: zero + 1}  # r_(n+1) r_n
        for k in range(order + 1):
            j = k + 1
            if k == 0:
                u[k] = zero + 1
            elif k == 1:
                u[k] = -self.rate
            else:
                # Gather the terms of order j without u_k, which itself enters as -2 rate u_k.
                # Sums such as Σ u[i] shifted[j - i] are the coefficients of a product of series.
                known_product = sum(map(mul, u[:k], shifted[j::-1]), zero)
                known = known_product + a1 * product[j - 2] + b1 * u[j - 2]
                if j >= 4:  # the constant terms of α_n, β_n and γ_n enter at n^-2
                    known += a0 * product[j - 4] + b0 * u[j - 4] + (g0 if j == 4 else 0)
                u[k] = mid(known / (2 * self.rate))
            # Add u_k (n + 1)^(-k/2) to r_(n+1), expanded in 1/n by the binomial series.
            term = u[k]
            for i in range(k, order + 2, 2):
                shifted[i] += term
                term = term * -i / (i - k + 2)
            product[k] = mid(sum(map(mul, u, shifted[k::-1]), zero))
        return u[: order + 1]

    def plan(self, digits: float, fixed_depth: int | None = None) -> tuple[int, list[Float]]:
        """Choose a depth and a Nollert tail that leave an error of about 10^-digits.

        A `fixed_depth` is taken as it is, with no tail.
        """
        if fixed_depth:
            return fixed_depth, []
        order = min(int(10 + 0.9 * digits), MOST_ORDER)  # a rule of thumb; the depth adapts to it
        tail = self.tail(order)
        last_sizes = {k: magnitude(tail[k]) for k in range(order - 2, order + 1)}

        def depth_for(places: float) -> float:
            """Find the n at which the tail's last terms u_k n^(-k/2) fall to 10^-places."""
            log_depth = max(2 * (size + places) / k for k, size in last_sizes.items())
            return 10 ** min(9, log_depth)  # 10⁹ is far past MAX_DEPTH, and avoids an overflow

        depth = depth_for(digits)
        onset = depth_for(places=0)  # the asymptotic regime starts where those terms fall to 1
        # Beyond the onset the recurrence damps the tail's error, by `damping` digits for each unit
        # of √n. So shorten the fraction, a tenth at a time, while the damping makes up for a worse
        # tail. As a margin, only the damping beyond n = 4 × onset is counted.
        damping = 2 * complex(self.rate).real / math.log(10)
        while depth > 4 * onset + 50:
            trial = 0.9 * depth
            digits_damped = damping * (math.sqrt(trial) - 2 * math.sqrt(onset))
            if depth_for(digits - digits_damped) > trial:
                break
            depth = trial
        if depth > MAX_DEPTH:
            raise Unresolved(f"Leaver's fraction would need more than {MAX_DEPTH} terms")
        return int(depth) + SPARE_DEPTH, tail

    def band(self, rows: int, depth: int, tail: list[Float]) -> tuple[list[Float], list[Float]]:
        """Build the recurrence's first `rows`, with the rest to `depth` folded into the last.

        Return the diagonal β_n, and the products α_(n-1) γ_n of the entries beside it. `depth` and
        `tail` are as `plan` gives them. An empty tail truncates the fraction.
        """
        mid = self.mid
        zero = 0 * self.rate
        rows = min(rows, depth)

        # Nollert's tail gives the ratio a_n / a_(n-1) at n = depth.
        inverse_root = 1 / _sqrt(zero + depth)
        ratio = zero
        for u in reversed(tail):
            ratio = ratio * inverse_root + u

        # The fraction carries it down: ratio = γ_n / (-β_n - α_n ratio), inlined for speed.
        a1, a0 = self.alpha
        b1, b0 = self.beta
        g1, g0 = self.gamma
        for n in range(depth - 1, rows - 1, -1):
            ratio = ((g1 + n) * n + g0) / mid((2 * n - b1) * n - b0 - ((a1 + n) * n + a0) * ratio)

        first_rows = [self.row(n) for n in range(rows)]
        alpha, beta, gamma = zip(*first_rows, strict=True)
        diagonal = list(beta)
        diagonal[-1] += alpha[-1] * ratio
        # Row 0 has no row before it, so its product is 0.
        products = [0 * ratio] + [alpha[n - 1] * gamma[n] for n in range(1, rows)]
        return diagonal, products


def recurrence_of(problem: Problem, separation: acb) -> Recurrence[acb]:
    """Build Leaver's recurrence for a problem and a value of A, at the working precision."""
    return Recurrence(problem.s, problem.m, acb(problem.spin()), problem.omega.ball(), separation)
