"""Proved eigenvalues and modes: `contraction`, applied to Wronskians from the Heun solver.

Each proof takes a solver that guesses the root. The proof shows that a root lies at the guess, but
not that this root has the l or n that was asked for. A `direction` is as in `confluent`.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb

from ...numbers.exact import Exact, rational
from ...numerics.contraction import FIRST_LOSS, Function, Solver, Unproved, isolate
from ...problem.angular import Spheroid
from ...problem.labels import Mode
from ...problem.radial import Problem
from ..paper.operator import Operator
from . import confluent, harmonics


def _radial_wronskian(op: Operator, separation: acb, direction: float) -> acb:
    """Enclose the Wronskian that is 0 if A = `separation` is an eigenvalue of the operator."""
    return confluent.wronskian(confluent.standard_form(op, separation), direction)


def angular_eigenvalue(problem: Spheroid, solver: Solver) -> acb:
    """Enclose the angular eigenvalue A that `solver` guesses, at about the working precision."""
    s, l, m = problem.s, problem.l, problem.m
    if problem.c.exact == Exact(Fraction(0)):
        return acb((l - s) * (l + s + 1))

    def wronskian(unknowns: Sequence[acb]) -> list[acb]:
        (separation,) = unknowns
        return [harmonics.wronskian(s, m, problem.c.ball(), separation)]

    # A rule of thumb for the bits that the Wronskian's series cancel, which grow with l and |c|.
    loss = int(FIRST_LOSS / 2 + 2 * l + 4 * problem.reach)
    (eigenvalue,) = isolate(wronskian, solver, loss).balls()
    return eigenvalue


def radial_eigenvalue(problem: Problem, solver: Solver) -> acb:
    """Enclose the radial eigenvalue A that `solver` guesses, at about the working precision."""
    direction = confluent.direction(problem.omega.rough().ball())

    def wronskian(unknowns: Sequence[acb]) -> list[acb]:
        (separation,) = unknowns
        return [_radial_wronskian(Operator.of(problem), separation, direction)]

    (eigenvalue,) = isolate(wronskian, solver).balls()
    return eigenvalue


def mode_equations(
    mode: Mode, a: Fraction, rough: complex, width: Fraction = Fraction(0)
) -> Function:
    """Build the map from (ω, A) near a rough ω to both Wronskians, for spins a ± `width`."""
    direction = confluent.direction(acb(rough))

    def wronskians(unknowns: Sequence[acb]) -> list[acb]:
        omega, separation = unknowns
        op = Operator(mode.s, mode.m, arb(rational(a), rational(width)), omega)
        angular = harmonics.wronskian(mode.s, mode.m, op.a * omega, separation)
        return [_radial_wronskian(op, separation, direction), angular]

    return wronskians


def quasinormal_mode(mode: Mode, a: Fraction, rough: complex, solver: Solver) -> tuple[acb, acb]:
    """Enclose the ω and A that `solver` guesses, at about the working precision, if Re ω > 0."""
    if a:
        omega, separation = isolate(mode_equations(mode, a, rough), solver).balls()
    else:  # at a = 0, A is known exactly
        separation = acb((mode.l - mode.s) * (mode.l + mode.s + 1))
        direction = confluent.direction(acb(rough))

        def wronskian(unknowns: Sequence[acb]) -> list[acb]:
            (omega,) = unknowns
            op = Operator(mode.s, mode.m, arb(0), omega)
            return [_radial_wronskian(op, separation, direction)]

        # The solver guesses (ω, A), and only ω is unknown here.
        (omega,) = isolate(wronskian, lambda accuracy: solver(accuracy)[:1]).balls()
    # `rough` chose the ray to infinity, so it must lie on the same side of the cut as the root.
    if not (omega.real > 0 and rough.real > 0):
        raise Unproved("no proof was found: the mode cannot be told from the cut at Re ω = 0")
    return omega, separation
