"""Leaver's continued fraction for the radial equation, with a Nollert tail of any order.

The coefficients are those of Leaver, doi:10.1098/rspa.1985.0119, in his units 2M = 1. They
share nothing with the reference, so this route is independent of the paper's constants.
"""

import math
from collections.abc import Callable
from operator import mul
from typing import Generic

from flint import acb

from ..numbers.precision import Float, Unresolved, magnitude, rounder
from ..problem.radial import Problem

MAX_DEPTH = 3_000_000


def _sqrt(x: Float) -> Float:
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
        mid = rounder(omega)
        self.mid: Callable[[Float], Float] = mid
        a, w = (spin + 0 * omega) / 2, 2 * omega
        b = _sqrt((1 - 2 * a) * (1 + 2 * a))
        iw, q = w * 1j, (w / 2 - a * m) / b
        c0 = 1 - s - iw - q * 2j
        c1 = -4 + 2 * iw * (2 + b) + q * 4j
        c2 = s + 3 - 3 * iw - q * 2j
        c3 = w * w * (4 + 2 * b - a * a) - 2 * a * m * w - s - 1 + (2 + b) * iw - separation
        c3 += (4 * w + 2j) * q
        c4 = s + 1 - 2 * w * w - (2 * s + 3) * iw - (4 * w + 2j) * q
        # Each pair (u, v) stands for u n + v, after n² or -2n².
        self.alpha: tuple[Float, Float] = mid(c0 + 1), mid(c0)
        self.beta: tuple[Float, Float] = mid(c1 + 2), mid(c3)
        self.gamma: tuple[Float, Float] = mid(c2 - 3), mid(c4 - c2 + 2)
        # √(-2ibω): the principal root, or the one continued from Re ω > 0 across its cut.
        self.rate: Float = mid(_sqrt(b * w) * (1 - 1j))
        if not continued and mid(omega).real < 0 and mid(omega).imag < 0:
            self.rate = -self.rate

    def row(self, n: int) -> tuple[Float, Float, Float]:
        """Return the coefficients α_n, β_n and γ_n."""
        (a1, a0), (b1, b0), (g1, g0) = self.alpha, self.beta, self.gamma
        return (a1 + n) * n + a0, (b1 - 2 * n) * n + b0, (g1 + n) * n + g0

    def tail(self, order: int) -> list[Float]:
        """Compute Nollert's u_k in a_n / a_(n-1) ~ Σ u_k n^(-k/2), for the minimal solution."""
        mid, zero = self.mid, 0 * self.rate
        (a1, a0), (b1, b0), g0 = self.alpha, self.beta, self.gamma[1]
        u = [zero] * (order + 2)
        shifted = [zero] * (order + 2)  # the series Σ u_k n^(-k/2) at n + 1
        product: dict[int, Float] = {0: zero + 1}  # of the two series
        for k in range(order + 1):
            j = k + 1
            partial = sum(map(mul, u[:k], shifted[j::-1]), zero)
            if k < 2:
                u[k] = -self.rate if k else zero + 1
            else:
                rest = partial + a1 * product[j - 2] + b1 * u[j - 2]
                if j >= 4:
                    rest += a0 * product[j - 4] + b0 * u[j - 4] + (g0 if j == 4 else 0)
                u[k] = mid(rest / (2 * self.rate))
            term = u[k]
            for i in range(k, order + 2, 2):
                shifted[i] += term
                term = term * -i / (i - k + 2)
            product[k] = mid(sum(map(mul, u, shifted[k::-1]), zero))
        return u[: order + 1]

    def plan(self, digits: float) -> tuple[int, list[Float]]:
        """Choose a depth and a Nollert tail that leave an error of about 10^-digits."""
        order = min(int(10 + 0.9 * digits), 500)
        tail = self.tail(order)
        sizes = [(k, magnitude(tail[k])) for k in range(order - 2, order + 1)]

        def reach(goal: float) -> float:
            return 10 ** min(9, max(2 * (size + goal) / k for k, size in sizes))

        depth, onset = reach(digits), reach(0)
        # Beyond the onset of the asymptotic regime the recurrence damps the tail's error.
        damping = 2 * complex(self.rate).real / math.log(10)
        while depth > 4 * onset + 50:
            trial = 0.9 * depth
            if reach(digits - damping * (math.sqrt(trial) - 2 * math.sqrt(onset))) > trial:
                break
            depth = trial
        if depth > MAX_DEPTH:
            raise Unresolved(f"Leaver's fraction would need more than {MAX_DEPTH} terms")
        return int(depth) + 20, tail

    def band(self, rows: int, depth: int, tail: list[Float]) -> tuple[list[Float], list[Float]]:
        """Build the first rows, with the rest folded into the last. An empty tail truncates."""
        mid = self.mid
        rows = min(rows, depth)
        ratio, x = 0 * self.rate, 1 / _sqrt(0 * self.rate + depth)
        for u in reversed(tail):
            ratio = ratio * x + u
        (a1, a0), (b1, b0), (g1, g0) = self.alpha, self.beta, self.gamma
        for n in range(depth - 1, rows - 1, -1):
            ratio = ((g1 + n) * n + g0) / mid((2 * n - b1) * n - b0 - ((a1 + n) * n + a0) * ratio)
        alpha, beta, gamma = map(list, zip(*(self.row(n) for n in range(rows)), strict=True))
        beta[-1] += alpha[-1] * ratio
        return beta, [0 * ratio] + [alpha[n - 1] * gamma[n] for n in range(1, rows)]


def recurrence_of(problem: Problem, separation: acb) -> Recurrence[acb]:
    """Build Leaver's recurrence for a problem and a value of A, at the working precision."""
    return Recurrence(problem.s, problem.m, acb(problem.spin()), problem.omega.ball(), separation)
