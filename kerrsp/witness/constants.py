"""The operator's constants read off Leaver's recurrence, in place of Eqs. 16 and 24."""

from flint import acb, ctx

from ..numbers.precision import working
from ..problem.radial import Problem
from .leaver import recurrence_of

#: Bits for the rounding in Leaver's coefficients, beyond those that a small ω cancels.
SPARE_BITS = 16


def constants(problem: Problem) -> list[acb]:
    """Compute C0 … C4 and B0 … B2, by matching L ξ^n with Leaver's recurrence."""
    # C2 is proportional to ω, but is found as a difference of terms of order 1. So if Re ω or Im ω
    # is about 2^-k, that difference cancels k bits.
    omega = problem.omega.rough()
    cancelled_bits = [  # about -log2 of each part
        part.denominator.bit_length() - part.numerator.bit_length() for part in (omega.re, omega.im)
    ]
    with working(ctx.prec + max(0, *cancelled_bits) + SPARE_BITS):
        # L ξ^n = α_(n-1) ξ^(n-1) + β_n ξ^n + γ_(n+1) ξ^(n+1) gives
        #   α_n = (n + 1)(n + C2 + C3 + C4),
        #   β_n = -2n² + (2 - C3 - 2 C4) n + C0 + C1,
        #   γ_n = (n - 1)(n - 2 + C4) - C1.
        series = recurrence_of(problem, separation=acb(0))
        _, alpha_constant = series.alpha
        beta_linear, beta_constant = series.beta
        gamma_linear, _ = series.gamma
        c4 = gamma_linear + 3
        c3 = 2 - beta_linear - 2 * c4
        c2 = alpha_constant - c3 - c4
        if problem.is_static:  # C2 is exactly 0 at ω = 0, so drop the rounding
            c2 = acb(0)
        if problem.is_imaginary:  # C2 is real; rounding must not pick a side of the branch cut
            c2 = acb(c2.real)
        _, _, gamma_1 = series.row(1)
        c1 = -gamma_1
        c0 = beta_constant - c1
        b0 = c2 + c3 + c4 - 1
        b1 = -c2 - c3 - 2
        b2 = c2
        return [c0, c1, c2, c3, c4, b0, b1, b2]


def weight(problem: Problem, xi: acb) -> acb:
    """Evaluate the weight W(ξ) by Eq. 23b."""
    _, _, c2, c3, c4, *_ = constants(problem)
    log_weight = c2 / (1 - xi) - (c2 + c3 + 2) * (1 - xi).log() + (c2 + c3 + c4 - 1) * xi.log()
    return log_weight.exp()
