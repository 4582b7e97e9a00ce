"""The operator's constants read off Leaver's recurrence, in place of Eqs. 16 and 24."""

from flint import acb, ctx

from ..numbers.precision import working
from ..problem.radial import Problem
from .leaver import recurrence_of


def constants(problem: Problem) -> list[acb]:
    """Compute C0 … C4 and B0 … B2, by matching L ξ^n with Leaver's recurrence."""
    # C2 is a difference of terms of order 1, so a small part of ω cancels its size in bits.
    omega = problem.omega.rough()
    small = [x.denominator.bit_length() - x.numerator.bit_length() for x in (omega.re, omega.im)]
    with working(ctx.prec + max(0, *small) + 16):
        series = recurrence_of(problem, acb(0))
        c4 = series.gamma[0] + 3
        c3 = 2 - series.beta[0] - 2 * c4
        c2 = acb(0) if problem.is_static else series.alpha[1] - c3 - c4
        if problem.is_imaginary:  # on the cut, where rounding must not choose the side
            c2 = acb(c2.real)
        c1 = -series.row(1)[2]
        return [series.beta[1] - c1, c1, c2, c3, c4, c2 + c3 + c4 - 1, -c2 - c3 - 2, c2]


def weight(problem: Problem, xi: acb) -> acb:
    """Evaluate the weight W(ξ) by Eq. 23b."""
    c2, c3, c4 = constants(problem)[2:5]
    return (c2 / (1 - xi) - (c2 + c3 + 2) * (1 - xi).log() + (c2 + c3 + c4 - 1) * xi.log()).exp()
