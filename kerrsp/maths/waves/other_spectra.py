"""The radial conditions for a massive scalar and for total transmission, and their proof.

The unknown x is ω for total transmission. For a massive scalar, `Massive` turns it into ω and the
exponent q of e^(qr), where q² = μ² - ω².
"""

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

    With t = (r - r+)/(r+ - r-), R = t^(-iσ) (1+t)^(iσ - 2iω) e^(2δqt) y(-t). `x` is the unknown
    from which `field` gives ω and that exponent q.
    """
    a, m = rational(field.a), field.m
    mass_squared = rational(field.mu**2)
    delta = arb(1 - a * a).sqrt()
    omega = field.omega(x)
    sigma = (2 * omega * (1 + delta) - a * m) / (2 * delta)
    lam = separation + a * omega * (a * omega - 2 * m)  # Teukolsky's λ

    epsilon = -4 * delta * field.exponent(x)
    gamma = 1 - 2j * sigma
    heun_delta = 2 - gamma - 4j * omega
    alpha = epsilon * (1 - 2j * omega) - 4 * delta * (2 * omega * omega - mass_squared)
    heun_q = lam + mass_squared * (1 + delta) ** 2
    heun_q += (2j - 4 * delta * sigma) * omega
    heun_q += epsilon * gamma / 2
    return Equation(heun_q, alpha, gamma, heun_delta, epsilon)


def radial(problem: OtherMode, x: acb, separation: acb) -> acb:
    """Enclose a function of the unknown x and of A that is 0 if the radial problem is solved.

    For a massive scalar it is a Wronskian, and else the Teukolsky-Starobinsky constant.
    """
    if isinstance(problem, Massive):
        # Choose the arg t at which q t < 0, where the wave e^(2δqt) decays fastest. The two forms
        # agree up to 2π. Each keeps its `phase` off the branch cut: a bound state has Re q < 0, and
        # a quasinormal q has a phase from 0 to π/2.
        q = complex(problem.exponent(x))
        direction = -cmath.phase(-q) if problem.is_bound else math.pi - cmath.phase(q)
        return majorants.entire_wronskian(massive_equation(problem, x, separation), direction)
    return starobinsky(problem.s, problem.m, arb(rational(problem.a)), x, separation)


def prove(problem: OtherMode, solver: Solver, reach: float) -> acb:
    """Enclose the unknown x, given a `solver` that guesses (x, A). `reach` is about |c|.

    c is the spheroidicity of the angular equation, which is solved together with the radial one.
    """
    s, l, m = problem.s, problem.l, problem.m

    def conditions(unknowns: Sequence[acb]) -> list[acb]:
        x, separation = unknowns
        angular = harmonics.wronskian(s, m, problem.spheroidicity(x), separation)
        return [radial(problem, x, separation), angular]

    # A rough estimate of the bits that the series cancel: 2 for each l, and 4 for each unit of |c|.
    loss = int(FIRST_LOSS + 2 * l + 4 * reach)
    root, _ = isolate(conditions, solver, loss).balls()
    return root
