"""A mode's norm in the paper's scalar product, and its excitation factor.

B_inc and B_ref are the incident and the reflected amplitude of the ingoing solution R_in. The norm
N and the excitation factor B are computed at the mode with Re ω ≥ 0, and then mirrored if need be.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial

from flint import acb, ctx

from ..engine import Quantity, Route, Value, Values, declare, witness
from ..engine.labels import MODE
from ..maths.waves import amplitudes, excitation
from ..modes import named
from ..numbers.evidence import midpoint
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import cached_by_precision, working
from ..numerics import derivative
from ..problem.radial import Problem
from ..witness import norms, series
from ..witness.modes import LeaverCondition
from ..witness.waves import MATCH
from .modes import GUESS, OMEGA, SEPARATION, ModeInputs, mirrored, regime
from .variables import IN_SPIN

REFERENCE = "Berti and Cardoso, arXiv:gr-qc/0605118; London, arXiv:2312.17678."


@cached_by_precision
def _reflection_and_slope(mode: named.NamedMode) -> tuple[acb, acb]:
    """Compute B_ref and 2ω ∂B_inc/∂ω at a mode."""
    label = mode.mode_at_spin.mode
    a = mode.mode_at_spin.a
    with working(derivative.working_bits(ctx.prec)):  # the slope is a numerical derivative
        problem = Problem(label.s, label.m, a, mode.omega)
        wave = amplitudes.Scattering(problem, mode.separation.ball())
        slope = 2 * wave.op.omega * wave.incidence_slope()
    return wave.in_reflection(), slope


def _norm(x: ModeInputs) -> acb:
    """Compute N = 2iω B_ref ∂B_inc/∂ω."""
    mode = x.named or named.in_balls(x.mode_at_spin)  # a sweep supplies x.named, already solved
    reflection, slope = _reflection_and_slope(mode)
    return acb(0, 1) * reflection * slope


def _excitation(x: ModeInputs) -> acb:
    """Compute B = B_ref / (2ω ∂B_inc/∂ω)."""
    reflection, slope = _reflection_and_slope(named.in_balls(x.mode_at_spin))
    return reflection / slope


def _excitation_by_matrix(x: ModeInputs, goal: int, size: int | None) -> acb:
    """Compute B in floating point to about `goal` digits, at a mode that is not proved."""
    if x.named:  # a sweep has already solved the mode
        omega = x.named.omega.ball()
        separation = x.named.separation.ball()
    else:
        asked_digits = goal - named.SURPLUS  # `solve` gives SURPLUS places more than are asked for
        omega, separation = named.solve(x.mode_at_spin, asked_digits)
    label = x.mode_at_spin.mode
    a = x.mode_at_spin.a
    return excitation.factor(label, a, midpoint(omega), midpoint(separation), goal)


def mode_for_contour(mode_at_spin: named.ModeAtSpin) -> tuple[Problem, acb]:
    """Solve a mode by Leaver's fraction, and return its radial problem and its A.

    ω and A get the digits that a contour integral at the working precision needs of them.
    """
    label = mode_at_spin.mode
    precision = norms.profile_bits(ctx.prec)
    mode = named.solved(mode_at_spin, norms.profile_digits(ctx.prec), LeaverCondition)
    with working(precision):
        problem = Problem(label.s, label.m, mode_at_spin.a, mode.omega)
        return problem, mode.separation.ball()


@cached_by_precision
def _by_contour(mode_at_spin: named.ModeAtSpin, goal: int) -> tuple[acb, acb]:
    """Compute (N, B_ref) by the witness: N as a contour integral, and B_ref as R_in / R_up.

    At a mode the two solutions are proportional, so their ratio may be taken at any radius.
    """
    problem, separation = mode_for_contour(mode_at_spin)
    # ∂V/∂ω, where V is the potential of the radial equation.
    slope = norms.potential_slope(problem, mode_at_spin.mode.l, separation, goal)
    norm = norms.integral(problem, separation, slope, goal)
    equation = series.Teukolsky(
        problem.s, problem.m, problem.spin(), problem.omega.ball(), separation
    )
    ingoing, _ = equation.ingoing(MATCH)
    outgoing, _ = equation.outgoing(MATCH)
    return norm, ingoing / outgoing


def _norm_by_contour(x: ModeInputs, goal: int) -> acb:
    norm, _ = _by_contour(x.mode_at_spin, goal)
    return norm


def _excitation_by_contour(x: ModeInputs, goal: int) -> acb:
    """Compute B = i B_ref² / N by the witness."""
    norm, reflection = _by_contour(x.mode_at_spin, goal)
    return acb(0, 1) * reflection**2 / norm


def _of_mirror(function: Callable[..., acb], like: int) -> Callable[..., acb]:
    """Extend a route's function(x, …) to mirror modes, which have Re ω < 0.

    `like` is OMEGA if the value mirrors as ω does, to minus its conjugate, and SEPARATION if it
    mirrors as A does, to its conjugate.
    """

    def route(x: ModeInputs, *goal_and_size: int | None) -> acb:
        value = function(x, *goal_and_size)
        return mirrored(value, like) if x.is_mirrored else value

    return route


def _region_in_spin(values: Values) -> Hashable:
    """Group cases by the sign of a, or give None for a mode that is named by a guess.

    Such a mode may jump from one spin to the next, so it is solved alone.
    """
    if "near" in values:
        return None
    return IN_SPIN.region(values)


_of_mode = partial(
    Quantity,
    parameters=(*MODE, GUESS),
    record=ModeInputs,
    regime=regime,
    sweeps=[IN_SPIN._replace(region=_region_in_spin)],
)


@declare(
    _of_mode(
        routes={
            "wronskian": Route(_of_mirror(_norm, like=OMEGA), takes_steps=True),
            "contour": witness(_of_mirror(_norm_by_contour, like=OMEGA)),
        }
    )
)
def mode_norm(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers | None = None, a: Numbers,
    branch: Integers | None = None, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The norm N = ∫ Δ^s (∂V/∂ω) R_in² dr of a mode.

    V is the potential of the radial equation, and its derivative includes that of A(aω). The
    integral is the paper's scalar product, continued along its contour. It equals
    2iω B_ref ∂B_inc/∂ω.

    >>> print(kerrsp.mode_norm(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
    -3.183642793-14.122891631i
    """


@declare(
    _of_mode(
        routes={
            "wronskian": Route(
                balls=_of_mirror(_excitation, like=SEPARATION),
                kernel=_of_mirror(_excitation_by_matrix, like=SEPARATION),
                takes_steps=True,
            ),
            "contour": witness(_of_mirror(_excitation_by_contour, like=SEPARATION)),
        }
    )
)
def excitation_factor(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers | None = None, a: Numbers,
    branch: Integers | None = None, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The excitation factor B = B_ref / (2ω ∂B_inc/∂ω) of a mode.

    The amplitudes are `in_reflection` and `in_incidence`, and the derivative includes that of
    A(aω). It equals i B_ref² / N, where N is `mode_norm`.

    >>> print(kerrsp.excitation_factor(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
    0.002967242917+0.010638497562i
    """
