"""The radial conditions for a massive scalar and for total transmission, and their proof."""

import cmath
import math
from collections.abc import Sequence

from flint import acb, arb

from ...numbers.exact import rational
from ...numerics.contraction import FIRST_LOSS, Solver, isolate
from ...problem.other_spectra import Massive, OtherMode
from ...problem.radial import starobinsky
from ..heun import harmonics, majorants
from ..heun.series import Equation


def massive_equation(field: Massive, x: acb, separation: acb) -> Equation:
    """Write a massive scalar's radial equation as a confluent Heun equation for y.

    With t = (r - r+)/(r+ - r-), R = t^(-iσ) (1+t)^(iσ - 2iω) e^(2δqt) y(-t).
    """
    a, m, mass_squared = rational(field.a), field.m, rational(field.mu**2)
    delta, omega = arb(1 - a * a).sqrt(), field.omega(x)
    sigma, epsilon = (2 * omega * (1 + delta) - a * m) / (2 * delta), -4 * delta * field.exponent(x)
    gamma, lam = 1 - 2j * sigma, separation + a * omega * (a * omega - 2 * m)
    q = (
        lam
        + mass_squared * (1 + delta) ** 2
        + (2j - 4 * delta * sigma) * omega
        + epsilon * gamma / 2
    )
    alpha = epsilon * (1 - 2j * omega) - 4 * delta * (2 * omega * omega - mass_squared)
    return Equation(q, alpha, gamma, 2 - gamma - 4j * omega, epsilon)


def radial(problem: OtherMode, x: acb, separation: acb) -> acb:
    """Enclose a function of the unknown x and of A that is 0 if the radial problem is solved.

    For a massive scalar it is a Wronskian, and else the Teukolsky-Starobinsky constant.
    """
    if isinstance(problem, Massive):
        # The wave decays fastest where q t < 0. A quasinormal q has a phase from 0 to π/2.
        q = complex(problem.exponent(x))
        direction = -cmath.phase(-q) if problem.is_bound else math.pi - cmath.phase(q)
        return majorants.entire_wronskian(massive_equation(problem, x, separation), direction)
    return starobinsky(problem.s, problem.m, arb(rational(problem.a)), x, separation)


def prove(problem: OtherMode, solver: Solver, reach: float) -> acb:
    """Enclose the unknown that `solver` guesses with its A. `reach` is about |c|."""
    s, l, m = problem.s, problem.l, problem.m

    def conditions(x: Sequence[acb]) -> list[acb]:
        angular = harmonics.wronskian(s, m, problem.spheroidicity(x[0]), x[1])
        return [radial(problem, x[0], x[1]), angular]

    return isolate(conditions, solver, int(FIRST_LOSS + 2 * l + 4 * reach)).balls()[0]
