"""The operator's constants read off Leaver's recurrence, in place of Eq. 16."""

from __future__ import annotations

from flint import acb, arb

from ..maths.moments import check_normalisable
from ..maths.operator import Problem
from ..numbers.exact import rational
from ..numbers.precision import remembered
from . import contours
from .leaver import Recurrence


def constants(problem: Problem) -> list[acb]:
    """C0 … C4 and B0 … B2, by matching L ξ^n with the recurrence."""
    series = Recurrence(
        problem.s, problem.m, arb(rational(problem.a)), problem.omega.ball(), acb(0)
    )
    c4 = series.gamma[0] + 3
    c3 = 2 - series.beta[0] - 2 * c4
    c2 = series.alpha[1] - c3 - c4 if problem.omega else acb(0)
    if problem.omega.re == 0:  # on the cut, where rounding must not choose the side
        c2 = acb(c2.real)
    c1 = -series.row(1)[2]
    return [series.beta[1] - c1, c1, c2, c3, c4, c2 + c3 + c4 - 1, -c2 - c3 - 2, c2]


def weight(problem: Problem, xi: acb) -> acb:
    """W(ξ) by Eq. 23b."""
    c2, c3, c4 = constants(problem)[2:5]
    return (c2 / (1 - xi) - (c2 + c3 + 2) * (1 - xi).log() + (c2 + c3 + c4 - 1) * xi.log()).exp()


@remembered
def moments(problem: Problem, count: int, points: int) -> list[acb]:
    """The first moments on the contour, from these constants."""
    check_normalisable(problem)

    def powers(xi: acb) -> list[acb]:
        values = [acb(1)]
        for _ in range(count - 1):
            values.append(values[-1] * xi)
        return [xi, *values]

    b0, b1, b2 = constants(problem)[5:]
    density = contours.Weight(b0, b1, b2, problem.integer_b0())
    return contours.normalised(contours.keyhole(density, powers, points))
